"""Streaming a sheet's rows into columns, and refusing as soon as a limit is passed."""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from itertools import count
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import check_limit
from fjssp_sa.errors import InputError, located
from fjssp_sa.io.tables.cells.sheet import Cell, Row, Sheet, text_of
from fjssp_sa.io.tables.columns.header import Header
from fjssp_sa.io.tables.columns.kinds import IDENTITY
from fjssp_sa.io.tables.values.numbers import is_number
from fjssp_sa.io.tables.values.table import Column, Table, grouped, last_where, numbered, picked
from fjssp_sa.io.tables.words.titles import Title
from fjssp_sa.model.routing import MAX_MACHINES, MAX_OPERATIONS, MAX_OPTIONS
from fjssp_sa.model.values.ticks import Indices

_RECOUNT_ROWS = 1_000_000  # between counts of the operations, once there are enough rows to pass their limit
_RECENT = 1 << 14  # cells that a column looks up. A larger dictionary would fall out of the processor's cache


class _Encoder:
    """One column while it grows. A cell that recurs after a long time is kept twice, until `merge` finds it."""

    def __init__(self, index: int, sheet: Sheet) -> None:
        self.cell_of, self.sheet = itemgetter(index), sheet
        self.cells: list[Cell] = []
        self.hashes, self.codes = array("q"), array("i")
        self.recent: defaultdict[Cell, int] = defaultdict(count().__next__)
        self.n_distinct = self.n_merged = 0  # the cells and the rows at the last merge
        self.recurs = True  # often enough for a dictionary to pay

    def extend(self, rows: Iterable[Row]) -> None:
        if self.recurs:
            self.codes.fromlist(list(map(self.recent.__getitem__, map(self.cell_of, rows))))
            if len(self.recent) > _RECENT:
                self._file_recent()
                self.recurs = len(self.cells) < 0.8 * len(self.codes)
        else:
            known = len(self.cells)
            self._file(list(map(self.cell_of, rows)))
            self.codes.frombytes(np.arange(known, len(self.cells), dtype=np.int32).tobytes())
        if len(self.cells) > 2 * self.n_distinct + _RECOUNT_ROWS:
            self.merge()

    def _file(self, cells: list[Cell]) -> None:
        cells = self.sheet.trimmed(cells)
        self.cells += cells
        self.hashes.fromlist(list(map(hash, cells)))

    def _file_recent(self) -> None:
        self._file(list(self.recent))
        self.recent = defaultdict(count(len(self.cells)).__next__)

    def merge(self) -> Indices:
        """Keep each cell once, and return the codes."""
        self._file_recent()
        hashes = np.array(self.hashes, np.int64)
        new, first = numbered(_twins(self.cells, hashes), len(hashes))
        codes = np.array(self.codes, np.int32)
        if len(first) < len(hashes):
            codes[self.n_merged :] = new[codes[self.n_merged :]]
            self.cells, self.hashes = picked(self.cells, first), array("q", hashes[first].tobytes())
            self.codes, self.recent = array("i", codes.tobytes()), defaultdict(count(len(first)).__next__)
        self.n_distinct, self.n_merged, self.recurs = len(first), len(codes), True
        return codes

    def check(self, limit: int, what: str) -> None:
        if len(self.cells) + len(self.recent) > max(limit + 1, self.n_distinct + limit // 4):
            self.merge()
        check_limit(self.n_distinct - 1, limit, what)  # one may be a blank

    def column(self, title: Title, numbers: Indices) -> Column:
        codes = self.merge()  # they are numbered as they first occur, so each new one is a new maximum
        first = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
        return Column(title, self.cells, codes, self.sheet, numbers[first])


def _twins(cells: list[Cell], hashes: NDArray[np.int64]) -> NDArray[np.integer]:
    """For each cell, one index that all its equals share."""
    order, twin = np.argsort(hashes), np.empty(len(cells), np.intp)
    ordered = hashes[order]
    twin[order] = order[last_where(np.append(True, ordered[1:] != ordered[:-1])[: len(cells)])]
    others = np.flatnonzero(twin != np.arange(len(cells)))
    if picked(cells, others) == picked(cells, twin[others]):
        return twin
    index = dict(zip(cells, count()))  # two hashes collide
    return np.array(list(map(index.__getitem__, cells)))


def load(header: Header, roles: Mapping[str, int], others: Sequence[int] = ()) -> Table:
    """The rows below the header that have something in one of these columns."""
    sheet, width = header.sheet, len(header.titles)
    encoders = {index: _Encoder(index, sheet) for index in (*roles.values(), *others)}
    needed, numbers, recount = max(encoders) + 1, array("i"), MAX_OPERATIONS
    for chunk in sheet.chunks():
        skipped = bisect_right(chunk.numbers, header.number)
        chunk_numbers, rows = chunk.numbers[skipped:], chunk.rows[skipped:]
        lengths = set(map(len, rows))
        if sheet.delimiter == "," and max(lengths, default=0) > width:
            _check_overhang(header, chunk_numbers, rows)
        if min(lengths, default=needed) < needed:
            chunk_numbers, rows = (
                [n for n, row in zip(chunk_numbers, rows, strict=True) if row],
                [[*row, *[""] * (needed - len(row))] for row in rows if row],
            )
        numbers.extend(chunk_numbers)
        for encoder in encoders.values():
            encoder.extend(rows)
        with located(sheet.place(*chunk_numbers[-1:])):
            _check_counts(len(numbers), roles, encoders)
            if len(numbers) > recount and "operation" in roles:
                recount += _RECOUNT_ROWS
                keys = [encoders[roles[role]].merge() for role in (*IDENTITY, "operation") if role in roles]
                check_limit(len(grouped(*keys)[1]), MAX_OPERATIONS, "operations")

    row_numbers = np.array(numbers, np.int32)
    columns = {index: encoders.pop(index).column(header.titles[index], row_numbers) for index in list(encoders)}
    table = Table(
        sheet,
        header.number,
        {role: columns[index] for role, index in roles.items()},
        row_numbers,
        tuple(columns[index] for index in others),
    )
    return table.take(~reduce(np.logical_and, (column.blank for column in columns.values())))


def _check_overhang(header: Header, numbers: Sequence[int], rows: Sequence[Row]) -> None:
    """A decimal comma that is not quoted pushes a number past the last column."""
    width = len(header.titles)
    for number, row in zip(numbers, rows, strict=True):
        if any(is_number(text_of(cell).strip()) for cell in row[width:]):
            cause = "the row has more cells than the header; write decimals with a point"
            raise InputError(f"{header.sheet.place(number)}: {cause}")


def _check_counts(n_rows: int, roles: Mapping[str, int], encoders: Mapping[int, _Encoder]) -> None:
    check_limit(n_rows, MAX_OPTIONS, "rows")
    for role, limit in (("machine", MAX_MACHINES), *((role, MAX_OPERATIONS) for role in IDENTITY)):
        if role in roles:
            encoders[roles[role]].check(limit, f"{role}s")
