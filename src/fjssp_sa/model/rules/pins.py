"""What a planner has decided for some operations: a machine, a place in its queue, an operator, or a time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fjssp_sa.checks import whole
from fjssp_sa.errors import InputError
from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.arguments import Constraints, rows_of
from fjssp_sa.model.rules.base import Fingerprint, Rule, Subset
from fjssp_sa.model.rules.columns import read_value
from fjssp_sa.model.rules.fields import Field, Key, Kind, titled
from fjssp_sa.model.rules.names import Names
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.frames import is_missing
from fjssp_sa.model.values.labels import Label, index_by_text
from fjssp_sa.model.values.ticks import (
    NEVER,
    Exact,
    Flags,
    Indices,
    Number,
    Ticks,
    frozen,
    numbers_from_ticks,
    rescale_limits,
    scale_of,
    to_ticks,
)

NO_POSITION = -1
PINS = Field(
    "pins",
    Key.ROWS,
    columns=titled("job", "operation", "machine", "position", "operator")
    | {"start": Kind.MOMENT, "not_before": Kind.MOMENT},
    optional=4,
    naming=2,
)
_ABSENT = {"machine": -1, "position": NO_POSITION, "operator": -1, "start": NEVER, "not_before": 0}
_TIMES = ("start", "not_before")


@dataclass(frozen=True, eq=False)
class Pins(Rule):
    """All by operation. A machine's *lineup* is its operations that have a position. It runs them first, in order."""

    FIELDS = (PINS,)

    machine: Indices  # or -1
    position: Indices  # or NO_POSITION
    operator: Indices  # or -1
    start: Ticks  # or NEVER
    not_before: Ticks
    scale: int

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Pins:
        said: dict[str, dict[int, Exact]] = {part: {} for part in _ABSENT}
        rows = rows_of(PINS, given.get("pins"))
        reader = _Reader(routing, clock) if rows else None
        for op, pin in map(reader.read, rows) if reader else ():
            for part, value in pin.items():
                if said[part].setdefault(op, value) != value:
                    raise InputError(f"{routing.name(op)} is pinned twice, and not alike; keep one of the pins")
        scale, arrays = scale_of(time for part in _TIMES for time in said[part].values()), dict[str, Any]()
        for part, values in said.items():
            array = np.full(routing.n_operations, _ABSENT[part], np.int64 if part in _TIMES else np.int32)
            array[list(values)] = to_ticks(values.values(), scale if part in _TIMES else 1)
            arrays[part] = frozen(array)
        pins = cls(**arrays, scale=scale)
        if rows:
            pins._check(routing)
        return pins

    def _check(self, routing: Routing) -> None:
        for op in np.flatnonzero(routing.least(~self.allow(routing))).tolist():
            resources = routing.resource_name(self.machine[op]), routing.operator_labels[self.operator[op]]
            raise InputError(
                "{} is pinned to {} and operator {}, who cannot run it there; correct the pin".format(
                    routing.name(op), *resources
                )
            )
        for op in np.flatnonzero(self.start < self.not_before).tolist():
            raise InputError(f"{routing.name(op)} is pinned to start before its own 'not before'; keep one of the two")
        for op in np.flatnonzero((self.position != NO_POSITION) & (self.machine < 0)).tolist():
            raise InputError(f"{routing.name(op)} is pinned to a position, and to no machine; name the machine")
        ahead = self.ahead
        for op in np.flatnonzero((ahead >= 0) & (self.position[ahead] == self.position)).tolist():
            both, where = f"{routing.name(ahead[op])} and {routing.name(op)}", routing.resource_name(self.machine[op])
            raise InputError(f"{both} are both pinned to position {self.position[op]} on {where}; renumber one")

    def __bool__(self) -> bool:
        return bool(self.is_pinned.any())

    @property
    def has_start(self) -> Flags:
        return np.not_equal(self.start, NEVER)

    @property
    def earliest(self) -> Ticks:
        return np.where(self.has_start, self.start, self.not_before)

    @cached_property
    def is_pinned(self) -> Flags:
        return np.asarray((self.machine >= 0) | (self.operator >= 0) | self.has_start | (self.not_before > 0))

    @property
    def lined_up(self) -> Indices:
        """The operations that have a position, machine by machine and in turn."""
        ops = np.flatnonzero(self.position != NO_POSITION).astype(np.int32)
        return ops[np.lexsort((self.position[ops], self.machine[ops]))]

    @property
    def ahead(self) -> Indices:
        """By operation, the one before it in its lineup, or -1."""
        lined, ahead = self.lined_up, np.full(len(self.machine), -1, np.int32)
        ahead[lined] = np.where(np.diff(self.machine[lined], prepend=-1) == 0, np.roll(lined, 1), -1)
        return ahead

    def allow(self, routing: Routing) -> Flags:
        """By option."""
        machine, operator = self.machine[routing.operation], self.operator[routing.operation]
        return np.asarray(
            ((machine < 0) | (machine == routing.machine)) & ((operator < 0) | (operator == routing.operator))
        )

    def without_positions(self, ops: Flags) -> Pins:
        return replace(self, position=np.where(ops, NO_POSITION, self.position).astype(np.int32))

    def without_times(self, ops: Flags) -> Pins:
        return replace(self, start=np.where(ops, NEVER, self.start), not_before=self.not_before * ~ops)

    def as_releases(self) -> Pins:
        """Each pinned start only says from when on its operation may start."""
        return replace(self, start=np.full(len(self.start), NEVER), not_before=self.earliest)

    def rescaled(self, scale: int) -> Pins:
        start, not_before = (rescale_limits(times, self.scale, scale) for times in (self.start, self.not_before))
        return replace(self, start=start, not_before=not_before, scale=scale)

    def subset(self, kept: Subset) -> Pins:
        return replace(self, **{part: getattr(self, part)[kept.operations] for part in _ABSENT})

    def features(self) -> Features:
        """A machine or an operator only takes options away."""
        return present(
            {
                Feature.POSITIONS: (self.position != NO_POSITION).any(),
                Feature.STEP_RELEASES: self.earliest.any(),
                Feature.LATEST_STARTS: self.has_start.any(),
            }
        )

    def fingerprint(self, routing: Routing) -> Fingerprint:
        arrays: list[Indices | Ticks] = [self.machine, self.position] if self else []
        return Fingerprint((), arrays + ([self.operator, self.start, self.not_before] if self._says_more() else []))

    def _says_more(self) -> bool:
        """Than machines and positions."""
        return bool((self.operator >= 0).any() or self.has_start.any() or self.not_before.any())

    def arguments(self, routing: Routing) -> Constraints:
        if not len(ops := np.flatnonzero(self.is_pinned)):
            return Constraints()
        machines, operators = ([*labels, None] for labels in (routing.machine_labels, routing.operator_labels))
        columns: list[Sequence[Label | Number | None]] = [
            [machines[machine] for machine in self.machine[ops]],
            [None if place == NO_POSITION else place for place in self.position[ops].tolist()],
        ]
        if self._says_more():
            columns.append([operators[operator] for operator in self.operator[ops]])
            for part in _TIMES:
                ticks = getattr(self, part)[ops]
                times = zip(numbers_from_ticks(ticks, self.scale), ticks != _ABSENT[part], strict=True)
                columns.append([time if is_given else None for time, is_given in times])
        return Constraints(pins=[(*routing.step(op), *row) for op, *row in zip(ops.tolist(), *columns, strict=True)])


class _Reader:
    def __init__(self, routing: Routing, clock: Clock) -> None:
        self.routing, self.clock, self.names = routing, clock, Names(routing)
        self.machines, self.operators = index_by_text(routing.machine_labels), index_by_text(routing.operator_labels)

    def read(self, row: list[object]) -> tuple[int, dict[str, Exact]]:
        """A row's operation, and what it decides for that."""
        routing, op = self.routing, self.names.operation((row[0], row[1]), "a pin")
        given = {part: value for part, value in zip(_ABSENT, row[2:], strict=False) if not is_missing(value)}
        name, options, pin = routing.name(op), routing.options_of(op), dict[str, Exact]()
        if not given:
            raise InputError(f"the pin of {name} decides nothing; give it a machine, an operator or a time")
        for part, index, offered, able in (
            ("machine", self.machines, routing.machine, "which"),
            ("operator", self.operators, routing.operator, "who"),
        ):
            if part in given:
                if index.get(str(given[part])) not in offered[options].tolist():
                    raise InputError(f"{name} is pinned to {part} {given[part]}, {able} cannot run it; correct the pin")
                pin[part] = index[str(given[part])]
        if "position" in given:
            pin["position"] = whole("a pin's position", given["position"], 0, 2**31 - 1)
        for part in given.keys() & _TIMES:
            pin[part] = read_value(Kind.MOMENT, given[part], f"the pinned {part} of {name}", self.clock)
        return op, pin
