"""Matching a schedule's records, which name things by label, to an instance's operations."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple, TypedDict, cast

import numpy as np

from fjssp_sa.checks import as_list
from fjssp_sa.errors import InputError, ScheduleError, brief
from fjssp_sa.model.clock import UNITS, Clock, moment_named
from fjssp_sa.model.labels import Label, index_by_text, respelled
from fjssp_sa.model.placement import Placement
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.ticks import Exact, Number, plain, scale_of, to_grid, to_ticks
from fjssp_sa.model.validation import violations

RECORD_FIELDS = ("job", "operation", "machine", "start", "end")


class _Times(TypedDict):
    job: Label
    operation: Label
    machine: Label
    start: Number
    end: Number


class OperationRecord(_Times, total=False):
    """Where and when an operation runs. `operator` is there only if the instance has operators, `turn` only if the
    times do not show a machine's order, and the dates only if the instance has a time zero."""

    operator: Label | None
    turn: int
    start_date: datetime | None
    end_date: datetime | None


class _Completion(TypedDict):
    job: Label
    completion: Number
    due: Number | None
    lateness: Number | None


class JobRecord(_Completion, total=False):
    """When a job ends. Without a due date, `due` and `lateness` are `None`. The dates need a time zero."""

    completion_date: datetime | None
    due_date: datetime | None


Records = Iterable[Mapping[str, object]]


class Record(NamedTuple):
    """A record that has been checked, with its labels as text."""

    job: str
    operation: str
    machine: str
    start: Exact
    end: Exact
    turn: Exact
    operator: str | None


class Dated(NamedTuple):
    time: Exact
    moment: datetime
    what: str


def parse_records(rows: object, shop: Shop | None = None) -> list[Record]:
    """Given a shop with a time zero, records that have dates are brought to its clock."""
    records, scale = [], shop.scale if shop else 1
    dated: list[Dated] = []
    for number, row in enumerate(as_list(rows, "a schedule's records"), 1):
        if not isinstance(row, Mapping) or not all(field in row for field in RECORD_FIELDS):
            raise InputError(f"record {number} must have the fields {', '.join(RECORD_FIELDS)}, and is {brief(row)}")
        start, end, turn = (
            to_grid(row.get(field, 0), f"the {field} of record {number}", scale) for field in Record._fields[3:6]
        )
        operator = row.get("operator")
        named = None if operator is None or str(operator) in ("", "<NA>") or _is_nan(operator) else str(operator)
        records.append(Record(str(row["job"]), str(row["operation"]), str(row["machine"]), start, end, turn, named))
        if shop and shop.clock.start:
            for field, time in (("start", start), ("end", end)):
                if (moment := row.get(f"{field}_date")) is not None:
                    what = f"the {field}_date of record {number}"
                    dated.append(Dated(time, moment_named(moment, what), what))
    if shop and dated and (clock := _clock_of(dated, shop.clock)) != shop.clock:
        convert = clock.conversion_to(shop.clock)
        return [record._replace(start=convert(record.start), end=convert(record.end)) for record in records]
    return records


def _is_nan(value: object) -> bool:
    return isinstance(value, float) and math.isnan(value)


def checked_records(rows: Sequence[object]) -> list[OperationRecord]:
    """What a file holds, once it is known to have the shape of records, and with dates for the text of dates."""
    parse_records(rows)
    records = cast("list[OperationRecord]", rows)
    for number, record in enumerate(records, 1):
        for field in ("start_date", "end_date"):
            if record.get(field) is not None:
                record[field] = moment_named(record[field], f"the {field} of record {number}")
    return records


def _clock_of(dated: list[Dated], expected: Clock) -> Clock:
    """The unit and the time zero under which all numbers are their dates, to the minute that a sheet shows."""

    def misfits(clock: Clock) -> list[Dated]:
        return [one for one in dated if abs(((clock.date(one.time) or datetime.max) - one.moment).total_seconds()) > 60]

    if not (fewest := misfits(expected)):
        return expected
    for unit in dict.fromkeys([expected.unit, *UNITS]):
        for one in (dated[0], dated[-1]):
            clock = Clock(unit, Clock(unit, one.moment).date(-one.time))
            if not (found := misfits(clock)):
                return clock
            fewest = min(fewest, found, key=len)
    raise ScheduleError(
        f"{fewest[0].what} is not the time that its number gives, {plain(fewest[0].time)}; "
        "correct one of the two, or delete the columns of dates"
    )


def place(shop: Shop, records: list[Record]) -> tuple[Placement, dict[int, Record], list[str]]:
    """Place what can be placed. Also returns the record of each operation named, and why any was left out."""
    routing = shop.routing
    jobs = [str(routing.job_labels[job]) for job in routing.job.tolist()]
    operations = {key: op for op, key in enumerate(zip(jobs, map(str, routing.operation_labels), strict=True))}
    machines, machine_of, first = index_by_text(routing.machine_labels), routing.machine.tolist(), routing.first_option
    operators, operator_of = index_by_text(routing.operator_labels), routing.operator.tolist()
    option = first[:-1].copy()
    placed: dict[int, Record] = {}
    named, problems, known = dict[int, Record](), [], set[str]()
    for record in records:
        name = f"job {record.job}, operation {record.operation}"
        op = operations.get((record.job, record.operation))
        if op is None or record.machine not in machines:
            record = _respelled(record, known := known or {*jobs, *(key[1] for key in operations), *machines})
            op = operations.get((record.job, record.operation))
        if op is None:
            problems.append(f"{name} is not in the instance")
        elif op in named:
            problems.append(f"{name} is scheduled more than once")
        else:
            named[op] = record
            options = [
                candidate
                for candidate in range(first[op], first[op + 1])
                if machine_of[candidate] == machines.get(record.machine)
            ]
            operator = _operator(record, operators)
            if fitting := [candidate for candidate in options if operator_of[candidate] == operator]:
                option[op], placed[op] = fitting[0], record
            elif not options and (pinned := shop.pins.machine[op]) >= 0:
                problems.append(f"{name} is pinned to {routing.resource_name(pinned)}, and is on {record.machine}")
            elif not options:
                problems.append(f"{name} cannot run on machine {record.machine}")
            elif operator == -1:
                problems.append(f"{name} needs an operator on machine {record.machine}, and has none")
            else:
                problems.append(f"{name} cannot run on machine {record.machine} with operator {record.operator}")

    shop = shop.rescaled(scale_of(time for record in placed.values() for time in (record.start, record.end)))
    start, end = np.zeros((2, routing.n_operations), np.int64)
    start[list(placed)] = to_ticks((record.start for record in placed.values()), shop.scale)
    end[list(placed)] = to_ticks((record.end for record in placed.values()), shop.scale)
    ops = sorted(placed)
    order = shop.precedence.in_order(np.array(ops, np.int32), np.array([placed[op].turn for op in ops]))
    return Placement(shop, order, option, start, end), named, problems


def _operator(record: Record, operators: Mapping[str, int]) -> int | None:
    """-1 for nobody, and None for a stranger. A shop without operators does not ask who ran a machine."""
    if record.operator is None or not operators:
        return -1
    return operators.get(record.operator, operators.get(respelled(record.operator)))


def _respelled(record: Record, known: set[str]) -> Record:
    """A label 0 may have passed through a data frame, and come back as 0.0."""
    job, operation, machine = (name if name in known else respelled(name) for name in record[:3])
    return record._replace(job=job, operation=operation, machine=machine)


def place_all(shop: Shop, rows: object) -> tuple[Placement, list[str]]:
    """Place a whole schedule, and list everything that is wrong with it."""
    rows, disagreements = as_list(rows, "a schedule's records"), []
    try:
        records = parse_records(rows, shop)
    except ScheduleError as error:
        records, disagreements = parse_records(rows), [str(error)]
    placement, named, problems = place(shop, records)
    problems += [f"{shop.routing.name(op)} is missing" for op in range(shop.routing.n_operations) if op not in named]
    return placement, disagreements + problems + violations(placement)


def summarize(heading: str, problems: list[str], most: int = 10) -> str:
    more = [f"and {len(problems) - most} more"] if len(problems) > most else []
    return "\n  ".join([f"{heading}:", *problems[:most], *more])
