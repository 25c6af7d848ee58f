"""A planner's tables: operations in the long or the wide layout, setups, downtime and schedules."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any

from fjssp_sa.errors import InputError, brief
from fjssp_sa.instance import Instance
from fjssp_sa.io.cells import Cell, Grid
from fjssp_sa.io.documents import JOB_FIELDS, ROW_FIELDS
from fjssp_sa.io.table import Table, is_number, require_table, text_of
from fjssp_sa.records import FIELDS
from fjssp_sa.routing import Label, add_option
from fjssp_sa.units import Exact

KEYS = ("job", "operation")
_INELIGIBLE = ("", "-", "--", "–", "—", "−", "•")
_NOT_MACHINES = ("", "id", "no", "quantity", "qty", "priority", "cost", "note", "notes", "comment", "comments")


class _Shop:
    """The jobs of an operations table, gathered row by row."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.jobs: dict[str, dict[str, dict[Label, Exact]]] = {}
        self.dates: dict[str, dict[str, Exact]] = {key: {} for key in JOB_FIELDS}
        self.families: dict[tuple[str, str], str] = {}
        self.date_columns = {key: column for key in JOB_FIELDS if (column := table.column(key)) is not None}
        self.family_column = table.column("family")

    def operation(self, job: str, name: str, row: list[Cell]) -> dict[Label, Exact]:
        """Note the row's optional columns, and return the operation's options so far."""
        for key, column in self.date_columns.items():
            if row[column] not in _INELIGIBLE:
                value = self.table.number(row[column], f"the {key} value", signed=key == "due")
                _agree(self.dates[key], job, value, f"job {job} has two {key} values")
        if self.family_column is not None and row[self.family_column] != "":
            family = text_of(row[self.family_column])
            _agree(self.families, (job, name), family, f"job {job}, operation {name} has two families")
        return self.jobs.setdefault(job, {}).setdefault(name, {})

    def instance(self, machines: list[str] | None) -> Instance:
        if not self.jobs:
            raise InputError(f"{self.table.place}: there are no rows below the header")
        jobs = {job: {name: steps[name] for name in _running_order(job, steps)} for job, steps in self.jobs.items()}
        family = [self._families(job, steps) for job, steps in jobs.items()] if self.families else None
        if machines is None:
            machines = list({str(name): 0 for steps in self.jobs.values() for op in steps.values() for name in op})
            machines = sorted(machines, key=_number) if all(map(is_number, machines)) else machines
        return Instance(jobs, machines=machines, family=family, **self.dates)  # type: ignore[arg-type]

    def _families(self, job: str, steps: Iterable[str]) -> list[str | None]:
        """A job that names a single family has it throughout."""
        names = [self.families.get((job, name)) for name in steps]
        given = set(names) - {None}
        return [*given] * len(names) if len(given) == 1 else names


def _agree(seen: dict[Any, Any], key: object, value: object, conflict: str) -> None:
    if seen.setdefault(key, value) != value:
        raise InputError(f"{conflict}, {seen[key]} and {value}; keep one")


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
    return _read_long(table) if is_long else _read_wide(table)


def _read_long(table: Table) -> Instance:
    shop = _Shop(table)
    if {"start", "end"} <= set(table.names) and "duration" not in table.names:
        raise InputError("this is a schedule, where an instance was expected")
    job, operation, machine, duration = table.columns(*KEYS, "machine", "duration")

    def read(row: list[Cell]) -> None:
        options = shop.operation(table.label(row, job), table.label(row, operation), row)
        add_option(options, table.label(row, machine), table.number(row[duration], "the duration"))

    table.each_row([duration, *shop.date_columns.values()], read)
    return shop.instance(None)


def _read_wide(table: Table) -> Instance:
    shop = _Shop(table)
    job, operation = table.columns(*KEYS)
    reserved = (*KEYS, *JOB_FIELDS, "family", *_NOT_MACHINES)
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
                title = table.titles[column]
                add_option(options, title, table.number(row[column], f"the duration on {title}"))
        if not options:
            raise InputError(f"no machine can run job {current}, operation {name}; give it a duration")

    table.each_row([*machines, *shop.date_columns.values()], read)
    return shop.instance(list(dict.fromkeys(table.titles[column] for column in machines)))


def read_rows(candidates: Iterable[Grid], kind: str, instance: Instance) -> list[tuple[Any, ...]]:
    """The rows of a setups or a downtime table. A blank machine means all of them."""
    table = require_table(candidates, ROW_FIELDS[kind][1:], kind)
    machine, *columns = table.columns(*ROW_FIELDS[kind])
    labels, numeric = (columns[:2], columns[2:]) if kind == "setups" else ([], columns)
    known, rows = set(map(str, instance.machine_labels)), []
    setups: dict[tuple[Any, ...], Exact] = {}

    def read(row: list[Cell]) -> None:
        name = text_of(row[machine]) or None
        if name is not None and name not in known:
            raise InputError(f"the instance has no machine {brief(name)}; correct the name, or delete the row")
        key = (name, *(table.label(row, column) for column in labels))
        times = [table.number(row[column], f"the {table.names[column]}") for column in numeric]
        if kind == "setups":
            _agree(setups, key, times[0], "this setup has two durations")
        elif times[1] < times[0]:
            raise InputError(f"the downtime ends at {times[1]}, before it starts at {times[0]}; swap the two")
        rows.append((*key, *times))

    table.each_row(numeric, read)
    return rows


def read_records(candidates: Iterable[Grid]) -> list[dict[str, Any]]:
    table = require_table(candidates, FIELDS, "schedule")
    labels, times = table.columns(*FIELDS[:3]), table.columns(*FIELDS[3:], *["turn"] * ("turn" in table.names))
    records: list[dict[str, Any]] = []

    def read(row: list[Cell]) -> None:
        record: dict[str, Any] = {table.names[column]: table.label(row, column) for column in labels}
        for column in times:
            record[table.names[column]] = table.number(row[column], f"the {table.names[column]}", signed=True)
        records.append(record)

    table.each_row(times, read)
    return records


def instance_sheets(instance: Instance) -> dict[str, list[Sequence[Any]]]:
    """The long layout, and setups and downtime if there are any."""
    constraints, labels = instance.constraints, iter(instance.operation_labels)
    if "resumable" in constraints:
        raise InputError("a table cannot say that operations are resumable; write JSON instead")
    optional = [key for key in (*JOB_FIELDS, "family") if key in constraints]
    rows: list[Sequence[Any]] = [(*KEYS, "machine", "duration", *optional)]
    for index, (job, operations) in enumerate(zip(instance.job_labels, instance.to_lists(), strict=True)):
        names = [next(labels) for _ in operations]
        families = set(constraints["family"][index]) if "family" in constraints else set()
        if _running_order(job, list(map(str, names))) != list(map(str, names)) or (
            None in families and len(families) == 2
        ):
            raise InputError(f"a table would change the order or the families of job {job}; write JSON instead")
        for position, (name, options) in enumerate(zip(names, operations, strict=True)):
            extra = [
                constraints[key][index][position] if key == "family" else constraints[key][index] for key in optional
            ]
            rows += [(job, name, machine, duration, *extra) for machine, duration in options.items()]
    used = {None, *(row[2] for row in rows)}  # a table has no row for a machine that nothing can run on
    others = {
        key: [fields, *(row for row in constraints[key] if row[0] in used)]
        for key, fields in ROW_FIELDS.items()
        if key in constraints
    }
    return {"operations": rows, **others}
