"""Operations with their machines and times, as arrays in ticks. Nothing says that they are feasible."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.rules.hours.stations import LAPSE_WEEKS
from fjssp_sa.model.rules.tools import Tools
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Indices, Ticks


class Changeovers(NamedTuple):
    """By operation, the setup before it. That of a load stands with its leader."""

    before: NDArray[np.int64]  # the machine's previous operation, or -1
    length: Ticks
    start: Ticks
    end: Ticks


class Placement(NamedTuple):
    """The operations in `order`, each with an option and times. Entries of other operations mean nothing."""

    shop: Shop  # in ticks fine enough for the times
    order: Indices  # decides between operations that take no time at one instant
    option: Indices  # by operation, as are the times
    start: Ticks
    end: Ticks

    def in_turns(self) -> Placement:
        """With the order sorted by time."""
        return self._replace(order=self.order[np.lexsort((self.end[self.order], self.start[self.order]))])

    def rescaled(self, scale: int) -> Placement:
        """In ticks of which a multiple of so many make a unit."""
        shop = self.shop.rescaled(scale)
        factor = shop.scale // self.shop.scale
        return self._replace(shop=shop, start=self.start * factor, end=self.end * factor)

    @property
    def machine(self) -> Indices:
        return self.shop.routing.machine[self.option]

    @property
    def operator(self) -> Indices:
        """Or -1."""
        return self.shop.routing.operator[self.option]

    @property
    def mode(self) -> Indices:
        """The place of each operation's option among those that it lists."""
        return self.shop.listed_option[self.option] - self.shop.listed.first_option[:-1]

    @property
    def tools(self) -> Tools:
        """With the needs of the options that are taken."""
        tools = self.shop.tools
        return tools.of_options(self.shop.listed_option[self.option]) if tools else tools

    @property
    def last_end(self) -> Ticks:
        """By job."""
        return self.shop.routing.latest(self.end)

    @property
    def completion(self) -> Ticks:
        return self.last_end + self.shop.orders.hold

    @property
    def moving(self) -> Ticks:
        """By arc, the transport."""
        precedence, machine = self.shop.precedence, self.machine
        return self.shop.transport.between(machine[precedence.before], machine[precedence.after])

    def arrivals(self) -> Ticks:
        """By arc, when all of the lot is at its next machine and has waited for long enough."""
        before = self.shop.precedence.before
        return self.end[before] + self.shop.precedence.wait[before] + self.moving

    def earliest_starts(self) -> Ticks:
        """By arc, when the successor may start."""
        before, after = self.shop.precedence.before, self.shop.precedence.after
        return self.starts_after(before, self.option[after], self.work[after])

    def starts_after(self, before: Indices, option: NDArray[np.integer], work: Ticks) -> Ticks:
        """When each of some operations lets a successor start on an option, and work there for so long.

        That is at the lot's arrival, or sooner where a share of it is sent ahead.
        """
        shop, handover = self.shop, self.shop.handover
        lag = shop.precedence.wait[before] + shop.transport.between(self.machine[before], shop.routing.machine[option])
        earliest = self.end[before] + lag
        if (rows := handover.overlaps[before]).any():
            before, station, work = before[rows], shop.station[option[rows]], work[rows]
            run, share = (self.start[before], self.end[before]), handover.share_of(before, self.work[before])
            sent = self.when_open_for(shop.station[self.option[before]], run, run[0], share) + lag[rows]
            # The successor must not get further than this until the rest has arrived.
            ahead, arrival = work - handover.share_of(before, work), earliest[rows]
            if (is_zero := handover.transfer[before, 0] == 0).any():  # it must not end at a closing before the arrival
                last_tick = (arrival - 1).clip(min=0)
                ahead -= is_zero & (
                    self.when_open_for(station, (last_tick, arrival + 1), last_tick, ahead * 0 + 1) > arrival
                )
            earliest[rows] = np.where(ahead < 0, arrival, self.when_open_for(station, (sent, arrival), arrival, -ahead))
        return np.asarray(earliest)

    def when_open_for(self, station: Indices, within: tuple[Ticks, Ticks], since: Ticks, work: Ticks) -> Ticks:
        """The first time within limits at which each station has been open for so long since a time, or before it."""
        calendar, times = self.shop.stations.calendar, np.maximum(since + work, within[0])
        for owner in np.unique(station).tolist() if calendar else ():
            rows = station == owner
            wanted = calendar.open_before(owner, since[rows].clip(min=0)) + work[rows]
            low, high = (limit[rows] for limit in within)
            while (low < high).any():
                middle = (low + high) // 2
                is_enough = calendar.open_before(owner, middle) >= wanted
                low, high = np.where(is_enough | (low >= high), low, middle + 1), np.where(is_enough, middle, high)
            times[rows] = low
        return np.asarray(times)

    def load_leaders(self) -> Indices:
        """By operation, the first in the order of those that start and end with it in an oven. Mostly it is itself."""
        leader, sharing, machine = np.arange(len(self.option), dtype=np.int32), self.shop.sharing, self.machine
        if sharing.is_oven.any():
            ops = self.order[(sharing.is_oven[machine] & (self.start < self.end))[self.order]]
            keys = np.column_stack((machine[ops], self.start[ops], self.end[ops]))
            _, first, load = np.unique(keys, axis=0, return_index=True, return_inverse=True)
            leader[ops] = ops[first[load.ravel()]]
        return leader

    def by_load(self, values: Ticks) -> Ticks:
        """By operation, the greatest value in its load."""
        if not self.shop.sharing.is_oven.any():
            return values
        leader, greatest = self.load_leaders(), values.copy()
        np.maximum.at(greatest, leader, values)
        return greatest[leader]

    @property
    def work(self) -> Ticks:
        """By operation, its duration, or in an oven the longest of its load."""
        return self.by_load(self.shop.routing.duration[self.option])

    def leaving_times(self) -> Ticks:
        """By operation, when its machine is free again. Blocking holds it until the last successor starts or ends."""
        precedence, is_blocking = self.shop.precedence, self.shop.handover.is_blocking
        if not is_blocking.any():
            return self.end
        leaves = self.end.copy()
        arcs = is_blocking[precedence.before] & np.isin(precedence.after, self.order)
        is_tank = self.shop.handover.is_tank[precedence.before]
        times = np.where(is_tank, self.end[precedence.after], self.start[precedence.after] - self.moving)
        np.maximum.at(leaves, precedence.before[arcs], times[arcs])
        return self.by_load(leaves)

    @property
    def claimed(self) -> Indices:
        """By operation, the machine that it takes a turn on, or -1 if that is unlimited or another leads its load."""
        machine, sharing = self.machine, self.shop.sharing
        if not sharing:
            return machine
        return np.where(sharing.is_unlimited[machine] | (self.load_leaders() != np.arange(len(machine))), -1, machine)

    def beyond_shifts(self) -> Indices:
        """The operations that end after the last shift or overtime that could hold them."""
        shop, ops = self.shop, self.order
        is_beyond = shop.stations.lapses[shop.station[self.option]] & (self.end > shop.calendar.since)
        if shop.setting and shop.stations.lapses.any():
            option, lapses = shop.listed_option[self.option], shop.stations.lapses
            has_changeover = (shop.setting.setter[option] >= 0) & (self.in_turns().changeovers().length > 0)
            is_gone = lapses[shop.stations.to_start[option]] & shop.setting.needs_company[option]
            is_gone |= lapses[shop.stations.to_change[option]] & has_changeover
            is_beyond |= is_gone & (self.start > shop.calendar.since + LAPSE_WEEKS * shop.calendar.week - 1)
        return ops[is_beyond[ops]]

    def by_owner(self, owner: Indices) -> Indices:
        """The operations that have an owner, such as a machine or an operator, by owner and then in turn."""
        ops = self.order[owner[self.order] >= 0]
        return ops[np.argsort(owner[ops], kind="stable")]

    @property
    def whole_operator(self) -> Indices:
        """By operation, its operator if that is one who does one thing at a time, and else -1."""
        return np.where(np.isin(self.operator, self.shop.people.shared), -1, self.operator).astype(np.int32)

    def previous_on(self, resource: Indices) -> NDArray[np.int64]:
        """Each operation's predecessor on its machine or its operator, or -1. Needs turns in order."""
        ops = self.by_owner(resource)
        linked = resource[ops[:-1]] == resource[ops[1:]]
        before = np.full(len(resource), -1)
        before[ops[1:][linked]] = ops[:-1][linked]
        return before

    def changeovers(self) -> Changeovers:
        """Each at its earliest. Needs turns in order."""
        machine, (calendar, resumable, *_) = self.claimed, self.shop.stations
        before, length = self.previous_on(machine), np.zeros(len(machine), np.int64)
        ops = self.order[machine[self.order] >= 0]
        length[ops] = self.shop.setups.between(machine[ops], before[ops], ops)
        length[self.load_leaders()[list(self.shop.going_on)] if self.shop.going_on else []] = 0
        start = np.where(before < 0, 0, self.leaving_times()[before])
        end = start + length
        for owner in np.unique(machine[length > 0]).tolist() if self.shop.setups_need_shifts else ():
            timed = np.flatnonzero((machine == owner) & (length > 0))
            opened = calendar.open_before(owner, end[timed]) - calendar.open_before(owner, start[timed])
            for op in timed[opened < length[timed]].tolist():
                start[op], end[op] = calendar.earliest_run(
                    owner, int(start[op]), int(length[op]), resumable=resumable[owner]
                )
        return Changeovers(before, length, start, end)

    def setups_as_planned(self) -> tuple[Ticks, Ticks, Ticks]:
        """Each one's length, start and end: just before its operation, or if it is staffed as soon as it can run.

        One that has a setter is always just before.
        """
        _, length, start, end = self.changeovers()
        has_setter = self.shop.people.setters(self.shop.listed)[self.shop.listed_option[self.option]] >= 0
        is_late = has_setter | (not self.shop.setups_need_shifts)
        return length, np.where(is_late, self.start - length, start), np.where(is_late, self.start, end)
