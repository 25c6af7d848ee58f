"""Settling the columns of tools, loads, handovers and costs, whose titles may also mean other things."""

from __future__ import annotations

import re

from fjssp_sa.io.tables.cells.sheet import Cell, text_of
from fjssp_sa.io.tables.columns.evidence import are_answers, may_be_duration
from fjssp_sa.io.tables.columns.header import Header
from fjssp_sa.io.tables.columns.kinds import FURTHER_TOOL
from fjssp_sa.io.tables.values.amounts import without_currency
from fjssp_sa.io.tables.values.dates import is_date
from fjssp_sa.io.tables.values.numbers import is_number
from fjssp_sa.io.tables.words import vocabulary

_RATE = re.compile(r"/|\b(?:per|pro|je|par|por)\b")


def settle_needs(header: Header, claims: dict[str, list[int]]) -> None:
    """On the operations. A column that the user has named keeps its role."""
    _settle_load_size(header, claims)
    tests = {"tool": _names_tools, "blocking": _has_answers, "no wait": _has_answers, "cost": _has_costs}
    tests |= {"setter": _names_tools, "hold until": _has_no_dates, "max splits": _has_numbers}
    for role in claims.keys() & tests:
        claims[role] = header.fitting(claims[role], tests[role])
    tools, blank = _tool_columns(header, claims.pop("tool", []))
    claims |= {f"{FURTHER_TOOL}{number}" if number else "tool": [column] for number, column in enumerate(tools + blank)}
    has_trade = bool(tools) and ("trade" in header.titles[tools[0]].meanings or len(tools) == 1)
    fits = {"people": lambda column: has_trade, "copies": lambda column: tools == [column - 1]}
    for role in claims.keys() & fits:
        claims[role] = [c for c in claims[role] if tools and (c in header.chosen or fits[role](c))]


def _tool_columns(header: Header, columns: list[int]) -> tuple[list[int], list[int]]:
    """Those that name tools, with trades first, and those that begin blank and may name some further down.

    Of "Tool no." and "Tool name", one will do: the first that does not begin blank.
    """
    by_word: dict[object, int] = {}
    for column in sorted(columns, key=lambda column: (not header.sample(column), column)):
        by_word.setdefault(column if column in header.chosen else header.ranks[column][:2], column)
    blank = [column for column in by_word.values() if not header.sample(column) and column not in header.chosen]
    named = [column for column in by_word.values() if column not in blank]
    return sorted(named, key=lambda column: ("trade" not in header.titles[column].meanings, column)), blank


def _settle_load_size(header: Header, claims: dict[str, list[int]]) -> None:
    """Beside a time per load, it is the pieces that one load takes."""
    sizes = [column for column in claims.get("load size", ()) if column not in header.chosen]
    is_per_load = any(header.titles[column].has_word(vocabulary.BATCHES) for column in claims.get("duration", ()))
    if sizes and is_per_load and "batch" in header.kind.roles:
        claims["batch"] = claims.get("batch", []) + claims.pop("load size")


def _names_tools(header: Header, column: int) -> bool:
    """Yes and no say only whether one is needed. Among machines, a column of times is a machine."""
    if not (cells := header.sample(column)):
        return not header.kind.is_wide
    return not (are_answers(cells) or (header.kind.is_wide and header.mostly(column, may_be_duration)))


def _has_answers(header: Header, column: int) -> bool:
    cells = header.sample(column)
    return not cells or are_answers(cells) or (not header.kind.is_wide and set(map(text_of, cells)) <= {"0", "1"})


def _has_no_dates(header: Header, column: int) -> bool:
    return not header.mostly(column, is_date)


def _has_numbers(header: Header, column: int) -> bool:
    return all(map(is_number, header.sample(column)))


def _has_costs(header: Header, column: int) -> bool:
    """Only sums of money for the whole operation. A rate, or a cost center's name, is a remark."""

    def is_amount(cell: Cell) -> bool:
        return is_number(re.sub(r"[,. ](?=[0-9]{3})", "", text_of(without_currency(cell))))

    title, cells = header.titles[column], header.sample(column)
    is_rate = any(title.measure) or _RATE.search(title.aside)
    return not is_rate and all(is_amount(cell) and not text_of(cell).startswith("-") for cell in cells)
