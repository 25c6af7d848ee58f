"""σ, the standard deviation of the makespan over random schedules, which sets the paper's temperatures."""

from __future__ import annotations

from collections.abc import Callable
from statistics import fmean
from typing import NamedTuple

import numpy as np

from fjssp_sa._core.neighborhood import Scorer
from fjssp_sa._core.paper_chain import PaperChain
from fjssp_sa._core.sampler import Sampler
from fjssp_sa._core.shop import Shop
from fjssp_sa.errors import InputError, of_type, one_of, resolve_seed, whole
from fjssp_sa.model.instance import Instance
from fjssp_sa.model.ticks import Ticks

SAMPLINGS = ("independent", "walk")
_BATCH_OPERATIONS = 500_000


class Spread(NamedTuple):
    sigma: float
    mean: float


def estimate_sigma(
    instance: Instance,
    *,
    samples: int = 65_000,
    sets: int = 30,
    sampling: str = "independent",
    seed: int | np.random.Generator | None = None,
) -> float:
    """The standard deviation of the makespan over `samples` random schedules, averaged over `sets` such sets.

    The schedules are independent draws or, with ``sampling="walk"``, the steps of the paper's random walk (Fig. 3).
    """
    return estimate_spread(instance, samples, sets, sampling, seed).sigma


def estimate_spread(
    instance: Instance, samples: int, sets: int, sampling: str, seed: int | np.random.Generator | None
) -> Spread:
    """σ and the mean, in the user's units."""
    of_type("instance", instance, Instance)
    refuse_constraints(instance)
    samples, sets = whole("samples", samples, 2), whole("sets", sets, 1)
    rng = np.random.default_rng(resolve_seed(seed))
    spread = measure_spread(instance._shop, samples, sets, one_of("sampling", sampling, SAMPLINGS), rng, lambda: False)
    return Spread(spread.sigma / instance._routing.scale, spread.mean / instance._routing.scale)


def refuse_constraints(instance: Instance) -> None:
    constraints = instance._constraints
    present = {
        "release times": constraints.release.any(),
        "setups": len(constraints.setups.keys),
        "downtime": len(constraints.downtime.start),
    }
    if found := [name for name, count in present.items() if count]:
        raise InputError(f"the paper's method does not model {' or '.join(found)}; use the default method")


def kernel_seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**63))


def measure_spread(
    shop: Shop, samples: int, sets: int, sampling: str, rng: np.random.Generator, must_stop: Callable[[], bool]
) -> Spread:
    """σ and the mean in ticks. If told to stop, it makes do with the schedules that it has drawn."""
    sampler = Sampler(shop, kernel_seed(rng))
    spreads = []
    for _ in range(sets):
        draw: Callable[[int], Ticks] = sampler.makespans
        if sampling == "walk":
            chain = PaperChain(shop, kernel_seed(rng), Scorer.PARTIAL, False)
            chain.load(*sampler.schedule())
            draw = chain.walk
        spreads.append(_measure_set(draw, samples, max(_BATCH_OPERATIONS // shop.n_operations, 2), must_stop))
        if must_stop():
            spreads = spreads[:-1] or spreads  # whole sets, if there are any
            break
    return Spread(fmean(spread.sigma for spread in spreads), fmean(spread.mean for spread in spreads))


def _measure_set(draw: Callable[[int], Ticks], samples: int, batch: int, must_stop: Callable[[], bool]) -> Spread:
    count, total, squares, origin = 0, 0.0, 0.0, 0
    while count < samples and not (count and must_stop()):
        makespans = draw(min(batch, samples - count))
        origin = origin if count else int(makespans[0])  # sums of small differences lose no digits
        offsets = (makespans - origin).astype(float)
        count, total, squares = count + len(offsets), total + offsets.sum(), squares + np.square(offsets).sum()
    return Spread(float(max(squares - total * total / count, 0) / (count - 1)) ** 0.5, float(origin + total / count))
