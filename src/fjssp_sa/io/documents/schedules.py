"""Our own schedule form."""

from __future__ import annotations

from fjssp_sa.api.instance import shop_of
from fjssp_sa.api.result import Result, old_plan_of
from fjssp_sa.api.schedule import Schedule, objective_of, placement_of
from fjssp_sa.checks import as_list
from fjssp_sa.io.documents.syntax import Document, Members, check_version, fields_of
from fjssp_sa.io.saved import saved_columns, saved_jobs, saved_times
from fjssp_sa.model.plan.records import records_by_row
from fjssp_sa.model.plan.terms import reported
from fjssp_sa.replan.comparison import Comparison

VERSION = 1
_RESULT_FIELDS = ("value", "lower_bound", "gap", "stop_reason", "seed", "iterations", "seconds")


def read_schedule_document(document: object) -> tuple[list[object], Document]:
    """The records, and what the file says about the whole plan."""
    if isinstance(document, list):
        return document, {}
    document = fields_of(document, "a schedule", ("operations",))
    check_version(document, VERSION)
    return as_list(document["operations"], "operations"), document


def schedule_facts(saved: Result | Schedule) -> Document:
    schedule = saved.schedule if isinstance(saved, Result) else saved
    facts: Document = {"format": "fjssp-sa schedule", "version": VERSION, "instance": schedule.instance.name}
    facts |= shop_of(schedule.instance).clock.fields()
    facts["makespan"] = saved.makespan
    facts |= {"objective": objective} if (objective := objective_of(schedule)) else {}
    facts |= {key: getattr(saved, key) for key in _RESULT_FIELDS if saved is not schedule}
    changes = {"changes": len(saved.changes)} if isinstance(saved, Result) and old_plan_of(saved) is not None else {}
    facts["terms"] = reported(placement_of(schedule)) | changes
    if isinstance(saved, Result) and saved.freeze_before is not None:
        facts["freeze_before"] = saved.freeze_before
    if isinstance(saved, Result) and saved.spread is not None:
        facts["spread"] = saved.spread
    return facts


def schedule_document(saved: Result | Schedule) -> Document:
    """It can be written once: its long parts are made as they are written."""
    schedule = saved.schedule if isinstance(saved, Result) else saved
    extras: Document = {}
    if isinstance(saved, Result):
        extras |= {"notices": list(schedule.instance.notices)} if schedule.instance.notices else {}
        extras |= {} if old_plan_of(saved) is None else {"changes": list(saved.changes)}
    columns = saved_columns(schedule)
    records = {
        "jobs": saved_jobs(saved),
        "operations": records_by_row(columns),
        "saved_times": Members(saved_times(columns)),
    }
    return schedule_facts(saved) | extras | records


def comparison_document(comparison: Comparison) -> Document:
    terms = {name: {"old": old, "new": new} for name, (old, new) in comparison.terms.items()}
    return {"terms": terms, "jobs": list(comparison.jobs)}
