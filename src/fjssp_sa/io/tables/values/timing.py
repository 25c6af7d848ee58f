"""The unit and the time zero of a shop, as its tables and the options give them between them."""

from __future__ import annotations

import re
from dataclasses import replace
from datetime import date, datetime, timedelta, tzinfo
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.cells.sheet import Cell, text_of
from fjssp_sa.io.tables.values.amounts import Amounts
from fjssp_sa.io.tables.values.dates import Written, date_at, stamp_of, time_of_day, zone_in
from fjssp_sa.io.tables.values.moments import BLANK, NUMBER, TIMED, TIMED_AGAIN, WHOLE_DAY, Moments
from fjssp_sa.io.tables.values.numbers import BLANKS, Notation, Rationals
from fjssp_sa.io.tables.values.patterns import Patterns
from fjssp_sa.io.tables.values.table import Column, Table
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import meaning, tokens
from fjssp_sa.model.notices import Gravity, Notices
from fjssp_sa.model.questions import Answer, OpenQuestions, Question, Topic
from fjssp_sa.model.values.clock import DAY, UNITS, Clock, show_date, unit_named, zoned_moment
from fjssp_sa.model.values.ticks import Exact, Flags, Indices, Ticks, simplest
from fjssp_sa.model.values.zones import in_zone

_DIGITS = re.compile(r"(?:19[89]|20[0-9])[0-9](?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01])")
_ENDS = ("due", "deadline")  # for which a day without a time is its end
_DATED = ("release", "ready", *_ENDS, "start", "end", "date", "first", "last", "started", "ended")
_UNIT_ANSWERS = tuple(Answer(("unit",), unit) for unit in ("s", "min", "h", "d"))
_NEVER = datetime(9999, 1, 1)  # as ERP systems write it
_SERIAL_ZERO = datetime(1899, 12, 30)  # of a spreadsheet's dates
_SERIAL_DAYS = (-400, 1100)  # around time zero, in which bare numbers look like a spreadsheet's dates


class Lengths(NamedTuple):
    """By row."""

    values: Rationals  # 0 for a blank
    is_given: Flags

    def exact(self) -> list[Exact | None]:
        return [value if given else None for value, given in zip(self.values.exact(), self.is_given, strict=True)]


class Timing:
    """Converts columns to one unit, and notes what needs a time zero."""

    def __init__(
        self,
        unit: str | None,
        start: datetime | None,
        zone: tzinfo | None,
        order_of_dates: str | None,
        notices: Notices,
    ) -> None:
        self.unit, self.start, self.zone, self.order_of_dates, self.notices = unit, start, zone, order_of_dates, notices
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
            unit = self.unit or "that unit"
            text = f"bare numbers in {column.name}, beside others with a unit, were read in {unit}"
            self.notices.confirm(Topic.BARE_NUMBERS, column.sheet.place(int(column.origins[bare])), text)
        return amounts.converted(partial(self._factor, column))

    def lengths_in(self, table: Table, role: str, notation: Notation, what: str, *, signed: bool = False) -> Lengths:
        """A column of times that are for a whole job or step."""
        amounts = Amounts.of(table, role, notation, signed=signed)
        table.refuse(
            amounts.where(lambda measure: measure and measure.pieces),
            f"a {what} cannot be per piece; give its whole length",
        )
        return Lengths(self.settled(self.lengths(amounts), f"some {what}"), amounts.where(bool))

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
            text = f"the durations name no unit, and {column.name} is in {unit}; give theirs, or --unit"
            self.notices.ask(column.sheet.place(), text, *_UNIT_ANSWERS)
        if {unit, self.unit} & {"d", "week"} and unit != self.unit:
            self.notices.note("a day was counted as 24 hours")
        return simplest(Fraction(UNITS[unit], UNITS[self.unit]))

    def settled(self, values: Rationals, what: str) -> Rationals:
        values = values.settled()
        if values.rounded:
            self.notices.note(f"{what} was rounded to six decimals")
        return values

    def moments(self, table: Table, role: str, notation: Notation) -> Moments:
        """A column of dates or numbers, by row."""
        column, is_due = table.columns[role], role in _ENDS
        kinds, stamps = self._dates(table, role)
        if kinds.any():
            others = replace(column, cells=["", *column.cells], origins=np.append(column.origins[:1], column.origins))
            others = others.with_codes((column.codes + 1) * (kinds[column.codes] == BLANK))
            table = table.with_columns(**{role: others.merged(others.cells)})
            self.need_zero(column.sheet.place(int(column.origins[(kinds > 0).argmax()])))
        amounts = Amounts.of(table, role, notation, signed=role in (*_ENDS, "started", "ended"))
        self._check_bare(amounts)
        numbers = self.settled(self.lengths(amounts), column.name)
        kinds, stamps = np.where(amounts.where(bool), NUMBER, kinds[column.codes]), stamps[column.codes]
        is_never = stamps >= stamp_of(_NEVER)
        if clock := table.columns.get(f"{role} time"):
            seconds = np.array(clock.read(lambda cell: 0 if cell == "" else time_of_day(cell, f"the {role} time")))
            is_timed = ~clock.blank & (kinds >= WHOLE_DAY) & ~is_never
            kinds, stamps = (
                np.where(is_timed, TIMED, kinds),
                np.where(is_timed, stamps // DAY * DAY + seconds[clock.codes], stamps),
            )
        return Moments(kinds * ~(is_never & is_due), numbers, stamps)

    def moments_in(self, table: Table, role: str, notation: Notation) -> list[Exact | date | None]:
        """The same as values, which are all None if there is no such column."""
        return self.moments(table, role, notation).values() if role in table.columns else [None] * len(table)

    def _dates(self, table: Table, role: str) -> tuple[Indices, Ticks]:
        """By distinct cell, the kind of date, if it is one, and its stamp."""
        column = table.columns[role]
        texts = [text_of(cell) for cell in column.cells[:1000] if cell not in BLANKS]
        if texts and not column.title.measure.unit and all(map(_DIGITS.fullmatch, texts)):
            self.notices.note(f"the numbers in {column.name}, such as {texts[0]}, were read as year, month and day")
            column = replace(
                column, cells=[f"{text[:4]}-{text[4:6]}-{text[6:]}" for text in map(text_of, column.cells)]
            )
        has_zones = column.joined is None and any(isinstance(cell, datetime) and cell.tzinfo for cell in column.cells)
        written = Written.of(column)
        stamps = written.stamps(self._order(table, column, written), column.error)
        is_again = np.zeros(len(stamps), bool)
        if (written.zoned or has_zones) and self.zone:
            for code in np.flatnonzero(written.found & written.timed).tolist():
                moment = in_zone(_moment_at(int(stamps[code]), column.cells[code]), self.zone)
                stamps[code], is_again[code] = stamp_of(moment.replace(tzinfo=None)), moment.fold
        elif written.zoned or has_zones:
            self.notices.confirm(
                Topic.DATE_ZONES,
                column.sheet.place(),
                f"the time zones in {column.name} were left out, and its times taken for the shop's own; "
                'to convert them, give --timezone, or a line such as timezone = "Europe/Berlin"',
            )
        timed = written.timed
        if role in _ENDS and not column.sheet.delimiter:
            is_stored = np.array([isinstance(cell, date) for cell in column.cells])
            if is_stored.any() and timed[is_stored].all() and not (stamps[is_stored] % DAY).any():
                self.notices.note(f"{column.name} has only midnights, which were read as whole days")
                timed = timed & ~is_stored
        return (np.select([is_again, timed], [TIMED_AGAIN, TIMED], WHOLE_DAY) * written.found).astype(np.int32), stamps

    def _order(self, table: Table, column: Column, written: Written) -> str:
        """Whether day or month comes first: by the option, the title, the column, or else the table's other dates."""
        if not written.doubtful.any() or self.order_of_dates:
            return self.order_of_dates or "dmy"
        hint = "".join(tokens(column.title.aside))[:2]
        shown = written.orders_shown() or {
            order for order, starts in (("dmy", "dd tt jj"), ("mdy", "mm")) if hint in starts.split()
        }
        others = (column for role, column in table.columns.items() if role in _DATED)
        shown = shown or {order for other in others for order in Written.of(other).orders_shown()}
        if len(shown) != 1:
            cause = (
                "has dates with the day first and with the month first"
                if shown
                else "does not show whether day or month comes first"
            )
            remedy = "write them like 2027-01-04" + (", or give --dates dmy or --dates mdy" if not shown else "")
            code = int(written.doubtful.argmax())
            orders = () if shown else (Answer(("dates",), "dmy", "the day"), Answer(("dates",), "mdy", "the month"))
            text = f"{column.name}, with {column.cells[code]}, {cause}; {remedy}"
            raise OpenQuestions([Question(column.sheet.place(int(column.origins[code])), text, orders)])
        self.notices.note(f"the dates in {column.name} have the {'day' if 'dmy' in shown else 'month'} first")
        return shown.pop()

    def _check_bare(self, amounts: Amounts) -> None:
        """Refuse numbers that were probably meant as dates, or as times of day."""
        column = amounts.column
        filled = [code for code, cell in enumerate(column.cells[:1000]) if cell not in BLANKS]
        if not filled:
            return
        example = column.cells[filled[0]]
        if isinstance(example, timedelta) or ":" in text_of(example):
            if self.start and self.start.time() != datetime.min.time():
                raise column.error(filled[0], f"{example} in {column.name} is a time without a day; add the date")
            text = f"times in {column.name}, such as {example}, were counted from time zero"
            self.notices.confirm(Topic.FROM_ZERO, column.sheet.place(), text)
        elif amounts.units == {None}:
            days = (
                amounts.values.numerators[filled] / amounts.values.denominator
                - ((self.start or datetime.now()).date() - _SERIAL_ZERO.date()).days
            )
            if _SERIAL_DAYS[0] < days.min() and days.max() < _SERIAL_DAYS[1]:
                cause = f"{example} in {column.name} looks like a date that has lost its format"
                if self.start:
                    raise column.error(filled[0], f"{cause}; format the column as dates, or add a unit to its title")
                self.notices.confirm(Topic.FROM_ZERO, column.sheet.place(), f"{cause}, and was read as a number")

    def need_zero(self, place: str) -> None:
        self._dated = self._dated or place

    def clock(self, first_release: datetime | None = None) -> Clock:
        """Unless one is given, time zero is the earliest release."""
        start = self.start or (first_release and in_zone(first_release, self.zone))
        questions = []
        if self._dated and start is None:
            text = "dates and shifts need a time zero; give --start 2027-01-04T06:00 or --start now"
            questions.append(Question(self._dated, text, (Answer(("start",), "now"),)))
        if (self._dated or start) and (self.unit is None or self._assumed_from):
            text = "dates and shifts need the durations' unit; give --unit min or --unit h, or add it to their title"
            questions.append(Question(self._dated, text, _UNIT_ANSWERS))
        if questions:
            raise OpenQuestions(questions)
        return Clock(self.unit, start)

    def tell(self, clock: Clock, first_release: datetime | None = None) -> None:
        """Of the clock that the shop ends up with."""
        if clock.start and first_release and in_zone(first_release, clock.zone) < clock.start:
            self.notices.note("releases before time zero count as time zero")
        text = f"times are in {clock.unit}" if clock.unit else "times have no unit"
        text += f", from time zero at {show_date(clock.start)}" if clock.start else ""
        text += f" in {clock.zone_name}" if clock.zone_name else ""
        text += ", the earliest release" if clock.start and not self.start else ""
        self.notices.add(text, Gravity.NOTE if clock.unit else Gravity.PLAIN)


def _moment_at(stamp: int, cell: Cell) -> datetime:
    """With the zone that its cell has."""
    if isinstance(cell, datetime):
        return cell
    return zoned_moment(date_at(stamp, True), "a date").replace(tzinfo=zone_in(text_of(cell)))


def unit_of(name: object) -> str:
    """In any language that the vocabulary has."""
    return unit_named(meaning(name, vocabulary.UNIT_WORDS) or name if isinstance(name, str) else name)


def moment_of(value: object, what: str) -> datetime:
    """A date, "now", or text that leaves no doubt about day and month."""
    if isinstance(text := value, str) and (written := Written([text], Patterns([text]))).found[0]:
        for order in written.orders_shown() if written.doubtful[0] else {"dmy"}:
            value = _moment_at(int(written.stamps(order, lambda _, cause: InputError(cause))[0]), text)
    return zoned_moment(value, what)


def at_time(day: Exact | date | None, seconds: int | None) -> Exact | date | None:
    if seconds is None or not isinstance(day, date) or day.year == 9999:
        return day
    return datetime(day.year, day.month, day.day) + timedelta(seconds=seconds)
