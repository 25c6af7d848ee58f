"""The JSON forms of benchmark collections."""

from __future__ import annotations

from fjssp_sa.checks import whole
from fjssp_sa.errors import InputError, brief, located
from fjssp_sa.io.documents.syntax import Document, entries, fields_of, objects
from fjssp_sa.io.graphs import shop_from_arcs
from fjssp_sa.model.routing import MAX_MACHINES, Routing
from fjssp_sa.model.rules.arguments import Constraints
from fjssp_sa.model.shop import Shop


def read_fjsplib(document: Document) -> Shop:
    fields_of(document, "an FJSPLib instance", ("operations", "precedences"))
    operations: dict[int, list[object]] = {}
    for place, row in objects(document["operations"], "operations", ("operation", "machine", "duration")):
        op = whole(f"the operation of {place}", row["operation"], 0)
        operations.setdefault(op, []).append((row["machine"], row.get("operator"), row["duration"]))
    arcs = []
    for place, arc in objects(document["precedences"], "precedences", ("before", "after")):
        with located(place):
            arcs.append((whole("an operation", arc["before"], 0), whole("an operation", arc["after"], 0)))
    return shop_from_arcs(operations, arcs)


def read_jsplib(document: Document) -> Shop:
    """Operations may be numbered within their job, or throughout."""
    jobs: dict[int, dict[int, list[object]]] = {}
    for place, row in objects(document["data"], "data", ("job", "operation", "machine", "duration")):
        job, op = (whole(f"the {key} of {place}", row[key], 0) for key in ("job", "operation"))
        jobs.setdefault(job, {}).setdefault(op, []).append((row["machine"], row["duration"]))
    if isinstance(count := document.get("jobs"), int) and count != len(jobs):
        raise InputError(f"jobs is {brief(count)}, and the data has {len(jobs)}; it may be cut short")
    return Shop.build(
        Routing.from_nested({job: [steps[op] for op in sorted(steps)] for job, steps in sorted(jobs.items())}), {}
    )


def read_schedulinglab(document: Document) -> Shop:
    if misplaced := [key for key in Constraints.__annotations__ if key in document]:
        raise InputError(f"{misplaced[0]} needs fjssp-sa's own JSON form, in which each job is an object")
    whole("machines", document.get("machines", 1), 1, MAX_MACHINES)
    jobs = [
        [
            [(row["machine"], row["processing"]) for _, row in objects(options, place, ("machine", "processing"))]
            for place, options in entries(job, job_place)
        ]
        for job_place, job in entries(document["jobs"], "jobs")
    ]
    return Shop.build(Routing.from_nested(jobs), {})
