"""The keys of a settings file, and what each may hold. Answers from Python have the same form."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Mapping
from datetime import date
from difflib import get_close_matches
from typing import cast

from fjssp_sa.checks import is_list, one_of
from fjssp_sa.errors import InputError, brief, located
from fjssp_sa.io.tables.cells.sheet import as_cell, text_of
from fjssp_sa.io.tables.columns.choices import chosen_roles
from fjssp_sa.io.tables.columns.kinds import MATERIAL_TABLES, ROLES, SIDES
from fjssp_sa.model.questions import Answer, Topic

VERSION = 1
Entries = dict[str, object]

SIDE_FILES = ("orders", "setups", "downtime", "shifts", "overtime", "transport", "progress", "pins", *MATERIAL_TABLES)
PLAN_FILES = ("scenario", "initial", "output", "gantt", "convergence")
SECTIONS = ("sheets", "columns", "words", "only", "confirmed")
SHEET_KINDS = ("operations", *SIDES, "absences", "ignore")
CHOICES = {
    "rows": ("steps", "alternatives"),
    "hidden-rows": ("leave out", "read"),
    "own-shifts": ("replace", "add"),
    "jobs-without-order": ("plan", "leave out"),
}
_TEXTS: tuple[str, ...] = (
    "format",
    "sheet",
    "encoding",
    "unit",
    "timezone",
    "dates",
    "duration",
    "shift-days",
    *SIDE_FILES,
    *PLAN_FILES,
)
_TEXTS += ("objective", "method", "dask", "scheduler", "machine-choice")
_SWITCHES = ("resumable", "staffed-setups", "noncontrolled", "json", "force")
_NUMBERS = ("time-limit", "iterations", "threads", "target", "seed", "max-loss", "spread")
_MOMENTS = ("start", "freeze-before", "firm-until", "period")
# Those that say how to search and where to write, and not how to read.
RUN_KEYS = (
    *_NUMBERS,
    "objective",
    "freeze-before",
    "firm-until",
    "period",
    "initial",
    "output",
    "gantt",
    "convergence",
)
KEYS = ("version", "input", "keep", "join", *CHOICES, *_TEXTS, *_SWITCHES, *_NUMBERS, *_MOMENTS, *SECTIONS)


def checked(given: Mapping[str, object]) -> Entries:
    """With each key in its own place and spelling."""
    entries: Entries = {}
    for key, value in _hoisted(given):
        with located(key := _known(str(key).replace("_", "-"), KEYS, "setting")):
            value = _section(key, value) if key in SECTIONS else _value(key, value)
        if key in entries and key not in SECTIONS:
            raise InputError(f"{key} is given twice; keep one")
        entries = merged(entries, {key: value})
    return entries


def merged(older: Mapping[str, object], newer: Mapping[str, object]) -> Entries:
    """Sections are merged entry by entry."""
    entries = dict(older)
    for key, value in newer.items():
        old = entries.get(key)
        is_section = isinstance(old, Mapping) and isinstance(value, Mapping) and key != "join"
        entries[key] = merged(cast("Entries", old), cast("Entries", value)) if is_section else value
    return entries


def as_entries(answers: object) -> Entries:
    """From a mapping in the form of a settings file, or from the `Answer` records of questions."""
    if isinstance(answers, Mapping):
        return checked(answers)
    if not (is_list(answers) and all(isinstance(answer, Answer) for answer in answers)):
        raise InputError(f"answers must be a list of Answer records, or a mapping, not {brief(answers)}")
    entries: Entries = {}
    for key, value, _ in cast("Iterable[Answer]", answers):
        for part in reversed(key):
            value = {part: value}
        entries = merged(entries, cast("Entries", value))
    return checked(entries)


def _hoisted(given: Mapping[str, object]) -> Iterable[tuple[str, object]]:
    """A line that is added at the end of a file stands in its last section. It counts as if it stood at the top."""
    for key, value in given.items():
        if key in SECTIONS and isinstance(value, Mapping):
            strays = {name: one for name, one in value.items() if _is_setting(key, name, one)}
            yield key, {name: one for name, one in value.items() if name not in strays}
            yield from strays.items()
        else:
            yield key, value


def _is_setting(section: str, key: object, value: object) -> bool:
    """And not a column, a sheet or a word of the same name."""
    if not isinstance(key, str) or key.replace("_", "-") not in KEYS:
        return False
    if isinstance(value, Mapping):
        return key in (*SECTIONS, "join")
    if section == "only":
        return key in ("join", "input", "keep") or not is_list(value)
    return value not in {"columns": (*ROLES, "ignore"), "sheets": SHEET_KINDS}.get(section, ())


def _known(name: object, known: Collection[str], what: str) -> str:
    if isinstance(name, str) and name in known:
        return name
    nearest = get_close_matches(str(name)[:100].lower(), known, 1, 0)[0]
    raise InputError(f"the {what} {brief(name)} is not known; the nearest is {brief(nearest)}")


def _value(key: str, value: object) -> object:
    if key in CHOICES:
        return one_of("it", value, CHOICES[key])
    if key == "version" and (type(value) is not int or value != VERSION):
        raise InputError(f"this release reads settings files of version {VERSION}, and not {brief(value)}")
    if key == "join" and isinstance(value, Mapping):
        return {str(title): _text(other) for title, other in value.items()}
    if key in ("input", "keep", "join"):
        return _text(value) if key == "keep" and not is_list(value) else list(map(_text, _listed(value)))
    if key in _SWITCHES and not isinstance(value, bool):
        raise InputError(f"it must be true or false, without quotation marks, and not {brief(value)}")
    if key in (*_NUMBERS, *_MOMENTS) and (isinstance(value, bool) or not isinstance(value, str | int | float | date)):
        raise InputError(f"it must be a number or a text, not {brief(value)}")
    return _text(value) if key in _TEXTS else value


def _section(section: str, entries: object) -> Entries:
    if section == "columns" and isinstance(entries, str):  # as the flag has it
        return dict(chosen_roles(entries))
    if not isinstance(entries, Mapping):
        raise InputError(f"it must be a section, under the line [{section}]")
    if section == "confirmed":
        topics = [topic.value for topic in Topic]
        return {
            _known(key, topics, "reading"): value if isinstance(value, bool) else list(map(_name, _listed(value)))
            for key, value in entries.items()
        }
    return {str(key): _entry(section, value) for key, value in entries.items()}


def _entry(section: str, value: object) -> object:
    if section == "only":
        return list(map(_name, _listed(value)))
    if section == "words":
        return _name(value)
    if section == "sheets":
        return _known(value, SHEET_KINDS, "kind of sheet")
    if isinstance(value, Mapping):
        return {str(title): _known(role, (*ROLES, "ignore"), "role") for title, role in value.items()}
    return _known(value, (*ROLES, "ignore"), "role")


def _listed(value: object) -> list[object]:
    if not (items := list(value) if is_list(value) else [value]):
        raise InputError("the list is empty; fill it in, or delete the line")
    return items


def _text(value: object) -> str:
    if isinstance(value, os.PathLike):
        return str(value)
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"it must be a text in quotation marks, not {brief(value)}")
    return value


def _name(value: object) -> str:
    """As a cell shows it."""
    if not isinstance(value, str | int | float | date):
        raise InputError(f"it must be a text or a number, not {brief(value)}")
    return text_of(as_cell(value))
