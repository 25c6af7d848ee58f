"""Refusals of a header. They suggest a column only if its cells show what it is, since a wrong one misleads."""

from __future__ import annotations

import shlex

from fjssp_sa.errors import InputError, listing
from fjssp_sa.io.tables.columns.evidence import role_shown_by
from fjssp_sa.io.tables.columns.header import Header
from fjssp_sa.io.tables.columns.kinds import ROLES
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import key_of, words
from fjssp_sa.model.questions import OpenQuestions, Question, role_answer

TEMPLATE = "`fjssp-sa template shop.xlsx` writes a workbook to copy the data into"


def two_columns(header: Header, role: str, first: int, second: int) -> InputError:
    both = f"there are two {role} columns, {header.name(first)} and {header.name(second)}"
    if header.text(first) == header.text(second):
        return InputError(f"{header.place}: {both}; rename or remove one")
    answers = tuple(role_answer(header.text(column), role, sheet=header.sheet.name) for column in (first, second))
    text = f"{both}; choose one with --columns {shlex.quote(f'{role}=TITLE')}"
    return OpenQuestions([Question(header.place, text, answers if role in ROLES else ())])


def no_such_column(header: Header, *roles: str) -> InputError:
    """A role that no column shows gets the placeholder TITLE."""
    titled = [column for column in range(len(header.titles)) if header.text(column)]
    free = [column for column in titled if column not in header.ranks and column not in header.chosen]
    shown = {column: role_shown_by(header.sample(column)) for column in free if "=" not in header.text(column)}

    def suggestion(role: str) -> str:
        fitting = [column for column in shown if shown[column] == role and not header.titles[column].meanings]
        return header.text(fitting[0]) if len(fitting) == 1 else "TITLE"

    pairs = {role: suggestion(role) for role in roles}
    is_work = header.kind.name == "operations"
    unknown = [c for c in free if header.text(c) not in pairs.values() and not header.titles[c].meanings]
    needs_more = is_work and unknown and not {"operation", "sequence"} & {*header.claims, *roles}
    if needs_more and ("TITLE" not in pairs.values() or len(unknown) > len(roles)):
        pairs["operation"] = suggestion("operation")  # without it, alternatives would be read as steps
    advice = "--columns " + shlex.quote(",".join(f"{role}={title}" for role, title in pairs.items()))
    possible = [column for column in free if any(_could_be(header, column, role) for role in roles)]
    if "TITLE" in pairs.values():
        advice += f" and take each TITLE from {listing([header.name(column) for column in possible], 12)}"
    them = "them" if roles[1:] else "it"
    remedy = f"name {them} with {advice}" if possible else f"add {them}"
    text = f"the header has no {listing(roles).replace(' and ', ' or ')} column that we know; {remedy}"
    text += f". If the layout is another, {TEMPLATE}" if is_work else ""
    questions: list[Question] = []
    for role, title in pairs.items():
        titles = [title] * (title != "TITLE") + [header.text(c) for c in free if _could_be(header, c, role)]
        answers = tuple(role_answer(one, role, sheet=header.sheet.name) for one in list(dict.fromkeys(titles))[:12])
        asked = f"which column has the {role}?" if questions else text
        if answers or not questions:
            questions.append(Question(header.place, asked, answers, proposal=None if title == "TITLE" else answers[0]))
    return OpenQuestions(questions)


def _could_be(header: Header, column: int, role: str) -> bool:
    """A plant's code or a column of times is no machine, and the number of a week is no duration."""
    if role == "machine":
        return not (header.is_plant_code(column) or header.counts_time(column))
    return role != "duration" or key_of(header.text(column)) not in words(vocabulary.CALENDAR_WORDS)
