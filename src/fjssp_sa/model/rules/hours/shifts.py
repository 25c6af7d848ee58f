"""Weekly shifts, which repeat without end or between two dates."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from functools import cache, lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import as_list, check_limit
from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.routing import MAX_OPTIONS, offsets
from fjssp_sa.model.values.clock import DAY, zoned_moment
from fjssp_sa.model.values.ticks import Ticks

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
FARTHEST_DAYS = 3660  # after time zero. A later date stands for never, as 9999-12-31 does in an ERP system
_FULL_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_TIME_OF_DAY = re.compile(r"([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9]))?")


class Shift(NamedTuple):
    days: tuple[int, ...]  # on which it begins; Monday is 0
    start: int  # seconds after midnight
    end: int  # on the next day, unless it is after the start
    first: date | None = None  # the first and the last date on which it begins
    last: date | None = None

    @classmethod
    def parse(cls, days: object, start: object, end: object, first: object = None, last: object = None) -> Shift:
        fields = days, start, end, first, last
        if all(type(field) is str or field is None for field in fields):
            return _from_texts(*fields)
        return cls.of(*fields)

    @classmethod
    def of(cls, days: object, start: object, end: object, first: object, last: object) -> Shift:
        since, until = (
            None if day is None else zoned_moment(day, f"the {which} date of a shift").date()
            for day, which in ((first, "first"), (last, "last"))
        )
        if since and until and until < since:
            raise InputError(f"the last date of a shift, {until}, is before its first, {since}; swap the two")
        return cls(_days(days), _seconds(start, "start") % DAY, _seconds(end, "end"), since, until)

    @property
    def seconds(self) -> int:
        return (self.end - self.start) % DAY or DAY

    def texts(self) -> tuple[str | None, ...]:
        """What `parse` takes."""
        dates = [str(day) if day else None for day in (self.first, self.last)] * bool(self.first or self.last)
        return _days_text(self.days), clock_text(self.start), clock_text(self.end), *dates


def last_change(shifts: Iterable[Shift], zero: datetime) -> int:
    """The second after time zero from which on every week is the same."""
    days = ((day - zero.date()).days + 2 for day in {day for shift in shifts for day in shift[3:]} if day)
    return DAY * max([0, *(count for count in days if count <= FARTHEST_DAYS)])


def worked_times(shifts: Sequence[Shift], zero: datetime, seconds: int) -> tuple[NDArray[np.integer], Ticks]:
    """Each time that one of them is worked, from the day before time zero and for so many seconds: which it is, and its
    start and end in seconds by the wall clock after time zero.
    """
    today, never = zero.toordinal(), date.max.toordinal()
    first, last, start, length, weekdays = np.array(
        [
            (
                one.first.toordinal() if one.first else 0,
                one.last.toordinal() if one.last else never,
                one.start,
                one.seconds,
                sum(1 << day for day in one.days),
            )
            for one in shifts
        ],
        np.int64,
    ).T
    first, last = (first - today).clip(min=-1), np.where(last - today + 2 <= FARTHEST_DAYS, last - today, never)
    counts = (last.clip(max=seconds // DAY + 1) + 1 - first).clip(min=0) * (first + 2 <= FARTHEST_DAYS)
    check_limit(int(counts.sum()), MAX_OPTIONS, "shifts up to the last date")
    which = np.repeat(np.arange(len(shifts)), counts)
    day = np.arange(len(which)) + (first - offsets(counts)[:-1])[which]
    is_worked = (weekdays[which] >> ((day + zero.weekday()) % 7)) % 2 == 1
    which, day = which[is_worked], day[is_worked]
    begins = day * DAY + start[which] - (zero.hour * 3600 + zero.minute * 60 + zero.second)
    return which, np.stack((begins, begins + length[which]))


# A roster repeats its rows for every machine, and each change to a shop parses all of them again.
_from_texts = lru_cache(1 << 14)(Shift.of)


@cache
def _days_text(days: tuple[int, ...]) -> str:
    runs = [[day for _, day in run] for _, run in groupby(enumerate(days), lambda pair: pair[1] - pair[0])]
    return ",".join(DAYS[run[0]] + (f"-{DAYS[run[-1]]}" if run[1:] else "") for run in runs)


def _days(value: object) -> tuple[int, ...]:
    """From text such as "Mon-Fri" or "Mon,Wed,Sat-Sun", or a list of such."""
    parts = value.split(",") if isinstance(value, str) else as_list(value, "the days of a shift")
    days: set[int] = set()
    for part in parts:
        names = [name.strip().lower() for name in str(part).split("-")]
        ends = [day for name in names for day in range(7) if len(name) > 1 and _FULL_NAMES[day].startswith(name)]
        if len(ends) != len(names) or len(names) > 2:
            raise InputError(f"the days of a shift must be written like Mon-Fri or Sat,Sun, not {brief(value)}")
        days.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    if not days:
        raise InputError("a shift has no days")
    return tuple(sorted(days))


def _seconds(value: object, side: str) -> int:
    match = _TIME_OF_DAY.fullmatch(f"{value:%H:%M:%S}" if isinstance(value, time) else str(value))
    seconds = (
        sum(int(part or 0) * size for part, size in zip(match.groups(), (3600, 60, 1), strict=True)) if match else -1
    )
    if not 0 <= seconds <= DAY:
        raise InputError(f"the {side} of a shift must be a time of day such as 08:00, not {brief(value)}")
    return seconds


@lru_cache(1024)
def clock_text(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}" + (f":{seconds % 60:02}" if seconds % 60 else "")
