"""A sheet that is gathered from markup, row by row."""

from __future__ import annotations

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from fjssp_sa.checks import check_limit
from fjssp_sa.io.tables.cells.merging import Merged, filled
from fjssp_sa.io.tables.cells.sheet import Cell, Chunk, Sheet, in_chunks

WIDEST = 16_384  # columns, as in Excel
_MOST_CELLS = 20_000_000  # in a file, since a few bytes can repeat a cell without limit


class MarkupGrid:
    def __init__(self, n_cells: int = 0) -> None:
        """`n_cells` are those of the file's earlier sheets."""
        self.n_cells, self.n_rows, self.n_columns = n_cells, 0, 0
        self._row: list[Cell] = []
        self._rows: list[tuple[int, list[Cell]]] = []
        self._merged: list[Merged] = []
        self._hidden_rows: list[int] = []
        self._hidden_columns: set[int] = set()

    def put(self, column: int, cell: Cell, *, repeats: int = 1, rows: int = 1, columns: int = 1) -> None:
        """Into the row that is under way. The cell spans `rows` and `columns`."""
        if cell != "" and len(self._row) <= column < WIDEST:
            self._row += [""] * (column - len(self._row)) + [cell] * min(repeats, WIDEST - column)
            if rows > 1 or columns > 1:
                self._merged.append(Merged(self.n_rows + 1, self.n_rows + rows, column, column + columns - 1))

    def end_row(self, *, repeats: int = 1, hidden: bool = False) -> None:
        if self._row:
            self.n_cells += max(repeats, 0) * max(len(self._row), 10)
            check_limit(self.n_cells, _MOST_CELLS, "cells")
            numbers = range(self.n_rows + 1, self.n_rows + repeats + 1)
            self._rows += [(number, self._row) for number in numbers]
            self._hidden_rows += numbers if hidden else ()
        self._row, self.n_rows = [], self.n_rows + max(repeats, 0)
        check_limit(self.n_rows, 2**31 - 1, "rows")

    def add_columns(self, count: int, *, hidden: bool) -> None:
        if hidden:
            self._hidden_columns.update(range(self.n_columns, min(self.n_columns + count, WIDEST)))
        self.n_columns += max(count, 0)

    def sheet(self, name: str, *, hidden: bool = False) -> Sheet:
        def chunks() -> Iterator[Chunk]:
            return in_chunks(filled(((number, list(row)) for number, row in self._rows), self._merged))

        return Sheet(name, chunks, hidden=hidden, hidden_rows=self._hidden_rows, hidden_columns=self._hidden_columns)


def local(name: str) -> str:
    """Without its namespace."""
    return name.rpartition("}")[2]


def attributes_of(element: Element) -> dict[str, str]:
    """Where two namespaces have a name, the later one wins, as LibreOffice's own type of value should."""
    return {local(key): value for key, value in element.items()}
