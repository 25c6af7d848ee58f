"""The named dispatching rules. Each gives every operation a priority, and the lowest goes first."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.common.longest_paths import tails
from fjssp_sa.checks import one_of
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Floats, Ticks, frozen
from fjssp_sa.search.compiled.flat_shop import flat_shop, remembered

RuleName = Literal["fifo", "spt", "lpt", "wspt", "mwkr", "lwkr", "mopnr", "edd", "slack"]
_BY_ARRIVAL = "fifo"  # which depends on the plan, and so has no fixed priorities


def _left(shop: Shop, lengths: Ticks) -> Ticks:
    """By operation, the longest path from its start to a completion."""
    return tails(flat_shop(shop).arcs, np.zeros(shop.routing.n_jobs, np.int64), lengths, 0 * lengths)


def _due(shop: Shop) -> Ticks:
    return (shop.orders.due - shop.orders.hold)[shop.routing.job]


_PRIORITIES: dict[str, Callable[[Shop], NDArray[np.number]]] = {
    "spt": lambda shop: shop.routing.shortest,
    "lpt": lambda shop: -shop.routing.shortest,
    "wspt": lambda shop: -shop.orders.weight[shop.routing.job] / (shop.routing.shortest + 1e-9),
    "mwkr": lambda shop: -_left(shop, shop.routing.shortest),
    "lwkr": lambda shop: _left(shop, shop.routing.shortest),
    "mopnr": lambda shop: -_left(shop, np.ones(shop.routing.n_operations, np.int64)),
    "edd": _due,
    "slack": lambda shop: _due(shop) - _left(shop, shop.routing.shortest),
}
RULES = (_BY_ARRIVAL, *_PRIORITIES)


@remembered
def _known(_: Shop) -> dict[str, Floats]:
    return {}


def priorities(shop: Shop, rule: object) -> Floats | None:
    """None for the rule that goes by arrival."""
    name, known = one_of("the rule", rule, RULES), _known(shop)
    if name != _BY_ARRIVAL and name not in known:
        known[name] = frozen(_PRIORITIES[name](shop).astype(float))
    return known.get(name)
