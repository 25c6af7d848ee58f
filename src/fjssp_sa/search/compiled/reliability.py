"""How likely each order is to be on time, if durations vary."""

from __future__ import annotations

import math

import numpy as np

from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.terms import JobTerms
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Floats, Number
from fjssp_sa.search.compiled.simulation import Simulation
from fjssp_sa.search.compiled.support import Kernel

_MOST_DRAWS, _FEWEST_DRAWS = 1000, 100  # which give a chance to within about 3 and 10 points
_MOST_DURATIONS = 5_000_000  # in all draws together, unless that leaves too few
_BATCH = 500_000  # durations that are drawn at once
_SECONDS = 4e-8  # nominal, for each
_ON_THE_ENGINE = 20  # times as long


def seconds_needed(shop: Shop) -> float:
    return _SECONDS * _cost(shop) * _draws(shop)


def _cost(shop: Shop) -> int:
    """Of one draw, in durations of the quick simulator."""
    size = shop.routing.n_operations
    return size if Kernel.SIMULATOR.supports(shop.features) else _ON_THE_ENGINE * (size + 100)


def _draws(shop: Shop) -> int:
    return min(max(_MOST_DURATIONS // _cost(shop), _FEWEST_DRAWS), _MOST_DRAWS)


def on_time_chances(placement: Placement, spread: float, seed: int, now: Number | None, *, waits: bool) -> Floats:
    """By job, or NaN without a due date. Durations are independent and log-normal, with the planned ones as means.

    What starts before `now` has its planned times. If the plan `waits` on purpose, nothing starts sooner than planned.
    """
    shop, size, moment = placement.shop, len(placement.order), round((now or 0) * placement.shop.scale)
    is_open, earliest = placement.start >= moment, placement.start
    if not waits:
        earliest = np.minimum(earliest, moment + placement.changeovers().length * (moment > 0))
    simulation, rng = Simulation(placement, earliest), np.random.default_rng(seed)
    sigma, due = math.sqrt(math.log1p(spread**2)) * is_open, JobTerms.of(shop).due
    draws, batch, on_time = _draws(shop), max(_BATCH // size, 4), np.zeros(len(due))
    for first in range(0, draws, batch):
        factors = np.exp(sigma * (rng.standard_normal((min(batch, draws - first), size)) - sigma / 2))
        on_time += (simulation.run((simulation.planned * factors).clip(max=simulation.longest))[2] <= due).sum(axis=0)
    return np.where(shop.orders.has_due, on_time / draws, np.nan)
