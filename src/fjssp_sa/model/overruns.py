"""Ties that the past has already broken. A plan cannot keep them, so its shop is amended, with a warning."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from fjssp_sa.errors import listing
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.placement import Placement
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.ticks import Flags, Ticks, frozen, plain


def overruns(placement: Placement) -> Ticks:
    """By operation that is placed, by how much it starts too late for a longest wait."""
    shop, order, _, start, end = placement
    before, after, handover = shop.precedence.before, shop.precedence.after, shop.handover
    late = start - handover.counting_from(before, end[before], after).latest_start
    return np.asarray(late.clip(min=0) * np.isin(np.arange(len(start)), order))


def overtaken(placement: Placement, waiting: Flags | None = None) -> Flags:
    """The blocking operations whose machine goes on to other work too soon.

    For those that are still `waiting` for a successor, any other work is too soon.
    """
    placement, is_overtaken = placement.in_turns(), np.zeros(len(placement.start), bool)
    if not placement.shop.handover.is_blocking.any():
        return is_overtaken
    before, _, _, ready = placement.changeovers()
    is_cramped = placement.start < ready
    if waiting is not None:
        is_cramped |= placement.by_load(waiting.astype(np.int64))[before] > 0
    is_overtaken[before[(before >= 0) & is_cramped]] = True
    return np.asarray(is_overtaken[placement.load_leaders()] & placement.shop.handover.is_blocking)


def excused(placement: Placement, notices: Notices, waiting: Flags | None = None) -> Shop:
    """The placement's shop, with waits as long as they have become, and no blocking where a machine has gone on."""
    shop, _, _, start, end = placement
    routing, handover, late, left = shop.routing, shop.handover, overruns(placement), overtaken(placement, waiting)
    if not (late.any() or left.any()):
        return shop
    max_wait, arcs = handover.max_wait.copy(), late[shop.precedence.after] > 0
    before, after = shop.precedence.before[arcs], shop.precedence.after[arcs]
    np.maximum.at(max_wait, before, start[after] - end[before])
    latest_start = np.where(late > 0, np.maximum(handover.latest_start, start), handover.latest_start)
    if ops := np.flatnonzero(late).tolist():
        unit = f" {shop.clock.unit}" if shop.clock.unit else ""
        names = [f"{routing.name(op)} by {plain(Fraction(int(late[op]), shop.scale))}{unit}" for op in ops]
        notices.doubt(f"past the longest wait, and started as soon as can be: {listing(names)}")
    if ops := np.flatnonzero(left).tolist():
        names = [routing.name(op) for op in ops]
        notices.doubt(f"taken off the machine that it blocks, before its next step can start: {listing(names)}")
    is_blocking = frozen(handover.is_blocking & ~left)
    handover = replace(handover, max_wait=frozen(max_wait), latest_start=frozen(latest_start), is_blocking=is_blocking)
    return replace(shop, handover=handover)
