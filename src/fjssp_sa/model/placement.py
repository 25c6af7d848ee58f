"""Operations with their machines and times, as arrays in ticks. Nothing says that they are feasible."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.shop import Shop
from fjssp_sa.model.ticks import Indices, Ticks


class Changeovers(NamedTuple):
    """By operation, the setup before it."""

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

    @property
    def machine(self) -> Indices:
        return self.shop.routing.machine[self.option]

    @property
    def operator(self) -> Indices:
        """Or -1."""
        return self.shop.routing.operator[self.option]

    @property
    def last_end(self) -> Ticks:
        """By job."""
        return self.shop.routing.latest(self.end)

    @property
    def completion(self) -> Ticks:
        return self.last_end + self.shop.orders.hold

    def arrivals(self) -> Ticks:
        """By arc, when the work is at its next machine and has waited for long enough."""
        precedence, machine = self.shop.precedence, self.machine
        moving = self.shop.transport.between(machine[precedence.before], machine[precedence.after])
        return self.end[precedence.before] + precedence.wait[precedence.before] + moving

    def beyond_shifts(self) -> Indices:
        """The operations that end after the last shift or overtime that could hold them."""
        shop, ops = self.shop, self.order
        return ops[shop.stations.lapses[shop.station[self.option[ops]]] & (self.end[ops] > shop.calendar.since)]

    def by_owner(self, owner: Indices) -> Indices:
        """The operations that have an owner, such as a machine or an operator, by owner and then in turn."""
        ops = self.order[owner[self.order] >= 0]
        return ops[np.argsort(owner[ops], kind="stable")]

    def previous_on(self, resource: Indices) -> NDArray[np.int64]:
        """Each operation's predecessor on its machine or its operator, or -1. Needs turns in order."""
        ops = self.by_owner(resource)
        linked = resource[ops[:-1]] == resource[ops[1:]]
        before = np.full(len(resource), -1)
        before[ops[1:][linked]] = ops[:-1][linked]
        return before

    def changeovers(self) -> Changeovers:
        """Each at its earliest. Needs turns in order."""
        machine, ops, (calendar, resumable, *_) = self.machine, self.order, self.shop.stations
        before, length = self.previous_on(machine), np.zeros(len(machine), np.int64)
        length[ops] = self.shop.setups.between(machine[ops], before[ops], ops)
        length[list(self.shop.going_on)] = 0
        start = np.where(before < 0, 0, self.end[before])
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
        """Each one's length, start and end: just before its operation, or if it is staffed as soon as it can run."""
        _, length, start, end = self.changeovers()
        return (length, start, end) if self.shop.setups_need_shifts else (length, self.start - length, self.start)
