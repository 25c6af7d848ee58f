"""When machines, operators and tools cannot work."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np

from fjssp_sa.checks import as_list
from fjssp_sa.errors import InputError
from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.routing import Routing, offsets
from fjssp_sa.model.rules.arguments import Constraints, rows_of
from fjssp_sa.model.rules.base import Fingerprint, Rule
from fjssp_sa.model.rules.fields import Field, Key, Kind, titled
from fjssp_sa.model.rules.hours.off_shift import hours_of, ticks_per_second
from fjssp_sa.model.rules.hours.periods import Periods, covered_before, union
from fjssp_sa.model.rules.hours.shifts import Shift
from fjssp_sa.model.rules.rows import Owner
from fjssp_sa.model.rules.tools import tool_counts
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.labels import Label, find, index_by_text
from fjssp_sa.model.values.ticks import (
    MAX_TICKS,
    Exact,
    Floats,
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

_PERIOD = titled("machine") | {"start": Kind.MOMENT, "end": Kind.MOMENT}
PERIODS = {key: Field(key, Key.ROWS, columns=_PERIOD) for key in ("downtime", "overtime")}
SHIFTS = Field(
    "shifts", Key.ROWS, columns=titled("machine", "days", "start", "end", "first_date", "last_date"), optional=2
)


@dataclass(frozen=True, eq=False)
class Calendar(Rule):
    """Owners are the machines, the operators, the tools, and one more that stands for all but the tools."""

    FIELDS = (*PERIODS.values(), SHIFTS)

    downtime: Periods  # an owner has its own and the shared
    overtime: Periods  # the same. It is part of `off_shift`, and kept only to be written
    shifts: tuple[tuple[int, Shift], ...]  # with their owners. An owner's own replace the shared
    shift_owner: Indices  # by owner, whose shifts it works
    off_shift: Periods  # from time zero until a week after `since`
    week: int  # in ticks, or 0 without shifts
    since: int  # the week from then on repeats without end. It is 0 unless there is overtime or a shift has dates
    scale: int
    tool_labels: tuple[Label, ...] = ()

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Calendar:
        machines, operators = index_by_text(routing.machine_labels), index_by_text(routing.operator_labels)
        tool_labels = tuple(tool_counts(given))
        tools, shared = index_by_text(tool_labels), routing.n_resources + len(tool_labels)

        def owner(name: object, asker: str) -> int:
            if isinstance(name, tuple) and len(name) == 2 and name[0] is None:
                return routing.n_machines + find(operators, name[1], "operator", asker)
            if isinstance(name, tuple) and len(name) == 3 and name[:2] == (None, None):
                return routing.n_resources + find(tools, name[2], "resource", asker)
            if name is None:
                return shared
            if str(name) in tools and str(name) not in machines and str(name) not in operators:
                return routing.n_resources + tools[str(name)]
            if str(name) in operators and str(name) not in machines:
                return routing.n_machines + operators[str(name)]
            return find(machines, name, "machine or operator" if operators else "machine", asker)

        def periods(key: str, one: str) -> list[tuple[int, Exact, Exact]]:
            rows = [(owner(row[0], one), *_period(clock, one, *row[1:])) for row in _period_rows(given.get(key), key)]
            return [row for row in rows if row[1] < row[2]]

        down, extra = periods("downtime", "a downtime"), periods("overtime", "an overtime")
        worked = [(owner(row[0], "a shift"), Shift.parse(*row[1:])) for row in rows_of(SHIFTS, given.get("shifts"))]
        scale = math.lcm(scale_of(time for row in down + extra for time in row[1:]), ticks_per_second(worked, clock))

        def gather(rows: list[tuple[int, Exact, Exact]]) -> Periods:
            start, end = to_ticks([row[1] for row in rows], scale), to_ticks([row[2] for row in rows], scale)
            return Periods.gather(shared + 1, np.array([row[0] for row in rows], np.int32), start, end)

        overtime, shifts = gather(extra), tuple(dict.fromkeys(worked))
        hours = hours_of(shifts, overtime, clock, scale, len(tools))
        return cls(gather(down), overtime, shifts, *hours, scale, tool_labels).coarsest()

    def __bool__(self) -> bool:
        return len(self.downtime.start) > 0 or self.week > 0

    @property
    def shared(self) -> int:
        """The owner that stands for all."""
        return len(self.downtime.first) - 2

    def downtime_of(self, owner: int) -> tuple[Ticks, Ticks]:
        return union(self.downtime.of(owner), self.downtime.of(self.shared))

    def is_down(self, owner: int, time: int) -> bool:
        """Whether the owner's own downtime covers the first moment, from this time on, at which it is on shift."""
        begins, ends = _next_period(*self.downtime.of(owner), time)
        if begins == math.inf:
            return False
        now, before, after = self._on_shift_before(owner, np.array([time, max(begins, time), ends], np.int64))
        return bool(now == before < after)

    def open_before(self, owner: int, times: Ticks) -> Ticks:
        """How long the owner is open between time zero and each of the times."""
        start, end = (self._on_shift_before(owner, side) for side in self.downtime_of(owner))
        on_shift = self._on_shift_before(owner, times)
        return on_shift - covered_before(start, end, on_shift)

    def _on_shift_before(self, owner: int, times: Ticks) -> Ticks:
        if not self.week:
            return times
        start, end = self.off_shift.of(int(self.shift_owner[owner]))
        weeks, closed = (times - self.since).clip(min=0) // self.week, self.week - self.open_per_week[owner]
        return np.asarray(times - weeks * closed - covered_before(start, end, times - weeks * self.week))

    def closed_between(self, owner: int, earliest: int, latest: int) -> tuple[Ticks, Ticks]:
        """The owner's downtime and time off shift that lie between two times, or reach into that span."""
        start, end = self.downtime_of(owner)
        if self.week:
            whose, weeks = int(self.shift_owner[owner]), max(earliest - self.week, self.since) // self.week
            begins = np.arange(weeks, latest // self.week + 2)[:, None] * self.week
            first, last = ((begins + side).ravel() for side in self.weekly.of(whose))
            repeated = (first[::2], last[::2]), (first[1::2], last[1::2])  # as lists in which no two periods touch
            start, end = union((start, end), self.off_shift.of(whose), *repeated)
        inside = (end > earliest) & (start < latest)
        return start[inside], end[inside]

    def next_open(self, owner: int, time: int) -> tuple[int, float]:
        """The owner's first stretch of open time from this time on. It must have one."""
        while True:
            closed = [_next_period(*self.downtime.of(whose), time) for whose in (owner, self.shared)]
            closed.append(_next_period(*self.off_shift.of(int(self.shift_owner[owner])), time))
            start, end = self.weekly.of(int(self.shift_owner[owner]))
            begin = max(time - time % self.week, self.since) if len(start) else 0
            for weeks in (begin, begin + self.week) if len(start) else ():
                first, last = _next_period(start, end, time - weeks)
                closed.append((weeks + first, weeks + last))
            closes, opens = min(closed)
            if closes > time:
                return time, closes
            time = int(opens)

    def earliest_run(self, owner: int, time: int, length: int, *, resumable: bool) -> tuple[int, int]:
        """When work that is ready at this time can begin, and end. The owner's hours must be able to hold it."""
        opens, closes = self.next_open(owner, time)
        start = opens
        while length > closes - opens:
            length -= int(closes - opens) if resumable else 0
            opens, closes = self.next_open(owner, int(closes))
            start = start if resumable else opens
        return start, opens + length

    def latest_start(self, owner: int, until: int, length: int, *, resumable: bool) -> int:
        """Of work that must end by this time, or -1. It looks ever further back through the stretches of open time."""
        reach = length + self.week
        while True:
            since, left = max(until - reach, 0), length
            closes, opens = (side.clip(since, until).tolist() for side in self.closed_between(owner, since, until))
            for start, end in zip(reversed([since, *opens]), reversed([*closes, until]), strict=True):
                if end - start >= left:
                    return int(end - left)
                left -= (end - start) * resumable
            if not since:
                return -1
            reach *= 4

    @cached_property
    def weekly(self) -> Periods:
        """The time off shift in the week that repeats, counted from its beginning."""
        first, start, end = self.off_shift.between(self.since, self.since + self.week)
        return Periods(first, start - self.since, end - self.since)

    @cached_property
    def open_per_week(self) -> Ticks:
        """By owner, in the week that repeats, and without regard to downtime."""
        return frozen(self.week - self.weekly.lengths[self.shift_owner])

    @property
    def open_share(self) -> Floats:
        """By owner, of the time until the weeks repeat and of one of those, and without regard to downtime."""
        return 1 - self.off_shift.lengths[self.shift_owner] / max(self.since + self.week, 1)

    def longest_run(self, *, resumable: bool) -> Ticks:
        """By owner, the longest operation that its shifts can hold in any week to come, or -1 if they end."""
        longest = np.full(self.shared + 1, MAX_TICKS)
        for owner in np.flatnonzero(np.diff(self.weekly.first)).tolist():
            start, end = self.weekly.of(owner)
            stretches = np.append(start[1:], start[0] + self.week) - end
            longest[owner] = stretches.sum() * _LONGEST_PAUSING if resumable else stretches.max()
            longest[owner] -= not stretches.any()
        return longest[self.shift_owner]

    def longest_early_run(self, *, resumable: bool) -> Ticks:
        """The same for an operation that ends before the weeks repeat."""
        opened = self.off_shift.gaps(np.arange(self.shared + 1), self.since)
        longest = np.full(self.shared + 1, -1, np.int64)
        np.maximum.at(longest, opened.owner, opened.lengths[opened.owner] if resumable else opened.end - opened.start)
        return longest[self.shift_owner]

    def rescaled(self, scale: int) -> Calendar:
        if scale == self.scale:
            return self
        return replace(
            self,
            downtime=self.downtime.rescaled(self.scale, scale),
            overtime=self.overtime.rescaled(self.scale, scale),
            off_shift=self.off_shift.rescaled(self.scale, scale),
            week=self.week * scale // self.scale,
            since=self.since * scale // self.scale,
            scale=scale,
        )

    def coarsest(self) -> Calendar:
        """At the scale that is still needed once periods have merged."""
        times = np.concatenate((*self.downtime[1:], *self.overtime[1:], *self.off_shift[1:], [self.week, self.scale]))
        least = self.scale // int(np.gcd.reduce(times))
        return self.rescaled(least).rescaled(scale_for(least))

    def features(self) -> Features:
        return present({Feature.DOWNTIME: len(self.downtime.start), Feature.SHIFTS: self.week})

    def fingerprint(self, routing: Routing) -> Fingerprint:
        def downtime(side: int) -> Iterator[Ticks]:
            return (self.downtime_of(machine)[side] for machine in range(routing.n_machines))

        first = offsets([len(starts) for starts in downtime(0)])
        shifts = (self.shift_owner, *self.off_shift, np.array(self.week)) if self.week else ()
        return Fingerprint((), chain([first], downtime(0), downtime(1), shifts), self.downtime)

    def arguments(self, routing: Routing) -> Constraints:
        arguments, names = Constraints(), [*self.owner_names(routing), None]

        def rows(periods: Periods) -> list[tuple[Owner, Number, Number]]:
            starts, ends = (numbers_from_ticks(side, self.scale) for side in periods[1:])
            return list(zip((names[owner] for owner in periods.owner.tolist()), starts, ends, strict=True))

        if len(self.downtime.start):
            arguments["downtime"] = rows(self.downtime)
        if len(self.overtime.start):
            arguments["overtime"] = rows(self.overtime)
        if self.shifts:
            arguments["shifts"] = [(names[owner], *shift.texts()) for owner, shift in self.shifts]
        return arguments

    def identity(self, routing: Routing) -> object:
        """Equal for calendars that close the same machines at the same times, however they were written."""
        closed = {}
        used = np.append(routing.machine, routing.n_machines + routing.operator[routing.operator >= 0])
        tools = range(routing.n_resources, self.shared)
        for owner in [*np.unique(used).tolist(), *tools] if self else ():
            down, off = self.downtime_of(owner), self.off_shift.of(int(self.shift_owner[owner]))
            times = np.concatenate((*down, [-self.scale], *off, [self.scale]))
            if len(times) > 2:
                closed[self.owner_name(routing, owner)] = hashlib.sha256(times // np.gcd.reduce(times)).digest()
        return closed

    def downtime_by_owner(self, routing: Routing) -> list[tuple[Owner, Number, Number]]:
        """Rows in which what all share is written out for each."""
        return [
            (name, start, end)
            for owner, name in enumerate(self.owner_names(routing))
            for sides in [self.downtime_of(owner) if owner < routing.n_resources else self.downtime.of(owner)]
            for start, end in zip(*(numbers_from_ticks(side, self.scale) for side in sides), strict=True)
        ]

    def owner_name(self, routing: Routing, owner: int) -> str:
        """For messages."""
        tool = owner - routing.n_resources
        return routing.resource_name(owner) if tool < 0 else f"resource {self.tool_labels[tool]}"

    def owner_names(self, routing: Routing) -> list[Owner]:
        """As rows give them."""
        taken = set(map(str, routing.machine_labels)) if self.shared > routing.n_machines else set()
        operators = [(None, name) if str(name) in taken else name for name in routing.operator_labels]
        taken.update(map(str, routing.operator_labels))
        tools = [(None, None, name) if str(name) in taken else name for name in self.tool_labels]
        return [*routing.machine_labels, *operators, *tools]


def _next_period(start: Ticks, end: Ticks, time: int) -> tuple[float, float]:
    """The first that ends after the time."""
    index = np.searchsorted(end, time, "right")
    return (int(start[index]), int(end[index])) if index < len(end) else (math.inf, math.inf)


def _period_rows(given: object, key: str) -> list[list[object]]:
    """From rows, or from the mapping {machine: [(start, end), ...]}."""
    if isinstance(given, Mapping):
        given = [
            [machine, *as_list(period, f"a period of {key} (start, end)", 2)]
            for machine, periods in given.items()
            for period in as_list(periods, f"the {key} of {machine}")
        ]
    return rows_of(PERIODS[key], given)


def _period(clock: Clock, one: str, first: object, last: object) -> tuple[Exact, Exact]:
    start, end = clock.time(first, f"the start of {one}"), clock.time(last, f"the end of {one}", day_ends=True)
    if end < start:
        raise InputError(f"{one} ends at {plain(end)}, before it starts at {plain(start)}")
    return start, end
