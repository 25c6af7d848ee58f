"""What a number means in its cell's format: a day, a moment, a length of time, an amount with a unit, or a code."""

from __future__ import annotations

import re
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from fjssp_sa.io.tables.cells.sheet import Cell, Suffixed, as_cell, error_cell

ZERO_1900, ZERO_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)  # from which workbooks count their days
_LONGEST = 367  # days. A smaller number in a format for dates or times is a length of time

# Formats that ECMA-376 (part 1, 18.8.30) numbers and leaves to East Asian and Thai programs to spell out.
_REGIONAL = dict.fromkeys((*range(27, 37), *range(50, 59), *range(71, 75), 81), "y-m-d")
_REGIONAL |= dict.fromkeys((32, 33, *range(75, 81)), "h:mm")
# Those that Excel names in its XML and its web pages.
NAMED_FORMATS = {"General Date": "y-m-d h:mm", "Percent": "0%"}
NAMED_FORMATS |= {f"{length} Date": "y-m-d" for length in ("Long", "Medium", "Short")}
NAMED_FORMATS |= {f"{length} Time": "h:mm" for length in ("Long", "Medium", "Short")}
NAMED_FORMATS |= dict.fromkeys(("General Number", "Currency", "Euro Currency", "Fixed", "Standard", "Scientific"), "")
NAMED_FORMATS |= dict.fromkeys(("Yes/No", "True/False", "On/Off"), "")
# Quoted text, an escaped character, something in brackets, padding, or else any one character.
_FRAGMENT = re.compile(r'"([^"]*)"?|\\(.)|(\[[^\]]*\]?)|[_*].|(general|.)', re.IGNORECASE | re.DOTALL)
_ELAPSED = re.compile(r"\[(?:h+|m+|s+)\]", re.IGNORECASE)


class NumberFormat(NamedTuple):
    is_date: bool = False  # or a time
    shows_time: bool = False
    is_elapsed: bool = False  # as [h]:mm is, whose hours go beyond 24
    suffix: str = ""  # the text after the number
    digits: int = 0  # to which a whole number is padded with zeros

    def cell(self, number: float, zero: datetime = ZERO_1900) -> Cell:
        if self.is_date:
            try:
                length = timedelta(number)
                return as_cell(length) if self.is_elapsed or number < _LONGEST else self.moment(zero + length)
            except (OverflowError, ValueError):
                return error_cell("####")
        if self.suffix:
            return Suffixed(number, self.suffix)
        if 0 <= number < 10**self.digits // 10 and number == int(number):
            return str(int(number)).zfill(self.digits)
        return number

    def moment(self, value: datetime) -> Cell:
        """A midnight is the whole day, unless the cell shows its time."""
        cell = as_cell(value)
        assert isinstance(cell, datetime)
        return cell if self.shows_time or cell.time() != datetime.min.time() else cell.date()


@lru_cache(1024)
def number_format(code: str | None, number: int = 0) -> NumberFormat:
    """From a code such as `0.0" h"`, or else the number of a built-in one. The part for positive numbers counts."""
    if not code or code == "General":
        code = _REGIONAL.get(number, "")
    symbols, suffix, is_elapsed = "", "", False
    for quoted, escaped, bracketed, symbol in _FRAGMENT.findall(code[:255]):
        if symbol == ";":
            break
        is_elapsed |= bool(_ELAPSED.fullmatch(bracketed))
        if symbol.isascii() and symbol not in ("", " ", "%"):
            symbols, suffix = symbols + symbol.lower().replace("general", "#"), ""
        else:
            suffix += quoted + escaped + symbol
    if is_elapsed or set(symbols) & set("ymdhs"):
        return NumberFormat(True, bool(set(symbols) & set("hs")), is_elapsed)
    return NumberFormat(suffix=suffix.strip() * bool(symbols), digits=len(symbols) * (set(symbols) == {"0"}))


def iso_cell(text: str, format: NumberFormat, zero: datetime) -> Cell:
    """From 2027-01-04T06:00:00.000. A moment in the year after `zero` is a length of time."""
    whole, fraction = text[:19], re.match(r"\.[0-9]+", text[19:])
    moment = datetime.fromisoformat(whole.removesuffix("Z")) + timedelta(seconds=float(fraction[0]) if fraction else 0)
    return as_cell(moment - zero) if (moment - zero).days < _LONGEST else format.moment(moment)
