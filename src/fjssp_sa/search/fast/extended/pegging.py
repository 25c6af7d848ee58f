"""Deciding which delivery, or which operation's output, each step takes. Materials then come to releases and arcs."""

from __future__ import annotations

import heapq
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.plan.stock import first_in_first_out
from fjssp_sa.model.rules.materials import Materials
from fjssp_sa.model.rules.precedence import Precedence
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Indices, Ticks
from fjssp_sa.search.fast.deliveries import Deliveries, scarce_flows

_MOST_STEPS = 300_000  # over all the orders that are tried
_TRIES = 3  # for each pair of steps, which limits a small shop


def pegged(shop: Shop, turn: NDArray[np.number], delivery: Ticks, *, unshared: Deliveries | None = None) -> Shop:
    """Without materials, for a shop in which all options of an operation have the same flows.

    Steps are served by their `turn`, from what comes first. `delivery` is by operation, when its output is expected.
    Given the shop's deliveries as `unshared`, each step waits only for as long as it would if it had them to itself.
    Raises `CycleError` if that makes some steps wait for each other.
    """
    routing, flows = shop.listed, scarce_flows(shop)
    owner, supply_time, total = shop.flows.scarce_supplies()
    takers, givers = flows.only(flows.taken > 0), flows.only(flows.given > 0)
    takers = takers.only(np.lexsort((turn[takers.op], takers.material)))
    receipts = np.where(np.diff(owner, prepend=-1), total.clip(min=0), np.diff(total.clip(min=0), prepend=0))
    material, time = np.append(owner, givers.material), np.append(supply_time, delivery[givers.op])
    amount, source = np.append(receipts, givers.given), np.append(np.full(len(owner), -1), givers.op)
    rows = np.lexsort((np.append(turn, -1)[source], time, material))
    rows = rows[amount[rows] > 0]
    demand, supply, _ = first_in_first_out((takers.material, takers.taken), (material[rows], amount[rows]))
    op, giver, release = takers.op[demand], source[rows[supply]], shop.step_releases.time.copy()
    if unshared is None:
        np.maximum.at(release, op, time[rows[supply]] * (giver < 0))
    else:
        release = unshared.releases(shop, turn)
    before, after = giver[giver >= 0].astype(np.int32), op[giver >= 0]
    handover = shop.handover.plain(np.isin(np.arange(routing.n_operations), before))
    precedence = shop.precedence.with_arcs(routing, before, after)
    shop = replace(
        shop, precedence=precedence, handover=handover, step_releases=replace(shop.step_releases, time=release)
    )
    return shop.without_rules("materials")


def order_for_stock(shop: Shop, turn: NDArray[np.number]) -> Indices | None:
    """An order in which the steps can be done one by one, once all deliveries have come. None if none was found.

    That takes a search only where a material goes into its own making. Those that are short anyway are left out.
    """
    flows, precedence, size = scarce_flows(shop), shop.precedence, shop.listed.n_operations
    owner, _, total = shop.flows.scarce_supplies()
    supply = total[np.diff(owner, append=-1) != 0]
    is_enough = supply + flows.totals(flows.given - flows.taken)[: len(supply)] >= 0
    flows, rng = flows.only(is_enough[flows.material]), np.random.default_rng(0)
    use = np.bincount(
        flows.op, (flows.taken - flows.given) / flows.totals(flows.taken).clip(min=1)[flows.material], size
    )
    lister, keys = _Lister(flows, precedence), turn
    for _ in range(min(max(_MOST_STEPS // size, 3), _TRIES * size**2)):
        if len(order := lister.order(keys.tolist(), supply.tolist())) == size:
            return np.array(order, np.int32)
        keys = use + use.std() * rng.random() * rng.standard_normal(size)
        share = rng.random()  # in which a step counts with the best that it leads to
        for arc in np.argsort(-np.argsort(precedence.order)[precedence.after]).tolist():
            op, later = precedence.before[arc], keys[precedence.after[arc]]
            keys[op] = min(keys[op], use[op] + share * later) if later < 0 else keys[op]
    return None


class _Lister:
    def __init__(self, flows: Materials, precedence: Precedence) -> None:
        size = len(precedence.order)
        self.flows: list[list[tuple[int, int, int]]] = [[] for _ in range(size)]
        for op, *flow in zip(
            *(one.tolist() for one in (flows.op, flows.material, flows.taken, flows.given)), strict=True
        ):
            self.flows[op].append(tuple(flow))
        self.successors: list[list[int]] = [[] for _ in range(size)]
        for before, after in zip(precedence.before.tolist(), precedence.after.tolist(), strict=True):
            self.successors[before].append(after)
        self.n_predecessors = np.diff(precedence.first_arc).tolist()

    def order(self, keys: list[float], level: list[int]) -> list[int]:
        """Always the step with the least key that has all it needs, for as long as there is one."""
        missing, order, waiting = self.n_predecessors.copy(), list[int](), dict[int, list[int]]()
        ready = sorted((keys[op], op) for op, count in enumerate(missing) if not count)
        while ready:
            op = heapq.heappop(ready)[1]
            if lacking := [material for material, taken, _ in self.flows[op] if taken > max(level[material], 0)]:
                waiting.setdefault(lacking[0], []).append(op)
                continue
            order.append(op)
            woken: list[int] = []
            for material, taken, given in self.flows[op]:
                level[material] += given - taken
                woken += waiting.pop(material, ()) if given > taken else ()
            for after in self.successors[op]:
                missing[after] -= 1
                woken += [] if missing[after] else [after]
            for other in woken:
                heapq.heappush(ready, (keys[other], other))
        return order
