"""A duration as a formula of columns, such as Qty / (Rate * [Crew size]). It is parsed, and never run as code."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.values.ticks import Floats

_LONGEST = 1000  # characters
_TOKEN = re.compile(
    r"\s*(?:(?P<number>[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?![\w.])|\[(?P<quoted>(?:[^\[\]]|\[[^\[\]]*\])+)\]"
    r"|(?P<title>[^\W\d][\w.]*)|(?P<sign>[-+*/()]))"
)
_RANKS = {"(": 0, "+": 1, "-": 1, "*": 2, "/": 2, "negate": 3}
_OPERATIONS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}


class Term(NamedTuple):
    title: str


class Formula(NamedTuple):
    text: str
    steps: tuple[float | Term | str, ...]  # in postfix order

    @classmethod
    def parse(cls, text: str) -> Formula:
        """By Dijkstra's shunting yard."""
        if len(text) > _LONGEST:
            raise InputError(f"the formula may have at most {_LONGEST:,} characters")
        steps, waiting, wants_value, place = list[float | Term | str](), list[str](), True, 0
        while text[place:].strip():
            token = _TOKEN.match(text, place)
            sign = token and token["sign"]
            if not token or (sign in (None, "(", "-") if wants_value else sign not in (None, "(")) is False:
                raise _stuck(text, place)
            if not sign:
                title = (token["quoted"] or token["title"] or "").strip()
                steps.append(float(token["number"]) if token["number"] else Term(title))
            elif wants_value:
                waiting.append("(" if sign == "(" else "negate")
            else:
                while waiting and _RANKS[waiting[-1]] >= _RANKS.get(sign, 1):
                    steps.append(waiting.pop())
                if sign != ")":
                    waiting.append(sign)
                elif not waiting or not waiting.pop():
                    raise _stuck(text, place)
            wants_value, place = sign not in (None, ")"), token.end()
        if wants_value or "(" in waiting:
            raise InputError(f"the formula {brief(text)} is not complete")
        formula = cls(text, (*steps, *reversed(waiting)))
        if not formula.titles:
            raise InputError(f"the formula {brief(text)} names no column")
        return formula

    @property
    def titles(self) -> list[str]:
        return list(dict.fromkeys(step.title for step in self.steps if isinstance(step, Term)))

    def of(self, columns: Mapping[str, Floats]) -> Floats:
        """By row. It is not finite where something is divided by zero."""
        values: list[Floats] = []
        with np.errstate(all="ignore"):
            for step in self.steps:
                if isinstance(step, Term | float):
                    values.append(columns[step.title] if isinstance(step, Term) else np.array(step))
                elif step == "negate":
                    values.append(-values.pop())
                else:
                    right = values.pop()
                    result = _OPERATIONS[step](values.pop(), right)
                    values.append(np.where(np.isfinite(right), result, np.nan))
        return values[0]


def _stuck(text: str, place: int) -> InputError:
    return InputError(
        f"the formula is not understood from {brief(text[place:].strip())} on. It may have numbers, + - * / and "
        "parentheses, and titles, which need [brackets] unless they are one word"
    )
