"""When an option can run: its machine must be open, its operator and its tools there, and it may or may not pause."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import check_limit
from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.routing import MAX_OPTIONS, Routing, in_runs
from fjssp_sa.model.rules.hours.calendar import Calendar
from fjssp_sa.model.rules.hours.pausing import Pausing
from fjssp_sa.model.rules.hours.periods import Periods
from fjssp_sa.model.rules.tools import Tools
from fjssp_sa.model.values.ticks import Flags, Indices, Ticks, frozen

LAPSE_WEEKS = 520


class Setting(NamedTuple):
    """By option, who must be at work before it runs, and for what."""

    setter: Indices  # or -1
    own_setup: Ticks
    is_unattended: Flags  # its operator need not stay
    is_to_start: Flags
    are_changeovers_staffed: bool | None  # None if there are none

    @property
    def needs_company(self) -> Flags:
        """Somebody who need not stay must be there for its start."""
        return np.asarray((self.setter >= 0) & (self.own_setup > 0) | self.is_unattended & self.is_to_start)


class Stations(NamedTuple):
    """A station has hours, and says whether work may pause between them. Every option has one.

    Most options have their machine's. There is a further station for a machine with an operator or a tool that has
    other hours, for the operations on a machine that pause otherwise than it does, and for those that fit only its
    overtime.

    A station *lapses* if it has no room for its work in the week that repeats, as when its shifts have a last date.
    The kernels must find a time for all work. So such a station is closed for years from `calendar.since` on and then
    always open, which a search avoids if it can. A plan that needs that time is refused.
    """

    calendar: Calendar  # whose owners are the stations: the machines, the operators, the tools and the further ones
    resumable: Flags  # by station
    lapses: Flags
    of_option: Indices
    fits: Flags  # by option: some shift can hold it
    has_variants: bool  # some station differs from another by more than its operator
    # By option, with a `Setting`: the stations for its start and its own setup, and for its changeover.
    to_start: Indices
    to_change: Indices

    def earliest_run(self, station: int, time: int, work: int) -> tuple[int, int]:
        """As the calendar's, for work that pauses if its station lets it."""
        return self.calendar.earliest_run(station, time, work, resumable=bool(self.resumable[station]))

    @classmethod
    def of(
        cls,
        routing: Routing,
        calendar: Calendar,
        pausing: Pausing,
        tools: Tools,
        going_on: Iterable[int],
        setting: Setting | None,
    ) -> Stations:
        """The operations that are going on at time zero may pause in any case."""
        if not calendar:
            none, all_fit = np.zeros(calendar.shared, bool), np.broadcast_to(True, routing.n_options)
            return cls(calendar, none, none, routing.machine, all_fit, False, routing.machine, routing.machine)
        station = to_start = to_change = routing.machine
        for partner in _partners(routing, calendar, tools, setting):
            calendar, station = _with_pairs(calendar, station, partner)
        if setting:
            calendar, to_start, to_change = _with_setting(routing, calendar, station, setting)
        resumable, may_pause = np.zeros(calendar.shared, bool), pausing.of_options(routing)
        may_pause[in_runs(routing.first_option, np.fromiter(going_on, np.int32))] = True
        resumable[: routing.n_machines] = pausing.on_machines
        resumable[station] = pausing.on_machines[routing.machine]
        lapses = (calendar.open_per_week == 0) & (calendar.since > 0)

        def holds(longest_run: Callable[..., Ticks]) -> Flags:
            whole, in_parts = (longest_run(resumable=answer)[station] for answer in (False, True))
            return np.less_equal(routing.duration, np.where(may_pause, in_parts, whole))

        always = holds(calendar.longest_run)
        fits = always | holds(calendar.longest_early_run) if calendar.since else always
        if setting:
            fits &= _has_hours(calendar, to_start, setting.own_setup.clip(min=1), may_pause) | ~setting.needs_company
            fits &= _has_hours(calendar, to_change, np.minimum(routing.duration, 1), may_pause)
        differs = fits & ((may_pause != resumable[station]) | (always == lapses[station]))
        variants, first, copy = np.unique(
            (4 * station + 2 * may_pause + always)[differs], return_index=True, return_inverse=True
        )
        if len(variants):
            resumable, lapses = (
                np.append(resumable, may_pause[differs][first]),
                np.append(lapses, ~always[differs][first]),
            )
            calendar, station = with_copies(calendar, station[differs][first]), station.copy()
            station[differs] = calendar.shared - len(variants) + copy
        calendar = _with_lapses(calendar, np.flatnonzero(lapses)) if lapses.any() else calendar
        return cls(
            calendar, frozen(resumable), frozen(lapses), frozen(station), fits, len(variants) > 0, to_start, to_change
        )

    def features(self) -> Features:
        return present({Feature.PAUSING: self.resumable.any(), Feature.OWN_STATIONS: self.has_variants})


def _has_hours(calendar: Calendar, station: Indices, work: Ticks, may_pause: Flags) -> Flags:
    """By option, whether some shift or overtime of a station can hold so much work."""
    whole, in_parts = (
        np.maximum(calendar.longest_run(resumable=answer), calendar.longest_early_run(resumable=answer))[station]
        for answer in (False, True)
    )
    return np.less_equal(work, np.where(may_pause, in_parts, whole))


def _with_setting(
    routing: Routing, calendar: Calendar, station: Indices, setting: Setting
) -> tuple[Calendar, Indices, Indices]:
    """With the stations `to_start` and `to_change`."""
    setter = np.where(setting.setter < 0, -1, routing.n_machines + setting.setter)
    starter = np.where(setting.is_unattended & setting.is_to_start, routing.n_machines + routing.operator, -1)
    for partner in (np.where(setting.own_setup > 0, setter, -1), starter):
        calendar, station = _with_pairs(calendar, station, partner)
    if setting.are_changeovers_staffed is None:
        return calendar, station, routing.machine
    if not setting.are_changeovers_staffed:
        return calendar, station, np.where(setter < 0, routing.machine, setter).astype(np.int32)
    calendar, to_change = _with_pairs(calendar, routing.machine, setter)
    return calendar, station, to_change


def _partners(
    routing: Routing, calendar: Calendar, tools: Tools, setting: Setting | None
) -> Iterator[NDArray[np.integer]]:
    """By option, an owner that must be there too, or -1: first the operator, and then each tool that has hours."""
    if routing.n_operators:
        is_alone = (routing.operator < 0) | (setting.is_unattended if setting else False)
        yield np.where(is_alone, -1, routing.n_machines + routing.operator)
    owners = np.arange(routing.n_resources, calendar.shared)
    has_hours = np.diff(calendar.downtime.first)[owners] > 0
    has_hours |= np.diff(calendar.off_shift.first)[calendar.shift_owner[owners]] > 0
    if not has_hours[tools.tool].any():
        return
    tools = tools.by_option(routing)
    option, owner = tools.option[has_hours[tools.tool]], routing.n_resources + tools.tool[has_hours[tools.tool]]
    while len(option):
        is_first, partner = np.diff(option, prepend=-1) > 0, np.full(routing.n_options, -1)
        partner[option[is_first]] = owner[is_first]
        yield partner
        option, owner = option[~is_first], owner[~is_first]


def _with_pairs(calendar: Calendar, station: Indices, partner: NDArray[np.integer]) -> tuple[Calendar, Indices]:
    """An owner more for each station with a partner whose hours are not simply the station's. Also each option's."""
    size, staffed = calendar.shared, np.flatnonzero(partner >= 0)
    keys, pair = np.unique(station[staffed].astype(np.int64) * size + partner[staffed], return_inverse=True)
    machine, operator = np.divmod(keys, size)
    shifts = calendar.shift_owner[machine], calendar.shift_owner[operator]
    other_shifts = (shifts[0] != shifts[1]) & (np.diff(calendar.off_shift.first)[shifts[1]] > 0)
    differs = other_shifts | (np.diff(calendar.downtime.first)[operator] > 0)
    if not differs.any():
        return calendar, station

    # The time off shift of two owners is stored once, with the first pair that has it.
    new = size + np.arange(np.count_nonzero(differs))
    shifts = shifts[0][differs], shifts[1][differs]
    _, first, same = np.unique(shifts[0] * np.int64(size + 1) + shifts[1], return_index=True, return_inverse=True)
    joint = replace(
        calendar,
        downtime=_extended(calendar.downtime, len(new), new, machine[differs], operator[differs]),
        off_shift=_extended(calendar.off_shift, len(new), new[first], shifts[0][first], shifts[1][first]),
        shift_owner=_with_shift_owners(calendar, new[first][same]),
    )
    station = station.copy()
    station[staffed] = np.where(differs, size + differs.cumsum() - 1, machine)[pair]
    return joint, station


def with_copies(calendar: Calendar, originals: Indices) -> Calendar:
    """An owner more for each of these, with the same hours."""
    count, whose = len(originals), calendar.shift_owner[originals]
    return replace(
        calendar,
        downtime=_extended(calendar.downtime, count, calendar.shared + np.arange(count), originals),
        off_shift=_extended(calendar.off_shift, count, originals[:0]),
        shift_owner=_with_shift_owners(calendar, whose + count * (whose == calendar.shared)),
    )


def _with_lapses(calendar: Calendar, stations: NDArray[np.integer]) -> Calendar:
    """These get lists of their own, which end when the weeks begin to repeat, and a long downtime from then on."""
    size, since, off_shift, downtime = calendar.shared + 1, calendar.since, calendar.off_shift, calendar.downtime
    source, shift_owner = np.arange(size), calendar.shift_owner.copy()
    source[stations], shift_owner[stations] = shift_owner[stations], stations
    rows, owner = in_runs(off_shift.first, source), np.repeat(np.arange(size), np.diff(off_shift.first)[source])
    end = np.where(np.isin(owner, stations), off_shift.end[rows].clip(max=since), off_shift.end[rows])
    closes, reopens = (np.full(len(stations), time) for time in (since, since + LAPSE_WEEKS * calendar.week))
    return replace(
        calendar,
        downtime=Periods.gather(
            size,
            np.append(downtime.owner, stations),
            np.append(downtime.start, closes),
            np.append(downtime.end, reopens),
        ),
        off_shift=Periods.gather(size, owner, off_shift.start[rows], end),
        shift_owner=frozen(shift_owner),
    )


def _with_shift_owners(calendar: Calendar, added: NDArray[np.integer]) -> Indices:
    """The owner that stands for all stays the last."""
    renumbered = calendar.shift_owner + len(added) * (calendar.shift_owner == calendar.shared)
    return frozen(np.concatenate((renumbered, added)).astype(np.int32))


def _extended(periods: Periods, added: int, owners: NDArray[np.integer], *sources: NDArray[np.integer]) -> Periods:
    """With so many more owners before the last, some of which get the periods of the old owners in `sources`."""
    old = np.arange(len(periods.first) - 1)
    source = np.concatenate((old, *sources))
    owner = np.concatenate((old + added * (old == old[-1]), *[owners] * len(sources)))
    counts = np.diff(periods.first)[source]
    check_limit(int(counts.sum()), MAX_OPTIONS, "closed periods, over all pairs of a machine and an operator")
    rows = in_runs(periods.first, source)
    return Periods.gather(len(old) + added, np.repeat(owner, counts), periods.start[rows], periods.end[rows])
