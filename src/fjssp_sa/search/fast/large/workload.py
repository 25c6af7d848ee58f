"""A shop in round figures: how long work takes in the calendar, and which resources it competes for."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.common.longest_paths import heads, tails
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.values.ticks import Floats, Indices
from fjssp_sa.search.bounds.relaxation import relaxations
from fjssp_sa.search.compiled.grouping import choice_keys, components
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.parameters.large import RACE, ROUGH_CUT
from fjssp_sa.search.problem import Problem


class Pool(NamedTuple):
    """Machines, or operators, and the operations that can go to no others."""

    ops: NDArray[np.intp]
    work: Floats  # for each: the time that it takes the whole pool, closed time included
    size: int


class Stage(NamedTuple):
    """Machines that share operations with each other and with no others."""

    machines: NDArray[np.intp]
    ops: NDArray[np.intp]


class Workload:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        """The plan shows how far ahead to look, and how much time goes into setups."""
        self.problem, shop, routing = problem, problem.shop, problem.routing
        self.placement = problem.placement(plan)
        self.begin = int(shop.orders.release.min())
        self.span = max(int(self.placement.end.max()) - self.begin, 1)
        self.setup = self.placement.changeovers().length  # by operation

        stations, station = np.unique(shop.station, return_inverse=True)
        times, opened = np.array([self.begin, self.begin + self.span]), np.ones(len(stations))
        for number, owner in enumerate(stations[: ROUGH_CUT.most_calendars * bool(shop.calendar)].tolist()):
            opened[number] = np.ptp(shop.stations.calendar.open_before(owner, times)) / self.span
        self.open_share: Floats = opened[station].clip(min=1e-3)  # by option

        # By operation, with closed time spread evenly. The tail includes the length.
        self.length = np.minimum(routing.least(routing.duration / self.open_share), self.span).astype(np.int64)
        self.head = heads(problem.flat.arcs, shop.release, self.length + shop.precedence.wait)
        self.tail = tails(problem.flat.arcs, np.zeros(routing.n_jobs, np.int64), self.length, shop.precedence.wait)

    def open_shares(self, resource: Indices, count: int) -> Floats:
        """By resource, given each option's. An operator can work only while the machines are open."""
        needed = resource >= 0
        uses = np.bincount(resource[needed], minlength=count)
        return np.asarray(np.bincount(resource[needed], self.open_share[needed], count) / uses.clip(min=1))

    @cached_property
    def parent(self) -> Indices:
        """By job, one that it is a part of, or itself."""
        job, precedence = self.problem.routing.job, self.problem.shop.precedence
        parent, crosses = np.arange(job[-1] + 1, dtype=np.int32), job[precedence.before] != job[precedence.after]
        whole = crosses & precedence.is_final[precedence.before]
        whole &= np.bincount(job, precedence.is_final)[job[precedence.before]] == 1
        parent[job[precedence.before[whole]]] = job[precedence.after[whole]]
        return parent

    @cached_property
    def owner(self) -> Indices:
        """By job, the one whose cost it works toward: itself if it has any, and else its assembly's owner."""
        problem, guide = self.problem, self.problem.guide
        has_cost = (guide.importance > 0) & (guide.due < problem.horizon) & guide.is_total
        owner = np.where(has_cost, np.arange(len(has_cost), dtype=np.int32), self.parent)
        while (owner[owner] != owner).any():
            owner = owner[owner]
        return owner

    @cached_property
    def pools(self) -> list[Pool]:
        """Those that are busy enough to hold work up, the busiest first."""
        routing, machine = self.problem.routing, self.placement.machine
        busy = np.bincount(machine, routing.duration[self.placement.option]) + 1e-9
        inflation = 1 + (np.bincount(machine, self.setup) / busy)[machine]
        pools: list[Pool] = []
        for relaxed, resource in zip(relaxations(self.problem.shop), (routing.machine, routing.operator), strict=False):
            opened = self.open_shares(resource, relaxed.routing.n_machines)
            pools += _pools(relaxed.routing, opened, inflation if resource is routing.machine else 1.0)
        pools.sort(key=lambda pool: -pool.work.sum())
        least = ROUGH_CUT.least_workload * pools[0].work.sum() if pools else 0
        return [pool for pool in pools[: ROUGH_CUT.most_pools] if pool.work.sum() > least]

    @cached_property
    def stages(self) -> list[Stage]:
        """The busiest first, setups included."""
        routing = self.problem.routing
        root = components(routing.n_machines, routing.machine, routing.least(routing.machine)[routing.operation])
        stage = root[self.placement.machine]
        capacity = np.bincount(root, self.open_shares(routing.machine, routing.n_machines), routing.n_machines)
        workload = np.bincount(stage, routing.duration[self.placement.option] + self.setup, routing.n_machines)
        busiest = np.argsort(-workload / capacity.clip(min=1e-9), kind="stable")[
            : min(np.count_nonzero(workload), RACE.most_stages)
        ]
        return [Stage(np.flatnonzero(root == number), np.flatnonzero(stage == number)) for number in busiest]


def _pools(routing: Routing, opened: Floats, inflation: Floats | float) -> Iterator[Pool]:
    """A pool for each common choice of resources, and one for them all."""
    count, first = routing.n_machines, routing.first_option
    speed = np.bincount(routing.machine, routing.shortest[routing.operation], count)
    speed = speed / (np.bincount(routing.machine, routing.duration, count) + 1e-9)
    work, rate = routing.least(speed[routing.machine] * routing.duration) * inflation, speed * opened
    _, example, group = np.unique(choice_keys(routing), return_index=True, return_inverse=True)
    groups = np.argsort(-np.bincount(group, work), kind="stable")[: ROUGH_CUT.most_groups].tolist()
    choices = {
        number: frozenset(routing.machine[first[op] : first[op + 1]].tolist())
        for number, op in zip(groups, example[groups], strict=True)
    }
    everyone = frozenset(np.flatnonzero(rate).tolist())
    for members in dict.fromkeys([*choices.values(), everyone]):
        inside = np.full(len(example), members == everyone)
        inside[[number for number, choice in choices.items() if choice <= members]] = True
        if len(ops := np.flatnonzero(inside[group] & (work > 0))):
            yield Pool(ops, work[ops] / max(rate[list(members)].sum(), 1e-9), len(members))
