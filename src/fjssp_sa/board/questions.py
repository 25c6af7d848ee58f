"""The reader's questions for the page, each with the cells that it is about."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.cells.sheet import Sheet, text_of
from fjssp_sa.model.questions import Question

MOST_QUESTIONS = 30  # at a time
_SEARCHED_ROWS, _FIRST_ROWS, _MOST_ROWS, _MOST_COLUMNS, _LONGEST_CELL = 20_000, 4, 12, 60, 80


def question_data(question: Question, sheets: Sequence[Sheet]) -> dict[str, object]:
    answers = [
        {"line": answer.line, "meaning": answer.meaning, "isProposed": answer == question.proposal}
        for answer in question.answers
    ]
    quoted = re.findall("'([^']+)'", question.text)
    marked = [*question.samples, *quoted, *(answer.key[-1] for answer in question.answers if answer.key[1:])]
    sheet = _sheet_of(question, sheets)
    rows = _rows(sheet, question.place, {*question.samples, *quoted}) if sheet else []
    return {"place": question.place, "text": question.text, "answers": answers, "marked": marked, "rows": rows}


def _sheet_of(question: Question, sheets: Sequence[Sheet]) -> Sheet | None:
    named = [sheet for sheet in sheets if sheet.place() in question.place]
    return max(named, key=lambda sheet: len(sheet.place()), default=sheets[0] if len(sheets) == 1 else None)


def _rows(sheet: Sheet, place: str, samples: set[str]) -> list[tuple[int, list[str]]]:
    """Its first ones, those that the question names, and the first that has each of its samples."""
    mention = re.search(r"\b(?:line|row)s? ([0-9, and]+)$", place)
    named, rows = set(map(int, re.findall("[0-9]+", mention[1] if mention else ""))), list[tuple[int, list[str]]]()
    with suppress(InputError):
        for index, (number, row) in enumerate(islice(sheet.rows(), _SEARCHED_ROWS)):
            cells = [text_of(cell).removesuffix(" 00:00:00")[:_LONGEST_CELL] for cell in row[:_MOST_COLUMNS]]
            if index < _FIRST_ROWS or named & {number, number - 1} or samples.intersection(cells):
                rows.append((number, cells))
                samples = samples.difference(cells)
            if len(rows) >= _MOST_ROWS or (index >= _FIRST_ROWS and not samples and number > max(named, default=0)):
                break
    return rows
