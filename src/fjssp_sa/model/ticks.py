"""Exact conversion between the user's numbers and ticks, the integers that kernels count in.

An instance has a scale, the power of ten that makes all its times whole. A time in ticks is the time × the scale.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from decimal import Context, Decimal
from fractions import Fraction
from typing import TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.errors import InputError, brief

Exact = int | Decimal
Number = int | float
Indices = NDArray[np.int32]
Ticks = NDArray[np.int64]
Times = NDArray[np.int64] | NDArray[np.float64]  # in the user's units
Flags = NDArray[np.bool_]
Array = TypeVar("Array", bound=NDArray[np.generic])

MAX_DECIMALS = 9
MAX_TICKS = 10**18
MAX_DECIMAL_TICKS = 10**15  # so that a float holds any time of an instance with decimals exactly enough to print it
_WIDE = Context(prec=60)  # the caller's own decimal context must not round our times


def exact(value: object, what: str, *, signed: bool = False) -> Exact:
    """A number as the decimal that its author meant. Floats count to 15 digits, as in a spreadsheet."""
    if type(value) is int and 0 <= value <= MAX_TICKS:
        return value
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal | Fraction | np.integer | np.floating):
        raise InputError(f"{what} is missing" if value is None else f"{what} must be a number, not {brief(value)}")
    if isinstance(value, Fraction):
        number = _WIDE.divide(value.numerator, value.denominator)
    elif isinstance(value, float):
        number = Decimal(value if value.is_integer() else f"{value:.15g}")
    else:
        number = Decimal(value if isinstance(value, int | Decimal) else str(value))
    if not number.is_finite():
        raise InputError(f"{what} must be finite, not {value}")
    if number < 0 and not signed:
        raise InputError(f"{what} is negative ({brief(value)}); it must be zero or more")
    if number.copy_abs() > MAX_TICKS:
        raise InputError(f"{what} is above the limit of {MAX_TICKS:.0e}; use a coarser time unit")
    if number == int(number):
        return int(number)
    if number != number.quantize(Decimal(f"1e-{MAX_DECIMALS}"), context=_WIDE):
        raise InputError(f"{what} ({brief(value)}) has more than {MAX_DECIMALS} decimals; round it")
    return number.normalize(_WIDE)


def scale_of(values: Iterable[Exact | None]) -> int:
    """The least power of ten that makes all the values whole."""
    exponents = (int(value.as_tuple().exponent) for value in values if isinstance(value, Decimal))
    return int(10 ** -min(exponents, default=0))


def to_ticks(values: Iterable[Exact], scale: int) -> Ticks:
    ticks = list(values) if scale == 1 else [int(_WIDE.multiply(value, scale)) for value in values]
    check_magnitude(int(max(max(ticks, default=0), -min(ticks, default=0))), scale)
    return frozen(np.array(ticks, np.int64))


def check_magnitude(ticks: float, scale: int) -> None:
    limit = MAX_TICKS if scale == 1 else MAX_DECIMAL_TICKS
    if ticks > limit:
        remedy = "use a coarser time unit" if scale == 1 else "use fewer decimals or a coarser time unit"
        raise InputError(f"times could reach {ticks / scale:.3g}, above the limit of {limit / scale:.0e}; {remedy}")


def rescale(ticks: Ticks, old: int, new: int) -> Ticks:
    """The same times at a finer scale."""
    check_magnitude(int(np.abs(ticks).max(initial=0)) * (new // old), new)
    return frozen(ticks * (new // old))


@overload
def from_ticks(ticks: int, scale: int) -> Number: ...
@overload
def from_ticks(ticks: Ticks, scale: int) -> Times: ...
def from_ticks(ticks: int | Ticks, scale: int) -> Number | Times:
    """Ticks in the user's units: integers if the scale is 1, and floats otherwise."""
    return ticks if scale == 1 else ticks / scale


def numbers_from_ticks(ticks: Ticks, scale: int) -> list[Number]:
    """Integers where they are whole. `exact` gives back the same times."""
    values: list[int] = ticks.tolist()
    return [value // scale if value % scale == 0 else value / scale for value in values]


def exact_from_ticks(ticks: int, scale: int) -> Exact:
    return ticks // scale if ticks % scale == 0 else _WIDE.divide(ticks, scale)


def round_to_ticks(value: object, what: str, scale: int, *, up: bool) -> int:
    """A threshold in ticks. Unlike a time in an instance, it may have any number of decimals."""
    if isinstance(value, float) and math.isfinite(value):
        value = round(value, MAX_DECIMALS)
    ticks = Fraction(exact(value, what, signed=True)) * scale
    return math.ceil(ticks) if up else math.floor(ticks)


def frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array
