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

from fjssp_sa.errors import InputError, check_limit, located
from fjssp_sa.io.tables.cells.sheet import Cell, Row, Sheet, text_of
from fjssp_sa.io.tables.columns.header import Header
from fjssp_sa.io.tables.columns.kinds import IDENTITY
from fjssp_sa.io.tables.columns.table import Column, Table, grouped
from fjssp_sa.io.tables.columns.titles import Title
from fjssp_sa.io.tables.values.numbers import is_number
from fjssp_sa.model.routing import MAX_MACHINES, MAX_OPERATIONS, MAX_OPTIONS
from fjssp_sa.model.ticks import Indices

_RECOUNT_ROWS = 1_000_000  # between counts of the operations, once there are enough rows to pass their limit


class _Encoder:
    """One column while it grows."""

    def __init__(self, index: int) -> None:
        self.cell_of = itemgetter(index)
        self.distinct: defaultdict[Cell, int] = defaultdict(count().__next__)
        self.codes = array("i")

    def extend(self, rows: Iterable[Row]) -> None:
        self.codes.fromlist(list(map(self.distinct.__getitem__, map(self.cell_of, rows))))

    def array(self) -> Indices:
        return np.array(self.codes, np.int32)

    def column(self, title: Title, sheet: Sheet, numbers: Indices) -> Column:
        codes = self.array()  # they are numbered as they first occur, so each new one is a new maximum
        first = np.searchsorted(np.maximum.accumulate(codes), np.arange(len(self.distinct)))
        raw = Column(title, list(self.distinct), codes, sheet, numbers[first])
        return raw.with_cells(sheet.trimmed(raw.cells))


def load(header: Header, roles: Mapping[str, int], others: Sequence[int] = ()) -> Table:
    """The rows below the header that have something in one of these columns."""
    sheet, width = header.sheet, len(header.titles)
    encoders = {index: _Encoder(index) for index in (*roles.values(), *others)}
    needed, numbers, recount = max(encoders) + 1, array("i"), MAX_OPERATIONS
    for chunk in sheet.chunks():
        skipped = bisect_right(chunk.numbers, header.number)
        own, rows = chunk.numbers[skipped:], chunk.rows[skipped:]
        lengths = set(map(len, rows))
        if sheet.delimiter == "," and max(lengths, default=0) > width:
            _check_overhang(header, own, rows)
        if min(lengths, default=needed) < needed:
            own, rows = (
                [n for n, row in zip(own, rows, strict=True) if row],
                [[*row, *[""] * (needed - len(row))] for row in rows if row],
            )
        numbers.extend(own)
        for encoder in encoders.values():
            encoder.extend(rows)
        with located(sheet.place(*own[-1:])):
            _check_counts(len(numbers), roles, encoders)
            if len(numbers) > recount and "operation" in roles:
                recount += _RECOUNT_ROWS
                keys = [encoders[roles[role]].array() for role in (*IDENTITY, "operation") if role in roles]
                check_limit(len(grouped(*keys)[1]), MAX_OPERATIONS, "operations")

    row_numbers = np.array(numbers, np.int32)
    columns = {index: encoders.pop(index).column(header.titles[index], sheet, row_numbers) for index in list(encoders)}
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
            check_limit(len(encoders[roles[role]].distinct) - 1, limit, f"{role}s")  # one may be a blank
