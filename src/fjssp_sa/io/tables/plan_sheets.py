"""A plan as the sheets of a workbook: the schedule that is read back, and lists for people."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import datetime

import numpy as np

from fjssp_sa.advice.comparing import against_old_plan
from fjssp_sa.api.instance import shop_of
from fjssp_sa.api.result import Result
from fjssp_sa.api.schedule import Schedule, placement_of
from fjssp_sa.io.saved import saved_jobs, table_records
from fjssp_sa.io.tables.cells.xlsx_writer import Layout
from fjssp_sa.io.tables.rows.resources.tools import needs_text
from fjssp_sa.io.tables.rows.sides.settings import stated_settings
from fjssp_sa.model.notices import doubts
from fjssp_sa.model.plan.delays import PARTS
from fjssp_sa.model.values.clock import Period, as_due
from fjssp_sa.model.values.ticks import Number, Ticks, numbers_from_ticks

Rows = list[Sequence[object]]

_TIMED = {
    "start",
    "end",
    "saved_start",
    "saved_end",
    "completion",
    "due",
    "lateness",
    "old_start",
    "old_completion",
    "new_completion",
    "delay",
    *PARTS,
}


def rows_of(records: Sequence[Mapping[str, object]]) -> Rows:
    return [list(records[0]), *(list(record.values()) for record in records)]


def plan_sheets(
    saved: Schedule | Result, facts: Mapping[str, object], period: Period | None
) -> tuple[dict[str, Rows], dict[str, Layout]]:
    """The titles of `schedule` and `jobs` are the records' keys, so their units are in the cells' format."""
    schedule = saved.schedule if isinstance(saved, Result) else saved
    instance = schedule.instance
    keys = ("job", *PARTS, "bottleneck", "cause", "cause_job")
    delays = [{key: record[key] for key in keys} for record in map(dict, schedule.explain())]
    dated = {**facts, **stated_settings(shop_of(instance))}
    sheets = {"schedule": rows_of(table_records(schedule)), "jobs": _dated_rows(saved_jobs(saved))}
    warnings = [
        ("warning", "".join(c if c.isprintable() else "?" for c in text)) for text in doubts(shop_of(instance).notices)
    ]
    sheets |= {"summary": [("field", "value"), *dated.items(), *warnings], "delays": rows_of(delays)}
    if comparison := isinstance(saved, Result) and against_old_plan(saved):
        sheets["summary"] += [(f"old {name}", old) for name, (old, _) in comparison.terms.items()]
        sheets["deliveries"] = _dated_rows(comparison.jobs)
    if isinstance(saved, Result) and saved.changes:
        sheets["changes"] = rows_of(saved.changes)
    layouts = {name: Layout(units={title: instance.unit for title in _TIMED if instance.unit}) for name in sheets}
    for kind in ("machine", "operator")[: 1 + bool(instance.operator_labels)]:
        sheets[f"by {kind}"], layouts[f"by {kind}"] = _dispatch_list(schedule, kind, period), Layout(is_grouped=True)
    return sheets, layouts


def _dated_rows(records: Sequence[Mapping[str, object]]) -> Rows:
    """With each due date as a sheet would give it."""
    return rows_of(
        [
            {**one, "due_date": as_due(due)} if isinstance(due := one.get("due_date"), datetime) else one
            for one in records
        ]
    )


def _dispatch_list(schedule: Schedule, kind: str, period: Period | None) -> Rows:
    """What each machine or operator does, in turn. An operation is listed if any of it lies in the period."""
    placement = placement_of(schedule)
    shop, routing, clock = placement.shop, placement.shop.routing, placement.shop.clock
    owner = placement.machine if kind == "machine" else placement.operator
    ops, unit = placement.by_owner(owner), (f" ({clock.unit})" if clock.unit else "")
    turn = placement.load_leaders()[ops] if kind == "machine" else ops  # the operations of a load share a number
    numbers = (np.diff(turn, prepend=-1) != 0).cumsum()
    numbers -= numbers[np.searchsorted(owner[ops], owner[ops])] - 1
    if period is not None:
        first, last = (float(time * shop.scale) for time in clock.period(period))
        inside = (placement.start[ops] < last) & ((placement.end[ops] > first) | (placement.start[ops] >= first))
        ops, numbers = ops[inside], numbers[inside]

    def times(ticks: Ticks) -> list[Number] | list[datetime | None]:
        numbers = numbers_from_ticks(ticks, shop.scale)
        return list(map(clock.date, numbers)) if clock.start else numbers

    people = {"Machine": schedule.machine[ops].tolist()}
    people |= {"Operator": schedule.operator[ops].tolist()} if routing.n_operators else {}
    moment = "" if clock.start else unit
    columns: dict[str, Sequence[object]] = {
        kind.title(): people.pop(kind.title()),
        "No.": numbers.tolist(),
        f"Start{moment}": times(placement.start[ops]),
        f"End{moment}": times(placement.end[ops]),
        "Job": [routing.job_labels[job] for job in routing.job[ops].tolist()],
        "Operation": [routing.operation_labels[op] for op in ops.tolist()],
        **people,
        f"Work{unit}": numbers_from_ticks(placement.work[ops], shop.scale),
    }
    if shop.tools:
        needs = placement.tools.by_number()
        columns["Resources"] = [needs_text(needs.get(op, {})) or None for op in ops.tolist()]
    if (is_limited := shop.handover.has_max_wait[ops]).any():
        latest = times(placement.end[ops] + shop.handover.max_wait[ops] * is_limited)
        columns[f"Next step by{moment}"] = [time if has else None for time, has in zip(latest, is_limited, strict=True)]
    if shop.setups and kind == "machine":
        columns[f"Setup before{unit}"] = numbers_from_ticks(placement.changeovers().length[ops], shop.scale)
    if shop.orders.has_due.any():
        given = shop.orders.has_due[routing.job[ops]]
        dues = zip(times(shop.orders.due[routing.job[ops]] * given), given.tolist(), strict=True)
        columns[f"Due{moment}"] = [
            (as_due(due) if isinstance(due, datetime) else due) if has_due else None for due, has_due in dues
        ]
    columns |= {title: cells[ops].tolist() for title, cells in shop.details.titled(columns).items()}
    if shop.going_on or shop.pins:
        is_pinned = shop.pins.is_pinned
        columns["Note"] = [
            "running" if op in shop.going_on else "pinned" if is_pinned[op] else None for op in ops.tolist()
        ]
    return [list(columns), *zip(*columns.values(), strict=True)]
