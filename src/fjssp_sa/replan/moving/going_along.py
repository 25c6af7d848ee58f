"""When one operation of a plan is moved, at which times the work that is coupled to it should take its turns."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

import numpy as np

from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.stock import Ledger
from fjssp_sa.model.values.ticks import NEVER, Flags, Indices, Ticks

_MOST_STEPS = 5_000  # after which the engine is left to push the rest


class Links(NamedTuple):
    """The arcs, and the pairs of operations of which one makes a material for the other."""

    before: Indices
    after: Indices
    lag: Ticks  # the wait and the transport
    longest: Ticks  # wait, or NEVER. Work that blocks its machine had better not wait at all
    overlaps: Flags

    @classmethod
    def of(cls, plan: Placement) -> Links:
        shop, arcs, handover = plan.shop, plan.shop.precedence, plan.shop.handover
        makers, takers = Ledger.of(plan).links() if shop.materials else (arcs.before[:0], arcs.after[:0])
        before, after = np.append(arcs.before, makers), np.append(arcs.after, takers)
        is_arc = np.arange(len(before)) < len(arcs.before)
        lag = arcs.wait[before] + shop.transport.between(plan.machine[before], plan.machine[after]) * is_arc
        longest = np.where(is_arc, np.where(handover.is_blocking[before], lag, handover.max_wait[before]), NEVER)
        return cls(before, after, lag, longest, is_arc & handover.overlaps[before])


def earliest_run(plan: Placement, op: int, time: int) -> tuple[int, int]:
    """Its start and its end by the calendar alone."""
    station, work = _station_and_work(plan, op)
    return plan.shop.stations.earliest_run(station, time, work)


def _latest_start(plan: Placement, op: int, end: int) -> int:
    (station, work), stations = _station_and_work(plan, op), plan.shop.stations
    if not stations.calendar or end <= work:
        return max(end - work, 0)
    return max(stations.calendar.latest_start(station, end, work, resumable=bool(stations.resumable[station])), 0)


def _station_and_work(plan: Placement, op: int) -> tuple[int, int]:
    return int(plan.shop.station[plan.option[op]]), int(plan.shop.routing.duration[plan.option[op]])


def wanted_starts(plan: Placement, links: Links, moved: int, start: int, stays: Flags) -> dict[int, int]:
    """By operation that must go along, the moved one included. These are guesses, and only settle the turns."""
    (before, after, lag, longest, overlaps), stays = links, stays | plan.shop.open_pins.has_start
    wanted, waiting = {moved: start}, deque([moved])

    def propose(op: int, least: int, most: int) -> None:
        old = wanted.get(op, int(plan.start[op]))
        if (new := min(max(old, least), most)) != old and op != moved and not stays[op]:
            wanted[op] = new
            waiting.append(op)

    for _ in range(_MOST_STEPS):
        if not waiting:
            break
        first, last = earliest_run(plan, op := waiting.popleft(), wanted[op])
        for link in np.flatnonzero(before == op).tolist():
            ready = earliest_run(plan, after[link], (first if overlaps[link] else last) + int(lag[link]))[0]
            propose(int(after[link]), ready, max(last + int(longest[link]), ready))
        for link in np.flatnonzero(after == op).tolist():
            latest = first if overlaps[link] else _latest_start(plan, before[link], first - int(lag[link]))
            propose(int(before[link]), _latest_start(plan, before[link], first - int(longest[link])), latest)
    return wanted
