"""Plans as the engine takes them: an order on each resource, from which the times follow."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.common.cost import CostEvaluator
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa._core.engine.engine import Engine, Outcome, Reason
from fjssp_sa.model.plan.terms import JobTerms
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import MAX_TICKS, Indices, Ticks
from fjssp_sa.search.compiled.plans import State

AFTER_ALL = 2**63 - 1  # as the time at which an operation is to take its turn
_LONGEST_SPELLED = 8  # arcs of a cycle
_WAITS = {
    Reason.PREDECESSOR: "follows",
    Reason.LONGEST_WAIT: "must not wait too long for",
    Reason.QUEUE: "comes after",
    Reason.BLOCKING: "needs its machine, which is blocked until the start of",
    Reason.COUNT: "shares a resource with",
    Reason.MATERIAL: "needs a material from",
}


def engine_for(shop: Shop, flat: FlatShop | None = None) -> Engine:
    """One that only times plans, and counts no objective."""
    return Engine(flat or FlatShop(shop), CostEvaluator((), JobTerms.of(shop)), MAX_TICKS)


def joining(shop: Shop, order: Indices, option: Indices, start: Ticks, end: Ticks) -> NDArray[np.int8]:
    """By operation, whether these times have it in one load with the operation before it in its oven."""
    machine, joins = shop.routing.machine[option], np.zeros(len(option), np.int8)
    ops = order[shop.sharing.is_oven[machine[order]]]
    ops = ops[np.argsort(machine[ops], kind="stable")]
    is_same = (np.diff(machine[ops]) == 0) & (np.diff(start[ops]) == 0) & (np.diff(end[ops]) == 0)
    joins[ops[1:]] = is_same & (start < end)[ops[1:]]
    return joins


def with_loads_sorted(shop: Shop, state: State, rank: Indices) -> State:
    """The members of each load take their turns by rank."""
    order, option, start, end = state
    turns = np.flatnonzero(shop.sharing.is_oven[shop.routing.machine[option[order]]] & (start < end)[order])
    ops, order = order[turns], order.copy()
    load = start[ops], shop.routing.machine[option[ops]]
    order[turns[np.lexsort(load)]] = ops[np.lexsort((rank[ops], *load))]
    return order, option, start, end


def load_orders(engine: Engine, shop: Shop, state: State, floor: Ticks | None = None) -> bool:
    """With these turns and the loads that these times show. False if the rules do not allow that."""
    order, option, _, _ = state
    return engine.load(order, option, joining(shop, *state), floor) == Outcome.SETTLED


def load_plan(engine: Engine, shop: Shop, state: State, floor: Ticks | None = None) -> bool:
    """With the orders of a plan that is in order of time, and the least times that they and any floors allow.

    If only a pause lets the plan keep a longest wait, those cannot be found. The plan then keeps its own times.
    """
    _, option, start, end = state
    state = changeovers_first(shop, *state), option, start, end
    return any(load_orders(engine, shop, state, least) for least in (floor, start))


def changeovers_first(shop: Shop, order: Indices, option: Indices, start: Ticks, end: Ticks) -> Indices:
    """Of the operations that start together, those that need their setter only until then go first."""
    if shop.setting is None:
        return order
    listed = shop.listed_option[option]
    is_done = (shop.setting.setter[listed] >= 0) & (shop.setting.own_setup[listed] == 0)
    return order[np.lexsort((np.where(start == end, 0, 2 - is_done)[order], start[order]))]


def cycle_text(routing: Routing, engine: Engine) -> str:
    """What the operations of the engine's last cycle wait for."""
    arcs = [f"{routing.name(op)} {_WAITS[reason]} {routing.name(cause)}" for op, reason, cause in engine.cycle]
    rest = [f"and {len(arcs) - _LONGEST_SPELLED:,} more"] if arcs[_LONGEST_SPELLED:] else []
    return "; ".join([*arcs[:_LONGEST_SPELLED], *rest])
