"""Data frames of pandas, Polars or Arrow as rows. No library of frames is imported."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from fjssp_sa.checks import as_list

_NARROW = {"float32": np.float32, "float": np.float32, "float16": np.float16, "halffloat": np.float16}


@runtime_checkable
class Frame(Protocol):
    """A data frame, or anything else whose columns can be had by name."""

    @property
    def columns(self) -> Iterable[object]: ...


class FrameGrid(NamedTuple):
    header: Sequence[object]
    rows: Sequence[Iterable[object]]


def grid_of(table: Any) -> FrameGrid | None:  # noqa: ANN401
    """None unless it is a data frame. An index that has a name counts as a column."""
    if not hasattr(table, "columns"):
        return None
    if hasattr(table, "reset_index") and any(getattr(getattr(table, "index", None), "names", ())):
        table = table.reset_index(allow_duplicates=True)
    if hasattr(table, "itertuples"):
        rows = table.itertuples(index=False, name=None)
        return FrameGrid(list(table.columns), _narrowed(rows, getattr(table, "dtypes", ())))
    if hasattr(table, "iter_rows"):
        return FrameGrid(list(table.columns), _narrowed(table.iter_rows(), getattr(table, "dtypes", ())))
    if hasattr(table, "to_pylist") and (schema := getattr(table, "schema", None)):  # of Arrow, whose titles may repeat
        rows = zip(*(column.to_pylist() for column in table.columns), strict=True)
        return FrameGrid(schema.names, _narrowed(rows, schema.types))
    return None


def _narrowed(rows: Iterable[Iterable[object]], dtypes: Iterable[object]) -> list[Iterable[object]]:
    """Frames hand out a float32 as a float, in which 0.1 is 0.10000000149. It gets its own type back."""
    types = [_NARROW.get(str(dtype).lower().removesuffix("[pyarrow]")) for dtype in dtypes]
    if not any(types):
        return list(rows)
    return [
        [narrow(value) if narrow and type(value) is float else value for narrow, value in zip(types, row, strict=False)]
        for row in rows
    ]


def is_missing(value: object) -> bool:
    """None, or one of the things that frames and arrays have for it: NaN, NaT and NA."""
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    if isinstance(value, np.datetime64 | np.timedelta64):
        return bool(np.isnat(value))
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def plain_rows(grid: FrameGrid) -> list[list[object]]:
    """With None for what is missing. One such cell makes a column of whole numbers floats, and they are whole again."""

    def plain(value: object) -> object:
        return None if is_missing(value) else int(value) if type(value) is float and value.is_integer() else value

    return [list(map(plain, row)) for row in grid.rows]


def as_records(table: object, what: str) -> list[object]:
    """A data frame's rows as dicts, or the entries of any other list."""
    if (grid := grid_of(table)) is None:
        return as_list(table, what)
    return [dict(zip(grid.header, row, strict=True)) for row in plain_rows(grid)]
