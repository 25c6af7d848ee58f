"""A plan as the sheets of a workbook: the schedule that is read back, and lists for people."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import datetime

from fjssp_sa.advice.comparing import against_old_plan
from fjssp_sa.api.instance import shop_of
from fjssp_sa.api.result import Result
from fjssp_sa.api.schedule import Schedule, placement_of
from fjssp_sa.io.saved import saved_jobs, table_columns
from fjssp_sa.io.tables.cells.xlsx_writer import Layout
from fjssp_sa.io.tables.rows.sides.settings import stated_settings
from fjssp_sa.io.tables.writing.plan_lists import (
    dispatch_list,
    erp_list,
    send_out_list,
    setters_list,
    shortage_list,
    stock_list,
)
from fjssp_sa.model.notices import doubts
from fjssp_sa.model.plan.delays import PARTS
from fjssp_sa.model.plan.records import Rows, as_rows
from fjssp_sa.model.values.clock import Period, as_due, show_date

_TITLES = {
    "by machine": "Work by machine",
    "by operator": "Work by operator",
    "by setter": "Setters' rounds",
    "send out": "Work to send out",
    "shortages": "Shortages",
    "stock": "Movements of stock",
}
_TIMED = {"start", "end", "saved_start", "saved_end", "completion", "due", "lateness", *PARTS}
_TIMED |= {"old_start", "old_completion", "new_completion", "delay"}


def rows_of(records: Sequence[Mapping[str, object]]) -> Rows:
    return [list(records[0]), *(list(record.values()) for record in records)]


def plan_sheets(
    saved: Schedule | Result, facts: Mapping[str, object], period: Period | None
) -> tuple[dict[str, Rows], dict[str, Layout]]:
    """The titles of `schedule` and `jobs` are the records' keys, so their units are in the cells' format."""
    schedule = saved.schedule if isinstance(saved, Result) else saved
    instance = schedule.instance
    keys = ("job", *PARTS, "bottleneck", "cause", "cause_job", "cause_delivery")
    delays = [{key: record[key] for key in keys if key in record} for record in map(dict, schedule.explain())]
    dated = {**facts, **stated_settings(shop_of(instance))}
    sheets = {"schedule": as_rows(table_columns(schedule)), "jobs": _dated_rows(saved_jobs(saved))}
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
    placement = placement_of(schedule)
    lists = {f"by {kind}": dispatch_list(placement, kind, period) for kind in ("machine", "operator")}
    lists |= {"by setter": setters_list(placement, period), "send out": send_out_list(placement, period)}
    lists = {name: rows for name, rows in lists.items() if rows[1:] or name == "by machine" or (period and rows)}
    materials = (
        {"shortages": shortage_list(placement), "stock": stock_list(placement)} if placement.shop.materials else {}
    )
    start = shop_of(instance).clock.start
    about = [instance.name[:50], f"planned from {show_date(start)}" if start else ""]
    for name in lists | materials:
        layouts[name] = Layout(title=" · ".join(filter(None, [_TITLES[name], *about])), is_grouped=name in lists)
    return sheets | lists | materials | {"erp": erp_list(placement)}, layouts


def _dated_rows(records: Sequence[Mapping[str, object]]) -> Rows:
    """With each due date as a sheet would give it."""
    return rows_of(
        [
            {**one, "due_date": as_due(due)} if isinstance(due := one.get("due_date"), datetime) else one
            for one in records
        ]
    )
