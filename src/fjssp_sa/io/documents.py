"""JSON: our own instances and schedules, and the instance forms of FJSPLib and SchedulingLab."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

from fjssp_sa.errors import InputError, brief, located, whole
from fjssp_sa.io.chains import Chains
from fjssp_sa.model.instance import Instance
from fjssp_sa.model.routing import MAX_MACHINES, as_list, distinct_labels
from fjssp_sa.model.schedule import Schedule
from fjssp_sa.search.result import Result

VERSION = 1
JOB_FIELDS = ("release", "due", "weight")
ROW_FIELDS = {"setups": ("machine", "from", "to", "duration"), "downtime": ("machine", "start", "end")}


def looks_like_json(text: str) -> bool:
    start = "".join(text[:1000].split())
    return start.startswith(("{", "[{", "[[", "[]"))


def parse(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or has a number with thousands of digits") from None


def dump(document: dict[str, Any]) -> str:
    """JSON with a line for each entry of a list of objects, which is short and easy to compare."""

    def render(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n    " + ",\n    ".join(map(json.dumps, value)) + "\n  ]"
        return json.dumps(value)

    return "{\n" + ",\n".join(f'  "{key}": {render(value)}' for key, value in document.items()) + "\n}\n"


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {brief(key)} occurs twice in the object {brief(result)}; keep one")
    return result


def _fields(value: Any, place: str, required: tuple[str, ...], optional: tuple[str, ...] | None = None) -> list[Any]:
    """The required fields of an object. If the optional ones are named, any other is taken for a misspelling."""
    if not isinstance(value, dict) or not all(key in value for key in required):
        raise InputError(f"{place} must be an object with {', '.join(required)}, and is {brief(value)}")
    if optional is not None and (unknown := [key for key in value if key not in required + optional]):
        raise InputError(f"{place} has the unknown field {brief(unknown[0])}; use {', '.join(required + optional)}")
    return [value[key] for key in required]


def _entries(value: Any, place: str) -> Iterator[tuple[str, Any]]:
    return ((f"{place}[{index}]", entry) for index, entry in enumerate(as_list(value, place)))


def _check_version(document: dict[str, Any]) -> None:
    if whole("version", document.get("version", VERSION), 1) > VERSION:
        raise InputError(f"the file has format version {document['version']}; upgrade fjssp-sa to read it")


# Instances


def read_instance(document: Any) -> Instance:
    if isinstance(document, list):
        return Instance(document)
    if isinstance(document, dict) and "makespan" in document:
        raise InputError("this is a schedule, where an instance was expected")
    if isinstance(document, dict) and "operations" in document:
        return _read_fjsplib(document)
    (jobs,) = _fields(document, "an instance", ("jobs",))
    _check_version(document)
    if isinstance(jobs, list) and jobs and isinstance(jobs[0], list):
        return _read_schedulinglab(document)
    return _read_own(document)


def _read_fjsplib(document: dict[str, Any]) -> Instance:
    rows, arcs = _fields(document, "an FJSPLib instance", ("operations", "precedences"))
    operations: dict[int, list[Any]] = {}
    for place, row in _entries(rows, "operations"):
        op, *option = _fields(row, place, ("operation", "machine", "duration"))
        operations.setdefault(whole(f"the operation of {place}", op, 0), []).append(option)
    chains = Chains()
    for place, arc in _entries(arcs, "precedences"):
        ends = _fields(arc, place, ("before", "after"))
        with located(place):
            chains.link(*(whole("an operation", op, 0) for op in ends))
    return Instance(chains.jobs(operations))


def _read_schedulinglab(document: dict[str, Any]) -> Instance:
    if misplaced := [key for key in (*JOB_FIELDS, *ROW_FIELDS, "family", "resumable") if key in document]:
        raise InputError(f"{misplaced[0]} needs fjssp-sa's own JSON form, in which each job is an object")
    whole("machines", document.get("machines", 1), 1, MAX_MACHINES)
    return Instance(
        [
            [_fields(option, place, ("machine", "processing")) for place, option in _entries(options, op_place)]
            for op_place, options in _entries(job, job_place)
        ]
        for job_place, job in _entries(document["jobs"], "jobs")
    )


def _read_own(document: dict[str, Any]) -> Instance:
    _fields(document, "the instance", ("jobs",), ("format", "version", "name", "machines", "resumable", *ROW_FIELDS))
    jobs, family = [], []
    for job_place, job in _entries(document["jobs"], "jobs"):
        (operations,) = _fields(job, job_place, ("operations",), ("job", "family", *JOB_FIELDS))
        steps = []
        for op_place, op in _entries(operations, f"{job_place}.operations"):
            (options,) = _fields(op, op_place, ("options",), ("operation", "family"))
            entries = _entries(options, f"{op_place}.options")
            steps.append([_fields(option, place, ("machine", "duration"), ()) for place, option in entries])
        with located(job_place):
            jobs.append(dict(zip(_names(operations, "operation"), steps, strict=True)))
        family.append([op.get("family", job.get("family")) for op in operations])

    constraints: dict[str, Any] = {key: [job.get(key) for job in document["jobs"]] for key in JOB_FIELDS}
    for key, fields in ROW_FIELDS.items():
        rows = [
            (_fields(row, place, fields[1:], fields[:1]), row) for place, row in _entries(document.get(key, []), key)
        ]
        constraints[key] = [(row.get("machine"), *values) for values, row in rows]
    return Instance(
        dict(zip(_names(document["jobs"], "job"), jobs, strict=True)),
        name=document.get("name", ""),
        machines=document.get("machines"),
        family=family if any(name is not None for job in family for name in job) else None,
        resumable=document.get("resumable", False),
        **constraints,
    )


def _names(entries: list[dict[str, Any]], key: str) -> tuple[Any, ...]:
    return distinct_labels((entry.get(key, index) for index, entry in enumerate(entries)), key)


def instance_document(instance: Instance) -> dict[str, Any]:
    constraints, labels = instance.constraints, iter(instance.operation_labels)
    jobs = []
    for index, (label, operations) in enumerate(zip(instance.job_labels, instance.to_lists(), strict=True)):
        steps = [
            {"operation": next(labels)}
            | ({"family": constraints["family"][index][position]} if "family" in constraints else {})
            | {"options": [{"machine": machine, "duration": duration} for machine, duration in options.items()]}
            for position, options in enumerate(operations)
        ]
        dates = {key: constraints[key][index] for key in JOB_FIELDS if key in constraints}
        jobs.append({"job": label, **dates, "operations": steps})
    document = {"format": "fjssp-sa instance", "version": VERSION, "name": instance.name}
    document |= {"machines": list(instance.machine_labels), "jobs": jobs}
    for key, fields in ROW_FIELDS.items():
        if key in constraints:
            document[key] = [dict(zip(fields, row, strict=True)) for row in constraints[key]]
    return document | ({"resumable": True} if "resumable" in constraints else {})


# Schedules


def read_records(document: Any) -> tuple[list[Any], Any]:
    """The records, and the makespan that the file claims, if any."""
    if isinstance(document, list):
        return document, None
    (operations,) = _fields(document, "a schedule", ("operations",))
    _check_version(document)
    return as_list(operations, "operations"), document.get("makespan")


def summary(saved: Result | Schedule) -> dict[str, Any]:
    schedule = saved.schedule if isinstance(saved, Result) else saved
    fields = {"format": "fjssp-sa schedule", "version": VERSION, "instance": schedule.instance.name}
    keys = ("objective", "value", "lower_bound", "gap", "stop_reason", "seed", "iterations", "seconds")
    return fields | {"makespan": saved.makespan} | {key: getattr(saved, key) for key in keys if saved is not schedule}


def schedule_document(saved: Result | Schedule) -> dict[str, Any]:
    schedule = saved.schedule if isinstance(saved, Result) else saved
    return summary(saved) | {"jobs": schedule.job_records(), "operations": schedule.records()}
