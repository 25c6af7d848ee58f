"""Materials. A step takes its components at its start, and what it makes is there at its end, after its wait."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fjssp_sa.checks import check_limit
from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.details import Cells
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.arguments import Constraints, rows_of
from fjssp_sa.model.rules.base import Fingerprint, Rule
from fjssp_sa.model.rules.demands import ANY, Demands, each_option
from fjssp_sa.model.rules.fields import Field, Key, Kind, Scope, titled
from fjssp_sa.model.rules.names import Names
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.frames import is_missing
from fjssp_sa.model.values.labels import Label, Step, label
from fjssp_sa.model.values.ticks import (
    MAX_DECIMALS,
    NEVER,
    Exact,
    Flags,
    Indices,
    Number,
    Ticks,
    exact,
    numbers_from_ticks,
    rescale,
    rescale_limits,
    scale_of,
    to_ticks,
)

QUANTITY_SCALE = 10**6  # quantities are counted in millionths
MOST_MATERIALS = 1_000_000
_LARGEST_TOTAL = 10**12  # of all the quantities of one material
ANY_AMOUNT = 2 * _LARGEST_TOTAL * QUANTITY_SCALE
MATERIALS = Field(
    "materials", Key.ROWS, columns=titled("material", "stock") | {"lead_time": Kind.LENGTH}, optional=2, naming=1
)
RECEIPTS = Field(
    "receipts",
    Key.ROWS,
    columns=titled("material") | {"time": Kind.MOMENT} | titled("quantity", "label"),
    optional=1,
    naming=4,
)
_CONSUMES = Field("consumes", Key.STEP, scope=Scope.START)
_PRODUCES = Field("produces", Key.STEP, scope=Scope.END)

Quantities = NDArray[np.int64]


class Receipts(NamedTuple):
    """Sorted by material and time."""

    material: Indices
    time: Ticks
    quantity: Quantities
    label: Cells

    @classmethod
    def of(cls, *columns: ArrayLike) -> Receipts:
        kinds = np.int32, np.int64, np.int64, object
        arrays = [np.asarray(column, kind) for column, kind in zip(columns, kinds, strict=True)]
        order = np.lexsort((arrays[1], arrays[0]))
        return cls._make(array[order] for array in arrays)


@dataclass(frozen=True, eq=False)
class Materials(Demands, Rule):
    """A row is a *flow*: what an operation takes and gives of one material. Stock never falls below zero."""

    FIELDS = (MATERIALS, RECEIPTS, _CONSUMES, _PRODUCES)
    COLUMNS = ("op", "option", "material", "taken", "given")

    material: Indices  # by flow
    taken: Quantities
    given: Quantities
    labels: tuple[Label, ...]
    stock: Quantities  # by material, at time zero
    lead_time: Ticks  # from which on any amount can be had, or NEVER
    receipts: Receipts
    scale: int

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Materials:
        reader = _Reader()
        stocks = reader.stocks(rows_of(MATERIALS, given.get("materials")))
        deliveries = [reader.receipt(row, clock) for row in rows_of(RECEIPTS, given.get("receipts"))]
        flows = np.array(reader.flows(routing, given), np.int64).reshape(-1, 5).T
        lead_times = {material: time for material, (_, time) in stocks.items() if time is not None}
        scale, size = scale_of([*lead_times.values(), *(row[1] for row in deliveries)]), len(reader.labels)
        stock, lead_time = np.zeros(size, np.int64), np.full(size, NEVER)
        stock[list(stocks)] = [quantity for quantity, _ in stocks.values()]
        lead_time[list(lead_times)] = to_ticks(lead_times.values(), scale)
        material, time, quantity, names = zip(*deliveries, strict=True) if deliveries else ((),) * 4
        receipts = Receipts.of(material, to_ticks(time, scale), quantity, names)
        op, option, flowing = flows[:3].astype(np.int32)
        materials = cls(
            op, option, flowing, flows[3], flows[4], tuple(reader.labels), stock, lead_time, receipts, scale
        )
        materials._check_totals()
        return materials

    def _check_totals(self) -> None:
        size = len(self.labels)
        total = self.stock + np.bincount(self.material, self.taken + self.given.astype(float), size)
        total = total + np.bincount(self.receipts.material, self.receipts.quantity, size)
        for material in np.flatnonzero(total > _LARGEST_TOTAL * QUANTITY_SCALE)[:1].tolist():
            raise InputError(
                f"the quantities of {self.labels[material]} add up to more than {_LARGEST_TOTAL:.0e}; use a larger unit"
            )

    def __bool__(self) -> bool:
        return bool(self.labels)

    def totals(self, quantities: Quantities) -> Quantities:
        """By material, of a quantity for each flow."""
        total = np.zeros(len(self.labels), np.int64)
        np.add.at(total, self.material, quantities)
        return total

    def supply(self, until: int = NEVER) -> Quantities:
        """By material, its stock and its receipts up to a time."""
        total = self.stock.copy()
        np.add.at(total, self.receipts.material, self.receipts.quantity * (self.receipts.time <= until))
        return total

    @cached_property
    def is_scarce(self) -> Flags:
        """By material, whether any work might have to wait for it."""
        _, group = np.unique(self.op * np.int64(len(self.labels)) + self.material, return_inverse=True)
        most, material = np.zeros((2, int(group.max(initial=-1)) + 1), np.int64)
        np.maximum.at(most, group, self.taken)
        material[group], demand = self.material, np.zeros(len(self.labels), np.int64)
        np.add.at(demand, material, most)
        return np.asarray((demand > self.supply(0).clip(min=0)) & (self.lead_time > 0))

    def scarce_supplies(self) -> tuple[Indices, Ticks, Quantities]:
        """Rows of a material's number among the scarce ones, a time, and how much of it has come by then in all."""
        materials, (material, time, quantity, _) = np.arange(len(self.labels)), self.receipts
        is_early, is_bought = time < self.lead_time[material], self.lead_time < NEVER
        material = np.concatenate((materials, material[is_early], materials[is_bought]))
        time = np.concatenate((0 * self.stock, time[is_early], self.lead_time[is_bought]))
        quantity = np.concatenate((self.stock, quantity[is_early], np.full(is_bought.sum(), ANY_AMOUNT)))
        rows = np.lexsort((time, material))
        rows = rows[self.is_scarce[material[rows]]]
        number = (self.is_scarce.cumsum() - 1)[material[rows]].astype(np.int32)
        return number, time[rows], running_totals(number, quantity[rows])

    def having_taken(self, ops: Flags) -> Materials:
        """These operations have begun, and take nothing more."""
        taken = self.taken * ~ops[self.op]
        return replace(self, taken=taken).only((taken > 0) | (self.given > 0))

    def having_given(self, ops: Flags) -> Materials:
        given = self.given * ~ops[self.op]
        return replace(self, given=given).only((given > 0) | (self.taken > 0))

    def with_receipts(self, material: Indices, time: Ticks, quantity: Quantities) -> Materials:
        more: tuple[NDArray[Any], ...] = material, time, quantity, np.full(len(time), None)
        columns: Iterable[tuple[Any, Any]] = zip(self.receipts, more, strict=True)
        return replace(self, receipts=Receipts.of(*(np.append(old, new) for old, new in columns)))

    def rescaled(self, scale: int) -> Materials:
        receipts = self.receipts._replace(time=rescale(self.receipts.time, self.scale, scale))
        return replace(
            self, lead_time=rescale_limits(self.lead_time, self.scale, scale), receipts=receipts, scale=scale
        )

    def identity(self, routing: Routing) -> object:
        if not self:
            return None
        names, tables = list(map(str, self.labels)), self._tables()
        flows = zip(*(getattr(self.by_option(routing), name).tolist() for name in self.COLUMNS), strict=True)
        return (
            sorted((op, option, names[material], *amounts) for op, option, material, *amounts in flows),
            sorted((str(name), *rest) for name, *rest in tables["materials"]),
            sorted((str(name), time, quantity) for name, time, quantity, _ in tables.get("receipts", ())),
        )

    def fingerprint(self, routing: Routing) -> Fingerprint:
        return Fingerprint((self.identity(routing),) if self else ())

    def _tables(self) -> Constraints:
        times = zip(numbers_from_ticks(self.lead_time, self.scale), self.lead_time.tolist(), strict=True)
        lead_times = [None if ticks == NEVER else time for time, ticks in times]
        tables = Constraints(materials=list(zip(self.labels, quantities(self.stock), lead_times, strict=True)))
        material, time, quantity, names = self.receipts
        if len(material):
            columns = numbers_from_ticks(time, self.scale), quantities(quantity), names.tolist()
            tables["receipts"] = list(zip(map(self.labels.__getitem__, material.tolist()), *columns, strict=True))
        return tables

    def arguments(self, routing: Routing) -> Constraints:
        if not self:
            return Constraints()
        amounts = {"consumes": self.taken, "produces": self.given}
        by_step = {key: self._by_step(routing, amount) for key, amount in amounts.items()}
        return self._tables() | cast("Constraints", {key: steps for key, steps in by_step.items() if steps})

    def _by_step(self, routing: Routing, amounts: Quantities) -> dict[Step, object]:
        by_op: dict[int, dict[int, dict[Label, Number]]] = {}
        rows = zip(self.op.tolist(), self.option.tolist(), self.material.tolist(), quantities(amounts), strict=True)
        for op, option, material, amount in (row for row in rows if row[-1]):
            by_op.setdefault(op, {}).setdefault(option, {})[self.labels[material]] = amount
        options = range(routing.n_options)
        return {
            routing.step(op): own.get(ANY) or [own.get(option, {}) for option in options[routing.options_of(op)]]
            for op, own in by_op.items()
        }


def running_totals(material: Indices, amounts: Quantities) -> Quantities:
    """Of rows that are sorted by material, each material's from zero."""
    totals = amounts.cumsum()  # it may wrap around, which the difference undoes
    return np.asarray(totals - (totals - amounts)[np.searchsorted(material, material)])


def quantities(amounts: Quantities) -> list[Number]:
    return numbers_from_ticks(amounts, QUANTITY_SCALE)


def shown_quantity(amount: int | np.integer) -> str:
    return f"{int(amount) / QUANTITY_SCALE:,.6f}".rstrip("0").rstrip(".")


def _quantity(value: object, what: str, *, is_taken: bool = False) -> int:
    """What is taken is rounded down, and all else up, so that three thirds never need more than one."""
    number = exact(round(value, MAX_DECIMALS) if isinstance(value, float) else value, what)
    if number > _LARGEST_TOTAL:
        raise InputError(f"{what} is above the limit of {_LARGEST_TOTAL:.0e}; use a larger unit")
    return math.floor(number * QUANTITY_SCALE) if is_taken else math.ceil(number * QUANTITY_SCALE)


class _Reader:
    """It numbers the materials as they come. One that only operations name has no stock."""

    def __init__(self) -> None:
        self.labels: list[Label] = []
        self._numbers: dict[str, int] = {}

    def number(self, name: object) -> int:
        if type(name) is not str or name not in self._numbers:
            checked = label(name, "a material")
            if self._numbers.setdefault(str(checked), len(self.labels)) == len(self.labels):
                self.labels.append(checked)
                check_limit(len(self.labels), MOST_MATERIALS, "materials")
        return self._numbers[str(name)]

    def stocks(self, rows: list[list[object]]) -> dict[int, tuple[int, Exact | None]]:
        stocks: dict[int, tuple[int, Exact | None]] = {}
        for name, stock, lead_time, *_ in ([*row, None, None] for row in rows):
            if (material := self.number(name)) in stocks:
                raise InputError(f"material {name} is listed twice; keep one")
            stocks[material] = (
                0 if is_missing(stock) else _quantity(stock, f"the stock of {name}"),
                None if is_missing(lead_time) else exact(lead_time, f"the lead time of {name}"),
            )
        return stocks

    def receipt(self, row: list[object], clock: Clock) -> tuple[int, Exact, int, Label | None]:
        name, time, quantity, tag, *_ = *row, None
        return (
            self.number(name),
            max(clock.time(time, f"the time of a receipt of {name}", signed=True), 0),
            _quantity(quantity, f"the quantity of a receipt of {name}"),
            None if is_missing(tag) else label(tag, f"a receipt of {name}"),
        )

    def flows(self, routing: Routing, given: Mapping[str, object]) -> list[tuple[int, ...]]:
        """The rows of `Materials`, in order."""
        names, rows = Names(routing), list[tuple[int, ...]]()
        consumed, produced = (names.keyed(field, given) for field in (_CONSUMES, _PRODUCES))
        for op in sorted(consumed.keys() | produced.keys()):
            options, name = range(routing.n_options)[routing.options_of(op)], routing.name(op)
            taken = self._amounts(consumed.get(op), f"what {name} consumes", len(options), is_taken=True)
            made = self._amounts(produced.get(op), f"what {name} produces", len(options), is_taken=False)
            for index, option in enumerate(options if taken[1:] or made[1:] else [ANY]):
                takes, gives = taken[index % len(taken)], made[index % len(made)]
                rows += [(op, option, one, takes.get(one, 0), gives.get(one, 0)) for one in sorted(takes | gives)]
        return rows

    def _amounts(self, named: object, what: str, n_options: int, *, is_taken: bool) -> list[dict[int, int]]:
        """By option, or one entry if all are alike."""
        each = []
        for entry in each_option(named, what, n_options):
            if not isinstance(entry, Mapping | None):
                raise InputError(f"{what} must be a mapping from materials to quantities, not {brief(entry)}")
            amounts = {
                self.number(name): _quantity(amount, f"{what} of {name}", is_taken=is_taken)
                for name, amount in (entry or {}).items()
            }
            each.append({material: amount for material, amount in amounts.items() if amount})
        return each[:1] if each.count(each[0]) == len(each) else each
