"""Time zones: their names, and the difference between real time and the wall clock.

A moment without a zone is a reading of the shop's wall clock. Python subtracts two moments of one zone by their
readings, which is an hour off across a change of the clocks. So all arithmetic goes through this module.
"""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.values.ticks import Ticks

_OFFSET = re.compile(r"(?:UTC)?([+-])([01][0-9]|2[0-3]):?([0-5][0-9])")
_FILE = re.compile(r"tzfile\('(?:.*zoneinfo/)?(.+)'\)")  # as dateutil shows a zone
_DAY = 24 * 3600


def zone_named(name: object) -> tzinfo:
    """From a name such as Europe/Berlin, UTC or +01:00."""
    if isinstance(name, tzinfo):
        return standard_zone(name)
    if name in ("UTC", "Z"):
        return timezone.utc
    if isinstance(name, str):
        if offset := _OFFSET.fullmatch(name):
            return timezone(int(offset[1] + "1") * timedelta(hours=int(offset[2]), minutes=int(offset[3])))
        with suppress(LookupError, ValueError, OSError):
            return ZoneInfo(name)
    raise InputError(
        f"the time zone must be a name such as Europe/Berlin, or an offset such as +01:00, not {brief(name)}"
    )


def standard_zone(zone: tzinfo) -> tzinfo:
    """The standard library's for one of pytz or dateutil, so that it has a name to be saved under."""
    if isinstance(zone, timezone) or getattr(zone, "key", None):
        return zone
    if (offset := zone.utcoffset(None)) is not None:
        return timezone(offset)
    name = getattr(zone, "zone", None) or ((file := _FILE.fullmatch(repr(zone))) and file[1])
    with suppress(LookupError, ValueError, OSError, TypeError):
        return ZoneInfo(str(name))
    raise InputError(f"the time zone {brief(zone)} has no name to go by; use one such as ZoneInfo('Europe/Berlin')")


def name_of_zone(zone: tzinfo) -> str:
    """What `zone_named` takes."""
    return str(zone if isinstance(zone, ZoneInfo) else timezone(zone.utcoffset(None) or timedelta()))


def in_zone(moment: datetime, zone: tzinfo | None) -> datetime:
    """The same moment in a zone. One that has none is taken to be in it, and for no zone the reading stays."""
    with suppress(OverflowError):  # at the very end of the calendar
        moment = moment.astimezone(zone) if zone and moment.tzinfo else moment
    return moment.replace(tzinfo=zone)


def seconds_between(earlier: datetime, later: datetime) -> int:
    """In real time. If only one has a zone, the other is taken to be in it."""
    zone = earlier.tzinfo or later.tzinfo
    offsets = [(one if one.tzinfo else one.replace(tzinfo=zone)).utcoffset() or timedelta() for one in (earlier, later)]
    by_the_wall = later.replace(tzinfo=None) - earlier.replace(tzinfo=None)
    return round((by_the_wall + offsets[0] - offsets[1]).total_seconds())


def seconds_after(moment: datetime, seconds: int) -> datetime:
    """In real time."""
    if moment.tzinfo is None:
        return moment + timedelta(seconds=seconds)
    return (moment.astimezone(timezone.utc) + timedelta(seconds=seconds)).astimezone(moment.tzinfo)


def clock_changes(zero: datetime, earliest: int, latest: int) -> list[tuple[int, int]]:
    """Between two times, in real seconds after zero: when the clocks change, and how far they are then ahead of zero's.

    The first entry is for the earliest time itself.
    """
    if not isinstance(zero.tzinfo, ZoneInfo):
        return [(earliest, 0)]

    def ahead(seconds: int) -> int:
        with suppress(OverflowError):
            offsets = seconds_after(zero, seconds).utcoffset(), zero.utcoffset()
            return round(((offsets[0] or timedelta()) - (offsets[1] or timedelta())).total_seconds())
        return 0

    changes = [(earliest, ahead(earliest))]
    for day in range(earliest, latest, 7 * _DAY):  # no zone changes its clocks and back within a week
        low, high = day, min(day + 7 * _DAY, latest)
        if ahead(high) != changes[-1][1]:
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if ahead(middle) == changes[-1][1] else (low, middle)
            changes.append((high, ahead(high)))
    return changes


def real_seconds(by_the_wall: Ticks, changes: list[tuple[int, int]]) -> Ticks:
    """From readings of the wall clock, as seconds after zero's. One that comes twice is taken the first time."""
    when, ahead = np.array(changes, np.int64).T
    last_readings = when[1:] + np.maximum(ahead[:-1], ahead[1:])
    return np.asarray(by_the_wall - ahead[np.searchsorted(last_readings, by_the_wall, "right")])
