"""Estimating σ, the standard deviation of the makespan over random schedules."""

from __future__ import annotations

import numpy as np

from fjssp_sa.api.instance import Instance, shop_of
from fjssp_sa.checks import one_of, resolve_seed, whole
from fjssp_sa.model.values.ticks import Times, from_ticks
from fjssp_sa.search.compiled.flat_shop import flat_shop
from fjssp_sa.search.paper.sigma import SAMPLINGS, Sampling, Spread, measure_sets, one_set, pool, require_support

_MOST_SAMPLES = 10**8


def estimate_sigma(
    instance: Instance,
    *,
    samples: int = 65_000,
    sets: int = 30,
    sampling: Sampling = "independent",
    seed: int | np.random.Generator | None = None,
) -> float:
    """The standard deviation of the makespan over `samples` random schedules, averaged over `sets` such sets.

    The schedules are independent draws or, with ``sampling="walk"``, the steps of the paper's random walk (Fig. 3).
    """
    return estimate_spread(instance, samples, sets, sampling, seed).sigma


def sample_makespans(
    instance: Instance,
    *,
    samples: int = 65_000,
    sampling: Sampling = "independent",
    seed: int | np.random.Generator | None = None,
) -> Times:
    """The makespans of random schedules. For the same seed, `estimate_sigma` with one set is their deviation."""
    shop = shop_of(instance)
    require_support(shop.features)
    samples, rng = whole("samples", samples, 1, _MOST_SAMPLES), np.random.default_rng(resolve_seed(seed))
    return from_ticks(one_set(flat_shop(shop), samples, one_of("sampling", sampling, SAMPLINGS), rng), shop.scale)


def estimate_spread(
    instance: Instance, samples: int, sets: int, sampling: str, seed: int | np.random.Generator | None
) -> Spread:
    """σ and the mean, in the user's units."""
    shop = shop_of(instance)
    require_support(shop.features)
    samples, sets = whole("samples", samples, 2), whole("sets", sets, 1)
    rng = np.random.default_rng(resolve_seed(seed))
    one_of("sampling", sampling, SAMPLINGS)
    spread = pool(measure_sets(flat_shop(shop), samples, sets, sampling, rng, lambda: False))
    return Spread(spread.sigma / shop.scale, spread.mean / shop.scale)
