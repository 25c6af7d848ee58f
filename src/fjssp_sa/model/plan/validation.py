"""The judge of every schedule. It works on the shop's own arrays and shares no code with the kernels."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.values.ticks import Flags, Indices, Number, Ticks, plain

_MOST_OVERLAPS = 20  # listed per operation, or a pile of n operations would take n² lines


def violations(placement: Placement) -> list[str]:
    """Every broken rule, in the user's labels and units. Only the operations in the placement's order are judged."""
    judge = _Judge(placement)
    return [
        *judge.options(),
        *judge.releases(),
        *judge.precedence(),
        *judge.longest_waits(),
        *judge.machines(),
        *judge.loads(),
        *judge.operators(),
        *judge.tools(),
        *judge.setups(),
        *judge.running(),
        *judge.positions(),
        *judge.durations(),
    ]


def mistimed(placement: Placement) -> Flags:
    """By operation, whether it is placed and does not fit its duration or its hours."""
    judge = _Judge(placement)
    clashes, worked = judge.timing()
    return np.asarray(judge.present & (clashes | (worked != judge.placement.work)))


class _Judge:
    def __init__(self, placement: Placement) -> None:
        self.placement = placement.in_turns()
        self.shop, self.order, self.option, self.start, self.end = self.placement
        self.routing, self.machine = self.shop.routing, placement.machine
        self.times_listed = np.bincount(self.order, minlength=len(self.option))
        self.present = self.times_listed > 0

    def time(self, ticks: int | np.integer) -> Number:
        return plain(Fraction(int(ticks), self.routing.scale))

    def span(self, op: int) -> str:
        return f"{self.routing.name(op)} ({self.time(self.start[op])} to {self.time(self.end[op])})"

    def machine_name(self, op: int) -> str:
        return f"machine {self.routing.machine_labels[self.machine[op]]}"

    def where(self, condition: Flags) -> list[int]:
        return np.flatnonzero(condition & self.present).tolist()

    def options(self) -> Iterator[str]:
        for op in self.where(self.times_listed > 1):
            yield f"{self.routing.name(op)} is scheduled more than once"
        for op in self.where(self.routing.operation[self.option] != np.arange(len(self.option))):
            yield f"{self.routing.name(op)} has another operation's option"

    def releases(self) -> Iterator[str]:
        release, own = self.shop.release, self.shop.step_releases.time
        for op in self.where(self.start < release):
            whose = "its" if 0 < own[op] == release[op] else "the job's"
            yield f"{self.span(op)} starts before {whose} release at {self.time(release[op])}"

    def precedence(self) -> Iterator[str]:
        precedence, arrival = self.shop.precedence, self.placement.arrivals()
        judged = self.present[precedence.before] & self.present[precedence.after]
        earliest, overlaps = self.placement.earliest_starts(), self.shop.handover.overlaps
        if self.shop.going_on:
            for arc in np.flatnonzero(judged & self.shop.feeding & (self.end[precedence.after] < arrival)):
                before, op = precedence.before[arc], precedence.after[arc]
                yield f"{self.span(op)} ends before {self.span(before)} has fed it, at {self.time(arrival[arc])}"
            judged &= ~self.shop.feeding
        for arc in np.flatnonzero(judged & (self.start[precedence.after] < earliest)):
            before, op = precedence.before[arc], precedence.after[arc]
            wait, gap = precedence.wait[before], self.start[op] - self.end[before]
            if overlaps[before]:
                soonest = self.time(earliest[arc])
                yield f"{self.span(op)} overlaps {self.span(before)} by too much, and can start at {soonest}"
            elif gap < 0:
                yield f"{self.span(op)} starts before the end of {self.span(before)}"
            else:
                lags = {"a wait": wait, "a transport": arrival[arc] - self.end[before] - wait}
                needs = " and ".join(f"{name} of {self.time(lag)}" for name, lag in lags.items() if lag)
                yield f"{self.span(op)} needs {needs} after {self.span(before)}, and has {self.time(gap)}"

    def longest_waits(self) -> Iterator[str]:
        precedence, handover = self.shop.precedence, self.shop.handover
        judged = self.present[precedence.before] & self.present[precedence.after]
        judged &= ~np.isin(precedence.after, list(self.shop.going_on))  # running work has started already
        gap = self.start[precedence.after] - self.end[precedence.before]
        for arc in np.flatnonzero(judged & (gap > handover.max_wait[precedence.before])):
            before, op = precedence.before[arc], precedence.after[arc]
            longest = f"a longest wait of {self.time(handover.max_wait[before])}"
            yield f"{self.span(op)} starts {self.time(gap[arc])} after {self.span(before)}, which has {longest}"
        for op in self.where(self.start > handover.latest_start):
            yield f"{self.span(op)} starts after its longest wait has ended, at {self.time(handover.latest_start[op])}"

    def clashes(self, owner: Indices, until: Ticks) -> Iterator[tuple[int, int]]:
        ops = self.placement.by_owner(owner)
        owner, start, end = owner[ops], self.start[ops], until[ops]
        for lag in range(1, _MOST_OVERLAPS + 1):
            found = np.flatnonzero((owner[:-lag] == owner[lag:]) & (start[lag:] < end[:-lag]))
            if not len(found):
                break
            yield from zip(ops[found], ops[found + lag], strict=True)

    def machines(self) -> Iterator[str]:
        leaves = self.placement.leaving_times()
        for op, other in self.clashes(self.placement.claimed, leaves):
            if self.start[other] >= self.end[op]:
                blocks = f"blocks {self.machine_name(op)} until {self.time(leaves[op])}"
                yield f"{self.span(op)} {blocks}, and {self.span(other)} is on it"
            else:
                rule = ", where a load starts and ends together" * bool(self.shop.sharing.is_oven[self.machine[op]])
                yield f"{self.span(op)} overlaps {self.span(other)} on {self.machine_name(op)}{rule}"

    def loads(self) -> Iterator[str]:
        sharing, family = self.shop.sharing, self.shop.setups.family
        if not sharing.is_oven.any():
            return
        leader, size, capacity = (
            self.placement.load_leaders(),
            np.zeros_like(sharing.size),
            sharing.capacity[self.machine],
        )
        np.add.at(size, leader, sharing.size)
        for op in self.where(family != family[leader]):
            yield f"{self.span(op)} is in a load with {self.span(leader[op])}, which is of another family"
        for op in self.where((capacity > 0) & (size > capacity)):
            holds = f"{self.machine_name(op)} holds {sharing.shown(capacity[op])}"
            yield f"the load of {self.span(op)} has the size {sharing.shown(size[op])}, and {holds}"

    def tools(self) -> Iterator[str]:
        """Go through each tool's starts and ends in order of time, the ends first, and count what is in use."""
        tools = self.shop.tools
        needs = np.flatnonzero((self.present & (self.start < self.end))[tools.op])
        op, tool, amount = (np.tile(column[needs], 2) for column in (tools.op, tools.tool, tools.amount))
        is_start = np.arange(len(op)) >= len(needs)
        order = np.lexsort((is_start, np.where(is_start, self.start[op], self.end[op]), tool))
        in_use = np.where(is_start, amount, -amount)[order].cumsum(dtype=np.int64)
        for event in np.flatnonzero(is_start[order] & (in_use > tools.count[tool[order]])).tolist():
            which = tool[order[event]]
            needed = f"{in_use[event]} of resource {tools.labels[which]} are needed, and there are {tools.count[which]}"
            yield f"when {self.span(op[order[event]])} starts, {needed}"

    def operators(self) -> Iterator[str]:
        operator = self.placement.operator
        for op, other in self.clashes(operator, self.end):
            name = self.routing.operator_labels[operator[op]]
            yield f"{self.span(op)} overlaps {self.span(other)}, and both have operator {name}"

    def setups(self) -> Iterator[str]:
        if not self.shop.setups:
            return
        before, length, _, end = self.placement.changeovers()
        gap = self.start - np.where(before < 0, 0, self.placement.leaving_times()[before])
        for op in self.where((length > 0) & (self.start < end) & ((gap >= 0) | (before < 0))):
            setup, machine = f"setup of {self.time(length[op])}", self.machine_name(op)
            needs = f"a first {setup}" if before[op] < 0 else f"a {setup} after {self.span(before[op])}"
            if gap[op] >= length[op]:
                yield f"{self.span(op)} needs {needs} while {machine} is open, which takes until {self.time(end[op])}"
            else:
                has = f", and has {self.time(gap[op])}" if before[op] >= 0 else ""
                yield f"{self.span(op)} needs {needs} on {machine}{has}"

    def running(self) -> Iterator[str]:
        if not (ops := [op for op in self.shop.going_on if self.present[op]]):
            return
        holder = np.full(self.routing.n_machines, -1)
        holder[self.machine[ops]] = ops
        ahead = holder[self.machine]
        ahead[ops] = -1
        for op in self.where((ahead >= 0) & self.overtakes(ahead) & ~self.shop.sharing.is_unlimited[self.machine]):
            yield f"{self.span(ahead[op])} is running, and must come before {self.span(op)} on {self.machine_name(op)}"

    def overtakes(self, ahead: NDArray[np.integer]) -> Flags:
        """By operation, whether it starts before the end of another, or where machines are shared before its start."""
        is_shared = self.shop.sharing.is_shared[self.machine]
        return np.asarray(self.start < np.where(is_shared, self.start[ahead], self.end[ahead]))

    def positions(self) -> Iterator[str]:
        if not self.shop.pins:
            return
        pins = self.shop.open_pins
        lined = pins.lined[self.present[pins.lined]]
        last = np.full(self.routing.n_machines, -1)
        np.maximum.at(last, pins.machine[lined], np.arange(len(lined)))
        ahead = np.append(lined, -1)[last[self.machine]]  # by operation, the one with a position that it must follow
        ahead[lined] = pins.ahead[lined]
        ahead[list(self.shop.going_on)] = -1
        for op in self.where((ahead >= 0) & self.present[ahead] & self.overtakes(ahead)):
            yield f"{self.span(ahead[op])} is pinned ahead of {self.span(op)} on {self.machine_name(op)}"

    def timing(self) -> tuple[Flags, Ticks]:
        """By operation, whether it runs into closed time, and for how long it works."""
        clashes = np.zeros(len(self.option), bool)
        calendar, worked, station = self.shop.stations.calendar, self.end - self.start, self.shop.station[self.option]
        by_station = self.placement.by_owner(station) if calendar else self.order[:0]
        stations = station[by_station]
        for owner in np.unique(stations).tolist():
            ops = by_station[slice(*np.searchsorted(stations, [owner, owner + 1]))]
            # The station's open time up to a tick before, at, and a tick after each start and each end.
            near = np.stack((self.start[ops], self.end[ops])) + np.arange(-1, 2)[:, None, None]
            before, at, after = calendar.open_before(owner, near)
            clash = (before == after).any(axis=0)  # it begins or ends inside a closed period
            if self.shop.stations.resumable[owner]:
                worked[ops] = np.where(clash, worked[ops], at[1] - at[0])
            else:
                clash |= at[1] - at[0] < worked[ops]
            clash |= self.shop.stations.lapses[owner] & (self.end[ops] > calendar.since)
            clashes[ops] = clash
        if self.shop.going_on:  # what a running step feeds may stand and wait for parts
            is_fed = np.bincount(self.shop.precedence.after[self.shop.feeding], minlength=len(worked))
            worked = np.where(self.placement.by_load(is_fed) > 0, np.minimum(worked, self.placement.work), worked)
        return clashes, worked

    def durations(self) -> Iterator[str]:
        clashes, worked = self.timing()
        for op in self.where(clashes):
            yield f"{self.span(op)} {self.closure(op)}"
        duration = self.placement.work
        for op in self.where(worked != duration):
            yield (
                f"{self.span(op)} takes {self.time(duration[op])} on {self.machine_name(op)}, "
                f"and is given {self.time(worked[op])}"
            )

    def closure(self, op: int) -> str:
        """What an operation runs into."""
        calendar, start, end = self.shop.calendar, self.start[op], self.end[op]
        owners = self.shop.owners_of(self.routing, int(self.option[op]))
        for owner in owners:
            kind = "absence" if self.routing.n_machines <= owner < self.routing.n_resources else "downtime"
            down, up = calendar.downtime_of(owner)
            for period in np.flatnonzero((up > start) & (down < end))[:1]:
                times = f"from {self.time(down[period])} to {self.time(up[period])}"
                return f"runs into the {kind} of {calendar.owner_name(self.routing, owner)} {times}"
        owner = min(owners, key=lambda owner: np.ptp(calendar.open_before(owner, np.array([start - 1, end + 1]))))
        return f"runs outside the shifts of {calendar.owner_name(self.routing, owner)}"
