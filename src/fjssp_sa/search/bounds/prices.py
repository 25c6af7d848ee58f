"""Prices of machine time, which turn the workloads of all machines into that of one."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.routing import Routing

_EFFORT = 3_000_000  # option visits


def machine_prices(routing: Routing) -> NDArray[np.float64]:
    """Prices of machine time, summing to 1, under which choosing the cheapest options about balances the workload.

    They approximate the dual of the linear program that minimizes the greatest workload, by multiplicative updates.
    """
    best = prices = np.full(routing.n_machines, 1 / routing.n_machines)
    if routing.n_options == routing.n_operations:
        return best
    best_workload = 0.0
    for step in range(min(max(_EFFORT // routing.n_options, 3), 60)):
        cost = prices[routing.machine] * routing.duration + 1e-300
        least = routing.least(cost)
        if least.sum() > best_workload:
            best, best_workload = prices, least.sum()
        # Options within a few percent of the cheapest share the operation, which keeps the prices from swinging.
        share = least[routing.operation] / cost
        for _ in range(4):
            share *= share
        share /= np.add.reduceat(share, routing.first_option[:-1])[routing.operation]
        workload = np.bincount(routing.machine, share * routing.duration, routing.n_machines)
        excess = workload / max(float(workload @ prices), 1e-9) - 1
        prices = np.maximum(prices * (1 + excess.clip(-0.9, 1) * 3 / (step + 10)), 1e-9)
        prices /= prices.sum()
    return best
