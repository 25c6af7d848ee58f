"""Merged cells, which fill their range."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fjssp_sa.io.tables.cells.sheet import Cell, Row

_WIDEST = 256  # columns that a range fills beyond the end of a row


class Merged(NamedTuple):
    """Rows count from 1 and columns from 0, and the last of each is included."""

    first_row: int
    last_row: int
    first_column: int
    last_column: int


def filled(rows: Iterable[tuple[int, list[Cell]]], ranges: Iterable[Merged]) -> Iterator[tuple[int, Row]]:
    """Rows that have nothing of their own stay blank."""
    waiting = sorted(ranges, reverse=True)
    active: dict[int, tuple[Merged, Cell]] = {}  # by first column, since ranges do not overlap
    for number, row in rows:
        while waiting and waiting[-1].first_row <= number:
            merged = waiting.pop()
            if merged.first_row == number and merged.first_column < len(row):
                active[merged.first_column] = merged, row[merged.first_column]
        if active and row.count("") < len(row):
            active = {column: entry for column, entry in active.items() if entry[0].last_row >= number}
            for merged, cell in active.values():
                stop = max(min(merged.last_column + 1, max(len(row), _WIDEST)), merged.first_column + 1)
                row += [""] * (stop - len(row))
                row[merged.first_column : stop] = [cell] * (stop - merged.first_column)
        yield number, row
