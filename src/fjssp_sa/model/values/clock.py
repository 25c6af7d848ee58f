"""What a shop's numbers mean on the wall clock: their unit, and the moment that is time zero."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta, tzinfo
from fractions import Fraction
from typing import SupportsFloat

import numpy as np

from fjssp_sa.checks import as_list, one_of
from fjssp_sa.errors import InputError, InputWarning, brief
from fjssp_sa.model.values.ticks import Exact, Number, Ticks, exact, simplest
from fjssp_sa.model.values.zones import (
    clock_changes,
    in_zone,
    name_of_zone,
    real_seconds,
    seconds_after,
    seconds_between,
    standard_zone,
)

DAY = 24 * 3600
WEEK = 7 * DAY
UNITS = {"s": 1, "min": 60, "h": 3600, "d": DAY, "week": WEEK}  # in seconds
_UNIT_NAMES = {"sec": "s", "second": "s", "minute": "min", "hr": "h", "hour": "h", "day": "d"}

Day = date | str | np.datetime64  # or a day with a time
Moment = SupportsFloat | Day  # a number is in the shop's unit
Period = Day | tuple[Moment, Moment]

_FARTHEST = 50 * 366 * DAY  # from time zero, up to which changes of the clocks are looked for
_ISO_DATE = re.compile(r"\s*\d{4}-\d\d-\d\d")


@dataclass(frozen=True)
class Clock:
    """Times count real time from `start`. If that has a time zone, dates are on the wall clock of that zone."""

    unit: str | None = None
    start: datetime | None = None
    zone_name: str | None = field(default=None, init=False)  # so that the same moment in another zone is another clock

    def __post_init__(self) -> None:
        if self.start and self.start.tzinfo:
            zone = standard_zone(self.start.tzinfo)
            object.__setattr__(self, "start", in_zone(self.start, zone))
            object.__setattr__(self, "zone_name", name_of_zone(zone))

    @property
    def zone(self) -> tzinfo | None:
        return self.start.tzinfo if self.start else None

    @classmethod
    def parse(cls, unit: object, start: object) -> Clock:
        if start is not None and unit is None:
            raise InputError("a time zero needs the unit that the times are in; give the unit too")
        return cls(None if unit is None else unit_named(unit), None if start is None else zoned_moment(start, "start"))

    def time(self, value: object, what: str, *, day_ends: bool = False, signed: bool = False) -> Exact:
        """A number or a date as a time. A day stands for its start or its end, and what is past for time zero."""
        value = as_date(value, what)
        if not isinstance(value, date):
            return exact(value, what, signed=signed)
        if self.start is None or self.unit is None:
            raise InputError(f"{what} is a date, which needs a time zero and a unit; give the start and the unit")
        if (moment := zoned_moment(value, what)).tzinfo and not self.zone:
            text = "the time zone of a date was left out, since the start has none; give the start the shop's zone"
            warnings.warn(text, InputWarning, stacklevel=2)
        moment = moment if self.zone else moment.replace(tzinfo=None)
        if day_ends and not isinstance(value, datetime):  # a day is not always 24 hours long
            seconds = seconds_between(self.start, moment.replace(hour=23, minute=59, second=59, fold=1)) + 1
        else:
            seconds = seconds_between(self.start, moment)
        return simplest(Fraction(seconds if signed else max(seconds, 0), UNITS[self.unit]))

    def period(self, value: object) -> tuple[Exact, Exact]:
        """From a day, or a pair of times or dates."""
        is_day = isinstance(value, date | str | np.datetime64)
        first, last = (value, value) if is_day else as_list(value, "a period that is no day", 2)
        start = self.time(first, "the start of the period", signed=True)
        if (end := self.time(last, "the end of the period", day_ends=True, signed=True)) <= start:
            raise InputError("a period must be a day, or have an end after its start")
        return start, end

    def date(self, time: Number | Fraction) -> datetime | None:
        """To the second. `None` without a time zero, and beyond the year 9999."""
        if self.start is None or self.unit is None:
            return None
        try:
            return seconds_after(self.start, round(time * UNITS[self.unit]))
        except OverflowError:
            return None

    def real_seconds(self, by_the_wall: Ticks) -> Ticks:
        """From readings of the wall clock, in seconds after that of time zero, to the seconds that pass until then."""
        if not (self.start and self.zone and by_the_wall.size):
            return by_the_wall
        earliest, latest = np.clip([by_the_wall.min() - DAY, by_the_wall.max() + DAY], -_FARTHEST, _FARTHEST).tolist()
        return real_seconds(by_the_wall, clock_changes(self.start, earliest, latest))

    def conversion_to(self, other: Clock) -> Callable[[Exact], Exact]:
        """From times on this clock to the same moments on another. What either clock lacks is taken to agree."""
        ours, theirs = (UNITS[self.unit], UNITS[other.unit]) if self.unit and other.unit else (1, 1)
        ahead = seconds_between(other.start, self.start) if self.start and other.start else 0
        return lambda time: simplest(Fraction(time * ours + ahead, theirs))

    def fields(self) -> dict[str, str]:
        """For files."""
        fields = {"unit": self.unit, "start": self.start and self.start.isoformat(), "timezone": self.zone_name}
        return {name: text for name, text in fields.items() if text}


def unit_named(name: object) -> str:
    if isinstance(name, str) and name not in UNITS:
        singular = name.lower().removesuffix("s")
        name = singular if singular in UNITS else _UNIT_NAMES.get(singular, name)
    return one_of("the unit", name, UNITS)


def as_date(value: object, what: str) -> object:
    """ISO text or a datetime64 as a date, with its time if it has one. All else stays as it is."""
    if isinstance(value, np.datetime64):
        is_day = np.datetime_data(value.dtype)[0] in ("Y", "M", "W", "D")
        value = str(value.astype("M8[D]" if is_day else "M8[s]"))
    elif not isinstance(value, str):
        return value
    if not _ISO_DATE.match(value):
        raise InputError(f"{what} must be a number, or a date such as 2027-01-04T06:00, not {brief(value)}")
    moment = zoned_moment(text := value.strip(), what)
    return moment.date() if _ISO_DATE.fullmatch(text) else moment


def zoned_moment(value: object, what: str) -> datetime:
    """A date, its ISO text, or "now", to the second and with its time zone if it has one."""
    if isinstance(value, np.datetime64):
        value = as_date(value, what)
    if isinstance(value, str) and value == "now":
        return datetime.now().replace(second=0, microsecond=0)
    with suppress(ValueError, TypeError):  # pandas' NaT passes for a date, until it is asked for its year
        moment = datetime.fromisoformat(re.sub("[Zz]$", "+00:00", value)) if isinstance(value, str) else value
        if isinstance(moment, datetime):
            parts = moment.year, moment.month, moment.day, moment.hour, moment.minute, moment.second
            return datetime(*parts, tzinfo=moment.tzinfo, fold=moment.fold)
        if isinstance(moment, date):
            return datetime.combine(moment, time())
    raise InputError(f"{what} must be a date such as 2027-01-04T06:00, or now, not {brief(value)}")


def as_due(moment: datetime | None) -> date | None:
    """What is due at midnight is due on the day that ends then, as a sheet would have said."""
    is_midnight = moment is not None and moment.time() == time() and moment.date() > date.min
    return (moment - timedelta(1)).date() if moment and is_midnight else moment


def show_date(moment: datetime) -> str:
    return moment.replace(tzinfo=None).isoformat(" ", "seconds" if moment.second else "minutes")
