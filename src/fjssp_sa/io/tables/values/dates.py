"""Dates, times of day and days of the week, as people write them."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta, tzinfo
from functools import cache, lru_cache
from itertools import count, repeat
from typing import NamedTuple

import numpy as np

from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.tables.cells.sheet import Cell, text_of
from fjssp_sa.io.tables.values.numbers import usable
from fjssp_sa.io.tables.values.patterns import RUN, Patterns, filled
from fjssp_sa.io.tables.values.table import Column
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import meaning, tokens
from fjssp_sa.model.rules.hours.shifts import DAYS
from fjssp_sa.model.values.clock import DAY
from fjssp_sa.model.values.ticks import Flags, Ticks
from fjssp_sa.model.values.zones import zone_named

ORDERS_OF_DATES = ("dmy", "mdy")
EPOCH = datetime(1970, 1, 1)
_TIME = (
    r"([0-9]{1,2})(?:[:h]([0-5][0-9])(?::([0-5][0-9])(?:[.,][0-9]+)?)?|\.([0-5][0-9])(?= ?uhr)|h)? ?"
    r"(?:([ap])\.? ?m\.?|uhr|h|hrs)?"
)
_TIME_OF_DAY = re.compile(_TIME)
_TRAILING_TIME = re.compile(
    rf"(.{{6,}}?)(?:t|,? +(?:um |à |at |- )?)(?=[0-9]{{1,2}}(?:[:h]|(?:\.[0-9]{{2}})? ?"
    rf"(?:[ap]|uhr))){_TIME} ?(z|utc|[+-][0-9]{{2}}:?(?:[0-9]{{2}})?)?"
)
_NUMERIC = re.compile(r"(?:[^\W\d]+\.?,? +)?([0-9]{1,4}) ?([-/.年]) ?([0-9]{1,2}) ?[-/.月] ?([0-9]{1,4})[.日]?")
_MOST_RUNS = 9


class _Form(NamedTuple):
    """Where the dates of one pattern have their parts: in which run of digits, or 0 for none."""

    year: int = 0
    first: int = 0  # the day, unless it is open to doubt
    second: int = 0
    hours: int = 0
    minutes: int = 0
    seconds: int = 0
    century: int = 0  # to add to the year
    month: int = 0  # if it goes by name
    half: int = 0  # 1 for a.m. and 2 for p.m.
    slashed: bool = False
    zoned: bool = False


@lru_cache(1024)
def _form(pattern: str) -> _Form:
    """The form is what the pattern reads as when each run has its own number. That of other text has no year."""
    if not 6 <= len(pattern) <= 60 or len(RUN.findall(pattern)) > _MOST_RUNS:
        return _Form()
    text, form = " ".join(filled(pattern, count(1)).lower().split()), _Form()
    if timed := _TRAILING_TIME.fullmatch(text):
        text, hours, minutes, seconds, dotted, half, zone = timed.groups("")
        form = _Form(hours=int(hours), minutes=int(minutes or dotted or 0), seconds=int(seconds or 0))
        form = form._replace(half=("", "a", "p").index(half), zoned=bool(zone))
    if numeric := _NUMERIC.fullmatch(text):
        day, mark, month, year = numeric.groups()
        form = form._replace(second=int(month), slashed=mark != "." and len(day) != 4)
    else:
        parts = tokens(text)
        numbers = RUN.findall(text)
        names = (_position(part, vocabulary.MONTHS) for part in parts if len(part) > 2)
        months = [month for month in names if month is not None]
        if len(numbers) != 2 or sum(map(str.isdigit, parts)) != 2 or not months:
            return _Form()
        (day, year), form = numbers, form._replace(month=months[-1] + 1)  # "mar" may be a Tuesday, before the month
    day, year = (year, day) if len(day) == 4 else (day, year)
    if len(year) not in (2, 4):
        return _Form()
    return form._replace(year=int(year), first=int(day), century=2000 * (len(year) == 2))


def is_date(cell: Cell) -> bool:
    return bool(_form(filled(cell[:61], repeat(0))).year) if isinstance(cell, str) else isinstance(cell, date)


def zone_in(text: str) -> tzinfo | None:
    """That which follows a date's time of day, as Z and +01:00 do."""
    timed = _TRAILING_TIME.fullmatch(" ".join(text.lower().split()))
    if not (timed and (name := timed[7])):
        return None
    return zone_named(name.upper() if name.isalpha() else name.replace(":", "").ljust(5, "0"))


class Written:
    """The dates among some cells. Day and month may have changed places in those with slashes."""

    def __init__(self, cells: Sequence[Cell], patterns: Patterns) -> None:
        forms = np.array(list(map(_form, patterns.distinct)), np.int16).reshape(-1, len(_Form._fields))
        *runs, century, month, half, slashed, zoned = forms.T[:, patterns.of_text]
        self.year, self.first, self.second, hours, minutes, seconds = map(patterns.numbers, runs)
        self.year += century
        self.second += month
        on_the_clock = (minutes < 60) & (seconds < 60) & ((half == 0) | ((hours > 0) & (hours <= 12)))
        self.seconds = 3600 * np.where(half, hours % 12 + 12 * (half == 2), hours) + 60 * minutes + seconds
        self.found: Flags = (runs[0] > 0) & on_the_clock & (self.seconds <= DAY)
        self.timed: Flags = runs[3] > 0
        self.doubtful: Flags = self.found & (slashed > 0) & (self.first != self.second)
        self.zoned = bool((self.found & (zoned > 0)).any())
        for code in np.flatnonzero(~self.found).tolist() if "" in patterns.distinct else ():
            if isinstance(cell := cells[code], date):
                self.year[code], self.second[code], self.first[code] = cell.year, cell.month, cell.day
                self.found[code], self.timed[code] = True, isinstance(cell, datetime)
                self.seconds[code] = seconds_of(cell)

    @classmethod
    def of(cls, column: Column) -> Written:
        return cls(column.cells, column.patterns)

    def orders_shown(self) -> set[str]:
        """The orders of day and month that some dates prove."""
        parts = zip(ORDERS_OF_DATES, (self.first, self.second), strict=True)
        return {order for order, day in parts if (day[self.doubtful] > 12).any()}

    def stamps(self, order: str, error: Callable[[int, str], InputError]) -> Ticks:
        """In seconds after the epoch. `error` makes the one for a cell's index and a cause."""
        swapped = self.doubtful & (order == "mdy")
        day, month = np.where(swapped, self.second, self.first), np.where(swapped, self.first, self.second)
        months = (12 * (self.year - EPOCH.year) + month - 1) * self.found
        calendar = np.arange(months.min(initial=0), months.max(initial=0) + 2)
        firsts, months = calendar.astype("M8[M]").astype("M8[D]").astype(np.int64), months - calendar[0]
        stamps: Ticks = (DAY * (firsts[months] + day - 1) + self.seconds) * self.found
        exists = (self.year > 0) & (month > 0) & (month <= 12) & (day > 0) & (day <= np.diff(firsts)[months])
        for code in np.flatnonzero(self.found & ~(exists & (stamps <= stamp_of(datetime.max))))[:1].tolist():
            raise error(
                code, f"there is no day {day[code]} in month {month[code]} of {self.year[code]}; correct the date"
            )
        return stamps


def stamp_of(moment: datetime) -> int:
    return (moment - EPOCH) // timedelta(seconds=1)


def date_at(stamp: int, timed: bool) -> date:
    moment = EPOCH + timedelta(seconds=stamp)
    return moment if timed else moment.date()


def seconds_of(moment: date) -> int:
    return 3600 * moment.hour + 60 * moment.minute + moment.second if isinstance(moment, datetime) else 0


def time_of_day(cell: Cell, what: str) -> int:
    """Seconds after midnight, up to 24:00."""
    text = usable(cell, what).lower()
    if isinstance(cell, timedelta):
        seconds: int | None = round(cell.total_seconds())
    elif re.fullmatch(r"[0-9]{3,4}", text):
        seconds = _seconds((text[:-2], text[-2:], None, None, None)) if text[-2] < "6" else None
    else:
        match = _TIME_OF_DAY.fullmatch(re.sub(r"[.,]00?$", "", " ".join(text.split())))
        seconds = _seconds(match.groups()) if match else None
    if seconds is None or not 0 <= seconds <= DAY:
        raise InputError(f"{what}, {brief(text)}, is not a time of day; write it like 08:30")
    return seconds


def _seconds(groups: Sequence[str | None]) -> int | None:
    hours, minutes, seconds, dotted = (int(group or 0) for group in groups[:4])
    if half := groups[4]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (half == "p")
    total = 3600 * hours + 60 * (minutes + dotted) + seconds
    return total if total <= DAY else None


@cache
def _languages(listed: str) -> list[list[str]]:
    return [tokens(line) for line in listed.splitlines()]


def _position(beginning: str, listed: str) -> int | None:
    """Which name a word begins, if all languages agree."""
    found = {index for names in _languages(listed) for index, name in enumerate(names) if name.startswith(beginning)}
    return found.pop() if len(found) == 1 else None


def weekdays(column: Column) -> list[str]:
    """By distinct cell, in the model's English. The column as a whole shows the language: "Do" is in two."""
    through, also = set(tokens(vocabulary.THROUGH)), {*tokens(vocabulary.AND), "/", "de", "du", "von", "from"}

    def parts(cell: Cell) -> list[str]:
        text = re.sub(r"[-–—~至到]|\.\.", " to ", re.sub(r"(?i)[- ]feira", "", usable(cell, "the days")))
        return [] if meaning(text, vocabulary.DAY_RANGES) else [part for part in tokens(text) if part not in also]

    def day(word: str, names: list[str]) -> str | None:
        found = [index for index, name in enumerate(names) if name.startswith(word) or word == str(index + 1)]
        found = [names.index(word)] if word in names else found  # cuma is a day, and begins cumartesi
        return DAYS[found[0]] if len(found) == 1 else None

    named = {part for cell_parts in column.read(parts) for part in cell_parts} - through
    names = max(_languages(vocabulary.WEEKDAYS), key=lambda names: sum(bool(day(word, names)) for word in named))

    def translate(cell: Cell) -> str:
        spelled = ["-" if part in through else day(part, names) for part in parts(cell)]
        listed = ",".join(part or "?" for part in spelled).replace(",-,", "-")
        text = meaning(text_of(cell), vocabulary.DAY_RANGES) or listed
        if not re.fullmatch(r"\w+(-\w+)?(,\w+(-\w+)?)*", text):
            raise InputError(
                f"the days, {brief(text_of(cell))}, are not understood; write them like Mon-Fri or Sat,Sun"
            )
        return text

    return column.read(translate)
