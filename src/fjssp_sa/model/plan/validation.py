"""The judge of every schedule. It works on the shop's own arrays and shares no code with the kernels."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.rounds import Attention, Rounds, own_setup_ends
from fjssp_sa.model.plan.stock import Ledger, Movement
from fjssp_sa.model.plan.violation import Violation, violation
from fjssp_sa.model.rules.materials import shown_quantity
from fjssp_sa.model.rules.people import WHOLE_PERSON
from fjssp_sa.model.values.ticks import NEVER, Flags, Indices, Number, Ticks, plain

_MOST_OVERLAPS = 20  # listed per operation, or a pile of n operations would take n² lines


def violations(placement: Placement) -> list[Violation]:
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
        *judge.setters(),
        *judge.shares(),
        *judge.materials(),
        *judge.running(),
        *judge.positions(),
        *judge.pinned_starts(),
        *judge.deadlines(),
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

    def broken(self, rule: str, text: str, *ops: int | np.integer, limit: np.integer | None = None) -> Violation:
        """An operation of -1 is none."""
        runs = [
            (self.routing.step(int(op)), (self.time(self.start[op]), self.time(self.end[op]))) for op in ops if op >= 0
        ]
        return violation(rule, text, runs, None if limit is None else self.time(limit))

    def span(self, op: int) -> str:
        return f"{self.routing.name(op)} ({self.time(self.start[op])} to {self.time(self.end[op])})"

    def machine_name(self, op: int) -> str:
        return f"machine {self.routing.machine_labels[self.machine[op]]}"

    def where(self, condition: Flags) -> list[int]:
        return (condition & self.present).nonzero()[0].tolist()

    def options(self) -> Iterator[Violation]:
        for op in self.where(self.times_listed > 1):
            text = f"{self.routing.name(op)} is scheduled more than once"
            yield self.broken("option", text, op)
        for op in self.where(self.routing.operation[self.option] != np.arange(len(self.option))):
            text = f"{self.routing.name(op)} has another operation's option"
            yield self.broken("option", text, op)

    def releases(self) -> Iterator[Violation]:
        own = self.shop.step_releases.time
        release = np.maximum(self.shop.orders.release[self.routing.job], own)
        for op in self.where(self.start < release):
            whose = "its" if 0 < own[op] == release[op] else "the job's"
            text = f"{self.span(op)} starts before {whose} release at {self.time(release[op])}"
            yield self.broken("release", text, op, limit=release[op])

    def precedence(self) -> Iterator[Violation]:
        precedence, arrival = self.shop.precedence, self.placement.arrivals()
        judged = self.present[precedence.before] & self.present[precedence.after]
        earliest, overlaps = self.placement.earliest_starts(), self.shop.handover.overlaps
        if self.shop.going_on:
            for arc in np.flatnonzero(judged & self.shop.feeding & (self.end[precedence.after] < arrival)):
                before, op = precedence.before[arc], precedence.after[arc]
                text = f"{self.span(op)} ends before {self.span(before)} has fed it, at {self.time(arrival[arc])}"
                yield self.broken("precedence", text, op, before, limit=arrival[arc])
            judged &= ~self.shop.feeding
        for arc in np.flatnonzero(judged & (self.start[precedence.after] < earliest)):
            before, op = precedence.before[arc], precedence.after[arc]
            wait, gap = precedence.wait[before], self.start[op] - self.end[before]
            if overlaps[before]:
                soonest = self.time(earliest[arc])
                text = f"{self.span(op)} overlaps {self.span(before)} by too much, and can start at {soonest}"
                yield self.broken("precedence", text, op, before, limit=earliest[arc])
            elif gap < 0:
                text = f"{self.span(op)} starts before the end of {self.span(before)}"
                yield self.broken("precedence", text, op, before, limit=earliest[arc])
            else:
                lags = {"a wait": wait, "a transport": arrival[arc] - self.end[before] - wait}
                needs = " and ".join(f"{name} of {self.time(lag)}" for name, lag in lags.items() if lag)
                text = f"{self.span(op)} needs {needs} after {self.span(before)}, and has {self.time(gap)}"
                yield self.broken("precedence", text, op, before, limit=earliest[arc])

    def longest_waits(self) -> Iterator[Violation]:
        precedence, handover = self.shop.precedence, self.shop.handover
        if min(handover.max_wait.min(), handover.latest_start.min()) == NEVER:
            return
        judged = self.present[precedence.before] & self.present[precedence.after]
        judged &= ~np.isin(precedence.after, list(self.shop.going_on))  # running work has started already
        gap = self.start[precedence.after] - self.end[precedence.before]
        for arc in np.flatnonzero(judged & (gap > handover.max_wait[precedence.before])):
            before, op = precedence.before[arc], precedence.after[arc]
            longest = f"a longest wait of {self.time(handover.max_wait[before])}"
            text = f"{self.span(op)} starts {self.time(gap[arc])} after {self.span(before)}, which has {longest}"
            yield self.broken("longest wait", text, op, before, limit=self.end[before] + handover.max_wait[before])
        for op in self.where(self.start > handover.latest_start):
            text = f"{self.span(op)} starts after its longest wait has ended, at {self.time(handover.latest_start[op])}"
            yield self.broken("longest wait", text, op, limit=handover.latest_start[op])

    def clashes(self, owner: Indices, until: Ticks) -> Iterator[tuple[int, int]]:
        ops = self.placement.by_owner(owner)
        owner, start, end = owner[ops], self.start[ops], until[ops]
        for lag in range(1, _MOST_OVERLAPS + 1):
            found = np.flatnonzero((owner[:-lag] == owner[lag:]) & (start[lag:] < end[:-lag]))
            if not len(found):
                break
            yield from zip(ops[found], ops[found + lag], strict=True)

    def machines(self) -> Iterator[Violation]:
        leaves = self.placement.leaving_times()
        for op, other in self.clashes(self.placement.claimed, leaves):
            if self.start[other] >= self.end[op]:
                blocks = f"blocks {self.machine_name(op)} until {self.time(leaves[op])}"
                text = f"{self.span(op)} {blocks}, and {self.span(other)} is on it"
                yield self.broken("blocking", text, op, other, limit=leaves[op])
            else:
                rule = ", where a load starts and ends together" if self.shop.sharing.is_oven[self.machine[op]] else ""
                text = f"{self.span(op)} overlaps {self.span(other)} on {self.machine_name(op)}{rule}"
                yield self.broken("machine", text, op, other)

    def loads(self) -> Iterator[Violation]:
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
            text = f"{self.span(op)} is in a load with {self.span(leader[op])}, which is of another family"
            yield self.broken("load", text, op, leader[op])
        for op in self.where((capacity > 0) & (size > capacity)):
            holds = f"{self.machine_name(op)} holds {sharing.shown(capacity[op])}"
            text = f"the load of {self.span(op)} has the size {sharing.shown(size[op])}, and {holds}"
            yield self.broken("load", text, op)

    def tools(self) -> Iterator[Violation]:
        """Go through each tool's starts and ends in order of time, the ends first, and count what is in use."""
        if not (tools := self.placement.tools):
            return
        needs = np.flatnonzero((self.present & (self.start < self.end))[tools.op])
        op, tool, amount = (np.tile(column[needs], 2) for column in (tools.op, tools.tool, tools.amount))
        is_start = np.arange(len(op)) >= len(needs)
        order = np.lexsort((is_start, np.where(is_start, self.start[op], self.end[op]), tool))
        in_use = np.where(is_start, amount, -amount)[order].cumsum(dtype=np.int64)
        for event in np.flatnonzero(is_start[order] & (in_use > tools.count[tool[order]])).tolist():
            which = tool[order[event]]
            needed = f"{in_use[event]} of resource {tools.labels[which]} are needed, and there are {tools.count[which]}"
            text = f"when {self.span(op[order[event]])} starts, {needed}"
            yield self.broken("resource", text, op[order[event]])

    def operators(self) -> Iterator[Violation]:
        if not self.routing.n_operators:
            return
        operator = self.placement.operator
        for op, other in self.clashes(self.placement.whole_operator, self.end):
            name = self.routing.operator_labels[operator[op]]
            text = f"{self.span(op)} overlaps {self.span(other)}, and both have operator {name}"
            yield self.broken("operator", text, op, other)

    def setups(self) -> Iterator[Violation]:
        if not self.shop.setups:
            return
        before, length, _, end = self.placement.changeovers()
        gap = self.start - np.where(before < 0, 0, self.placement.leaving_times()[before])
        for op in self.where((length > 0) & (self.start < end) & ((gap >= 0) | (before < 0))):
            setup, machine = f"setup of {self.time(length[op])}", self.machine_name(op)
            needs = f"a first {setup}" if before[op] < 0 else f"a {setup} after {self.span(before[op])}"
            if gap[op] >= length[op]:
                text = f"{self.span(op)} needs {needs} while {machine} is open, which takes until {self.time(end[op])}"
                yield self.broken("setup", text, op, before[op], limit=end[op])
            else:
                has = f", and has {self.time(gap[op])}" if before[op] >= 0 else ""
                text = f"{self.span(op)} needs {needs} on {machine}{has}"
                yield self.broken("setup", text, op, before[op], limit=end[op])

    def setters(self) -> Iterator[Violation]:
        """They must be at work for all of the setup, and so must the operator of unattended work for its start."""
        if not (setting := self.shop.setting):
            return
        placement, stations, option = self.placement, self.shop.stations, self.shop.listed_option[self.option]
        rounds, before = Rounds.of(placement), placement.changeovers().before[placement.load_leaders()]
        free = np.where(before < 0, 0, placement.leaving_times()[before])
        for row in np.flatnonzero((rounds.start < free[rounds.op]) & (rounds.start < self.start[rounds.op])).tolist():
            op, name = rounds.op[row], self.routing.operator_labels[rounds.setter[row]]
            text = f"{self.span(op)} leaves setter {name} no time for its changeover on {self.machine_name(op)}"
            yield self.broken("setter", text, op, before[op])
        ops = np.flatnonzero(self.present & setting.needs_company[option] & bool(stations.calendar)).astype(np.int32)
        spans = np.stack((self.start[ops], np.maximum(own_setup_ends(placement, ops), self.start[ops] + 1)))
        wanted, owners = setting.own_setup[option[ops]].clip(min=1), stations.to_start[option[ops]]
        for owner in np.unique(owners).tolist():
            opened = np.diff(stations.calendar.open_before(owner, spans[:, owners == owner]), axis=0)[0]
            for op in ops[owners == owner][opened < wanted[owners == owner]].tolist():
                who = "operator" if setting.is_unattended[option[op]] else "setter"
                yield self.broken("setter", f"{self.span(op)} is set up or started while its {who} is not at work", op)

    def shares(self) -> Iterator[Violation]:
        """Go through each person's starts and ends in order of time, the ends first, and add up their shares."""
        if not self.shop.people:
            return
        rows = Attention.of(self.placement)
        is_start = np.arange(2 * len(rows.op)) >= len(rows.op)
        order = np.lexsort((is_start, np.append(rows.end, rows.start), np.tile(rows.person, 2)))
        taken = np.append(-rows.share, rows.share)[order].cumsum(dtype=np.int64)
        for event in np.flatnonzero(is_start[order] & (taken > WHOLE_PERSON)).tolist():
            op, person, _, time, _ = (column[order[event] - len(rows.op)] for column in rows)
            needed = f"{self.routing.operator_labels[person]} is needed {taken[event] / WHOLE_PERSON:.0%}"
            rule = "operator" if person == self.placement.operator[op] and time >= self.start[op] else "setter"
            yield self.broken(rule, f"at {self.time(time)}, with {self.span(op)}, {needed}", op)

    def materials(self) -> Iterator[Violation]:
        if not self.shop.materials:
            return
        ledger = Ledger.of(self.placement)
        levels = ledger.levels
        for row in np.flatnonzero((levels < 0) & (ledger.kind == Movement.TAKEN)).tolist():
            op, amount, name = ledger.source[row], -ledger.amount[row], self.shop.materials.labels[ledger.material[row]]
            there = shown_quantity(max(levels[row] + amount, 0))
            yield self.broken(
                "material", f"{self.span(op)} takes {shown_quantity(amount)} of {name}, and there are {there}", op
            )

    def running(self) -> Iterator[Violation]:
        if not (ops := [op for op in self.shop.going_on if self.present[op]]):
            return
        holder = np.full(self.routing.n_machines, -1)
        holder[self.machine[ops]] = ops
        ahead = holder[self.machine]
        ahead[ops] = -1
        for op in self.where((ahead >= 0) & self.overtakes(ahead) & ~self.shop.sharing.is_unlimited[self.machine]):
            text = f"{self.span(ahead[op])} is running, and must come before {self.span(op)} on {self.machine_name(op)}"
            yield self.broken("running", text, ahead[op], op)

    def overtakes(self, ahead: NDArray[np.integer]) -> Flags:
        """By operation, whether it starts before the end of another, or where machines are shared before its start."""
        is_shared = self.shop.sharing.is_shared[self.machine]
        return np.asarray(self.start < np.where(is_shared, self.start[ahead], self.end[ahead]))

    def positions(self) -> Iterator[Violation]:
        if not self.shop.pins:
            return
        pins = self.shop.open_pins
        lined = pins.lined_up[self.present[pins.lined_up]]
        last = np.full(self.routing.n_machines, -1)
        np.maximum.at(last, pins.machine[lined], np.arange(len(lined)))
        ahead = np.append(lined, -1)[last[self.machine]]  # by operation, the one with a position that it must follow
        ahead[lined] = pins.ahead[lined]
        ahead[list(self.shop.going_on)] = -1
        for op in self.where((ahead >= 0) & self.present[ahead] & self.overtakes(ahead)):
            text = f"{self.span(ahead[op])} is pinned ahead of {self.span(op)} on {self.machine_name(op)}"
            yield self.broken("pin", text, ahead[op], op)

    def pinned_starts(self) -> Iterator[Violation]:
        if not self.shop.pins:
            return
        pins = self.shop.open_pins
        for op in self.where(pins.has_start & (self.start != pins.start)):
            text = f"{self.span(op)} is pinned to start at {self.time(pins.start[op])}"
            yield self.broken("pin", text, op, limit=pins.start[op])
        for op in self.where(~pins.has_start & (self.start < pins.not_before) & (pins.not_before > 0)):
            text = f"{self.span(op)} is pinned to start no sooner than {self.time(pins.not_before[op])}"
            yield self.broken("pin", text, op, limit=pins.not_before[op])

    def deadlines(self) -> Iterator[Violation]:
        if self.shop.deadlines.time.min() == NEVER:
            return
        job, deadline = self.routing.job, self.shop.deadlines.time
        completion = self.end + self.shop.orders.hold[job]
        is_last = self.end == self.routing.latest(self.end * self.present)[job]
        for op in self.where(is_last & (completion > deadline[job])):
            ends = f"completes its job at {self.time(completion[op])}"
            text = f"{self.span(op)} {ends}, after the deadline at {self.time(deadline[job[op]])}"
            yield self.broken("deadline", text, op, limit=deadline[job[op]])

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

    def durations(self) -> Iterator[Violation]:
        clashes, worked = self.timing()
        for op in self.where(clashes):
            text = f"{self.span(op)} {self.closure(op)}"
            yield self.broken("hours", text, op)
        duration = self.placement.work
        for op in self.where(worked != duration):
            takes = f"takes {self.time(duration[op])} on {self.machine_name(op)}"
            text = f"{self.span(op)} {takes}, and is given {self.time(worked[op])}"
            yield self.broken("duration", text, op)

    def closure(self, op: int) -> str:
        """What an operation runs into."""
        calendar, start, end = self.shop.calendar, self.start[op], self.end[op]
        owners = self.shop.owners_of(self.shop.listed, int(self.shop.listed_option[self.option[op]]))
        for owner in owners:
            kind = "absence" if self.routing.n_machines <= owner < self.routing.n_resources else "downtime"
            down, up = calendar.downtime_of(owner)
            for period in np.flatnonzero((up > start) & (down < end))[:1]:
                times = f"from {self.time(down[period])} to {self.time(up[period])}"
                return f"runs into the {kind} of {calendar.owner_name(self.routing, owner)} {times}"
        owner = min(owners, key=lambda owner: np.ptp(calendar.open_before(owner, np.array([start - 1, end + 1]))))
        return f"runs outside the shifts of {calendar.owner_name(self.routing, owner)}"
