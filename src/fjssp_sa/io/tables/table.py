"""A grid with a header: finding the header, naming columns, and reading cells as labels or as numbers."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import islice
from typing import TypeVar

from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.files import decode
from fjssp_sa.io.tables.grids import DELIMITERS, Cell, Grid, csv_grid, is_workbook, workbook_grids
from fjssp_sa.io.text.numbers import NUMBER
from fjssp_sa.model.ticks import Exact, exact

Key = TypeVar("Key")
Value = TypeVar("Value")

_TITLE_ROWS = 50  # the header is looked for this far down
_SYNONYMS = {
    "operation": ("op", "step", "task"),
    "machine": ("resource", "workcenter"),
    "duration": ("processingtime", "processing", "time", "setuptime"),
    "release": ("releasetime", "releasedate"),
    "due": ("duedate", "duetime"),
    "family": ("setupfamily",),
    "start": ("starttime",),
    "end": ("endtime", "finish"),
}
_DECORATION = re.compile(r"[(\[].*|[\s_\-.:#]")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(NUMBER.fullmatch(cell.replace(",", ".")))


def agree(seen: dict[Key, Value], key: Key, value: Value, conflict: str) -> None:
    if seen.setdefault(key, value) != value:
        raise InputError(f"{conflict}, {seen[key]} and {value}; keep one")


def _column_names(header: list[Cell]) -> list[str]:
    """Titles in lower case, without units or punctuation. A synonym counts only if the proper name is absent."""
    names = [_DECORATION.sub("", text_of(cell).lower()) for cell in header]
    for name in ("job", *_SYNONYMS):
        for synonym in (f"{name}id", f"{name}name", f"{name}no", f"{name}number", *_SYNONYMS.get(name, ())):
            if name not in names and synonym in names:
                names[names.index(synonym)] = name
    return names


class Table:
    def __init__(self, grid: Grid, number: int, header: list[Cell]) -> None:
        self.grid, self.place = grid, grid.place(number)
        while header[-1] == "":
            header.pop()
        self.titles, self.names = [text_of(cell) for cell in header], _column_names(header)
        self.rows = [(number, row + [""] * (len(header) - len(row))) for number, row in grid.rows]
        self._marks: set[str] = set()

    def column(self, name: str) -> int | None:
        if self.names.count(name) > 1:
            raise InputError(f"{self.place}: there are two {name} columns; rename or remove one")
        return self.names.index(name) if name in self.names else None

    def columns(self, *names: str) -> list[int]:
        found = [self.column(name) for name in names]
        if None in found:
            raise InputError(
                f"{self.place}: the header has no {names[found.index(None)]} column; it needs {', '.join(names)}"
            )
        return [column for column in found if column is not None]

    def each_row(self, numeric: Iterable[int | None], read: Callable[[list[Cell]], None]) -> None:
        """Read every row, and say where an error happened. The numeric columns show which decimal mark is in use."""
        for column in numeric:
            for cell in () if column is None else self.cells(column):
                if isinstance(cell, str) and not _THOUSANDS.fullmatch(cell):
                    self._marks.update(mark for mark in ".," if mark in cell)
        width = len(self.titles)
        for number, row in self.rows:
            try:
                if self.grid.delimiter == "," and any(is_number(cell) for cell in row[width:]):
                    raise InputError("the row has more cells than the header; write decimals with a point")
                read(row)
            except InputError as error:
                raise InputError(f"{self.grid.place(number)}: {error}") from None

    def cells(self, column: int) -> Iterator[Cell]:
        return (row[column] for _, row in self.rows)

    def label(self, row: list[Cell], column: int) -> str:
        if row[column] == "":
            raise InputError(f"the {self.names[column]} is missing; fill it in on every row")
        return text_of(row[column])

    def number(self, cell: Cell, what: str, *, signed: bool = False) -> Exact:
        if not isinstance(cell, str):
            return exact(cell, what, signed=signed)
        if cell == "":
            raise InputError(f"{what} is missing; fill it in, or delete the row")
        cell = cell.replace("−", "-")
        if not is_number(cell):
            raise InputError(
                f"{what}, {brief(cell)}, is not a number; write digits only, with no unit, date or grouping"
            )
        if _THOUSANDS.fullmatch(cell) and {cell[-4]} != (self._marks or {"," if self.grid.delimiter == ";" else "."}):
            raise InputError(
                f"{what}, {cell}, could have decimals or thousands; write {cell}0 or {cell[:-4] + cell[-3:]}"
            )
        value = Decimal(cell.replace(",", "."))
        printed_float = (
            len(value.as_tuple().digits) > 15 and value != value.to_integral_value()
        )  # as 0.30000000000000004
        return exact(float(value) if printed_float else value, what, signed=signed)


def grids(data: bytes) -> list[Grid]:
    """Every sheet of a workbook, or the text split by each likely delimiter."""
    if is_workbook(data):
        return workbook_grids(data)
    text = decode(data)
    return [csv_grid(text, delimiter) for delimiter in DELIMITERS]


def find_table(candidates: Iterable[Grid], keys: Sequence[str], sheet: str) -> Table | None:
    """The table whose header has these columns. Among several sheets, that of the given name."""
    tables = []
    for grid in candidates:
        try:
            head = islice(grid.rows, _TITLE_ROWS)
            header = next((row for row in head if set(keys) <= set(_column_names(row[1][:1000]))), None)
        except InputError:  # not CSV with this delimiter
            continue
        if header:
            tables.append(Table(grid, *header))
            if not grid.sheet or grid.sheet.lower() == sheet:
                return tables[-1]
    if len(tables) > 1:
        names = " and ".join(table.grid.sheet for table in tables[:2])
        raise InputError(f"sheets {names} both hold such a table; name the right one '{sheet}'")
    return tables[0] if tables else None


def require_table(candidates: Iterable[Grid], keys: Sequence[str], sheet: str) -> Table:
    table = find_table(candidates, keys, sheet)
    if table is None:
        raise InputError(f"no header row with the columns {', '.join(keys)} was found; add one above the data")
    return table
