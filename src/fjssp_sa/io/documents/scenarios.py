"""A scenario as JSON: its pins and its assumptions."""

from __future__ import annotations

from fjssp_sa.checks import as_list, check_limit, of_type, one_of, whole
from fjssp_sa.errors import InputError, brief, located
from fjssp_sa.io.documents.syntax import Document, check_version, entries, fields_of, parse_json
from fjssp_sa.io.encodings import as_text
from fjssp_sa.io.files import File, load, name_of
from fjssp_sa.model.details import NAMING
from fjssp_sa.replan.scenario.assumptions import KINDS
from fjssp_sa.replan.scenario.rows import Row, Scenario

FORMAT, VERSION = "fjssp-sa scenario", 1
_MOST_ASSUMPTIONS = 200
_PIN = ("job", "operation", "machine"), (*NAMING, "step", "route", "split", "split_number", "operator", "start")


def scenario_document(scenario: Scenario) -> Document:
    rows = {"pins": list(scenario.pins), "assumptions": list(scenario.assumptions)}
    return {"format": FORMAT, "version": VERSION, "name": scenario.name, "accepted": scenario.is_accepted, **rows}


def read_scenario(file: File) -> Scenario:
    with located(name_of(file)):
        return read_scenario_document(parse_json(as_text(*load(file)).whole()))


def read_scenario_document(given: object) -> Scenario:
    if isinstance(given, dict):
        one_of("the format", given.get("format", FORMAT), [FORMAT])
        check_version(given, VERSION)
    document = fields_of(given, "a scenario", (), ("format", "version", "name", "accepted", "pins", "assumptions"))
    if not isinstance(name := document.get("name", ""), str):
        raise InputError(f"a scenario's name must be a text, not {brief(name)}")
    pins, assumptions = (list(entries(document.get(key, []), key)) for key in ("pins", "assumptions"))
    check_limit(len(assumptions), _MOST_ASSUMPTIONS, "assumptions")
    return Scenario(
        name,
        tuple(_pin(*entry) for entry in pins),
        tuple(_assumption(*entry) for entry in assumptions),
        of_type("accepted", document.get("accepted", False), bool),
    )


def _pin(place: str, given: object) -> Row:
    row = _row(place, given, *_PIN)
    with located(place):
        sizes = [whole("the pieces of a part", size, 1) for size in as_list(row.get("split", []), "split")]
        whole("split_number", row.get("split_number", 1), 1, len(sizes) or 1)
    return row


def _assumption(place: str, given: object) -> Row:
    kind = KINDS[one_of(f"the kind of {place}", fields_of(given, place, ("kind",))["kind"], KINDS)]
    return _row(place, given, ("kind", *kind.required), kind.optional)


def _row(place: str, given: object, required: tuple[str, ...], optional: tuple[str, ...]) -> Row:
    """A field that is null is left out."""
    row = {name: value for name, value in fields_of(given, place, ()).items() if value is not None}
    for name, value in fields_of(row, place, required, optional).items():
        if name != "split" and (isinstance(value, bool) or not isinstance(value, str | int | float)):
            raise InputError(f"{place}: {name} must be a text or a number, not {brief(value)}")
    return row
