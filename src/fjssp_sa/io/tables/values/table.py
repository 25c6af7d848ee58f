"""Tables held by column. A column keeps each distinct cell once, and so each is parsed only once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import itemgetter
from typing import TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import check_limit
from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.cells.sheet import Cell, Sheet, Suffixed
from fjssp_sa.io.tables.values.numbers import BLANKS, Notation
from fjssp_sa.io.tables.values.patterns import Patterns
from fjssp_sa.io.tables.words.titles import Measure, Title
from fjssp_sa.model.routing import MAX_OPTIONS, offsets
from fjssp_sa.model.values.ticks import Flags, Indices

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Column:
    title: Title
    cells: list[Cell]  # distinct, and in the order in which they first occur
    codes: Indices  # by row, into `cells`
    sheet: Sheet
    origins: Indices  # by cell, the number of the row in which it first occurs

    def with_codes(self, codes: NDArray[np.integer]) -> Column:
        """For other rows, and without the cells that none of them has."""
        new, first = numbered(codes, len(self.cells))
        kept = codes[first]
        return replace(self, cells=picked(self.cells, kept), codes=new, origins=self.origins[kept])

    def with_cells(self, cells: Sequence[Cell]) -> Column:
        """With each cell replaced. Those that become equal are merged."""
        return self if cells == self.cells else self.merged(cells)

    def merged(self, cells: Sequence[Cell]) -> Column:
        index = {cell: code for code, cell in reversed(list(enumerate(cells)))}
        return replace(self, cells=list(cells)).with_codes(
            np.array([index[cell] for cell in cells], np.int32)[self.codes]
        )

    def cell(self, row: int | np.integer) -> Cell:
        return self.cells[int(self.codes[row])]

    def where(self, test: Callable[[Cell], object]) -> Flags:
        """By row."""
        return np.array([bool(test(cell)) for cell in self.cells], bool)[self.codes]

    @cached_property
    def blank(self) -> Flags:
        return np.equal(self.codes, self.cells.index("") if "" in self.cells else -1)

    @cached_property
    def joined(self) -> str | None:
        """The cells between NULs, which is quick to search. None unless all are text."""
        try:
            return "\0".join(cast("list[str]", self.cells))
        except TypeError:
            return None

    @cached_property
    def patterns(self) -> Patterns:
        """By distinct cell."""
        if self.joined is None:
            return Patterns(list(map(_as_typed, self.cells)))
        return Patterns(cast("list[str]", self.cells), self.joined)

    def read(self, parse: Callable[[Cell], T]) -> list[T]:
        """By distinct cell. An error says where."""
        values: list[T] = []
        try:
            values.extend(map(parse, self.cells))
        except InputError as error:
            raise self.error(len(values), error) from None
        return values

    def by_row(self, values: Sequence[T]) -> list[T]:
        return picked(values, self.codes)

    def filled_from(self, rows: NDArray[np.integer]) -> Column:
        """With each blank replaced by the cell of another row."""
        return self.with_codes(np.where(self.blank, self.codes[rows], self.codes))

    def mixed(self, other: Column, taken: Flags) -> Column:
        """With the other's cells in some rows."""
        both = replace(self, cells=self.cells + other.cells, origins=np.concatenate((self.origins, other.origins)))
        both = both.with_codes(np.where(taken, other.codes + len(self.cells), self.codes))
        return both.merged(both.cells)

    def error(self, code: int, cause: object) -> InputError:
        return InputError(f"{self.sheet.place(int(self.origins[code]))}: {cause}")

    @property
    def name(self) -> str:
        return shorten(self.title.text)


@dataclass(frozen=True, eq=False)
class Table:
    sheet: Sheet
    header_number: int
    columns: dict[str, Column]  # by role
    numbers: Indices  # by row
    others: tuple[Column, ...] = ()  # of a wide table, those that may be machines
    excluded: Table | None = None  # the rows that the user's [only] has left out

    def __len__(self) -> int:
        return len(self.numbers)

    def take(self, rows: NDArray[np.integer] | Flags) -> Table:
        if rows.dtype == bool and rows.all():
            return self
        columns = {role: column.with_codes(column.codes[rows]) for role, column in self.columns.items()}
        others = tuple(column.with_codes(column.codes[rows]) for column in self.others)
        return replace(self, columns=columns, numbers=self.numbers[rows], others=others)

    def with_columns(self, **columns: Column) -> Table:
        return replace(self, columns=self.columns | columns)

    def blank(self, *roles: str) -> Flags:
        """The rows that have nothing in any of these columns that the table has."""
        return reduce(
            np.logical_and,
            (self.columns[role].blank for role in roles if role in self.columns),
            np.ones(len(self), bool),
        )

    def values(self, role: str, parse: Callable[[Cell], T]) -> list[T | None]:
        """By row, with None for a blank or a dash, and throughout if there is no such column."""
        if (column := self.columns.get(role)) is None:
            return [None] * len(self)
        return column.by_row(column.read(lambda cell: None if cell in BLANKS else parse(cell)))

    def codes(self, *roles: str) -> list[Indices]:
        """Of those of these columns that the table has."""
        return [self.columns[role].codes for role in roles if role in self.columns]

    def refuse(self, rows: Flags, cause: str) -> None:
        """Raise an error at the first of these rows, if there is any."""
        if rows.any():
            raise self.error(rows.argmax(), cause)

    def place(self, rows: Flags | None = None) -> str:
        """The header, or some rows."""
        return self.sheet.place(*([self.header_number] if rows is None else np.unique(self.numbers[rows]).tolist()))

    def error(self, row: int | np.integer, cause: object) -> InputError:
        return InputError(f"{self.sheet.place(int(self.numbers[row]))}: {cause}")

    def require(self, role: str, remedy: str = "fill it in, or delete the row") -> Column:
        """A column that every row must fill."""
        self.refuse(self.columns[role].blank, f"the {role} is missing; {remedy}")
        return self.columns[role]

    def counting(self, numbers: Indices, first: str = "1") -> Column:
        """A column that counts from 1, for numbers that count from 0."""
        cells: list[Cell] = [first, *(str(number + 1) for number in range(1, numbers.max() + 1))]
        return Column(
            Title("the count", {}, Measure(), ""), cells, numbers, self.sheet, np.resize(self.numbers, len(cells))
        )

    def constant(self, text: str) -> Column:
        return self.counting(np.zeros(len(self), np.int32), first=text)

    def notation(self, *roles: str) -> Notation:
        """As the columns with these roles show it."""
        return Notation(self.sheet.delimiter, [self.columns[role].cells for role in roles if role in self.columns])


Sides = Mapping[str, list[Table]]  # the side tables, by kind


def _as_typed(cell: Cell) -> str:
    return str(cell) if isinstance(cell, str | int | float) and not isinstance(cell, Suffixed) else ""


def picked(values: Sequence[T], codes: NDArray[np.integer]) -> list[T]:
    if len(codes) == len(values) and (codes == np.arange(len(values))).all():
        return list(values)
    return list(itemgetter(*codes.tolist())(values)) if len(codes) > 1 else [values[code] for code in codes]


def numbered(keys: NDArray[np.integer], size: int) -> tuple[Indices, Indices]:
    """Number the distinct keys, which are below `size`, as they first occur. Also returns where each does."""
    if size > 2 * len(keys) + 1000:
        distinct, keys = np.unique(keys, return_inverse=True)
        size = len(distinct)
    rises = np.diff(np.maximum.accumulate(keys), prepend=-1)
    if rises.max(initial=0) <= 1:  # they are numbered that way already
        return keys.astype(np.int32), np.flatnonzero(rises).astype(np.int32)
    first, is_first = np.full(size, len(keys), np.int32), np.zeros(len(keys) + 1, bool)
    np.minimum.at(first, keys, np.arange(len(keys), dtype=np.int32))
    is_first[first] = True
    rows = np.flatnonzero(is_first[:-1]).astype(np.int32)
    number = np.zeros(size, np.int32)
    number[keys[rows]] = np.arange(len(rows))
    return number[keys], rows


def grouped(*codes: NDArray[np.integer]) -> tuple[Indices, Indices]:
    """Number the distinct combinations of codes as they first occur. Also returns the row in which each does."""
    keys, size = codes[0], int(codes[0].max(initial=0)) + 1
    for other in codes[1:]:
        if size > len(keys):
            keys, first = numbered(keys, size)
            size = len(first)
        if (width := int(other.max(initial=0)) + 1) > 1:
            keys, size = keys * np.int64(width) + other, size * width
    return numbered(keys, size)


def occurrence(groups: Indices) -> Indices:
    """For each entry, how many of its group came before it."""
    order = np.argsort(groups, kind="stable")
    counts = np.empty(len(groups), np.int32)
    counts[order] = np.arange(len(groups)) - offsets(np.bincount(groups))[groups[order]]
    return counts


def last_where(flags: Flags) -> NDArray[np.int64]:
    """For each row, the latest row up to it that has the flag, or else row 0."""
    return np.maximum.accumulate(np.where(flags, np.arange(len(flags)), 0))


def agreed(groups: Indices, values: Indices, size: int) -> tuple[Indices, NDArray[np.intp]]:
    """Each group's first value, where -1 means none. Also returns the rows that have another."""
    given = np.flatnonzero(values >= 0)
    first = given[numbered(groups[given], size)[1]]
    result = np.full(size, -1, np.int32)
    result[groups[first]] = values[first]
    return result, given[result[groups[given]] != values[given]]


def repeated(counts: NDArray[np.integer]) -> tuple[Indices, Indices]:
    """Each index as often as its count says, and which of those repeats each entry is."""
    check_limit(int(counts.sum()), MAX_OPTIONS, "options")
    index = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
    return index, np.arange(len(index), dtype=np.int32) - offsets(counts)[index]


def shorten(text: str) -> str:
    return " ".join(text.split()) if len(text) <= 40 else " ".join(text[:37].split()) + "..."


def by_job(table: Table, column: Column, keys: Iterable[str]) -> Column:
    """A blank is the value on another row with the same keys, if those agree."""
    if not column.blank.any():
        return column
    job, first = grouped(*table.codes(*keys))
    rows = np.arange(len(table), dtype=np.int32)
    source = agreed(job, np.where(column.blank, -1, rows).astype(np.int32), len(first))[0][job]
    is_mixed = np.isin(job, job[agreed(job, np.where(column.blank, -1, column.codes), len(first))[1]])
    return column.filled_from(np.where((source < 0) | is_mixed, rows, source))
