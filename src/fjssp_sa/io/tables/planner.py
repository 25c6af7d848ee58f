"""A planner's table of operations, in the long or the wide layout."""

from __future__ import annotations

from collections.abc import Iterable, Sequence, Sized
from decimal import Decimal
from itertools import pairwise

from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.grids import Cell
from fjssp_sa.io.tables.spelling import Spellings
from fjssp_sa.io.tables.table import Table, agree, is_number, text_of
from fjssp_sa.model.constraints.arguments import ROW_FIELDS
from fjssp_sa.model.constraints.orders import JOB_FIELDS
from fjssp_sa.model.instance import Instance, instance_of, shop_of
from fjssp_sa.model.labels import Label
from fjssp_sa.model.routing import Routing, add_option
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.ticks import Exact

KEYS = ("job", "operation")
_INELIGIBLE = ("", "-", "--", "–", "—", "−", "•")
_NOT_MACHINES = ("", "id", "no", "quantity", "qty", "priority", "cost", "note", "notes", "comment", "comments")
_TOTALS = ("total", "totals", "sum", "grand total")


class _Shop:
    """The jobs of an operations table, gathered row by row."""

    def __init__(self, table: Table, layout: str, *, literal: bool) -> None:
        """With `literal` the user has named the layout, and names are not second-guessed."""
        self.table, self.literal = table, literal
        self.override = f"or read the table as it stands with --format {layout}"
        self.spellings = Spellings(f"spell them alike, {self.override}")
        self.jobs: dict[str, dict[str, dict[Label, Exact]]] = {}
        self.dates: dict[str, dict[str, Exact]] = {key: {} for key in JOB_FIELDS}
        self.families: dict[tuple[str, str], str] = {}
        self.date_columns = {key: column for key in JOB_FIELDS if (column := table.column(key)) is not None}
        self.family_column = table.column("family")

    def operation(self, job: str, name: str, row: list[Cell]) -> dict[Label, Exact]:
        """Note the row's optional columns, and return the operation's options so far."""
        self.spell("jobs", job)
        self.spell(f"operations of job {job},", name)
        for key, column in self.date_columns.items():
            if row[column] not in _INELIGIBLE:
                value = self.table.number(row[column], f"the {key} value", signed=key == "due")
                agree(self.dates[key], job, value, f"job {job} has two {key} values")
        if self.family_column is not None and row[self.family_column] != "":
            family = text_of(row[self.family_column])
            self.spell("families", family)
            agree(self.families, (job, name), family, f"job {job}, operation {name} has two families")
        return self.jobs.setdefault(job, {}).setdefault(name, {})

    def spell(self, kind: str, name: str) -> str:
        if not self.literal:
            self.spellings.note(kind, name)
        return name

    def instance(self, machines: list[str] | None) -> Instance:
        if not self.jobs:
            raise InputError(f"{self.table.place}: there are no rows below the header")
        last = next(reversed(self.jobs))
        if _is_total(last, self.jobs[last]) and not self.literal:
            place = self.table.grid.place(self.table.rows[-1][0])
            raise InputError(f"{place}: {last} looks like a row of totals, not a job; delete it, {self.override}")
        jobs = {job: {name: steps[name] for name in _running_order(job, steps)} for job, steps in self.jobs.items()}
        family = [self._families(job, steps) for job, steps in jobs.items()] if self.families else None
        if machines is None:
            machines = list({str(name): 0 for steps in self.jobs.values() for op in steps.values() for name in op})
            machines = sorted(machines, key=_number) if all(map(is_number, machines)) else machines
        return instance_of(Shop.build(Routing.from_nested(jobs, machines), {"family": family, **self.dates}))

    def _families(self, job: str, steps: Iterable[str]) -> list[str | None]:
        """A job that names a single family has it throughout."""
        names = [self.families.get((job, name)) for name in steps]
        given = set(names) - {None}
        return [*given] * len(names) if len(given) == 1 else names


def _is_total(job: object, operations: Sized) -> bool:
    return str(job).lower() in _TOTALS and len(operations) == 1


def _number(text: str) -> Decimal:
    return Decimal(text.replace(",", "."))


def _running_order(job: object, names: Iterable[str]) -> list[str]:
    """Numeric order if all are numbers, and otherwise as they came."""
    if not all(map(is_number, names)):
        return list(names)
    ordered = sorted(names, key=_number)
    for first, second in pairwise(ordered):
        if _number(first) == _number(second):
            raise InputError(f"job {job} has operations {first} and {second}, the same number; spell them alike")
    return ordered


def read_operations(table: Table, layout: str | None) -> Instance:
    is_long = layout == "table" or (layout is None and {"machine", "duration"} & set(table.names))
    shop = _Shop(table, "table" if is_long else "wide", literal=layout is not None)
    return _read_long(table, shop) if is_long else _read_wide(table, shop)


def _read_long(table: Table, shop: _Shop) -> Instance:
    if {"start", "end"} <= set(table.names) and "duration" not in table.names:
        raise InputError("this is a schedule, where an instance was expected")
    job, operation, machine, duration = table.columns(*KEYS, "machine", "duration")

    def read(row: list[Cell]) -> None:
        options = shop.operation(table.label(row, job), table.label(row, operation), row)
        name = shop.spell("machines", table.label(row, machine))
        add_option(options, name, table.number(row[duration], "the duration"))

    table.each_row([duration, *shop.date_columns.values()], read)
    return shop.instance(None)


def _read_wide(table: Table, shop: _Shop) -> Instance:
    job, operation = table.columns(*KEYS)
    reserved = (*KEYS, *JOB_FIELDS, "family", *_NOT_MACHINES, *_TOTALS)
    machines = [
        column
        for column, name in enumerate(table.names)
        if name not in reserved and any(map(is_number, table.cells(column)))  # a column of text is a remark
    ]
    if not machines:
        raise InputError(f"{table.place}: expected machine and duration columns, or a column of durations per machine")
    current = ""

    def read(row: list[Cell]) -> None:
        nonlocal current
        current = table.label(row, job) if row[job] != "" or not current else current  # as in the paper's Table 1
        name = table.label(row, operation)
        options = shop.operation(current, name, row)
        if options:
            raise InputError(f"job {current}, operation {name} has a row already; keep one, or name the next job")
        for column in machines:
            if row[column] not in _INELIGIBLE:
                title = shop.spell("machines", table.titles[column])
                add_option(options, title, table.number(row[column], f"the duration on {title}"))
        if not options:
            raise InputError(f"no machine can run job {current}, operation {name}; give it a duration")

    table.each_row([*machines, *shop.date_columns.values()], read)
    return shop.instance(list(dict.fromkeys(table.titles[column] for column in machines)))


def instance_sheets(instance: Instance) -> dict[str, list[Sequence[object]]]:
    """The long layout, and setups and downtime if there are any."""
    constraints, labels = instance.constraints, iter(instance.operation_labels)
    if "resumable" in constraints or "start" in constraints:
        raise InputError("a table cannot hold a time zero, or that operations are resumable; write JSON instead")
    dates = shop_of(instance).orders.columns()
    optional = [*dates, *["family"] * ("family" in constraints)]
    rows: list[Sequence[object]] = [(*KEYS, "machine", "duration", *optional)]
    for index, (job, operations) in enumerate(zip(instance.job_labels, instance.to_lists(), strict=True)):
        names = [next(labels) for _ in operations]
        families = set(constraints["family"][index]) if "family" in constraints else set()
        if _running_order(job, list(map(str, names))) != list(map(str, names)) or (
            None in families and len(families) == 2
        ):
            raise InputError(f"a table would change the order or the families of job {job}; write JSON instead")
        for position, (name, options) in enumerate(zip(names, operations, strict=True)):
            extra = [
                constraints["family"][index][position] if key == "family" else dates[key][index] for key in optional
            ]
            rows += [(job, name, machine, duration, *extra) for machine, duration in options.items()]
    _check_names(rows)
    used = {None, *(row[2] for row in rows)}  # a table has no row for a machine that nothing can run on
    sheets = {"operations": rows}
    for key, table in (("setups", constraints.get("setups")), ("downtime", constraints.get("downtime"))):
        if table:
            sheets[key] = [ROW_FIELDS[key], *(row for row in table if row[0] in used)]
    return sheets


def _check_names(rows: list[Sequence[object]]) -> None:
    """Refuse to write a table that reading would question."""
    spellings = Spellings("write JSON instead")
    for row in rows[1:]:
        spellings.note("jobs", str(row[0]))
        spellings.note(f"operations of job {row[0]},", str(row[1]))
        spellings.note("machines", str(row[2]))
        if rows[0][-1] == "family" and row[-1] is not None:
            spellings.note("families", str(row[-1]))
    if _is_total(last := rows[-1][0], {row[1] for row in rows[1:] if row[0] == last}):
        raise InputError(f"in a table, job {last} would look like a row of totals; write JSON instead")
