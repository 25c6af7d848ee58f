"""The bound on weighted tardiness and flow time."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Ticks
from fjssp_sa.search.bounds.fluid import fluid_bound
from fjssp_sa.search.bounds.relaxation import Relaxation, relaxations

_STEPS = 25


def queueing_bound(shop: Shop, weight: NDArray[np.int64], grace: Ticks) -> int:
    """The least sum of weight × max(completion − grace, 0)."""
    queues = (_single_queue(relaxed, shop.orders.release, weight, grace) for relaxed in relaxations(shop))
    return math.ceil(max(*queues, fluid_bound(shop, weight, grace)))


def _single_queue(shop: Relaxation, release: Ticks, full_weight: NDArray[np.int64], grace: Ticks) -> float:
    """The priced work of all jobs passes through one machine of speed 1, on which Smith's rule is best.

    That holds for any weights up to the true ones, and a job that would be early should get less.
    """
    jobs = np.flatnonzero((full_weight > 0) & (grace < shop.horizon))
    if not len(jobs):
        return 0.0
    work = np.add.reduceat(shop.priced_work, shop.routing.first_operation[:-1])[jobs]
    grace = grace[jobs] - release[jobs].min()
    share, best, wait = np.ones(len(jobs)), 0.0, np.empty(len(jobs))
    for step in range(_STEPS):
        weight = share * full_weight[jobs]
        order = np.argsort(-weight / (work + 1e-9), kind="stable")
        wait[order] = work[order].cumsum() - grace[order]
        best = max(best, float(weight @ wait - 1e-6 * weight @ (np.abs(wait) + 1)))
        share = (share * np.exp(np.tanh(3 * wait / (np.abs(wait).mean() + 1e-9)) * 3 / (step + 3))).clip(max=1)
    return best
