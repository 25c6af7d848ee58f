"""Carrying out a plan under other durations. Every machine, operator and tool keeps its order of work."""

from __future__ import annotations

import heapq
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fjssp_sa._core.gaps.simulator import Simulator
from fjssp_sa.errors import InputError
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.routing import offsets
from fjssp_sa.model.values.ticks import MAX_TICKS, Floats, Indices, Ticks
from fjssp_sa.search.compiled.flat_shop import flat_shop
from fjssp_sa.search.compiled.replaying import replayed
from fjssp_sa.search.compiled.support import Kernel

_BATCH = 2_000_000  # durations per kernel call, so that Ctrl-C is noticed between calls
_MOST_WEEKS = 100  # of work in one operation. In a shop with shifts, the kernel goes through each


class _Graph(NamedTuple):
    """The plan's runs in order of time, and what each waits for. A run is an operation, or those of one load."""

    first_member: Indices  # by run, with an end marker
    members: Indices
    first_arc: Indices  # by run, with an end marker: the arcs that enter it
    source: Indices  # by arc, a run. The number after the last run stands for time zero
    lag: Floats  # by arc, from the source's end
    floor: Floats  # by run, as are the rest: its earliest start
    station: Indices
    machine: Indices
    previous: Indices  # the run before it on that machine
    staffed_setup: Floats  # between the two. It is 0 where setups are mere lags


class Simulation:
    def __init__(self, placement: Placement, floor: Ticks | int = 0) -> None:
        """No operation starts before its floor. The quick simulator is used wherever all arcs point forward."""
        self.placement, self.shop, self.floor = placement, placement.shop, floor
        self.longest = (_MOST_WEEKS * self.shop.calendar.week or MAX_TICKS) / self.shop.scale
        self.longest = max(self.longest, 100 * float(placement.work.max()) / self.shop.scale)
        station = self.shop.station[placement.option]
        self.is_quick = Kernel.SIMULATOR.supports(self.shop.features) and bool(
            (station == station[placement.load_leaders()]).all()
        )

    @cached_property
    def _kernel(self) -> Simulator:
        return Simulator(flat_shop(self.shop), _graph(self.placement, self.floor), self.shop.scale, self.longest)

    @property
    def planned(self) -> Floats:
        """By operation, the duration that the plan has, in the user's units."""
        return self.shop.routing.duration[self.placement.option] / self.shop.scale

    def run(self, durations: Floats) -> tuple[Floats, Floats, Floats]:
        """From rows in the user's units, to each operation's start and end and each job's last end, in ticks."""
        routing, holders = self.shop.routing, self.placement.tools.op
        if not self.is_quick or durations[:, holders[self.placement.work[holders] == 0]].any():
            if not ((durations >= 0) & (durations <= self.longest)).all():
                raise self._refusal(durations)
            return replayed(self.placement, self.floor, durations)
        start, end = np.empty((2, *durations.shape))
        last_end, batch = np.empty((len(durations), routing.n_jobs)), max(_BATCH // routing.n_operations, 1)
        for first in range(0, len(durations), batch):
            if self._kernel.run(*(rows[first : first + batch] for rows in (durations, start, end, last_end))) >= 0:
                raise self._refusal(durations)
        return start, end, last_end

    def _refusal(self, durations: Floats) -> InputError:
        for row, op in np.argwhere(~((durations >= 0) & (durations <= self.longest)))[:1].tolist():
            return InputError(
                f"row {row}: the duration of {self.shop.routing.name(op)} is {durations[row, op]:g}, "
                f"and must be from 0 to {self.longest:g}"
            )
        return InputError("the durations changed while they were being read")


def _graph(placement: Placement, floor: Ticks | int) -> _Graph:
    shop, order, leader = placement.shop, placement.order, placement.load_leaders()
    station, precedence = shop.station[placement.option], shop.precedence
    leaders = order[leader[order] == order]
    run = np.full(len(order) + 1, len(leaders), np.int32)  # by operation, and last for none
    run[leaders] = np.arange(len(leaders))
    run[:-1] = run[leader]
    previous, setup, _, _ = placement.changeovers()
    ops, tool_arcs = np.arange(len(order)), _tool_arcs(placement)
    lead = placement.work[precedence.after] * shop.feeding  # a running step that is fed must only end later
    arcs = (  # (source, target, lag)
        (precedence.before, precedence.after, precedence.wait[precedence.before] + placement.moving - lead),
        (previous, ops, setup),
        (placement.previous_on(placement.operator), ops, 0 * ops),
        (*tool_arcs, 0 * tool_arcs[0]),
    )
    source, target, lag = map(np.concatenate, zip(*arcs, strict=True))
    kept = np.flatnonzero(((source >= 0) | (lag > 0)) & (run[source] != run[target]))
    kept = kept[np.argsort(run[target[kept]], kind="stable")]
    return _Graph(
        first_member=offsets(np.bincount(run[:-1])),
        members=np.argsort(run[:-1], kind="stable").astype(np.int32),
        first_arc=offsets(np.bincount(run[target[kept]], minlength=len(leaders))),
        source=run[source[kept]],
        lag=lag[kept].astype(float),
        floor=placement.by_load(np.maximum(shop.release, floor))[leaders].astype(float),
        station=station[leaders],
        machine=placement.machine[leaders],
        previous=run[previous[leaders]],
        staffed_setup=setup[leaders] * float(shop.setups_need_shifts),
    )


def _tool_arcs(placement: Placement) -> Ticks:
    """From each operation to those that get its units of a tool next. Each takes those that have been free longest."""
    tools, end = placement.tools, placement.end.tolist()
    needs = np.argsort(np.argsort(placement.order)[tools.op], kind="stable")
    needs = needs[(placement.work[tools.op[needs]] > 0) & (tools.amount[needs] > 0)]
    lots = [[(0, -1, count)] for count in tools.count.tolist()]  # by tool, a heap of (free from, last user, units)
    arcs = []
    for op, tool, amount in zip(*(part[needs].tolist() for part in (tools.op, tools.tool, tools.amount)), strict=True):
        missing = amount
        while missing > 0:
            free, user, units = heapq.heappop(lots[tool])
            arcs.append((user, op))
            missing -= units
        if missing:
            heapq.heappush(lots[tool], (free, user, -missing))
        heapq.heappush(lots[tool], (end[op], op, amount))
    return np.array(arcs, np.int64).reshape(-1, 2).T
