"""Blocks of cells with titles above and labels beside them, and the tables that are made of them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from fjssp_sa.checks import check_limit
from fjssp_sa.io.tables.cells.sheet import Cell, Row, Sheet, in_chunks, text_of
from fjssp_sa.io.tables.columns.evidence import may_be_duration
from fjssp_sa.io.tables.columns.header import Top
from fjssp_sa.io.tables.values.numbers import BLANKS
from fjssp_sa.io.tables.words.titles import Measure, Title
from fjssp_sa.model.routing import MAX_OPTIONS

Line = tuple[int, list[Cell]]  # a row's number, and its cells


class Grid(NamedTuple):
    """All its rows are as long as its header."""

    top: Top
    captions: list[str]  # the lines of text above it
    number: int  # of the header's row
    header: list[Cell]
    lines: list[Line]
    owner: str = ""  # the machine that a column before the labels gives it to

    @property
    def corner(self) -> str:
        return "" if (text := text_of(self.header[0])).startswith("Unnamed: ") else text

    @property
    def titles(self) -> list[str]:
        return list(map(text_of, self.header[1:]))

    @property
    def labels(self) -> list[str]:
        return [text_of(row[0]) for _, row in self.lines]

    @property
    def names(self) -> list[str]:
        """The texts that may say what it holds, from the nearest on."""
        return [text for text in (self.corner, *reversed(self.captions), self.top.sheet.name) if text]

    @property
    def measure(self) -> Measure:
        """As one of its names gives it."""
        return next((measure for name in self.names if any(measure := Title.of(name).measure)), Measure())

    @property
    def place(self) -> str:
        return self.top.sheet.place(self.number)

    @property
    def axes(self) -> tuple[str, str]:
        """What the corner calls the rows and the columns, as "Job / Machine" and "To →  From ↓" do."""
        parts = [part for part in re.findall(r"[^\\/|\n↓→]+[↓→]?", self.corner) if part.strip()]
        if len(parts) != 2:
            return self.corner, ""
        return (parts[1], parts[0]) if "→" in parts[0] and "↓" in parts[1] else (parts[0], parts[1])

    def cells(self) -> Iterator[Cell]:
        """Those that are filled, without titles and labels."""
        return (cell for _, row in self.lines for cell in row[1:] if cell not in BLANKS)

    def has_times(self) -> bool:
        return _mostly_times(list(self.cells()))

    def transposed(self) -> Grid:
        """A message about one of its cells can name only the first row."""
        hidden = self.top.sheet.hidden_rows
        lines = [line for line in self.lines if line[0] not in hidden] or self.lines
        header, *rows = map(list, zip(self.header, *(row for _, row in lines), strict=True))
        return self._replace(header=header, lines=[(lines[0][0], row) for row in rows])


def grids_of(top: Top, *, whole: bool = False) -> list[Grid]:
    """Stacked or side by side. Unless `whole`, only the sheet's first rows are looked at."""
    grids, n_cells = [], 0
    for captions, lines in _blocks(top.sheet.rows() if whole else top.rows):
        filled = {column for _, row in lines for column, cell in enumerate(row) if cell != ""}
        check_limit(n_cells := n_cells + len(filled) * len(lines), 2 * MAX_OPTIONS, "cells")
        for _, run in groupby(enumerate(sorted(filled)), lambda pair: pair[1] - pair[0]):
            columns = [column for _, column in run]
            (number, header), *rows = [(number, _cut(row, columns)) for number, row in lines]
            above = [text_of(cell) for row in captions for cell in dict.fromkeys(_cut(row, columns)) if cell != ""]
            if len(columns) > 2 and (rows := [line for line in rows if line[1].count("") < len(columns)]):
                grids.append(Grid(top, above, number, header, rows))
    return grids


def _cut(row: list[Cell], columns: Sequence[int]) -> list[Cell]:
    cells = row[columns[0] : columns[-1] + 1]
    return cells + [""] * (len(columns) - len(cells))


def _blocks(lines: Iterable[Line]) -> Iterator[tuple[list[list[Cell]], list[Line]]]:
    """The captions and the rows of each. A caption, the titles again, or text after a blank row begins the next."""
    captions: list[list[Cell]] = []
    block: list[Line] = []
    for number, row in lines:
        filled = [cell for cell in row if cell != ""]
        is_adjacent = bool(block) and number == block[-1][0] + 1
        is_label = is_adjacent and filled[0] in block[0][1]  # as in the last row of a triangle
        is_caption = len(set(filled)) == 1 and isinstance(filled[0], str) and not is_label
        if len(block) == 1 and is_adjacent and _is_second_header(block[0][1], row):
            captions.append(block.pop()[1])
        elif block and (is_caption or _begins_anew(block, row, is_adjacent)):
            if len(block) > 1:
                yield captions, block
            captions, block = [] if len(block) > 1 else [*captions, block[0][1]], []
        if is_caption:
            captions = [*captions[-3:], row]
        else:
            block.append((number, row))
    if len(block) > 1:
        yield captions, block


def _is_second_header(first: list[Cell], row: list[Cell]) -> bool:
    """The first then has fewer titles, such as "Job" and one "Time" over all the machines."""
    if row[0] in ("", first[0]) and len(set(first[1:]) - {""}) == 1:
        return len(set(row[1:]) - {""}) > 1
    return len(set(first) - {""}) < len(set(row) - {""}) - 1 and not _mostly_times(row[1:])


def _begins_anew(block: list[Line], row: list[Cell], is_adjacent: bool) -> bool:
    header = block[0][1]
    if row[1:] == header[1:] and (not _mostly_times(row[1:]) or row[0] in ("", header[0])):
        return len(block) > 1
    return not is_adjacent and not (row[0] != "" and _mostly_times(row[1:]) and _mostly_times(block[-1][1][1:]))


def _mostly_times(cells: Sequence[Cell]) -> bool:
    filled = [cell for cell in cells[:2000] if cell not in BLANKS]
    return 2 * sum(map(may_be_duration, filled)) > len(filled)


def rewritten(sheet: Sheet, number: int, titles: Row, lines: Iterable[tuple[int, Row]]) -> Top:
    """A table made from a sheet. Its rows keep their numbers, so that messages name the right ones."""
    rows = [(number, titles), *lines]
    return Top(replace(sheet, chunks=lambda: in_chunks(iter(rows)), has_crlf=False, hidden_columns=()))


def timed(title: str, measure: Measure) -> str:
    """A title that gives this unit."""
    return f"{title} ({measure.text()})" if measure.text() else title
