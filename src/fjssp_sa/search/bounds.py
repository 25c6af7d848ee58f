"""Lower bounds. They ignore setups and downtime, which only make a schedule longer, and take about linear time."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.routing import Routing
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.ticks import Flags, Ticks
from fjssp_sa.search.kernels import remembered

_EFFORT = 3_000_000  # option visits that each of the two iterative bounds may spend


def job_bounds(shop: Shop) -> Ticks:
    """The earliest that each job can end."""
    return shop.orders.release + np.add.reduceat(shop.routing.shortest, shop.routing.first_operation[:-1])


@remembered
def makespan_bound(shop: Shop) -> int:
    """The best of the bounds from job lengths, single machines, sets of machines, and priced load."""
    routing, release, prices = shop.routing, shop.orders.release, machine_prices(shop)
    before, tail = routing.before_and_after(routing.shortest)
    head = before + release[routing.job]
    return max(
        int(job_bounds(shop).max()),
        _dedicated_bound(routing, head, tail),
        _dedicated_bound(routing, tail, head),
        *(_set_bound(routing, members, head, tail) for members in _machine_sets(routing)),
        int(head.min() + tail.min()) + math.ceil(_priced_load(routing, prices) * (1 - 1e-9)),
    )


@remembered
def machine_prices(shop: Shop) -> NDArray[np.float64]:
    """Prices of machine time, summing to 1, under which choosing the cheapest options about balances the load.

    They approximate the dual of the linear program that minimizes the greatest load, by multiplicative updates.
    """
    routing = shop.routing
    best = prices = np.full(routing.n_machines, 1 / routing.n_machines)
    if len(routing.machine) == routing.n_operations:
        return best
    best_load = 0.0
    for step in range(min(max(_EFFORT // len(routing.machine), 3), 60)):
        cost = prices[routing.machine] * routing.duration + 1e-300
        least = routing.least(cost)
        if least.sum() > best_load:
            best, best_load = prices, least.sum()
        # Options within a few percent of the cheapest share the operation, which keeps the prices from swinging.
        share = least[routing.operation] / cost
        for _ in range(4):
            share *= share
        share /= np.add.reduceat(share, routing.first_option[:-1])[routing.operation]
        load = np.bincount(routing.machine, share * routing.duration, routing.n_machines)
        excess = load / max(float(load @ prices), 1e-9) - 1
        prices = np.maximum(prices * (1 + excess.clip(-0.9, 1) * 3 / (step + 10)), 1e-9)
        prices /= prices.sum()
    return best


def _priced_load(routing: Routing, prices: NDArray[np.float64]) -> float:
    """The greatest load is at least any weighted mean of the loads."""
    return float(routing.least(prices[routing.machine] * routing.duration).sum())


def _dedicated_bound(routing: Routing, head: Ticks, tail: Ticks) -> int:
    """From any head on, a machine must still run its own operations that begin no sooner, and one tail follows."""
    ops = np.flatnonzero(np.diff(routing.first_option) == 1)
    if not len(ops):
        return 0
    machine = routing.machine[routing.first_option[ops]]
    order = np.lexsort((-head[ops], machine))
    bound = 0
    for own in np.split(ops[order], np.flatnonzero(np.diff(machine[order])) + 1):
        bound = max(bound, int((head[own] + routing.shortest[own].cumsum() + np.minimum.accumulate(tail[own])).max()))
    return bound


def _machine_sets(routing: Routing) -> list[Flags]:
    """All machines, and the sets that the most work is confined to."""
    flexible = np.flatnonzero(np.diff(routing.first_option) > 1)
    marks = np.random.default_rng(0).integers(2**40, size=routing.n_machines)  # a collision only costs a set
    signature = np.add.reduceat(marks[routing.machine], routing.first_option[:-1])[flexible]
    _, example, group = np.unique(signature, return_index=True, return_inverse=True)
    heaviest = np.argsort(-np.bincount(group, routing.shortest[flexible]), kind="stable")
    sets = [np.ones(routing.n_machines, bool)]
    for op in flexible[example[heaviest[: min(_EFFORT // len(routing.machine), 40)]]]:
        sets.append(np.zeros(routing.n_machines, bool))
        sets[-1][routing.machine[routing.first_option[op] : routing.first_option[op + 1]]] = True
    return sets


def _set_bound(routing: Routing, members: Flags, head: Ticks, tail: Ticks) -> int:
    """Work confined to a set: if k of its machines do any, each waits for a head first and leaves a tail after."""
    inside = routing.least(members[routing.machine])
    count = min(int(members.sum()), int(inside.sum()))
    heads, tails = (np.sort(np.partition(times[inside], count - 1)[:count]).tolist() for times in (head, tail))
    total, bounds = int(routing.shortest[inside].sum()), []
    for used in range(count):
        total += heads[used] + tails[used]
        bounds.append(-(-total // (used + 1)))
    return int(min(bounds))
