"""The bound on weighted tardiness and flow time."""

from __future__ import annotations

import math

import numpy as np

from fjssp_sa.model.objective import Objective
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.ticks import Ticks
from fjssp_sa.search.bounds.fluid import fluid_bound
from fjssp_sa.search.bounds.relaxation import Relaxation, relaxations

_STEPS = 25


def total_bound(shop: Shop, objective: Objective, earliest: Ticks) -> int:
    """What the jobs cost if each ends at its earliest, plus what they must lose by queueing."""
    grace = np.maximum(objective.due, earliest)
    queues = (_single_queue(relaxed, shop.orders.release, objective, grace) for relaxed in relaxations(shop))
    queueing = max(*queues, fluid_bound(shop, objective.weight, grace))
    return objective.value(earliest) + math.ceil(queueing)


def _single_queue(shop: Relaxation, release: Ticks, objective: Objective, grace: Ticks) -> float:
    """The priced work of all jobs passes through one machine of speed 1, on which Smith's rule is best.

    That holds for any weights up to the true ones, and a job that would be early should get less.
    """
    jobs = np.flatnonzero((objective.weight > 0) & (objective.due < shop.horizon))
    if not len(jobs):
        return 0.0
    work = np.add.reduceat(shop.priced_work, shop.routing.first_operation[:-1])[jobs]
    grace = grace[jobs] - release[jobs].min()
    share, best, wait = np.ones(len(jobs)), 0.0, np.empty(len(jobs))
    for step in range(_STEPS):
        weight = share * objective.weight[jobs]
        order = np.argsort(-weight / (work + 1e-9), kind="stable")
        wait[order] = work[order].cumsum() - grace[order]
        best = max(best, float(weight @ wait - 1e-6 * weight @ (np.abs(wait) + 1)))
        share = (share * np.exp(np.tanh(3 * wait / (np.abs(wait).mean() + 1e-9)) * 3 / (step + 3))).clip(max=1)
    return best
