"""When machines and operators cannot work."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain

import numpy as np

from fjssp_sa.checks import as_list
from fjssp_sa.errors import InputError
from fjssp_sa.model.clock import UNITS, WEEK, Clock
from fjssp_sa.model.constraints.arguments import Constraints, Owner, rows_of
from fjssp_sa.model.constraints.base import Constraint, Fingerprint
from fjssp_sa.model.constraints.periods import Periods, covered_before, union
from fjssp_sa.model.constraints.shifts import Shift, closed_in_week
from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.labels import find, index_by_text
from fjssp_sa.model.routing import Routing, offsets
from fjssp_sa.model.ticks import (
    MAX_TICKS,
    Exact,
    Indices,
    Number,
    Ticks,
    frozen,
    numbers_from_ticks,
    plain,
    scale_for,
    scale_of,
    to_ticks,
)

_LONGEST_PAUSING = 5200  # weeks. The kernels step through an operation's pauses one by one


@dataclass(frozen=True, eq=False)
class Calendar(Constraint):
    """Owners are the machines, the operators and one more, which stands for all. What they share is stored once."""

    downtime: Periods  # an owner has its own and the shared
    shifts: tuple[tuple[int, Shift], ...]  # with their owners. An owner's own replace the shared
    shift_owner: Indices  # by owner, whose shifts it works
    off_shift: Periods  # in the week from time zero on
    week: int  # in ticks, or 0 without shifts
    scale: int

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Calendar:
        machines, operators = index_by_text(routing.machine_labels), index_by_text(routing.operator_labels)
        shared = routing.n_resources

        def owner(name: object, asker: str) -> int:
            if isinstance(name, tuple) and len(name) == 2 and name[0] is None:
                return routing.n_machines + find(operators, name[1], "operator", asker)
            if name is None:
                return shared
            if str(name) in operators and str(name) not in machines:
                return routing.n_machines + operators[str(name)]
            return find(machines, name, "machine or operator" if operators else "machine", asker)

        down = [
            (owner(row[0], "a downtime"), *_period(clock, *row[1:])) for row in _downtime_rows(given.get("downtime"))
        ]
        worked = [(owner(row[0], "a shift"), Shift.parse(*row[1:])) for row in rows_of(given.get("shifts"), "shifts")]
        off, week = _off_shift(worked, clock)
        down = [period for period in down if period[1] < period[2]]
        scale = scale_of([week, *(time for _, start, end in down + off for time in (start, end))])

        def gather(rows: list[tuple[int, Exact, Exact]]) -> Periods:
            start, end = to_ticks([row[1] for row in rows], scale), to_ticks([row[2] for row in rows], scale)
            return Periods.gather(shared + 1, np.array([row[0] for row in rows], np.int32), start, end)

        has_shifts = np.isin(np.arange(shared), [owner for owner, _ in worked])
        whose = frozen(np.where(has_shifts, np.arange(shared), shared).astype(np.int32))
        distinct = tuple(dict.fromkeys(worked))
        return cls(gather(down), distinct, whose, gather(off), int(week * scale), scale).coarsest()

    def __bool__(self) -> bool:
        return len(self.downtime.start) > 0 or self.week > 0

    @property
    def shared(self) -> int:
        """The owner that stands for all."""
        return len(self.downtime.first) - 2

    def downtime_of(self, owner: int) -> tuple[Ticks, Ticks]:
        return union(self.downtime.of(owner), self.downtime.of(self.shared))

    def open_before(self, owner: int, times: Ticks) -> Ticks:
        """How long the owner is open between time zero and each of the times."""
        start, end = (self._on_shift_before(owner, side) for side in self.downtime_of(owner))
        on_shift = self._on_shift_before(owner, times)
        return on_shift - covered_before(start, end, on_shift)

    def _on_shift_before(self, owner: int, times: Ticks) -> Ticks:
        if not self.week:
            return times
        start, end = self.off_shift.of(int(self.shift_owner[owner]))
        weeks, rest = np.divmod(times.clip(min=0), self.week)
        return np.asarray(times - weeks * (end - start).sum() - covered_before(start, end, rest))

    def closed_between(self, owner: int, earliest: int, latest: int) -> tuple[Ticks, Ticks]:
        """The owner's downtime and time off shift that lie between two times, or reach into that span."""
        start, end = self.downtime_of(owner)
        if self.week:
            weeks = np.arange(max(earliest // self.week - 1, 0), latest // self.week + 2)[:, None] * self.week
            first, last = ((weeks + side).ravel() for side in self.off_shift.of(int(self.shift_owner[owner])))
            start, end = union((start, end), (first[::2], last[::2]), (first[1::2], last[1::2]))
        inside = (end > earliest) & (start < latest)
        return start[inside], end[inside]

    def next_open(self, owner: int, time: int) -> tuple[int, float]:
        """The owner's first stretch of open time from this time on. It must have one."""
        while True:
            closed = [_next_period(*self.downtime.of(whose), time) for whose in (owner, self.shared)]
            start, end = self.off_shift.of(int(self.shift_owner[owner]))
            for weeks in (time - time % self.week, time - time % self.week + self.week) if len(start) else ():
                first, last = _next_period(start, end, time - weeks)
                closed.append((weeks + first, weeks + last))
            closes, opens = min(closed)
            if closes > time:
                return time, closes
            time = int(opens)

    @cached_property
    def open_per_week(self) -> Ticks:
        """By owner, without regard to downtime."""
        first, start, end = self.off_shift
        closed = np.concatenate(([0], np.cumsum(end - start)))
        return frozen(self.week - np.diff(closed[first])[self.shift_owner])

    def longest_run(self, *, resumable: bool) -> Ticks:
        """By owner, the longest operation that its shifts can hold, or -1 if it never works."""
        longest = np.full(self.shared + 1, MAX_TICKS)
        for owner in np.flatnonzero(np.diff(self.off_shift.first)).tolist():
            start, end = self.off_shift.of(owner)
            stretches = np.append(start[1:], start[0] + self.week) - end
            longest[owner] = stretches.sum() * _LONGEST_PAUSING if resumable else stretches.max()
            longest[owner] -= not stretches.any()
        return longest[self.shift_owner]

    def rescaled(self, scale: int) -> Calendar:
        if scale == self.scale:
            return self
        downtime, off_shift = self.downtime.rescaled(self.scale, scale), self.off_shift.rescaled(self.scale, scale)
        return replace(self, downtime=downtime, off_shift=off_shift, week=self.week * scale // self.scale, scale=scale)

    def coarsest(self) -> Calendar:
        """At the scale that is still needed once periods have merged."""
        times = np.concatenate((*self.downtime[1:], *self.off_shift[1:], [self.week, self.scale]))
        return self.rescaled(scale_for(self.scale // int(np.gcd.reduce(times))))

    def features(self) -> Features:
        return present({Feature.DOWNTIME: len(self.downtime.start), Feature.SHIFTS: self.week})

    def fingerprint(self, routing: Routing) -> Fingerprint:
        def downtime(side: int) -> Iterator[Ticks]:
            return (self.downtime_of(machine)[side] for machine in range(routing.n_machines))

        first = offsets([len(starts) for starts in downtime(0)])
        shifts = (self.shift_owner, *self.off_shift, np.array(self.week)) if self.week else ()
        return Fingerprint((), chain([first], downtime(0), downtime(1), shifts), self.downtime)

    def arguments(self, routing: Routing) -> Constraints:
        arguments, names = Constraints(), [*_owner_names(routing), None]
        if len(self.downtime.start):
            owners = [names[owner] for owner in np.repeat(range(len(names)), np.diff(self.downtime.first)).tolist()]
            starts, ends = (numbers_from_ticks(side, self.scale) for side in self.downtime[1:])
            arguments["downtime"] = list(zip(owners, starts, ends, strict=True))
        if self.shifts:
            arguments["shifts"] = [(names[owner], *shift.texts()) for owner, shift in self.shifts]
        return arguments

    def identity(self, routing: Routing) -> object:
        """Equal for calendars that close the same machines at the same times, however they were written."""
        closed = {}
        used = np.append(routing.machine, routing.n_machines + routing.operator[routing.operator >= 0])
        for owner in np.unique(used).tolist() if self else ():
            down, off = self.downtime_of(owner), self.off_shift.of(int(self.shift_owner[owner]))
            times = np.concatenate((*down, [-self.scale], *off, [self.scale]))
            if len(times) > 2:
                closed[routing.resource_name(owner)] = hashlib.sha256(times // np.gcd.reduce(times)).digest()
        return closed

    def downtime_by_owner(self, routing: Routing) -> list[tuple[Owner, Number, Number]]:
        """Rows in which what all share is written out for each."""
        return [
            (name, start, end)
            for owner, name in enumerate(_owner_names(routing))
            for start, end in zip(
                *(numbers_from_ticks(side, self.scale) for side in self.downtime_of(owner)), strict=True
            )
        ]


def _owner_names(routing: Routing) -> list[Owner]:
    taken = set(map(str, routing.machine_labels)) if routing.n_operators else set()
    return [
        *routing.machine_labels,
        *((None, name) if str(name) in taken else name for name in routing.operator_labels),
    ]


def _next_period(start: Ticks, end: Ticks, time: int) -> tuple[float, float]:
    """The first that ends after the time."""
    index = np.searchsorted(end, time, "right")
    return (int(start[index]), int(end[index])) if index < len(end) else (math.inf, math.inf)


def _downtime_rows(downtime: object) -> list[list[object]]:
    """From rows, or from the mapping {machine: [(start, end), ...]}."""
    if isinstance(downtime, Mapping):
        downtime = [
            [machine, *as_list(period, "a downtime (start, end)", 2)]
            for machine, periods in downtime.items()
            for period in as_list(periods, f"the downtime of {machine}")
        ]
    return rows_of(downtime, "downtime")


def _period(clock: Clock, first: object, last: object) -> tuple[Exact, Exact]:
    start, end = clock.time(first, "the start of a downtime"), clock.time(last, "the end of a downtime", day_ends=True)
    if end < start:
        raise InputError(f"a downtime ends at {plain(end)}, before it starts at {plain(start)}")
    return start, end


def _off_shift(shifts: list[tuple[int, Shift]], clock: Clock) -> tuple[list[tuple[int, Exact, Exact]], Exact]:
    """Each owner's closed periods in the week from time zero on, and the length of a week if there are any."""
    if not shifts:
        return [], 0
    if clock.start is None or clock.unit is None:
        raise InputError("shifts need a time zero and a unit; give the start and the unit")
    by_owner: dict[int, list[Shift]] = {}
    for owner, shift in shifts:
        by_owner.setdefault(owner, []).append(shift)
    unit = UNITS[clock.unit]
    closed: list[tuple[int, Exact, Exact]] = [
        (owner, Fraction(start, unit), Fraction(end, unit))
        for owner, worked in by_owner.items()
        for start, end in closed_in_week(worked, clock.start)
    ]
    return closed, WEEK // unit * bool(closed)
