"""Lengths of time, in whatever unit a cell, a unit column or the title gives."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date, timedelta
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.tables.cells.sheet import Cell, Suffixed, text_of
from fjssp_sa.io.tables.values.numbers import BLANKS, Notation, Rationals, is_number, usable
from fjssp_sa.io.tables.values.table import Column, Table, grouped
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import Measure, meaning, measure_of, tokens
from fjssp_sa.model.values.clock import UNITS
from fjssp_sa.model.values.ticks import Exact, Flags, Indices, exact, simplest

_CLOCK = re.compile(
    r"(?:([0-9]{1,9}) ?(?:d|days?),? )?([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:[.,][0-9]{1,6})?))?(?: ?"
    r"(?:h|hrs?|std)\.?)?"
)
_PART = re.compile(r"([+\-−]?[0-9][0-9.,]*|[.,][0-9]+) ?([^\W\d_]*)\.?,? ?")
_PER = re.compile(r"(.*?)((?:/|\b(?:per|pro|je|par|por|each)\b).*)")
_ISO = re.compile(r"p(?=[0-9t])([0-9]+d)?(?:t([0-9.]+h)?([0-9.]+m)?([0-9.]+s)?)?")
_CURRENCY = re.compile(r"\s*(?:[$€£¥₺₹]|R\$|EUR|USD|GBP|CHF|CNY)\s*")
_NAMES = {
    "max wait": "longest wait",
    "piece": "time per piece",
    "setup": "setup time",
    "cleanup": "cleanup time",
    "due": "due date",
    "remaining": "remaining time",
    "started": "actual start",
    "ended": "actual end",
    "ready": "release",
}
_SMALLER = {"h": "min", "min": "s", "d": "h"}  # of the bare number in 1h30


class Amounts(NamedTuple):
    """A column of them. What differs between rows comes down to a few cases."""

    column: Column
    values: Rationals  # by distinct cell; 0 for a blank
    cases: Indices  # by row
    measures: list[Measure | None]  # by case; None for a blank

    @classmethod
    def of(cls, table: Table, role: str, notation: Notation, *, signed: bool = False) -> Amounts:
        column, what = table.columns[role], f"the {_NAMES.get(role, role)}"
        title = column.title.measure
        title = title._replace(pieces=title.pieces or int(role == "piece"))
        parsed = column.read(lambda cell: _amount(cell, what, notation, title, signed))
        values, cell_measures = Rationals.of([value for value, _ in parsed]), list({measure for _, measure in parsed})
        cases = np.array([cell_measures.index(measure) for _, measure in parsed], np.int32)[column.codes]
        units = table.columns.get(f"{role} unit")
        given, codes = ([Measure()], np.zeros_like(cases)) if units is None else (units.read(_unit), units.codes)
        combined, first = grouped(cases, codes)
        measures = [_overlay(cell_measures[cases[row]], given[codes[row]], title) for row in first.tolist()]
        return cls(column, values, combined, measures)

    @property
    def units(self) -> set[str | None]:
        return {measure.unit for measure in self.measures if measure}

    def where(self, test: Callable[[Measure | None], object]) -> Flags:
        return np.array([bool(test(measure)) for measure in self.measures], bool)[self.cases]

    def converted(self, factor: Callable[[str | None], Exact]) -> Rationals:
        """By row, and for one piece where the time is per piece."""
        values = self.values.take(self.column.codes)
        if (rates := self.where(lambda measure: measure and measure.is_rate)).any():
            for row in np.flatnonzero(rates & (values.numerators == 0))[:1]:
                raise self.column.error(int(self.column.codes[row]), "the rate is zero; correct it")
            exact_values = self.values.exact()
            both = Rationals.of([*exact_values, *(1 / Fraction(value or 1) for value in exact_values)])
            values = both.take(self.column.codes + len(exact_values) * rates)
        factors = [Fraction(factor(measure.unit), measure.pieces or 1) if measure else 1 for measure in self.measures]
        return values if set(factors) <= {1} else values.times(Rationals.of(factors).take(self.cases))


def _overlay(cell: Measure | None, unit_column: Measure, title: Measure) -> Measure | None:
    """What a cell says comes first, and what the title says last."""
    if cell is None:
        return None
    named = next((measure for measure in (cell, unit_column, title) if measure.unit in UNITS), Measure())
    return Measure(named.unit, cell.pieces or unit_column.pieces or title.pieces, named.is_rate)


def without_currency(cell: Cell) -> Cell:
    return _CURRENCY.sub("", cell) if isinstance(cell, str) else cell


def _unit(cell: Cell) -> Measure:
    measure = Measure() if cell == "" else measure_of(tokens(usable(cell, "the unit")))
    if measure is None:
        raise InputError(f"the unit {brief(text_of(cell))} is not known; write s, min, h or d")
    return measure


def _amount(cell: Cell, what: str, notation: Notation, title: Measure, signed: bool) -> tuple[Exact, Measure | None]:
    if cell in BLANKS:
        return 0, None
    if isinstance(cell, timedelta):
        return exact(Fraction(round(cell.total_seconds() * 1000), 60_000), what, signed=signed), Measure("min")
    if isinstance(cell, date):
        raise InputError(f"{what} is a date, {cell}; write a length of time")
    text = " ".join(usable(cell, what).lower().split())
    if not isinstance(cell, str) or is_number(text) or len(text) > 60:
        in_format = measure_of(tokens(cell.suffix)) if isinstance(cell, Suffixed) else None
        return notation.number(cell, what, signed=signed), in_format or Measure()
    per = Measure()
    if (split := _PER.fullmatch(text)) and (found := measure_of(tokens(split[2]))):
        text, per = split[1].strip(), found
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (Fraction((part or "0").replace(",", ".")) for part in clock.groups())
        value = (days * 24 + hours) * 60 + minutes + seconds / 60
        is_short = title.unit == "mm:ss" and clock[4] is None
        if title.unit in ("min", "s") and clock[4] is None:
            notation.hours_and_minutes.append(text)
        return simplest(value / 60 if is_short else value), per._replace(unit="min")
    if iso := _ISO.fullmatch(text):
        text = " ".join(filter(None, iso.groups()))
    parts = _PART.findall(text)
    units = [meaning(word, vocabulary.UNIT_WORDS) for _, word in parts]
    if len(parts) == 2 and not parts[1][1]:
        units[1] = _SMALLER.get(units[0] or "")
    if not parts or _PART.sub("", text) or not all(units):
        return notation.number(text if any(per) else cell, what, signed=signed), per
    named = [unit for unit in units if unit]
    least = min(named, key=UNITS.__getitem__)
    numbers = [notation.number(digits, what, signed=signed and len(parts) == 1) for digits, _ in parts]
    total = sum(number * (UNITS[unit] // UNITS[least]) for number, unit in zip(numbers, named, strict=True))
    return total, per._replace(unit=least)
