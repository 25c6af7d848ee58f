"""What the kernels are given, and what is worked out for a shop only once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import wraps
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Indices, Ticks

T = TypeVar("T")


class Leftovers(NamedTuple):
    """What frozen work leaves behind, as `FlatShop` takes it."""

    resource_ready: Ticks | None = None  # by machine and operator
    machine_family: Indices | None = None
    arrivals: Ticks | None = None  # by option, the earliest start after the frozen work that it follows
    held: Sequence[Sequence[int]] = ()  # (tool, amount, start, end)
    blocked: Sequence[tuple[int, int, bool]] = ()  # a machine, the operation that frees it, and if only by its end


NO_LEFTOVERS = Leftovers()


def remembered(compute: Callable[[Shop], T]) -> Callable[[Shop], T]:
    """Keep the result for as long as the shop lives. The result must not refer to the shop, or both would stay."""
    results: WeakKeyDictionary[Shop, T] = WeakKeyDictionary()

    @wraps(compute)
    def recall(shop: Shop) -> T:
        return results[shop] if shop in results else results.setdefault(shop, compute(shop))

    return recall


@remembered
def flat_shop(shop: Shop) -> FlatShop:
    return FlatShop(shop)


def kernel_seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**63))
