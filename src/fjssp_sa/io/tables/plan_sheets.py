"""A plan as the sheets of a workbook: the schedule that is read back, and lists for people."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import datetime

import numpy as np

from fjssp_sa.io.saved import saved_records
from fjssp_sa.io.tables.cells.workbooks import Layout
from fjssp_sa.model.delays import PARTS
from fjssp_sa.model.schedule import Schedule, placement_of
from fjssp_sa.model.ticks import Number, Ticks, numbers_from_ticks
from fjssp_sa.search.result import Result

Rows = list[Sequence[object]]

_TIMED = {"start", "end", "completion", "due", "lateness", "old_start", *PARTS}


def rows_of(records: Sequence[Mapping[str, object]]) -> Rows:
    return [list(records[0]), *(list(record.values()) for record in records)]


def plan_sheets(saved: Schedule | Result, facts: Mapping[str, object]) -> tuple[dict[str, Rows], dict[str, Layout]]:
    """The titles of `schedule` and `jobs` are the records' keys, so their units are in the cells' format."""
    schedule = saved.schedule if isinstance(saved, Result) else saved
    instance = schedule.instance
    keys = ("job", *PARTS, "bottleneck")
    delays = [{key: record[key] for key in keys} for record in map(dict, schedule.explain())]
    dated = {**facts, "start": instance.start} if instance.start else facts
    sheets = {"schedule": rows_of(saved_records(schedule)), "jobs": rows_of(schedule.job_records())}
    sheets |= {"summary": [("field", "value"), *dated.items()], "delays": rows_of(delays)}
    if isinstance(saved, Result) and saved.changes:
        sheets["changes"] = rows_of(saved.changes)
    layouts = {name: Layout(units={title: instance.unit for title in _TIMED if instance.unit}) for name in sheets}
    for kind in ("machine", "operator")[: 1 + bool(instance.operator_labels)]:
        sheets[f"by {kind}"], layouts[f"by {kind}"] = _dispatch_list(schedule, kind), Layout(is_grouped=True)
    return sheets, layouts


def _dispatch_list(schedule: Schedule, kind: str) -> Rows:
    """What each machine or operator does, in turn."""
    placement = placement_of(schedule)
    shop, routing, clock = placement.shop, placement.shop.routing, placement.shop.clock
    owner = placement.machine if kind == "machine" else placement.operator
    ops, unit = placement.by_owner(owner), f" ({clock.unit})" * bool(clock.unit)

    def times(ticks: Ticks) -> list[Number] | list[datetime | None]:
        numbers = numbers_from_ticks(ticks, shop.scale)
        return list(map(clock.date, numbers)) if clock.start else numbers

    people = {"Machine": schedule.machine[ops].tolist()}
    people |= {"Operator": schedule.operator[ops].tolist()} if routing.n_operators else {}
    moment = "" if clock.start else unit
    columns: dict[str, Sequence[object]] = {
        kind.title(): people.pop(kind.title()),
        "No.": (np.arange(len(ops)) - np.searchsorted(owner[ops], owner[ops]) + 1).tolist(),
        f"Start{moment}": times(placement.start[ops]),
        f"End{moment}": times(placement.end[ops]),
        "Job": [routing.job_labels[job] for job in routing.job[ops].tolist()],
        "Operation": [routing.operation_labels[op] for op in ops.tolist()],
        **people,
        f"Work{unit}": numbers_from_ticks(routing.duration[placement.option[ops]], shop.scale),
    }
    if shop.setups and kind == "machine":
        columns[f"Setup before{unit}"] = numbers_from_ticks(placement.changeovers().length[ops], shop.scale)
    if shop.orders.has_due.any():
        given = shop.orders.has_due[routing.job[ops]]
        dues = zip(times(shop.orders.due[routing.job[ops]] * given), given.tolist(), strict=True)
        columns[f"Due{moment}"] = [due if has_due else None for due, has_due in dues]
    return [list(columns), *zip(*columns.values(), strict=True)]
