"""Giving a plan its times in a shop where only the filler can."""

from __future__ import annotations

import numpy as np

from fjssp_sa._core.common.cost import CostEvaluator
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa._core.gaps.placer import Placer
from fjssp_sa.errors import InputError, listing
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Indices, Ticks
from fjssp_sa.search.compiled.bundles import Bundles, Genes, Prefix, coupled_roots
from fjssp_sa.search.compiled.plans import State, TimedPlan


def in_turn(
    shop: Shop, flat: FlatShop, evaluator: CostEvaluator, ops: Indices, genes: Genes, *, is_lenient: bool = False
) -> State | None:
    """These operations, each as early as it can be in this order on every machine, unless couplings forbid that."""
    placer = Placer(flat, evaluator, Bundles.of(shop, Prefix(ops, genes)))
    placer.is_lenient = is_lenient
    return placer.filler.state() if placer.run_prefix(genes) else None


def by_time(shop: Shop, order: Indices, option: Indices, start: Ticks, end: Ticks) -> Indices:
    """The order in which to place operations so that they can have these times again: a load's longest goes first."""
    keys = np.argsort(order), -shop.routing.duration[option], end, start
    return shop.precedence.in_order(np.arange(len(start)), np.argsort(np.lexsort(keys)))


def bundle_by_bundle(shop: Shop, placer: Placer, order: Indices, genes: Genes) -> TimedPlan:
    """Each bundle in the earliest gaps that those before it have left."""
    if not placer.run(order, genes):
        raise stuck_at(shop, placer.stuck)
    return plan_in(placer)


def plan_in(placer: Placer) -> TimedPlan:
    return TimedPlan.of(placer.placed(), *placer.filler.state()[1:])


def stuck_at(shop: Shop, op: int) -> InputError:
    """The refusal of a bundle for which the placer has found no room."""
    routing, handover, root = shop.routing, shop.handover, coupled_roots(shop)
    ops = np.flatnonzero((root == root[op]) & handover.is_coupling)
    couplings = {"longest waits": handover.has_max_wait, "blocking": handover.is_blocking}
    rules = " and ".join(rule for rule, holds in couplings.items() if holds[ops].any())
    return InputError(
        f"no way was found to keep the {rules} of {listing([routing.name(one) for one in ops.tolist()])}, "
        f"with the {'shifts, ' if shop.calendar else ''}waits, transport and setups up to {routing.name(op)}; "
        "allow a longer wait" + (", or lengthen a shift" if shop.calendar else "")
    )
