"""What a column's cells show it to be, whatever its title says."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date, timedelta

from fjssp_sa.io.tables.cells.sheet import Cell, Suffixed, text_of
from fjssp_sa.io.tables.values.dates import is_date
from fjssp_sa.io.tables.values.numbers import is_number
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import Title, key_of, meaning, measure_of, tokens, words

_NUMBERED_NAME = re.compile(r"([^\W\d_]+)[-_ #/]{0,2}[0-9][-0-9/]*[A-Za-z]?")
_WITH_UNIT = re.compile(r"[0-9]+:[0-9]|[0-9.,]+ ?[^\W\d]")


def begins_with_digit(cell: Cell) -> bool:
    """After a sign or a decimal point, if it has one."""
    return "0" <= text_of(cell).lstrip("+-−.,")[:1] <= "9"


def has_time_unit(cell: Cell) -> bool:
    """As "90 min" and "1:30" have."""
    if isinstance(cell, Suffixed):
        return bool(measure_of(tokens(cell.suffix)))
    if not isinstance(cell, str):
        return isinstance(cell, timedelta)
    if len(cell) >= 20 or not _WITH_UNIT.match(cell) or is_date(cell):
        return False
    return ":" in cell or bool(measure_of([part for part in tokens(cell) if not part.isdigit()][:1]))


def may_be_duration(cell: Cell) -> bool:
    return is_number(cell) or has_time_unit(cell) if isinstance(cell, str) else not isinstance(cell, date)


def role_shown_by(cells: Sequence[Cell]) -> str | None:
    """The role that all of some cells show, as "CNC 2" shows a machine, "WO-17" a job and "90 min" a duration."""
    roles = set(map(_role_of, cells))
    return roles.pop() if len(roles) == 1 else None


def _role_of(cell: Cell) -> str | None:
    if has_time_unit(cell):
        return None if isinstance(cell, timedelta) or ":" in text_of(cell) else "duration"  # or a time of day
    if not (match := _NUMBERED_NAME.fullmatch(text_of(cell))):
        return None
    entries = Title.of(match[1]).meanings
    known = (role for role, others in _ENTRIES.items() if entries.keys() & others)
    return meaning(match[1], vocabulary.STEMS) or next(known, None)


_ENTRIES = {"job": {"job", "order", "lot"}, "operation": {"operation"}, "machine": {"machine", "center"}}


def are_answers(cells: Sequence[Cell]) -> bool:
    answers = {*words(vocabulary.YES), *words(vocabulary.NO)} - {"n", "y", "j", "si"}
    return not all(map(is_number, cells)) and (
        all(key_of(text_of(cell)) in answers for cell in cells) or set(map(text_of, cells)) <= {"x", "Y", "N"}
    )
