"""Data frames and lists of dicts as sheets."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from typing import NoReturn

import numpy as np

from fjssp_sa.checks import is_list
from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.tables.cells.sheet import Cell, Sheet, Unusable, as_cell, in_chunks, text_of
from fjssp_sa.model.values.frames import Frame, grid_of, is_missing

_LAST_DAY = (2262, 4, 11)  # of pandas' Timestamp.max, which stands for never


Tabular = Frame | Iterable[Mapping[str, object]]


def frame_sheets(source: object) -> list[Sheet]:
    """One table, or a mapping from names to tables, which stands for a workbook."""
    if isinstance(source, Mapping):
        return [_sheet(str(name), table) for name, table in source.items()]
    return [_sheet("", source)]


def _sheet(name: str, table: object) -> Sheet:
    """The header is row 0, so that the rows of data count from 1."""
    header, rows = _grid(table)
    return Sheet(name, lambda: in_chunks(enumerate([_cell(value) for value in row] for row in chain([header], rows))))


def _grid(table: object) -> tuple[Sequence[object], Sequence[Iterable[object]]]:
    if grid := grid_of(table):
        return grid
    rows = [row if isinstance(row, Mapping) else _refuse(row) for row in table] if is_list(table) else _refuse(table)
    header = list(dict.fromkeys(key for row in rows for key in row))
    return header, [[row.get(key) for key in header] for row in rows]


def _refuse(value: object) -> NoReturn:
    raise InputError(f"expected the path of a file, a DataFrame or a list of dicts, not {brief(value)}")


def _cell(value: object) -> Cell:
    if type(value) is str or type(value) is int:
        return value
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = _from_numpy(value)
    elif isinstance(value, np.ndarray):  # as a list comes back from Parquet
        value = list(value.ravel())
    elif isinstance(value, np.floating):
        value = float(str(value))  # a float32's own digits
    elif isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, list | tuple | set):
        return ", ".join(text_of(_cell(part)) for part in value)
    if isinstance(value, Decimal | Fraction):
        return str(value) if isinstance(value, Decimal) and not value.is_finite() else float(value)
    if isinstance(value, datetime) and (value.year, value.month, value.day) == _LAST_DAY:
        return date.max
    return "" if is_missing(value) else value if isinstance(value, Unusable) else as_cell(value)


def _from_numpy(value: np.datetime64 | np.timedelta64) -> object:
    if np.isnat(value):
        return None
    if isinstance(value, np.timedelta64) and np.datetime_data(value.dtype)[0] in ("generic", "M", "Y"):
        return Unusable(f"{value}, which is no fixed length of time", "give it in days or a smaller unit")
    unit = "s" if np.datetime_data(value.dtype)[0] in "YMWDhm" else "ms"
    converted = value.astype(f"{value.dtype.kind}8[{unit}]")
    is_exact = unit == "ms" or converted.astype(value.dtype) == value  # NumPy overflows in silence
    if is_exact and isinstance(item := converted.item(), date | timedelta):
        return item
    return Unusable(f"{value}, which is out of range", "correct it")
