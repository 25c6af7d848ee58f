"""Numbers as people type them, and whole columns of them without rounding."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.tables.cells.sheet import Cell, Unusable, text_of
from fjssp_sa.io.text.numbers import NUMBER
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Topic
from fjssp_sa.model.rules.orders import Scaled
from fjssp_sa.model.values.ticks import (
    FINEST,
    MAX_DECIMALS,
    MAX_TICKS,
    SIMPLE,
    Exact,
    Flags,
    check_magnitude,
    exact,
    rescale,
    scale_for,
    simplest,
)

BLANKS = frozenset(("", "-", "--", "–", "—", "−", "•", "n/a", "N/A"))  # where a number may be left out
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([., '\u2019\xa0\u202f])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_SHOWN = {mark: re.compile(rf"\0(?!{_EITHER.pattern}(?![0-9]))[0-9]*[{mark}][0-9]+[^0-9.,\0]*\0") for mark in ".,"}
_ROUNDED = 10**6


def is_number(cell: Cell) -> bool:
    return bool(NUMBER.fullmatch(cell.replace(",", "."))) if isinstance(cell, str) else isinstance(cell, int | float)


class Notation:
    """Which of the point and the comma marks decimals in a table. It matters for 1,250."""

    def __init__(self, delimiter: str, columns: Iterable[Sequence[Cell]]) -> None:
        self._usual, self._columns = "," if delimiter == ";" else ".", list(columns)
        self.thousands: list[str] = []  # numbers that were taken to have them
        self.hours_and_minutes: list[str] = []  # times such as 1:30, under a title that says minutes

    def report(self, notices: Notices) -> None:
        for text in self.thousands[:1]:
            notices.note(f"numbers such as {text} were read as thousands, not as decimals")
        for text in self.hours_and_minutes[:1]:
            what = f"times such as {text} were read as hours and minutes; if they are not, put (mm:ss) in the title"
            notices.confirm(Topic.HOURS_AND_MINUTES, "", what)

    @cached_property
    def marks(self) -> set[str]:
        """Those that the table's other numbers show."""
        texts = "\0".join(cell for column in self._columns for cell in column[:20_000] if isinstance(cell, str))
        return {mark for mark, shown in _SHOWN.items() if mark in texts and shown.search(f"\0{texts}\0")}

    def number(self, cell: Cell, what: str, *, signed: bool = False, counts: bool = False) -> Exact:
        """A number that counts things is more likely to have thousands than three decimals."""
        if isinstance(cell, int | float):
            return _exact(cell if isinstance(cell, int) else float(cell), what, signed)
        if cell == "":
            raise InputError(f"{what} is missing; fill it in, or delete the row")
        text = unicodedata.normalize("NFKC", usable(cell, what)).replace("−", "-")
        if _EITHER.fullmatch(text):
            text = self._settle(text, what, counts)
        elif grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        if not is_number(text):
            raise InputError(f"{what}, {brief(text)}, is not a number; correct it")
        value = Decimal(text.replace(",", "."))
        printed_float = len(value.as_tuple().digits) > 15 and value != value.to_integral_value()  # 0.30000000000000004
        return _exact(float(value) if printed_float else value, what, signed)

    def _settle(self, text: str, what: str, counts: bool) -> str:
        mark = text[-4]
        if {mark} == (self.marks or {self._usual}):
            return text
        if len(self.marks) == 1 or (counts and not self.marks):
            self.thousands.append(text)
            return text.replace(mark, "")
        raise InputError(f"{what}, {text}, could have decimals or thousands; write {text}0 or {text.replace(mark, '')}")


def usable(cell: Cell, what: str) -> str:
    if isinstance(cell, Unusable):
        raise InputError(f"{what} is {cell}; {cell.remedy}")
    return text_of(cell)


def _exact(value: float | Decimal, what: str, signed: bool) -> Exact:
    """A formula's result may have any number of decimals. `Rationals` rounds them, and says so."""
    try:
        return exact(value, what, signed=signed)
    except InputError:
        if not 0 < abs(float(value)) < 10**9 or (value < 0 and not signed):
            raise
        return Fraction(value).limit_denominator(10**12)


class Rationals(NamedTuple):
    """Exact numbers over one denominator. Where none is small enough, they are rounded to six decimals."""

    numerators: NDArray[np.int64]
    denominator: int = 1
    rounded: bool = False

    @classmethod
    def of(cls, values: Sequence[Exact]) -> Rationals:
        denominator = 1
        for divisor in {value.denominator for value in values}:
            if (denominator := math.lcm(denominator, divisor)) > 10**13:
                break
        if denominator > 10**13 or max(max(values, default=0), -min(values, default=0)) * denominator > 4 * MAX_TICKS:
            return cls._nearest(np.array(values, float))
        return cls(
            np.array([value.numerator * denominator // value.denominator for value in values], np.int64), denominator
        )

    @classmethod
    def _nearest(cls, values: NDArray[np.float64]) -> Rationals:
        """Finer than the result will be, so that a quantity does not multiply the error."""
        largest = float(np.abs(values).max(initial=1))
        check_magnitude(largest * _ROUNDED, _ROUNDED)
        denominator = 10 ** min(int(math.log10(MAX_TICKS / max(largest, 1))), 13)
        return cls(np.rint(values * denominator).astype(np.int64), denominator, rounded=True)

    def take(self, indices: NDArray[np.integer]) -> Rationals:
        return self._replace(numerators=self.numerators[indices])

    def times(self, other: Rationals) -> Rationals:
        denominator = self.denominator * other.denominator
        return self._or_nearest(
            other, self.floats * other.floats, denominator, lambda: self.numerators * other.numerators
        )

    def plus(self, other: Rationals) -> Rationals:
        common = math.lcm(self.denominator, other.denominator)
        ours, theirs = common // self.denominator, common // other.denominator
        return self._or_nearest(
            other, self.floats + other.floats, common, lambda: self.numerators * ours + other.numerators * theirs
        )

    def where(self, rows: Flags, other: Rationals | int) -> Rationals:
        """These in some rows, and the other in the rest."""
        rest = Rationals(np.full(len(rows), other, np.int64)) if isinstance(other, int) else other
        return self._replace(numerators=self.numerators * rows).plus(rest._replace(numerators=rest.numerators * ~rows))

    def _or_nearest(
        self,
        other: Rationals,
        floats: NDArray[np.float64],
        denominator: int,
        numerators: Callable[[], NDArray[np.int64]],
    ) -> Rationals:
        if np.abs(floats).max(initial=1) * denominator > 4 * MAX_TICKS:
            return self._nearest(floats)
        return Rationals(numerators(), denominator, self.rounded or other.rounded).reduced()

    @property
    def floats(self) -> NDArray[np.float64]:
        return self.numerators / self.denominator

    def reduced(self) -> Rationals:
        common = 1 if self.denominator == 1 else math.gcd(self.denominator, int(np.gcd.reduce(self.numerators)))
        return Rationals(self.numerators // common, self.denominator // common, self.rounded) if common > 1 else self

    def settled(self) -> Rationals:
        """With a denominator that an instance can have, and that survives being saved."""
        reduced = self.reduced()
        if not reduced.rounded and (
            10**MAX_DECIMALS % reduced.denominator == 0
            or FINEST % reduced.denominator == 0
            or reduced.denominator <= SIMPLE
        ):
            return reduced
        check_magnitude(float(np.abs(self.floats).max(initial=0)) * _ROUNDED, _ROUNDED)
        return Rationals(np.rint(self.floats * _ROUNDED).astype(np.int64), _ROUNDED, rounded=True).reduced()

    def scaled(self, given: Flags) -> Scaled:
        reduced = self.reduced()
        scale = scale_for(reduced.denominator)
        return Scaled(rescale(reduced.numerators, reduced.denominator, scale), scale, given)

    def exact(self) -> list[Exact]:
        values: list[Exact] = self.numerators.tolist()
        return values if self.denominator == 1 else [simplest(Fraction(value, self.denominator)) for value in values]
