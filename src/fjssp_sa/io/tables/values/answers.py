"""Cells that are one of a few words: yes or no, and an operation's status."""

from __future__ import annotations

import re
from collections.abc import Mapping

from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.tables.cells.sheet import Cell, text_of
from fjssp_sa.io.tables.values.numbers import BLANKS, usable
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import key_of, meaning, tokens, words
from fjssp_sa.replan.progress import Status

_TICKS = ("x", "X", "✓", "✔", "☑")
_SAP_CODES = re.compile(r"(?:(?!NOT\b)[A-ZÄÖÜ][A-ZÄÖÜ0-9]{2,3}(?:\s+|$))+\*?")


def is_answer(cell: Cell) -> bool:
    text = text_of(cell)
    return text in _TICKS or key_of(text) in words(vocabulary.YES) or key_of(text) in words(vocabulary.NO)


def answer_of(cell: Cell, what: str) -> bool | None:
    if cell in BLANKS:
        return None
    text = usable(cell, what)
    if text in _TICKS or key_of(text) in words(vocabulary.YES):
        return True
    if key_of(text) in words(vocabulary.NO):
        return False
    raise InputError(f"{what} must be yes or no, not {brief(text)}")


def is_unlimited(cell: Cell) -> bool:
    """In place of a count."""
    return isinstance(cell, str) and (cell == "∞" or key_of(cell) in words(vocabulary.UNLIMITED))


def status_of(cell: Cell, own_words: Mapping[str, str]) -> Status | None:
    """Several words count only if all are known, since "not finished" has "finished" in it, or if they are SAP's codes.

    `own_words` are those that the export's system uses in a sense of its own. None is a blank, or an unknown status.
    """
    if cell in BLANKS:
        return None
    text = usable(cell, "the status")
    parts = tokens(text)
    named = [part for part in parts if not part.isdigit() and part != "/"]  # as of "40 - Running"
    found = {meaning(named, own_words) or meaning(named, vocabulary.STATUSES)}
    if None in found and _SAP_CODES.fullmatch(text):
        named = [part for part in named if key_of(part) in words(vocabulary.SAP_STATUSES)]
    if None in found and named:
        found = {meaning(part, vocabulary.STATUSES) for part in named}
    if None in found:
        return None
    return Status(next(status for status in vocabulary.STATUSES if status in found))
