"""Our own instance form."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import chain, repeat
from typing import Any, cast

import numpy as np

from fjssp_sa.checks import as_list
from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.documents.collections import read_fjsplib, read_jsplib, read_schedulinglab
from fjssp_sa.io.documents.materials import flow_documents, flows_of, material_documents, read_materials
from fjssp_sa.io.documents.routes import as_saved, by_route, listed_steps, saved_step
from fjssp_sa.io.documents.syntax import Document, check_version, entries, fields_of, objects
from fjssp_sa.model.description import FIELDS, fields_by, side_rows
from fjssp_sa.model.details import KNOWN, Cells, Details, as_cells
from fjssp_sa.model.routing import Routing, runs
from fjssp_sa.model.rules.arguments import MOST_WRITTEN_OUT, Constraints
from fjssp_sa.model.rules.fields import Key
from fjssp_sa.model.rules.materials import MATERIALS, RECEIPTS
from fjssp_sa.model.rules.names import Names
from fjssp_sa.model.rules.precedence import Precedence
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.clock import zoned_moment
from fjssp_sa.model.values.labels import Label, Step, distinct_labels, label
from fjssp_sa.model.values.ticks import exact, numbers_from_ticks
from fjssp_sa.model.values.zones import in_zone, zone_named

VERSION = 4
_SETTINGS = ("name", "unit", "start", *(field.keyword for field in fields_by(Key.SHOP)))
_FLOWS = ("consumes", "produces")
_NESTED = ("family", "after", "needs", "cost", "route", *_FLOWS)  # these have forms of their own. The others go by key
_JOB_FACTS = [field.keyword for field in fields_by(Key.JOB) if field.keyword not in _NESTED]
_STEP_FACTS = {field.name_in_json: field.keyword for field in fields_by(Key.STEP) if field.keyword not in _NESTED}
_MACHINE_FACTS = {
    field.name_in_json: (field.value_name, field.keyword) for field in fields_by(Key.RESOURCE) if field.value_name
}
_OPTION_FACTS = {field.name_in_json: field.keyword for field in fields_by(Key.OPTION)}
_TABLES = [field.keyword for field in fields_by(Key.ROWS) if field not in (MATERIALS, RECEIPTS)]
_STEP_FIELDS = ("operation", "family", "after", "needs", "details", *_FLOWS, *_STEP_FACTS, *_OPTION_FACTS)
_OPTION_FIELDS = ("operator", "cost", "needs", *_FLOWS, *_OPTION_FACTS)
_CALENDARS = ("downtime", "overtime", "shifts")

_Option = tuple[object, object, object]  # a machine, an operator or None, and a duration


def is_instance_document(source: object) -> bool:
    """Whether it is parsed JSON, and not a list of rows or a mapping from names to tables."""
    jobs = source.get("jobs") if isinstance(source, dict) else source
    job = jobs[0] if isinstance(jobs, list) and jobs else None
    if isinstance(job, list) and job and isinstance(job[0], list | dict):
        return True
    if not isinstance(source, dict):
        return False
    has_routes = isinstance(job, dict) and isinstance(job.get("operations", job.get("routes")), list)
    return has_routes or bool({"format", "version", "precedences"} & source.keys()) or isinstance(jobs, int)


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
    known = (
        "format",
        "version",
        "timezone",
        "machines",
        "operators",
        "resources",
        "unlimited",
        "materials",
        *_SETTINGS,
        *_TABLES,
        *_MACHINE_FACTS,
    )
    fields_of(document, "the instance", ("jobs",), known)
    jobs = dict(objects(document["jobs"], "jobs", (), ("job", "operations", "routes", "family", *_JOB_FACTS)))
    labels, family = _names(jobs.values(), "job"), []
    routes: list[dict[Label, object]] = []
    details: list[tuple[str, object]] = []  # by operation, with its place
    after: dict[Step, list[object]] = {}
    facts: dict[str, dict[Step, object]] = {
        keyword: {} for keyword in (*_STEP_FACTS.values(), *_OPTION_FACTS.values(), *_FLOWS, "route")
    }
    costs: dict[Step, object] = {}
    needs: dict[Step, object] = {}
    version = cast("int", document.get("version", VERSION))
    options: dict[int, _Option] = {}
    for name, (job_place, job) in zip(labels, jobs.items(), strict=True):
        steps = list(listed_steps(job, job_place, _STEP_FIELDS))
        routes.append({})
        for step_name, place, step, member, prefix, route_cost in steps:
            rows = _options(step["options"], f"{place}.options", options, has_modes=version >= 4)
            routes[-1][step_name] = [options[id(row)] for row in rows]
            if route_cost or any(row.get("cost") is not None for row in rows):
                own = [0 if row.get("cost") is None else row["cost"] for row in rows]
                costs[name, step_name] = (
                    [exact(cost, f"a cost of {place}") + route_cost for cost in own] if route_cost else own
                )
            if member:
                facts["route"][name, step_name] = member
            for field in {field for entry in (step, *rows) for field in entry} & {*_FLOWS, *_OPTION_FACTS}:
                values = (
                    flows_of(step, rows, field, place)
                    if field in _FLOWS
                    else [row.get(field, step.get(field)) for row in rows]
                )
                facts[_OPTION_FACTS.get(field, field)][name, step_name] = values
            if any(entry.get("needs") is not None for entry in (step, *rows)):
                needs[name, step_name] = _needs(step, rows, place)
            if step.get("after") is not None:
                after[name, step_name] = _predecessors(step["after"], f"{place}.after", name, prefix)
            details.append((f"{place}.details", step.get("details")))
            for field in step.keys() & _STEP_FACTS:
                facts[_STEP_FACTS[field]][name, step_name] = step[field]
        family.append([step.get("family", job.get("family")) for step in (one.document for one in steps)])

    given: Document = {key: document[key] for key in _SETTINGS if key in document} | {"after": after, **facts}
    given |= {keyword: _by_machine(document, key, field) for key, (field, keyword) in _MACHINE_FACTS.items()}
    given |= {"resources": _counts(document.get("resources", []), "resources"), "unlimited": document.get("unlimited")}
    given |= {"cost": costs, "needs": needs} | read_materials(document.get("materials", []))
    given |= {key: [job.get(key) for job in jobs.values()] for key in _JOB_FACTS}
    given |= {key: _rows(document.get(key, []), key) for key in _TABLES}
    if any(name is not None for job in family for name in job):
        given["family"] = family
    named = dict(zip(labels, routes, strict=True))
    routing = Routing.from_nested(named, document.get("machines"), document.get("operators"), has_modes=True)
    if document.get("timezone") is not None and document.get("start") is not None:
        given["start"] = in_zone(zoned_moment(document["start"], "start"), zone_named(document["timezone"]))
    if version < 4:
        given = _as_before_version_4(routing, given)
    shop = Shop.build(routing, given)
    return replace(shop, details=_details(details)) if any(entry is not None for _, entry in details) else shop


def _as_before_version_4(routing: Routing, given: Document) -> Document:
    """Setups ran while a machine was closed, and the wait of a step that nothing follows had no effect."""
    given = {"staffed_setups": not given["setups"]} | given
    if waits := cast("dict[Step, object]", given["wait"]):
        precedence = Precedence.of_names(routing, given["after"], waits)
        last = set(map(routing.step, np.flatnonzero(~precedence.has_successor).tolist()))
        given["wait"] = {step: wait for step, wait in waits.items() if step not in last}
    return given


def _details(entries: list[tuple[str, object]]) -> Details:
    """Each has some of the details that we know, and the further columns under "kept"."""
    known = [fields_of(entry or {}, place, (), (*KNOWN, "kept")) for place, entry in entries]
    kept = [
        fields_of(entry.get("kept", {}), f"{place}.kept", ()) for (place, _), entry in zip(entries, known, strict=True)
    ]

    def columns(rows: list[Document], titles: Iterable[str]) -> dict[str, Cells]:
        table = {title: [row.get(title) for row in rows] for title in titles}
        for title, cells in table.items():
            if odd := [cell for cell in cells if not isinstance(cell, str | int | float | None)]:
                raise InputError(f"the detail {brief(title)} must be text or a number, not {brief(odd[0])}")
        return {title: as_cells(cells) for title, cells in table.items() if any(cell is not None for cell in cells)}

    return Details(columns(known, KNOWN), columns(kept, dict.fromkeys(title for row in kept for title in row)))


def _options(value: object, place: str, known: dict[int, _Option], *, has_modes: bool) -> list[Document]:
    """The parser makes one object of equal options, and `known` gets one tuple for that, by its id."""
    rows = cast("list[Document]", as_list(value, place))
    for index, row in enumerate(rows):
        if id(row) not in known:
            fields_of(row, f"{place}[{index}]", ("machine", "duration"), _OPTION_FIELDS)
            known[id(row)] = row["machine"], row.get("operator"), row["duration"]
    if has_modes:
        return rows
    return _without_repeats(rows, place) if len({repr(row["machine"]) for row in rows}) < len(rows) else rows


def _without_repeats(rows: list[Document], place: str) -> list[Document]:
    """Before version 4 there were no modes, so an option that is listed twice is a slip."""
    first: dict[str, Document] = {}
    for row in rows:
        if first.setdefault(repr((row["machine"], row.get("operator"))), row)["duration"] != row["duration"]:
            raise InputError(f"{place}: machine {brief(row['machine'])} is listed twice; keep one, or give version 4")
    return list(first.values())


def _needs(step: Document, options: list[Document], place: str) -> list[dict[Label, object]]:
    """By option: the operation's needs, and its own. Where both name a resource, the option's count holds."""
    shared = _counts(step.get("needs") or [], f"{place}.needs")
    return [
        shared | _counts(option.get("needs") or [], f"{place}.options[{index}].needs")
        for index, option in enumerate(options)
    ]


def _counts(value: object, place: str) -> dict[Label, object]:
    """Of resources, or of an operation's needs."""
    counts: dict[Label, object] = {}
    for where, row in objects(value, place, ("resource",), ("count",)):
        if (name := label(row["resource"], f"the resource of {where}")) in counts:
            raise InputError(f"{where} names resource {name} again; keep one")
        counts[name] = row.get("count", 1)
    return counts


def _predecessors(value: object, place: str, job: Label, prefix: str) -> list[object]:
    """The `prefix` is that of the labels in the operation's own route."""
    named: list[object] = []
    for where, entry in entries(value, place):
        if not isinstance(entry, dict) or not entry:
            raise InputError(f"{where} must be an object with a job, an operation or both, and is {brief(entry)}")
        other, step = (fields_of(entry, where, (), ("job", "operation")).get(key) for key in ("job", "operation"))
        other = job if other is None else label(other, f"the job of {where}")
        step = f"{prefix}{step}" if prefix and step is not None and str(other) == str(job) else step
        named.append(other if step is None else (other, step))
    return named


def _rows(value: object, key: str) -> list[list[object]]:
    """A row's machine may be left out. In a calendar, an operator or a resource may take its place."""
    columns, rows = list(FIELDS[key].columns), []
    names, later = columns[: len(columns) - FIELDS[key].optional], columns[len(columns) - FIELDS[key].optional :]
    optional = ("machine", "operator", "resource") if key in _CALENDARS else ("machine",) * ("machine" in names)
    for place, row in objects(value, key, [name for name in names if name != "machine"], (*optional, *later)):
        rows.append(list(map(row.get, (*names, *later))))
        if len(named := [kind for kind in optional if row.get(kind) is not None]) > 1:
            both = " and ".join(f"an {kind}" if kind == "operator" else f"a {kind}" for kind in named)
            raise InputError(f"{place} names {both}; give each a row of its own")
        if named and named != ["machine"]:
            rows[-1][0] = (*[None] * optional.index(named[0]), row[named[0]])
    return rows


def _by_machine(document: Document, key: str, field: str) -> dict[Label, object]:
    values: dict[Label, object] = {}
    for place, row in objects(document.get(key, []), key, ("machine", field), ()):
        if values.setdefault(label(row["machine"], f"the machine of {place}"), row[field]) != row[field]:
            raise InputError(f"{place} contradicts an earlier row for machine {row['machine']}; keep one")
    return values


def _names(items: Iterable[Document], key: str) -> tuple[Label, ...]:
    return distinct_labels((item.get(key, index) for index, item in enumerate(items)), key)


def instance_document(shop: Shop) -> Document:
    shop = as_saved(shop)
    routing, constraints = shop.listed, shop.written_out(MOST_WRITTEN_OUT).arguments()
    families = [name for job in constraints.get("family", ()) for name in job]
    mappings = cast("dict[str, dict[object, object]]", constraints)
    facts = {field: mappings[keyword] for field, keyword in _STEP_FACTS.items() if keyword in constraints}
    needs = constraints.get("needs", {})
    facts["needs"] = {step: _counted(shared) for step, shared in needs.items() if isinstance(shared, dict)}
    details, options = shop.details, _option_documents(shop)
    for field, keyword in (_OPTION_FACTS | dict(zip(_FLOWS, _FLOWS, strict=True))).items():
        facts[field] = _shared_or_by_option(routing, field, mappings.get(keyword, {}), options)
    labels = shop.routes.own_labels(routing)
    steps: list[Document] = [
        {"operation": name}
        | ({"family": families[op]} if families else {})
        | (_links(routing.step(op), constraints) if shop.precedence else {})
        | {field: values[routing.step(op)] for field, values in facts.items() if routing.step(op) in values}
        | ({"details": _step_details(details, op)} if details.known or details.kept else {})
        | {"options": options[run]}
        for op, (name, run) in enumerate(zip(labels, runs(routing.first_option), strict=True))
    ]
    routes = shop.routes.names(routing)
    columns = {key: cast("list[object]", mappings[key]) for key in constraints if key in _JOB_FACTS}
    jobs = [
        {"job": name, **{key: column[job] for key, column in columns.items()}, **by_route(steps[run], routes[run])}
        for job, (name, run) in enumerate(zip(routing.job_labels, runs(routing.first_operation), strict=True))
    ]
    document: Document = {"format": "fjssp-sa instance", "version": VERSION, "name": shop.name}
    document |= shop.clock.fields()
    document["machines"] = list(routing.machine_labels)
    document |= {"operators": list(routing.operator_labels)} if routing.n_operators else {}
    document |= {"resources": _counted(constraints["resources"])} if "resources" in constraints else {}
    document |= {"unlimited": constraints["unlimited"]} if "unlimited" in constraints else {}
    document |= {"materials": material_documents(constraints)} if shop.materials else {}
    document["jobs"], kinds = jobs, ["machine"] * routing.n_machines + ["operator"] * routing.n_operators
    owners = dict(zip(shop.calendar.owner_names(routing), chain(kinds, repeat("resource")), strict=False))
    for key, rows in side_rows(constraints).items():
        document |= {key: [_row(key, row, owners) for row in rows]} if key in _TABLES else {}
    for key, (field, keyword) in _MACHINE_FACTS.items():
        if keyword in constraints:
            document[key] = [{"machine": machine, field: value} for machine, value in mappings[keyword].items()]
    return document | {"resumable": shop.pausing.default, "staffed_setups": shop.setups.staffed}


def _shared_or_by_option(
    routing: Routing, field: str, values: Mapping[Any, Any], options: list[Document]
) -> dict[object, object]:
    """Returns the values that hold for all of a step's options. The others go into those options' documents."""
    names, shared = Names(routing), {}
    for step, value in values.items():
        each = [
            flow_documents(one) if field in _FLOWS else one for one in (value if isinstance(value, list) else [value])
        ]
        if not isinstance(value, list):
            shared[step] = each[0]
            continue
        for document, entry in zip(options[routing.options_of(names.operation(step, field))], each, strict=True):
            document |= {} if entry in (None, []) else {field: entry}
    return shared


def _step_details(details: Details, op: int) -> Document:
    known, kept = ({title: cells[op] for title, cells in table.items()} for table in (details.known, details.kept))
    return known | ({"kept": kept} if kept else {})


def _option_documents(shop: Shop) -> list[Document]:
    routing, tools = shop.listed, shop.tools
    documents: list[Document] = [{"machine": routing.machine_labels[machine]} for machine in routing.machine.tolist()]
    for option in np.flatnonzero(routing.operator >= 0).tolist():
        documents[option]["operator"] = routing.operator_labels[routing.operator[option]]
    for document, duration in zip(documents, numbers_from_ticks(routing.duration, shop.scale), strict=True):
        document["duration"] = duration
    for option, cost in enumerate(numbers_from_ticks(shop.costs.amount, shop.costs.cost_scale)):
        documents[option] |= {"cost": cost} if cost else {}
    for need in np.flatnonzero(tools.option >= 0).tolist():
        own = cast("list[Document]", documents[tools.option[need]].setdefault("needs", []))
        own += _counted({tools.labels[tools.tool[need]]: int(tools.amount[need])})
    return documents


def _counted(counts: Mapping[Label, int]) -> list[Document]:
    return [{"resource": name, "count": count} for name, count in counts.items()]


def _links(step: Step, constraints: Constraints) -> Document:
    links: Document = {}
    if (named := constraints.get("after", {}).get(step)) is not None:
        named = [saved_step(other, constraints, step[0]) if isinstance(other, tuple) else other for other in named]
        links["after"] = [
            {"job": other[0], "operation": other[1]} if isinstance(other, tuple) else {"job": other} for other in named
        ]
    return links


def _row(key: str, row: tuple[object, ...], owners: Mapping[Any, str]) -> Document:
    """`owners` has the kind of each that a calendar may name."""
    owner, names = row[0], tuple(FIELDS[key].columns)
    if key in _CALENDARS and owner is not None:
        row, names = (owner[-1] if isinstance(owner, tuple) else owner, *row[1:]), (owners[owner], *names[1:])
    return dict(zip(names, row, strict=False))
