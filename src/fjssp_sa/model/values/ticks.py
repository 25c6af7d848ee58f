"""Exact conversion between the user's numbers and ticks, the integers that kernels count in.

An instance has a scale that makes all its times whole: a power of ten, times a small factor if there are thirds or the
like, as when minutes are counted in hours. A time in ticks is the time × the scale.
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

Exact = int | Fraction
Number = int | float
Indices = NDArray[np.int32]
Ticks = NDArray[np.int64]
Times = NDArray[np.int64] | NDArray[np.float64]  # in the user's units
Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Array = TypeVar("Array", bound=NDArray[np.generic])

MAX_DECIMALS = 9
MAX_TICKS = 10**18
NEVER = 2 * MAX_TICKS  # a limit that is not given, such as the due date of a job that has none
MAX_DECIMAL_TICKS = 10**15  # so that a float holds any time of an instance with decimals exactly enough to print it
FINEST = 7 * 24 * 3600 * 1000  # milliseconds in a week: in any unit, one of them is a multiple of 1 / this
SIMPLE = 1000  # the largest other denominator that a float is recognized by
_WIDE = Context(prec=60)  # the caller's own decimal context must not round our times


_NUMBERS = (int, float, Decimal, Fraction, np.integer, np.floating)
_NO_NUMBERS = (bool, np.timedelta64)  # though both pass for integers


def exact(value: object, what: str, *, signed: bool = False) -> Exact:
    """A number as its author meant it. Floats count to 15 digits, as in a spreadsheet, and 0.333333333333333 is 1/3."""
    if type(value) is int and 0 <= value <= MAX_TICKS:
        return value
    if type(value) is Fraction and FINEST % value.denominator == 0 and 0 <= value.numerator <= MAX_TICKS:
        return simplest(value)
    if isinstance(value, _NO_NUMBERS) or not isinstance(value, _NUMBERS):
        raise InputError(f"{what} is missing" if value is None else f"{what} must be a number, not {brief(value)}")
    number = _decimal(value)
    if not number.is_finite():
        raise InputError(f"{what} must be finite, not {value}")
    if number < 0 and not signed:
        raise InputError(f"{what} is negative ({brief(value)}); it must be zero or more")
    if number.copy_abs() > MAX_TICKS:
        raise InputError(f"{what} is above the limit of {MAX_TICKS:.0e}; use a coarser time unit")
    if number == int(number):
        return int(number)
    is_short = number == number.quantize(Decimal(f"1e-{MAX_DECIMALS}"), context=_WIDE)
    was_cut = isinstance(value, float) and float(number) != value
    if (was_cut or not is_short) and (fraction := _simple_fraction(float(value))):
        return simplest(fraction)
    if not is_short:
        raise InputError(f"{what} ({brief(value)}) has more than {MAX_DECIMALS} decimals; round it")
    return Fraction(number)


def _decimal(value: float | Decimal | Fraction | np.integer | np.floating) -> Decimal:
    if isinstance(value, Fraction):
        return _WIDE.divide(value.numerator, value.denominator)
    if isinstance(value, float):
        return Decimal(value if value.is_integer() else f"{value:.15g}")
    return Decimal(value if isinstance(value, int | Decimal) else str(value))


def _simple_fraction(value: float) -> Fraction | None:
    """The whole number of milliseconds, or the fraction with a small denominator, that the value is to 15 digits."""
    if abs(value) > 1e7:  # so few decimals are left that any value would match one
        return None
    steps = FINEST if abs(value) < 1e4 else FINEST // 1000
    for fraction in (Fraction(round(value * steps), steps), Fraction(value).limit_denominator(SIMPLE)):
        if math.isclose(fraction, value, rel_tol=1e-14):
            return fraction
    return None


def simplest(value: Exact) -> Exact:
    return value.numerator if value.denominator == 1 else value


def plain(value: Exact) -> Number:
    """For messages and files."""
    return value.numerator if value.denominator == 1 else float(value)


def scale_of(values: Iterable[Exact | None]) -> int:
    return scale_for(math.lcm(*{value.denominator for value in values if value is not None}))


def scale_for(denominator: int) -> int:
    """The least multiple of the denominator that has as many twos as fives, which keeps decimals at a power of ten."""
    rest, power = denominator, 1
    while (common := math.gcd(rest, 10)) > 1:
        rest, power = rest // common, power * 10
    if rest * power > MAX_DECIMAL_TICKS:
        raise InputError("the times have too many different fractions; round them to a few decimals")
    return rest * power


def to_ticks(values: Iterable[Exact], scale: int) -> Ticks:
    ticks = list(map(int, values)) if scale == 1 else [value.numerator * scale // value.denominator for value in values]
    check_magnitude(max(max(ticks, default=0), -min(ticks, default=0)), scale)
    return frozen(np.array(ticks, np.int64))


def check_magnitude(ticks: float, scale: int) -> None:
    limit = MAX_TICKS if scale == 1 else MAX_DECIMAL_TICKS
    if ticks > limit:
        remedy = "use a coarser time unit" if scale == 1 else "use fewer decimals or a coarser time unit"
        raise InputError(f"times could reach {ticks / scale:.3g}, above the limit of {limit / scale:.0e}; {remedy}")


def rescale(ticks: Ticks, old: int, new: int) -> Ticks:
    """The same times at another scale, which must hold them."""
    if new < old:
        return frozen(ticks // (old // new))
    check_magnitude(int(np.abs(ticks).max(initial=0)) * (new // old), new)
    return frozen(ticks * (new // old))


def rescale_limits(ticks: Ticks, old: int, new: int) -> Ticks:
    """The same for times of which some are NEVER."""
    return frozen(np.where(ticks == NEVER, NEVER, rescale(ticks * (ticks != NEVER), old, new)))


@overload
def from_ticks(ticks: int, scale: float) -> Number: ...
@overload
def from_ticks(ticks: Ticks, scale: float) -> Times: ...
def from_ticks(ticks: int | Ticks, scale: float) -> Number | Times:
    """Ticks in the user's units: integers if the scale is 1, and floats otherwise."""
    return ticks if scale == 1 else ticks / scale


def numbers_from_ticks(ticks: Ticks, scale: int) -> list[Number]:
    """Integers where they are whole. `exact` gives back the same times."""
    values: list[int] = ticks.tolist()
    return [value // scale if value % scale == 0 else value / scale for value in values]


def to_grid(value: object, what: str, scale: int) -> Exact:
    """A time of a schedule. It is taken for a whole number of ticks if it is one to 15 digits."""
    if scale > 1 and isinstance(value, float) and abs(value) * scale < 1e14:
        ticks = round(value * scale)
        if math.isclose(ticks, value * scale, rel_tol=1e-14):
            return simplest(Fraction(ticks, scale))
    return exact(value, what, signed=True)


def ticks_at_most(value: object, what: str, scale: float) -> int:
    """A threshold in ticks. Unlike a time in an instance, it may have any number of decimals."""
    if isinstance(value, float) and math.isfinite(value) and not value.is_integer():
        return math.floor(value * scale + abs(value * scale) * 1e-14)
    return math.floor(exact(value, what, signed=True) * scale)


def frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array
