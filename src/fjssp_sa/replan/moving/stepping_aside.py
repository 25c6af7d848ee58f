"""Making room for a moved operation without pushing: what is in its way goes into gaps, and all else stays.

In a tight plan, a push of an hour reaches dozens of orders. Stepping aside costs one or two orders much more instead.
The gaps are found by machines, operators and hours alone. The engine then times the result under all the rules.
"""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.rules.precedence import reached
from fjssp_sa.model.values.ticks import NEVER, Flags, Indices, Ticks
from fjssp_sa.replan.moving.going_along import Links

_MOST_DISPLACED = 150  # operations


class Aside(NamedTuple):
    option: Indices
    start: dict[int, int]  # by operation that has moved


def stepping_aside(old: Placement, pushed: Placement, links: Links, moved: int, stays: Flags) -> Aside | None:
    """The moved operation, and what it has pulled along, are as in the pushed plan. None if too much is displaced."""
    gaps, stays = _Gaps(old), stays | old.shop.open_pins.has_start
    is_set = reached(links.after, links.before, np.arange(len(stays)) == moved) & (pushed.start < old.start)
    is_set[moved] = True
    starts, waiting = {op: int(pushed.start[op]) for op in np.flatnonzero(is_set).tolist()}, list[tuple[int, int]]()

    def displace(ops: Indices) -> None:
        for op in ops[gaps.is_placed[ops] & ~(stays | is_set)[ops]].tolist():
            gaps.is_placed[op] = False
            heapq.heappush(waiting, (int(old.start[op]), op))

    def displace_successors(op: int) -> None:
        out = np.flatnonzero(links.before == op)
        displace(links.after[out[gaps.start[links.after[out]] < gaps.ready_after(links, out)]])

    for op, start in starts.items():
        gaps.put(op, int(old.option[op]), start, int(pushed.end[op]))
    for op in starts:
        displace(gaps.in_the_way(op))
        displace_successors(op)
    while waiting:
        if len(starts) > _MOST_DISPLACED:
            return None
        op = heapq.heappop(waiting)[1]
        ready = gaps.ready_after(links, np.flatnonzero(links.after == op)).max(initial=gaps.release[op])
        starts[op] = gaps.fill(op, int(ready))
        displace_successors(op)
    return Aside(gaps.option, starts)


class _Gaps:
    def __init__(self, plan: Placement) -> None:
        self.shop, self.routing = plan.shop, plan.shop.routing
        self.option, self.start, self.end = plan.option.copy(), plan.start.copy(), plan.end.copy()
        self.machine, self.operator = plan.machine, plan.whole_operator
        self.is_placed, self.release = np.ones(len(plan.option), bool), plan.shop.release

    def ready_after(self, links: Links, rows: NDArray[np.int64]) -> Ticks:
        before = links.before[rows]
        return np.where(links.overlaps[rows], self.start[before], self.end[before]) + links.lag[rows]

    def put(self, op: int, option: int, start: int, end: int) -> None:
        self.option[op], self.start[op], self.end[op], self.is_placed[op] = option, start, end, True
        self.machine[op], self.operator[op] = self.routing.machine[option], self.routing.operator[option]

    def _rivals(self, op: int, option: int) -> tuple[Indices, Ticks, Ticks]:
        """The work that needs the same machine or person, and for each the span in which this cannot run."""
        machine, operator = self.routing.machine[option], self.routing.operator[option]
        is_there = (self.machine == machine) & ~self.shop.sharing.is_unlimited[machine]
        ops = np.flatnonzero((is_there | (self.operator == operator) & (operator >= 0)) & self.is_placed)
        ops = ops[ops != op][np.argsort(self.start[ops[ops != op]], kind="stable")].astype(np.int32)
        setups, machines, ours = self.shop.setups, np.full(len(ops), machine), np.full(len(ops), op)
        before, after = (setups.between(machines, *pair) * is_there[ops] for pair in ((ours, ops), (ops, ours)))
        return ops, self.start[ops] - before, self.end[ops] + after

    def in_the_way(self, op: int) -> Indices:
        ops, since, until = self._rivals(op, self.option[op])
        return np.asarray(ops[(since < self.end[op]) & (until > self.start[op])])

    def fill(self, op: int, ready: int) -> int:
        """Into the gap in which it ends first. Returns its start."""
        options = range(*self.routing.first_option[op : op + 2])
        end, _, start, option = min((*self._first_fit(op, option, ready), option) for option in options)
        self.put(op, option, start, end)
        return start

    def _first_fit(self, op: int, option: int, ready: int) -> tuple[int, bool, int]:
        """Its end, whether that is another option than it had, and its start."""
        (_, since, until), stations, station = self._rivals(op, option), self.shop.stations, self.shop.station[option]
        opens, closes = np.maximum.accumulate(np.append(ready, until)), np.append(since, NEVER)
        work = int(self.routing.duration[option])
        for gap in np.flatnonzero(closes - opens >= work).tolist():
            start, end = stations.earliest_run(station, int(opens[gap]), work)
            if end <= closes[gap]:
                break
        return end, option != self.option[op], start
