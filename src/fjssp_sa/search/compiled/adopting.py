"""Having the engine take up the orders of a plan, which may break rules that it has not known. Work then gives way."""

from __future__ import annotations

from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from fjssp_sa._core.common.cost import CostEvaluator
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa._core.engine.engine import Engine
from fjssp_sa._core.moves.push_chain import MOVES, PushChain
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import MAX_TICKS, Indices, Ticks
from fjssp_sa.search.compiled.bundles import coupled_roots
from fjssp_sa.search.compiled.flat_shop import remembered
from fjssp_sa.search.compiled.plans import TimedPlan
from fjssp_sa.search.parameters.pushing import MOVING


class Proposal(NamedTuple):
    """By operation, but for the order."""

    order: Indices  # without the absent ones
    option: Indices
    start: Ticks  # those that start together in an oven are to be a load
    floor: Ticks
    has_setters: bool = True  # or else each operation takes the one who is free first


def has_valid_plan(engine: Engine) -> bool:
    """Whether it keeps every window, and no material is short."""
    return not (engine.overrun or engine.shortage)


class Adopted(NamedTuple):
    plan: TimedPlan
    is_valid: bool

    @classmethod
    def of(cls, engine: Engine) -> Adopted:
        return cls(TimedPlan.of(*engine.state()), has_valid_plan(engine))


@remembered
def chain_bundles(shop: Shop) -> tuple[Indices, Indices]:
    """The operations job by job, and for each place in that order the first and the count of those coupled to it."""
    job, order = shop.routing.job, shop.precedence.order
    order = order[np.argsort(job[order], kind="stable")]
    is_first = np.append(True, (np.diff(coupled_roots(shop)[order]) != 0) | (np.diff(job[order]) != 0))
    first = np.flatnonzero(is_first)
    bundles = np.column_stack((first, np.diff(first, append=len(order)))).astype(np.int32)
    return order, bundles[np.cumsum(is_first) - 1]


def adopter(shop: Shop, flat: FlatShop, evaluator: CostEvaluator, latest: int) -> PushChain:
    """A chain that has no moves."""
    tables = *chain_bundles(shop), np.zeros(flat.n_operations), np.zeros(len(MOVES))
    return PushChain(flat, 0, evaluator, latest, *tables, asdict(MOVING), 1.0, False)


def adopted(chain: PushChain, proposal: Proposal, budget: int = MAX_TICKS) -> Adopted | None:
    """In about so many timings at most."""
    order, option, start, floor, has_setters = proposal
    if not chain.adopt(order, option, start, floor, budget, has_setters):
        return None
    return Adopted.of(chain.engine)
