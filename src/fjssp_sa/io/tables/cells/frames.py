"""Data frames and lists of dicts as sheets. No library of frames is imported."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from typing import NoReturn, Protocol, runtime_checkable

import numpy as np

from fjssp_sa.checks import is_list
from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.tables.cells.sheet import Cell, Sheet, as_cell, in_chunks, text_of


@runtime_checkable
class Frame(Protocol):
    """A data frame of pandas or Polars, or anything else whose columns can be had by name."""

    @property
    def columns(self) -> Iterable[object]: ...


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
    if hasattr(table, "reset_index") and any(getattr(getattr(table, "index", None), "names", ())):
        table = table.reset_index(allow_duplicates=True)
    if isinstance(table, Frame) and hasattr(table, "itertuples"):
        return list(table.columns), list(table.itertuples(index=False, name=None))
    if isinstance(table, Frame) and hasattr(table, "iter_rows"):
        return list(table.columns), list(table.iter_rows())
    rows = [row if isinstance(row, Mapping) else _refuse(row) for row in table] if is_list(table) else _refuse(table)
    header = list(dict.fromkeys(key for row in rows for key in row))
    return header, [[row.get(key) for key in header] for row in rows]


def _refuse(value: object) -> NoReturn:
    raise InputError(f"expected the path of a file, a DataFrame or a list of dicts, not {brief(value)}")


def _cell(value: object) -> Cell:
    if type(value) is str or type(value) is int:
        return value
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.kind}8[ms]").item()
    elif isinstance(value, np.floating):
        value = float(str(value))  # a float32's own digits
    elif isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, list | tuple | set):
        return ", ".join(text_of(_cell(part)) for part in value)
    if isinstance(value, Decimal | Fraction):
        return str(value) if isinstance(value, Decimal) and not value.is_finite() else float(value)
    is_missing = type(value).__name__ in ("NAType", "NaTType") or (isinstance(value, float) and math.isnan(value))
    return "" if is_missing else as_cell(value)
