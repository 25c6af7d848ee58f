"""From shifts and overtime to the time that each machine and operator is off shift."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.errors import InputError
from fjssp_sa.model.rules.hours.periods import Periods
from fjssp_sa.model.rules.hours.shifts import FARTHEST_DAYS, Shift, last_change, worked_times
from fjssp_sa.model.values.clock import DAY, UNITS, WEEK, Clock
from fjssp_sa.model.values.ticks import Indices, Ticks, frozen, rescale
from fjssp_sa.model.values.zones import clock_changes, real_seconds

_ZONED_DAYS = 3 * 366  # for which shifts follow the changes of the clocks. After the last of those, all weeks are alike


class Hours(NamedTuple):
    """As the fields of `Calendar` of the same names."""

    shift_owner: Indices
    off_shift: Periods
    week: int
    since: int


def ticks_per_second(shifts: Sequence[tuple[int, Shift]], clock: Clock) -> int:
    """A scale that holds the times of any shift."""
    if shifts and (clock.start is None or clock.unit is None):
        raise InputError("shifts need a time zero and a unit; give the start and the unit")
    return UNITS[clock.unit] if shifts and clock.unit else 1


def hours_of(shifts: Sequence[tuple[int, Shift]], overtime: Periods, clock: Clock, scale: int, n_tools: int) -> Hours:
    """The shifts come with their owners, of whom the last stands for all but the tools before it.

    The scale must hold a second.
    """
    shared = len(overtime.first) - 2
    tools = range(shared - n_tools, shared)
    by_owner: dict[int, list[Shift]] = {}
    for owner, shift in shifts:
        by_owner.setdefault(owner, []).append(shift)
    for owner in np.flatnonzero(np.diff(overtime.first)).tolist() if shared in by_owner else ():
        if owner not in tools:
            by_owner.setdefault(owner, by_owner[shared])
    owners = np.array(list(by_owner), np.int32)
    whose = frozen(np.where(np.isin(np.arange(shared), [*owners, *tools]), np.arange(shared), shared).astype(np.int32))
    if not (shifts and clock.start and clock.unit):
        return Hours(whose, overtime.between(0, 0), 0, 0)

    second = scale // UNITS[clock.unit]
    overtime = overtime.between(0, FARTHEST_DAYS * DAY * second)
    changes = max(-(-int(overtime.end.max(initial=0)) // second), last_change((one for _, one in shifts), clock.start))
    summers = clock_changes(clock.start, -2 * DAY, _ZONED_DAYS * DAY)
    changes = max(changes, summers[-1][0] + DAY if summers[1:] else 0)
    # A week more, so that no stretch of open time that a date has made reaches into the week that repeats.
    weeks = changes and -(-changes // WEEK) + 1
    owner_of, worked = zip(*((owner, shift) for owner, own in by_owner.items() for shift in own), strict=True)
    which, times = worked_times(worked, clock.start, (weeks + 1) * WEEK)
    start, end = rescale(real_seconds(times, summers) if clock.zone else times, scale // second, scale)
    opened: list[tuple[NDArray[np.integer], Ticks, Ticks]] = [(np.array(owner_of)[which], start, end)]
    for owner in by_owner:
        extra = (overtime.of(whom) for whom in ((owner,) if owner in tools else (owner, shared)))
        opened += [(np.full(len(start), owner), start, end) for start, end in extra]
    on_shift = Periods.gather(shared + 1, *map(np.concatenate, zip(*opened, strict=True)))
    off_shift = on_shift.gaps(owners, (weeks + 1) * WEEK * second)
    week = WEEK * second * bool(len(off_shift.start))
    return Hours(whose, off_shift, week, weeks * week)
