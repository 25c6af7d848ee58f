"""Our own instance form."""

from __future__ import annotations

from collections.abc import Iterable

from fjssp_sa.errors import InputError, located
from fjssp_sa.io.documents.collections import read_fjsplib, read_jsplib, read_schedulinglab
from fjssp_sa.io.documents.syntax import Document, check_version, fields_of, objects
from fjssp_sa.model.constraints.arguments import ROW_FIELDS, side_rows
from fjssp_sa.model.constraints.orders import JOB_FIELDS
from fjssp_sa.model.labels import Label, distinct_labels
from fjssp_sa.model.routing import Routing, runs
from fjssp_sa.model.shop import Shop

VERSION = 2
_SETTINGS = ("name", "unit", "start", "resumable")


def read_instance_document(document: object) -> Shop:
    """Read whichever form the document has."""
    if isinstance(document, list):
        return Shop.build(Routing.from_nested(document), {})
    if isinstance(document, dict) and "makespan" in document:
        raise InputError("this is a schedule, where an instance was expected")
    if isinstance(document, dict) and "operations" in document:
        return read_fjsplib(document)
    if isinstance(document, dict) and "data" in document:
        return read_jsplib(document)
    document = fields_of(document, "an instance", ("jobs",))
    check_version(document, VERSION)
    if isinstance(jobs := document["jobs"], list) and jobs and isinstance(jobs[0], list):
        return read_schedulinglab(document)
    return _read_own(document)


def _read_own(document: Document) -> Shop:
    fields_of(document, "the instance", ("jobs",), ("format", "version", "machines", *_SETTINGS, *ROW_FIELDS))
    jobs = dict(objects(document["jobs"], "jobs", ("operations",), ("job", "family", *JOB_FIELDS)))
    routes, family = [], []
    for job_place, job in jobs.items():
        steps = dict(objects(job["operations"], f"{job_place}.operations", ("options",), ("operation", "family")))
        options = [_options(step["options"], f"{place}.options") for place, step in steps.items()]
        with located(job_place):
            routes.append(dict(zip(_names(steps.values(), "operation"), options, strict=True)))
        family.append([step.get("family", job.get("family")) for step in steps.values()])

    given: Document = {key: document[key] for key in _SETTINGS if key in document}
    given |= {key: [job.get(key) for job in jobs.values()] for key in JOB_FIELDS}
    for key, names in ROW_FIELDS.items():
        given[key] = [list(map(row.get, names)) for _, row in objects(document.get(key, []), key, names[1:], names[:1])]
    if any(name is not None for job in family for name in job):
        given["family"] = family
    named = dict(zip(_names(jobs.values(), "job"), routes, strict=True))
    return Shop.build(Routing.from_nested(named, document.get("machines")), given)


def _options(value: object, place: str) -> list[tuple[object, object]]:
    return [(row["machine"], row["duration"]) for _, row in objects(value, place, ("machine", "duration"), ())]


def _names(items: Iterable[Document], key: str) -> tuple[Label, ...]:
    return distinct_labels((item.get(key, index) for index, item in enumerate(items)), key)


def instance_document(shop: Shop) -> Document:
    routing, constraints = shop.listed, shop.arguments()
    families = [name for job in constraints.get("family", ()) for name in job]
    steps: list[Document] = [
        {"operation": name}
        | ({"family": families[op]} if families else {})
        | {"options": [{"machine": machine, "duration": duration} for machine, duration in options.items()]}
        for op, (name, options) in enumerate(zip(routing.operation_labels, routing.options(), strict=True))
    ]
    columns = shop.orders.columns()
    jobs = [
        {"job": name, **{key: column[job] for key, column in columns.items()}, "operations": steps[run]}
        for job, (name, run) in enumerate(zip(routing.job_labels, runs(routing.first_operation), strict=True))
    ]
    has_first_setups = any(row[1] is None for row in constraints.get("setups", ()))
    document: Document = {
        "format": "fjssp-sa instance",
        "version": 2 if shop.clock.unit or has_first_setups else 1,
        "name": shop.name,
    }
    document |= shop.clock.fields()
    document |= {"machines": list(routing.machine_labels), "jobs": jobs}
    for key, rows in side_rows(constraints).items():
        document[key] = [dict(zip(ROW_FIELDS[key], row, strict=True)) for row in rows]
    return document | ({"resumable": True} if shop.calendar.resumable else {})
