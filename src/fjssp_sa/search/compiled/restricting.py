"""A part of a problem: some of its operations, each with some of its options."""

from __future__ import annotations

import numpy as np

from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Flags
from fjssp_sa.search.compiled.flat_shop import NO_LEFTOVERS, Leftovers


def restricted(shop: Shop, leftovers: Leftovers, options: Flags) -> tuple[Shop, Leftovers]:
    """With these of the options that can be used, and with no choice of a route or a split left."""
    is_listed = np.zeros(shop.listed.n_options, bool)
    is_listed[shop.listed_option[options]] = True
    rest = shop.subset(is_listed).without_rules("splits", "volumes", "routes")
    if leftovers is NO_LEFTOVERS:
        return rest, leftovers
    is_kept = ~shop.routing.least(~options)
    number = is_kept.cumsum() - 1
    return rest, leftovers._replace(
        arrivals=None if leftovers.arrivals is None else leftovers.arrivals[options],
        blocked=[(machine, int(number[op]), is_tank) for machine, op, is_tank in leftovers.blocked if is_kept[op]],
    )
