"""The unit and the time zero of a shop, as its tables and the options give them between them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import partial

from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.cells.sheet import text_of
from fjssp_sa.io.tables.columns import vocabulary
from fjssp_sa.io.tables.columns.table import Column, Table, grouped
from fjssp_sa.io.tables.columns.titles import meaning, tokens
from fjssp_sa.io.tables.values.amounts import Amounts
from fjssp_sa.io.tables.values.dates import Written, as_date, order_shown, time_of_day
from fjssp_sa.io.tables.values.numbers import BLANKS, Notation, Rationals
from fjssp_sa.model.clock import UNITS, Clock, moment_named, show_date, unit_named
from fjssp_sa.model.notices import Gravity, Notices
from fjssp_sa.model.ticks import Exact, Indices, simplest

_DIGITS = re.compile(r"(?:19[89]|20[0-9])[0-9](?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01])")
_SERIAL_ZERO = datetime(1899, 12, 30)  # of a spreadsheet's dates
_SERIAL_DAYS = (-400, 1100)  # around time zero, in which bare numbers look like a spreadsheet's dates


class Timing:
    """Converts columns to one unit, and notes what needs a time zero."""

    def __init__(self, unit: str | None, start: datetime | None, order_of_dates: str | None, notices: Notices) -> None:
        self.unit, self.start, self.order_of_dates, self.notices = unit, start, order_of_dates, notices
        self._assumed_from = ""  # the column whose unit the durations were taken to share
        self._dated = ""  # the first place that needs a time zero

    def adopt(self, durations: Amounts) -> None:
        """Unless one is given, the unit is that of the durations, or the smallest of theirs."""
        self.unit = self.unit or min(filter(None, durations.units), key=UNITS.__getitem__, default=None)

    def lengths(self, amounts: Amounts) -> Rationals:
        """By row."""
        column = amounts.column
        if None in amounts.units and len(amounts.units) > 1:
            bare = int(column.codes[amounts.where(lambda measure: measure and not measure.unit).argmax()])
            self.notices.doubt(
                str(
                    column.error(
                        bare,
                        f"bare numbers in {column.name}, beside others with a unit, were read in "
                        f"{self.unit or 'that unit'}",
                    )
                )
            )
        return amounts.converted(partial(self._factor, column))

    def _factor(self, column: Column, unit: str | None) -> Exact:
        if unit is None or unit == self.unit:
            return 1
        if self._assumed_from:
            raise column.error(
                0,
                f"{column.name} is in {unit}, {self._assumed_from} in {self.unit}, and the durations name no "
                "unit; give theirs with --unit",
            )
        if self.unit is None:
            self.unit, self._assumed_from = unit, column.name
            self.notices.doubt(
                f"the durations name no unit, and were taken to be in {unit} as {column.name} is; if not, give --unit"
            )
        if {unit, self.unit} & {"d", "week"} and unit != self.unit:
            self.notices.note("a day was counted as 24 hours")
        return simplest(Fraction(UNITS[unit], UNITS[self.unit]))

    def settled(self, values: Rationals, what: str) -> Rationals:
        values = values.settled()
        if values.rounded:
            self.notices.note(f"{what} was rounded to six decimals")
        return values

    def moments(self, table: Table, role: str, notation: Notation) -> tuple[list[Exact | date | None], Indices]:
        """A column of dates or numbers: its distinct values, and each row's."""
        column, signed = table.columns[role], role == "due"
        dates = self._dates(table, role, notation)
        numbers = (
            table.with_columns(
                **{
                    role: column.with_cells(
                        [cell if day is None else "" for cell, day in zip(column.cells, dates, strict=True)]
                    )
                }
            )
            if any(dates)
            else table
        )
        amounts = Amounts.of(numbers, role, notation, signed=signed)
        self._check_bare(amounts)
        lengths = self.settled(self.lengths(amounts), column.name)
        clock = table.columns.get(f"{role} time")
        codes, first = grouped(column.codes, amounts.cases, *([clock.codes] if clock else []))
        given = amounts.where(bool)[first].tolist()
        values: list[Exact | date | None] = [
            dates[code] or (number if is_given else None)
            for code, number, is_given in zip(
                column.codes[first].tolist(), lengths.take(first).exact(), given, strict=True
            )
        ]
        if clock:
            seconds = clock.read(lambda cell: None if cell == "" else time_of_day(cell, f"the {role} time"))
            values = [
                at_time(value, seconds[code]) for value, code in zip(values, clock.codes[first].tolist(), strict=True)
            ]
        if any(dates):
            self.need_zero(column.sheet.place(int(column.origins[next(i for i, day in enumerate(dates) if day)])))
        return [None if isinstance(value, date) and value.year == 9999 and signed else value for value in values], codes

    def _dates(self, table: Table, role: str, notation: Notation) -> list[date | None]:
        """By distinct cell."""
        column = table.columns[role]
        texts = [text_of(cell) for cell in column.cells[:1000] if cell not in BLANKS]
        if texts and not column.title.measure.unit and all(map(_DIGITS.fullmatch, texts)):
            self.notices.doubt(f"the numbers in {column.name}, such as {texts[0]}, were read as year, month and day")
            found = [as_date(f"{text[:4]}-{text[4:6]}-{text[6:]}") for text in map(text_of, column.cells)]
        elif notation.plain_numbers(column.cells):
            return [None] * len(column.cells)
        else:
            found = [as_date(cell) for cell in column.cells]
        order = self._order(table, column, found)
        if any(isinstance(one, Written) and one.zoned for one in found):
            self.notices.doubt(f"the time zones in {column.name} were left out, and its times taken for the shop's own")
        remaining = iter(found)
        dates = column.read(lambda _: one.resolved(order) if isinstance(one := next(remaining), Written) else one)
        stamps = [cell for cell in column.cells if isinstance(cell, date)]
        if (
            role == "due"
            and stamps
            and all(isinstance(cell, datetime) and cell.time() == datetime.min.time() for cell in stamps)
        ):
            self.notices.doubt(f"{column.name} has only midnights, which were read as whole days")
            return [day.date() if isinstance(day, datetime) and day in stamps else day for day in dates]
        return dates

    def _order(self, table: Table, column: Column, found: list[date | Written | None]) -> str:
        """Whether day or month comes first: by the option, the title, the column, or else the table's other dates."""
        doubtful = [code for code, one in enumerate(found) if isinstance(one, Written) and one.doubtful]
        if not doubtful or self.order_of_dates:
            return self.order_of_dates or "dmy"
        hint = "".join(tokens(column.title.aside))[:2]
        shown = order_shown(found) or {
            order for order, starts in (("dmy", "dd tt jj"), ("mdy", "mm")) if hint in starts.split()
        }
        others = (
            cell
            for role in ("release", "due", "start", "end", "date")
            if role in table.columns
            for cell in table.columns[role].cells
        )
        shown = shown or order_shown(map(as_date, others))
        if len(shown) != 1:
            cause = (
                "has dates with the day first and with the month first"
                if shown
                else "does not show whether day or month comes first"
            )
            remedy = "write them like 2027-01-04" + ", or give --dates dmy or --dates mdy" * (not shown)
            raise column.error(doubtful[0], f"{column.name}, with {column.cells[doubtful[0]]}, {cause}; {remedy}")
        self.notices.note(f"the dates in {column.name} have the {'day' if 'dmy' in shown else 'month'} first")
        return shown.pop()

    def _check_bare(self, amounts: Amounts) -> None:
        """Refuse numbers that were probably meant as dates, or as times of day."""
        column, filled = (
            amounts.column,
            [code for code, cell in enumerate(amounts.column.cells[:1000]) if cell not in BLANKS],
        )
        if not filled:
            return
        example = column.cells[filled[0]]
        if isinstance(example, timedelta) or ":" in text_of(example):
            if self.start and self.start.time() != datetime.min.time():
                raise column.error(filled[0], f"{example} in {column.name} is a time without a day; add the date")
            self.notices.doubt(f"times in {column.name}, such as {example}, were counted from time zero")
        elif amounts.units == {None}:
            days = (
                amounts.values.numerators[filled] / amounts.values.denominator
                - ((self.start or datetime.now()) - _SERIAL_ZERO).days
            )
            if _SERIAL_DAYS[0] < days.min() and days.max() < _SERIAL_DAYS[1]:
                cause = f"{example} in {column.name} looks like a date that has lost its format"
                if self.start:
                    raise column.error(filled[0], f"{cause}; format the column as dates, or add a unit to its title")
                self.notices.doubt(f"{cause}, and was read as a number")

    def need_zero(self, place: str) -> None:
        self._dated = self._dated or place

    def clock(self, releases: Iterable[object]) -> Clock:
        """Unless one is given, time zero is the earliest release."""
        days = [moment_named(release, "a release") for release in releases if isinstance(release, date)]
        start, where = self.start or min(days, default=None), f"{self._dated}: " * bool(self._dated)
        if self._dated and start is None:
            unit = ", and --unit for the durations" * (self.unit is None)
            raise InputError(
                f"{where}dates and shifts need a time zero; give --start 2027-01-04T06:00 or --start now{unit}"
            )
        if start and (self.unit is None or self._assumed_from):
            raise InputError(
                f"{where}dates and shifts need the durations' unit; "
                "give --unit min or --unit h, or add it to their title"
            )
        if start and days and min(days) < start:
            self.notices.note("releases before time zero count as time zero")
        unit = f"times are in {self.unit}" if self.unit else "times have no unit"
        zero = f", from time zero at {show_date(start)}{', the earliest release' * (not self.start)}" if start else ""
        self.notices.add(unit + zero, Gravity.NOTE if self.unit else Gravity.PLAIN)
        return Clock(self.unit, start)


def unit_of(name: object) -> str:
    """In any language that the vocabulary has."""
    return unit_named(meaning(name, vocabulary.UNIT_WORDS) or name if isinstance(name, str) else name)


def moment_of(value: object, what: str) -> datetime:
    """A date, "now", or text that leaves no doubt about day and month."""
    written = as_date(value) if isinstance(value, str) else None
    if isinstance(written, Written) and (orders := order_shown([written]) if written.doubtful else {"dmy"}):
        value = written.resolved(orders.pop())
    return moment_named(value, what)


def at_time(day: Exact | date | None, seconds: int | None) -> Exact | date | None:
    if seconds is None or not isinstance(day, date) or day.year == 9999:
        return day
    return datetime(day.year, day.month, day.day) + timedelta(seconds=seconds)
