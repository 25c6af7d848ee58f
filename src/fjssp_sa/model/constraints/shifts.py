"""Weekly shifts, which repeat without end."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import datetime, time
from itertools import groupby
from typing import NamedTuple

from fjssp_sa.checks import as_list
from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.clock import DAY, WEEK

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_FULL_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_TIME_OF_DAY = re.compile(r"([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9]))?")


class Shift(NamedTuple):
    days: tuple[int, ...]  # on which it begins; Monday is 0
    start: int  # seconds after midnight
    end: int  # on the next day, unless it is after the start

    @classmethod
    def parse(cls, days: object, start: object, end: object) -> Shift:
        return cls(_days(days), _seconds(start, "start") % DAY, _seconds(end, "end"))

    @property
    def seconds(self) -> int:
        return (self.end - self.start) % DAY or DAY

    def texts(self) -> tuple[str, str, str]:
        """What `parse` takes."""
        runs = [[day for _, day in run] for _, run in groupby(enumerate(self.days), lambda pair: pair[1] - pair[0])]
        days = ",".join(DAYS[run[0]] + f"-{DAYS[run[-1]]}" * (len(run) > 1) for run in runs)
        return days, clock_text(self.start), clock_text(self.end)


def closed_in_week(shifts: Iterable[Shift], zero: datetime) -> list[tuple[int, int]]:
    """The seconds outside the shifts, in the week that begins at time zero."""
    offset = zero.weekday() * DAY + zero.hour * 3600 + zero.minute * 60 + zero.second
    starts = [((day * DAY + shift.start - offset) % WEEK, shift.seconds) for shift in shifts for day in shift.days]
    closed, reached = [], max(0, *(start + seconds - WEEK for start, seconds in starts))  # from the week before
    for start, seconds in sorted([*starts, (WEEK, 0)]):
        if start > reached:
            closed.append((reached, start))
        reached = max(reached, start + seconds)
    return closed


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


def clock_text(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}" + f":{seconds % 60:02}" * bool(seconds % 60)
