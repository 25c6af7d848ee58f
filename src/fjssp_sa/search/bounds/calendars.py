"""The makespan is at least the time by which the machines have been open for long enough."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from fjssp_sa.search.bounds.relaxation import Relaxation

_MOST_MACHINES = 64  # whose calendars are read for the priced workload. The others count as always open
_MOST_DEDICATED = 8  # the busiest, each with a bound of its own
_GRID = 256  # times that are tried at once


def calendar_bound(shop: Relaxation) -> int:
    routing, prices, head, tail = shop.routing, shop.prices, shop.head, shop.tail
    dearest = np.argsort(-prices, kind="stable").tolist()
    shares = {machine: float(prices[machine]) for machine in dearest[:_MOST_MACHINES]}
    others = float(prices[dearest[_MOST_MACHINES:]].sum())
    work = float(shop.priced_work.sum())
    bound = _time_for(work, shop, shares, others, int(head.min())) + int(tail.min())

    ops = np.flatnonzero(np.diff(routing.first_option) == 1)
    machines = routing.machine[routing.first_option[ops]]
    workload = np.bincount(machines, routing.shortest[ops], routing.n_machines) * (1 - 1e-9)
    for machine in np.argsort(-workload, kind="stable")[: min(np.count_nonzero(workload), _MOST_DEDICATED)].tolist():
        on_machine = ops[machines == machine]
        end = _time_for(workload[machine], shop, {machine: 1.0}, 0.0, int(head[on_machine].min()))
        bound = max(bound, end + int(tail[on_machine].min()))
    return bound


def _time_for(work: float, shop: Relaxation, shares: Mapping[int, float], others: float, start: int) -> int:
    """When the weighted mean of the time that machines are open, from `start` on, reaches the work."""
    short, enough = start - 1, max(shop.horizon, start)
    while enough - short > 1:
        times = np.append(np.arange(short + 1, enough, -((short - enough) // _GRID)), start)
        opened = others * (times - start)
        for machine, share in shares.items():
            before = shop.open_before(machine, times)
            opened += share * (before - before[-1])
        index = int(np.count_nonzero(opened[:-1] < work))
        short, enough = [short, *times[:-1].tolist(), enough][index : index + 2]
    return enough
