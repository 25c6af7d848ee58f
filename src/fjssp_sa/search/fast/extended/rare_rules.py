"""A shop without the rules that few of its operations have, such as one fixture or a holiday."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fjssp_sa.model.features import WINDOWS
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import NEVER, Flags
from fjssp_sa.search.compiled.flat_shop import NO_LEFTOVERS
from fjssp_sa.search.fast.extended.proposals import Simpler
from fjssp_sa.search.parameters.extended import STANDING_IN
from fjssp_sa.search.problem import Problem


def without_rare_rules(real: Problem) -> Iterator[Simpler]:
    """First without rare tools and longest waits, and then also without downtime and rare choices of machine."""
    if real.leftovers is not NO_LEFTOVERS or real.features & WINDOWS:
        return
    shop, routing = real.shop, real.routing
    options = np.arange(routing.n_options, dtype=np.int32)
    if _is_rare(np.bincount(shop.tools.op, minlength=routing.n_operations) > 0):
        shop = replace(shop, tools=shop.tools.only(shop.tools.op < 0))
    if _is_rare(shop.handover.has_max_wait):
        shop = replace(shop, handover=replace(shop.handover, max_wait=np.full(routing.n_operations, NEVER)))
    if shop.routing.n_options != routing.n_options:
        return
    yield Simpler(real.standing_in(shop, NO_LEFTOVERS, real.scoring), options)
    if not shop.calendar.week:
        shop = replace(
            shop, calendar=shop.calendar.parse(shop.listed, shop.clock, _tools_of(shop)).rescaled(shop.scale)
        )
    if _is_rare(np.diff(routing.first_option) > 1):
        options = options[np.lexsort((routing.duration, routing.operation))[routing.first_option[:-1]]]
        shop = shop.subset(np.isin(np.arange(shop.listed.n_options), shop.listed_option[options]))
    yield Simpler(real.standing_in(shop, NO_LEFTOVERS, real.scoring), options)


def _is_rare(ops: Flags) -> bool:
    return bool(0 < ops.mean() <= STANDING_IN.rare)


def _tools_of(shop: Shop) -> dict[str, object]:
    """As the keyword argument. A calendar has an owner for each."""
    return {"resources": dict(zip(shop.tools.labels, shop.tools.count.tolist(), strict=True))}
