"""Constraints that are each in order, and that no plan can keep together."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from fjssp_sa.errors import InputError, listing
from fjssp_sa.model.constraints.running import one_machine_each
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.ticks import plain

if TYPE_CHECKING:
    from fjssp_sa.model.shop import Shop


def check_sizes(shop: Shop, op: int) -> None:
    """Of an operation that has no option left."""
    listed, sharing = shop.listed, shop.sharing
    options = listed.options_of(op)
    is_open = shop.pins.allow(listed)[options] & shop.stations.fits[options]
    if op in shop.going_on:
        is_open &= np.isin(listed.machine[options], shop.going_on[op])
    if len(ovens := listed.machine[options][is_open]):
        oven = int(ovens[sharing.capacity[ovens].argmax()])
        raise InputError(
            f"{listed.name(op)} has the size {sharing.shown(sharing.size[op])}, and {listed.resource_name(oven)} holds "
            f"only {sharing.shown(sharing.capacity[oven])}; split the lot, or correct the capacity"
        )


def check_handover(shop: Shop, routing: Routing) -> None:
    """A longest wait must leave time for the wait, and for the shortest transport."""
    handover, precedence = shop.handover, shop.precedence
    if not (is_limited := handover.has_max_wait).any():
        return
    spare = handover.max_wait - precedence.wait
    is_tight = is_limited & ~handover.overlaps & (spare < shop.transport.longest)
    for arc in np.flatnonzero(is_tight[precedence.before]).tolist():
        op, after = precedence.before[arc], precedence.after[arc]
        origins, goals = (np.unique(routing.machine[routing.options_of(one)]) for one in (op, after))
        moving = shop.transport.between(np.repeat(origins, len(goals)), np.tile(goals, len(origins))).min()
        if moving > spare[op]:
            lags = {"wait": precedence.wait[op], f"transport to {routing.name(after)}": moving}
            needs = " and ".join(f"its {name} takes {_shown(shop, lag)}" for name, lag in lags.items() if lag)
            raise InputError(
                f"{routing.name(op)} has a longest wait of {_shown(shop, handover.max_wait[op])}, and {needs}; "
                "correct one of them"
            )


def _shown(shop: Shop, ticks: np.integer) -> str:
    return f"{plain(Fraction(int(ticks), shop.scale))} {shop.clock.unit or ''}".strip()


def check_running(shop: Shop, routing: Routing) -> None:
    """All the work that is running must be able to at once."""
    precedence, sharing, tools = shop.precedence, shop.sharing, shop.tools
    choices = {op: routing.machine[routing.options_of(op)].tolist() for op in shop.going_on}
    placed = one_machine_each(choices, sharing.is_shared)
    for op, machines in choices.items():
        for before in precedence.before[slice(*precedence.first_arc[op : op + 2])].tolist():
            if before not in choices:
                raise InputError(f"{routing.name(op)} is running, but follows {routing.name(before)}; take that out")
        if op not in placed:
            other = next(other for other in placed if placed[other] == machines[0])
            both = f"{routing.name(other)} and {routing.name(op)}"
            raise InputError(f"{both} are both running on {routing.resource_name(machines[0])}; keep one")
    for oven in np.flatnonzero(sharing.is_oven).tolist():
        load = [op for op, machine in placed.items() if machine == oven]
        if sharing.size[load].sum() > sharing.capacity[oven] or len(set(shop.setups.family[load].tolist())) > 1:
            names = listing(list(map(routing.name, load)))
            raise InputError(f"{names} are running on {routing.resource_name(oven)}, and are no load that it can take")
    is_held = np.isin(tools.op, list(choices)) & (routing.shortest[tools.op] > 0)  # a lot that only blocks holds none
    held = np.bincount(tools.tool[is_held], tools.amount[is_held], len(tools.count))
    for tool in np.flatnonzero(held > tools.count).tolist():
        names = listing([routing.name(op) for op in tools.op[is_held & (tools.tool == tool)].tolist()])
        raise InputError(f"{names} are running, and need more of resource {tools.labels[tool]} than there is")
