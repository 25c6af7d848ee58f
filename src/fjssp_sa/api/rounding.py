"""Rounding the times that a caller gives, since a float with many decimals is no whole number of ticks."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from fjssp_sa.checks import is_list, whole
from fjssp_sa.model.description import FIELDS, fields_by
from fjssp_sa.model.rules.arguments import rows_of
from fjssp_sa.model.rules.fields import Key
from fjssp_sa.model.values.frames import grid_of
from fjssp_sa.model.values.ticks import MAX_DECIMALS

_TIMES = {"jobs", "durations", *(keyword for keyword, field in FIELDS.items() if field.has_times)}
_DEEPEST = 4  # jobs, operations, options, and the entries of an option


def with_rounded_times(given: Mapping[str, object], decimals: object) -> dict[str, object]:
    """The keyword arguments of `Instance`. Weights, costs, sizes and shares stay as they are."""
    if decimals is None:
        return dict(given)
    places = whole("decimals", decimals, 0, MAX_DECIMALS)
    frames = [field for field in fields_by(Key.ROWS) if grid_of(given.get(field.keyword))]
    tables = {field.keyword: rows_of(field, given[field.keyword]) for field in frames}
    return {
        key: _rounded(value, places, _DEEPEST) if key in _TIMES else value for key, value in {**given, **tables}.items()
    }


def _rounded(value: object, places: int, depth: int) -> object:
    if isinstance(value, float | np.floating):
        return round(float(value), places)
    if depth and hasattr(value, "items"):
        return {key: _rounded(item, places, depth - 1) for key, item in value.items()}
    if depth and is_list(value):
        items = [_rounded(item, places, depth - 1) for item in value]
        return tuple(items) if isinstance(value, tuple) else items
    return value
