"""A plan's records as they are saved: with what lets tomorrow's export find each operation again."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from operator import itemgetter
from typing import cast

from fjssp_sa.api.result import Result
from fjssp_sa.api.schedule import Schedule, columns_of, objective_of, placement_of
from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.words.titles import key_of
from fjssp_sa.model.plan.entries import FACTS, ONLY_THE_END, facts_of
from fjssp_sa.model.plan.objective import default_objective
from fjssp_sa.model.plan.objective_text import parse_objective
from fjssp_sa.model.plan.records import Columns, OperationRecord, SavedRecords, checked_records
from fjssp_sa.model.values.zones import zone_named

PLAN_FACTS = ("objective", "timezone")  # about the whole plan. A CSV file has them in columns
AS_SAVED = ("saved_start", "saved_end")  # copies, by which a time that someone has edited is told from the others
_TAKEN = set(map(key_of, (*OperationRecord.__annotations__, *FACTS, *PLAN_FACTS, *AS_SAVED, "quantity")))


def saved_jobs(saved: Schedule | Result) -> list[dict[str, object]]:
    """`Schedule.job_records`, with each job's chance of being on time if a result has those."""
    records = list(map(dict, (saved.schedule if isinstance(saved, Result) else saved).job_records()))
    for record, chance in zip(records, saved.on_time if isinstance(saved, Result) else (), strict=False):
        record["on_time"] = chance
    return records


def saved_columns(schedule: Schedule) -> Columns:
    """Those of `Schedule.records`, then the order, part, step, quantity and family, and the kept columns."""
    placement = placement_of(schedule)
    details = placement.shop.details
    known = {name: cells.tolist() for name, cells in details.known.items()}
    # A kept column must not pass for one of ours when the plan is read back.
    kept = {
        f"kept {title}" if key_of(title) in _TAKEN else title: cells.tolist() for title, cells in details.kept.items()
    }
    return columns_of(schedule) | known | facts_of(placement) | kept


def table_columns(schedule: Schedule) -> Columns:
    """`saved_columns` with the copies of their times."""
    columns = saved_columns(schedule)
    return columns | {"saved_start": columns["start"], "saved_end": columns["end"]}


def saved_times(columns: Columns) -> Iterator[tuple[str, dict[str, list[object]]]]:
    """The same copies for JSON: each job's, by operation."""
    rows = zip(*(columns[key] for key in ("job", "operation", "start", "end")), strict=True)
    for job, runs in groupby(rows, itemgetter(0)):
        yield str(job), {str(operation): [start, end] for _, operation, start, end in runs}


def flat_columns(schedule: Schedule) -> Columns:
    """`table_columns` for a file that is only a table, with those of PLAN_FACTS that a reader would not assume."""
    shop, objective = placement_of(schedule).shop, objective_of(schedule)
    facts = {} if objective in (None, default_objective(shop)) else {"objective": objective}
    facts |= {"timezone": shop.clock.zone_name} if shop.clock.zone_name else {}
    return table_columns(schedule) | {name: [fact] * shop.routing.n_operations for name, fact in facts.items()}


def restored_records(rows: Sequence[object], facts: Mapping[str, object]) -> SavedRecords:
    """What a file holds, with what it says about the whole plan."""
    if not rows:
        raise InputError("the schedule has no operations")
    zone = None if facts.get("timezone") is None else zone_named(facts["timezone"])
    records = SavedRecords(checked_records(rows, zone))
    _with_begun_at(records, facts)
    _with_edits_pinned(cast("list[dict[str, object]]", records), facts.get("saved_times"))
    if (objective := facts.get("objective")) is not None:
        parse_objective(objective)
        records.objective = str(objective)
    return records


def _with_edits_pinned(records: list[dict[str, object]], by_job: object) -> None:
    """An edited start becomes a pin. An end that was edited alone is marked, and a replan refuses it."""
    edits: dict[int, str] = {}
    for row, record in enumerate(records):
        saved: object = [record.pop(field, None) for field in AS_SAVED]
        if isinstance(by_job, dict) and isinstance(job := by_job.get(str(record["job"])), dict):
            saved = job.get(str(record["operation"]))
        for field, was in zip(("start", "end"), saved if isinstance(saved, list) else (), strict=False):
            time = record[field]
            if (
                isinstance(was, int | float)
                and isinstance(time, int | float)
                and not math.isclose(was, time, rel_tol=1e-12)
            ):
                edits.setdefault(row, "yes" if field == "start" else ONLY_THE_END)
    for row, record in enumerate(records if edits else ()):
        record["pinned"] = edits.get(row, record.get("pinned"))


def _with_begun_at(records: list[OperationRecord], facts: Mapping[str, object]) -> None:
    """Release 0.1.0 saved a replan's `work_left` and `first_setup`, and not which work was past. The time of the replan
    shows that. A CSV file does not have it, but has a `family` beside any first setup.
    """
    keys, now = set().union(*records), facts.get("freeze_before")
    is_replan = isinstance(now, int | float) or (not facts and keys >= {"first_setup", "family"})
    if is_replan and "begun_at" not in keys and keys & {"work_left", "first_setup"}:
        for record in records:
            is_past = isinstance(now, int | float) and record.get("work_left") is not None and record["start"] < now
            record["begun_at"] = record["start"] if is_past else None
