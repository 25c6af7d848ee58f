"""Checks of the plain arguments that many functions share."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any, TypeGuard, TypeVar, cast, overload

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.errors import InputError, brief

T = TypeVar("T")
Text = TypeVar("Text", bound=str)

MAX_THREADS = 1024


def whole(name: str, value: object, least: int, most: float = 2**62) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {brief(value)}")
    if int(value) > most:
        raise InputError(f"{name} must be at most {most:,}, not {brief(value)}")
    return int(value)


def real(name: str, value: object, least: float = 0, most: float = math.inf, *, strict: bool = False) -> float:
    """A finite number between two limits, which it may not touch if `strict`."""
    number = math.nan
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        with suppress(OverflowError, ValueError):
            number = float(value)
    if math.isfinite(number) and (least < number < most if strict else least <= number <= most):
        return number
    lower = f"above {least}" if strict else f"of at least {least}"
    upper = "" if most == math.inf else f" and {'below' if strict else 'at most'} {most}"
    raise InputError(f"{name} must be a finite number {lower}{upper}, not {brief(value)}")


def one_of(name: str, value: object, choices: Collection[Text]) -> Text:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {brief(value)}")
    return cast("Text", value)


def of_type(name: str, value: object, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise InputError(f"{name} must be of type {kind.__name__}, not {type(value).__name__}")
    return value


_USUAL_TYPES = {list: True, tuple: True, str: False, int: False, float: False, dict: False, type(None): False}


def is_list(value: object) -> TypeGuard[Iterable[object]]:
    if (is_sequence := _USUAL_TYPES.get(type(value))) is not None:  # which is quicker than the abstract classes
        return is_sequence
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | set | frozenset)


@overload
def as_list(value: Iterable[T], what: str, length: int | None = None) -> list[T]: ...
@overload
def as_list(value: object, what: str, length: int | None = None) -> list[object]: ...
def as_list(value: object, what: str, length: int | None = None) -> Sequence[object]:
    if not is_list(value):
        raise InputError(f"{what} must be a list, not {brief(value)}")
    items = list(value)
    if length is not None and len(items) != length:
        raise InputError(f"{what} must have {length} entries, not {len(items)}")
    return items


def as_vector(value: object, length: int, kinds: str, refusal: str) -> NDArray[Any]:
    """An array of so many entries, whose type is of one of NumPy's kinds, such as "iu" for whole numbers."""
    with suppress(ValueError, TypeError):
        array = np.asarray(value)
        if array.shape == (length,) and array.dtype.kind in kinds:
            return array
    raise InputError(refusal)


def check_limit(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} are more than the limit of {limit:,}")


def resolve_seed(seed: int | np.random.Generator | None) -> int:
    """The integer that repeats a run."""
    if seed is None:
        return int.from_bytes(os.urandom(4), "little")
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**53))
    return whole("seed", seed, 0, 2**128)
