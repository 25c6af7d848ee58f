"""The work that every plan of a shop begins with, for callers who place the rest themselves.

It is the work that is running, pinned to a position or a time, or has a deadline, and all that this needs.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fjssp_sa._core.common.cost import CostEvaluator
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.features import WINDOWS, Feature
from fjssp_sa.model.notices import Notice, Notices
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.terms import JobTerms
from fjssp_sa.model.rules.pins import NO_POSITION
from fjssp_sa.model.shop import Shop
from fjssp_sa.replan.commitments import Commitments
from fjssp_sa.replan.running_work import running_work
from fjssp_sa.replan.urgent_work import with_all_needed, with_prefix
from fjssp_sa.replan.windows import USUAL_EFFORT, with_urgent_work
from fjssp_sa.search.compiled.bundles import Bundles, Prefix, genes_of
from fjssp_sa.search.compiled.flat_shop import flat_shop, remembered
from fjssp_sa.search.compiled.plans import State
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.compiled.timing import by_time, in_turn

SETTLING = WINDOWS | {Feature.RUNNING, Feature.POSITIONS}


class Settled(NamedTuple):
    flat: FlatShop
    bundles: Bundles  # of which the settled work is the first
    state: State | None = None  # of that work, in order of time
    amended: Shop | None = None  # if a pin or a longest wait has had to give way
    notices: tuple[Notice, ...] = ()


def require_filler(shop: Shop) -> None:
    Kernel.FILLER.require(shop.features - {Feature.RUNNING}, "chromosomes and `Engine` cannot hold them, so use solve")


def has_settled_work(shop: Shop) -> bool:
    return not shop.features.isdisjoint(SETTLING)


@remembered
def settled_work(shop: Shop) -> Settled:
    """As `solve` would begin."""
    require_filler(shop)
    if not has_settled_work(shop):
        return Settled(flat_shop(shop), Bundles.of(shop))
    notices, commitments = Notices(), Commitments.of(running_work(shop, None))
    commitments = with_urgent_work(commitments, None, notices, USUAL_EFFORT)
    commitments = commitments if commitments.prefix else with_prefix(commitments, None, notices, always=True)
    placement = commitments.frozen
    if prefix := commitments.prefix:
        rest = commitments.shop
        state = in_turn(rest, FlatShop(rest, *commitments.leftovers), CostEvaluator((), JobTerms.of(rest)), *prefix)
        assert state is not None
        placement = commitments.placement(*state)
    settled = _settled(placement)
    return settled._replace(amended=None if placement.shop is shop else placement.shop, notices=notices.all())


def settled_in(plan: Placement) -> Settled:
    """As a whole plan has it, with the rest of its loads and the neighbors without which a setup would not fit."""
    require_filler(shop := plan.shop)
    if not has_settled_work(shop):
        return settled_work(shop)
    is_settled = shop.is_running | shop.windows.closes | (shop.open_pins.position != NO_POSITION)
    neighbor = plan.by_load(plan.previous_on(plan.claimed))
    while True:
        work = plan._replace(order=plan.order[is_settled[plan.order]])
        _, setup, _, ready = work.changeovers()
        needed = plan.by_load(is_settled.astype(np.int64)) > 0
        for op in np.flatnonzero((setup > 0) & (plan.start < ready)).tolist():
            while op >= 0 and needed[op]:
                op = neighbor[op]
            needed[op] |= op >= 0
        if (is_settled == (needed := with_all_needed(shop, needed))).all():
            return _settled(work)
        is_settled = needed


def _settled(work: Placement) -> Settled:
    """Running work needs no setup, and the other work on its machine must wait for it."""
    shop, placed, option, start, end = work
    routing, is_placed = shop.routing, np.isin(np.arange(len(option)), placed)
    order = by_time(shop, np.append(placed, np.flatnonzero(~is_placed)).astype(np.int32), option, start, end)
    order, running = order[is_placed[order]], np.flatnonzero(shop.is_running)
    family, free = np.full(routing.n_machines, shop.setups.cold), np.zeros(routing.n_machines, np.int64)
    machine = work.machine[running]
    family[machine] = -1
    free[machine] = np.where(shop.sharing.is_oven[machine], start[running], end[running])
    arrivals = (free * ~shop.sharing.is_unlimited)[routing.machine] * ~shop.is_running[routing.operation]
    flat = FlatShop(shop, np.zeros(routing.n_resources, np.int64), family, arrivals)
    return Settled(flat, Bundles.of(shop, Prefix(order, genes_of(len(option)))), (order, option, start, end))
