"""σ, the standard deviation of the makespan over random schedules, which sets the paper's temperatures."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple, get_args

import numpy as np

from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa._core.paper.neighborhood import Scorer
from fjssp_sa._core.paper.paper_chain import PaperChain
from fjssp_sa._core.paper.sampler import Sampler
from fjssp_sa.model.features import Features
from fjssp_sa.model.values.ticks import Ticks
from fjssp_sa.search.compiled.flat_shop import kernel_seed
from fjssp_sa.search.compiled.support import Kernel

Sampling = Literal["independent", "walk"]
SAMPLINGS = get_args(Sampling)
_BATCH_OPERATIONS = 500_000


class Spread(NamedTuple):
    sigma: float
    mean: float


class SampleSet(NamedTuple):
    size: int
    spread: Spread


def require_support(features: Features) -> None:
    Kernel.PAPER.require(features, "use the default method")


def measure_sets(
    shop: FlatShop, samples: int, sets: int, sampling: str, rng: np.random.Generator, must_stop: Callable[[], bool]
) -> list[SampleSet]:
    """In ticks. If told to stop, it makes do with the schedules that it has drawn."""
    sampler = Sampler(shop, kernel_seed(rng))
    measured = []
    for _ in range(sets):
        measured.append(_measure_set(_draws(shop, sampler, samples, sampling, rng), must_stop))
        if must_stop():
            break
    return measured


def one_set(shop: FlatShop, samples: int, sampling: str, rng: np.random.Generator) -> Ticks:
    """The makespans of the first set that `measure_sets` would draw."""
    return np.concatenate(list(_draws(shop, Sampler(shop, kernel_seed(rng)), samples, sampling, rng)))


def _draws(shop: FlatShop, sampler: Sampler, samples: int, sampling: str, rng: np.random.Generator) -> Iterator[Ticks]:
    """One set's makespans, in batches between which Ctrl-C is noticed."""
    batch = max(_BATCH_OPERATIONS // shop.n_operations, 2)
    if sampling == "walk":
        chain = PaperChain(shop, kernel_seed(rng), Scorer.PARTIAL, False)
        chain.load(*sampler.schedule())
        return (chain.walk(min(batch, samples - done)) for done in range(0, samples, batch))
    return (sampler.makespans(min(batch, samples - done)) for done in range(0, samples, batch))


def pool(sets: Sequence[SampleSet]) -> Spread:
    """The mean over sets, wherever they were drawn. One that was cut short counts by its size."""
    total = sum(one.size for one in sets)
    return Spread(*(math.fsum(one.size * one.spread[i] for one in sets) / total for i in range(2)))


def _measure_set(batches: Iterator[Ticks], must_stop: Callable[[], bool]) -> SampleSet:
    count, total, squares, origin = 0, 0.0, 0.0, 0
    for makespans in batches:
        origin = origin if count else int(makespans[0])  # sums of small differences lose no digits
        offsets = (makespans - origin).astype(float)
        count, total, squares = count + len(offsets), total + offsets.sum(), squares + np.square(offsets).sum()
        if must_stop():
            break
    variance = float(max(squares - total * total / count, 0) / (count - 1))
    return SampleSet(count, Spread(variance**0.5, float(origin + total / count)))
