"""From shifts and overtime to the time that each machine and operator is off shift."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fjssp_sa.checks import check_limit
from fjssp_sa.errors import InputError
from fjssp_sa.model.clock import DAY, UNITS, WEEK, Clock
from fjssp_sa.model.constraints.periods import Periods
from fjssp_sa.model.constraints.shifts import FARTHEST_DAYS, Shift
from fjssp_sa.model.routing import MAX_OPTIONS
from fjssp_sa.model.ticks import Indices, Ticks, frozen, rescale
from fjssp_sa.model.zones import clock_changes, real_seconds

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
    changes = max(
        -(-int(overtime.end.max(initial=0)) // second), *(shift.last_change(clock.start) for _, shift in shifts)
    )
    summers = clock_changes(clock.start, -2 * DAY, _ZONED_DAYS * DAY)
    changes = max(changes, summers[-1][0] + DAY if summers[1:] else 0)
    # A week more, so that no stretch of open time that a date has made reaches into the week that repeats.
    weeks = changes and -(-changes // WEEK) + 1
    check_limit(7 * (weeks + 1) * sum(map(len, by_owner.values())), MAX_OPTIONS, "shifts up to the last date")
    opened: list[tuple[int, Ticks, Ticks]] = []
    for owner, worked in by_owner.items():
        opened += [(owner, *overtime.of(whom)) for whom in (owner, shared)[: 2 - (owner in tools)]]
        for shift in worked:
            times = shift.starts(clock.start, (weeks + 1) * WEEK) + np.array([[0], [shift.seconds]])
            start, end = rescale(real_seconds(times, summers) if clock.zone else times, scale // second, scale)
            opened.append((owner, start, end))
    owner_of, starts, ends = zip(*opened, strict=True)
    on_shift = Periods.gather(
        shared + 1, np.repeat(owner_of, list(map(len, starts))), np.concatenate(starts), np.concatenate(ends)
    )
    off_shift = on_shift.gaps(owners, (weeks + 1) * WEEK * second)
    week = WEEK * second * bool(len(off_shift.start))
    return Hours(whose, off_shift, week, weeks * week)
