"""Drafting a settings file: what the reader has understood, and each question with the lines that answer it."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Mapping, Sequence

from fjssp_sa.io.settings.keys import SECTIONS, VERSION, Entries
from fjssp_sa.model.questions import Answer, Question, details

_WIDTH = 110
_DAILY = """\
# For a day's run, remove the # before the lines that you want. Any long flag of `fjssp-sa solve` can stand here.
"""
_SUGGESTIONS = {
    "start": ("now", 'time zero. It may also be "last booking", or a date'),
    "output": ("plan.xlsx", ""),
    "gantt": ("plan.html", ""),
    "initial": ("plan.xlsx", "stay near the last output, once there is one"),
    "firm-until": ("8 h", "and keep its machines and its order for so long"),
}


def draft(entries: Entries, understood: Sequence[str], questions: Sequence[Question]) -> str:
    """Only the user's own entries are live. Every answer is a comment, so nothing is decided for them."""
    lines = ["# How this plant's export is read and planned. Paths are relative to this file."]
    lines += [answer.line for answer in _answers({"version": VERSION} | entries)]
    if understood:
        lines += ["", "# What was understood:", *(line for text in understood for line in _comment(text, "#   "))]
    for number, question in enumerate(questions, 1):
        lines += ["", *_comment(f"Question {number}. {question}", "# ")]
        lines += [f"# {_printable(line)}" for line in details(question)]
    if any(question.answers for question in questions):
        lines += ["", "# Answer each question by removing the # before one of its lines."]
    lines += ["", _DAILY.rstrip()]
    asked = {answer.key[0] for question in questions for answer in question.answers}
    for key, (value, meaning) in _SUGGESTIONS.items():
        if key not in entries and key not in asked:
            lines.append(f"# {Answer((key,), value).line}" + (f"  # {meaning}" if meaning else ""))
    return "\n".join(lines) + "\n"


def _answers(entries: Mapping[str, object], path: tuple[str, ...] = ()) -> Iterable[Answer]:
    """With dotted keys and no sections, so that any line can stand anywhere."""
    for key, value in entries.items():
        if isinstance(value, Mapping) and (path or key in SECTIONS):
            yield from _answers(value, (*path, key))
        else:
            yield Answer((*path, key), value)


def _comment(text: str, mark: str) -> list[str]:
    return textwrap.wrap(_printable(text), _WIDTH, initial_indent=mark, subsequent_indent=f"{mark}  ")


def _printable(text: str) -> str:
    """A line break in a cell must not end a comment."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
