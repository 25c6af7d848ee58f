"""Ties that the past has already broken. A plan cannot keep them, so its shop is amended, with a warning."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from fjssp_sa.errors import listing
from fjssp_sa.model.details import Departures
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.labels import Step
from fjssp_sa.model.values.ticks import Flags, Ticks, frozen, plain, simplest


def overruns(placement: Placement) -> Ticks:
    """By operation that is placed, by how much it starts too late for a longest wait."""
    shop, order, _, start, end = placement
    before, after, handover = shop.precedence.before, shop.precedence.after, shop.handover
    late = start - handover.counting_from(before, end[before], after).latest_start
    return np.asarray(late.clip(min=0) * np.isin(np.arange(len(start)), np.setdiff1d(order, list(shop.going_on))))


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
    shop, late, has_left = placement.shop, overruns(placement), overtaken(placement, waiting)
    if not (late.any() or has_left.any()):
        return shop
    if ops := np.flatnonzero(late).tolist():
        unit = f" {shop.clock.unit}" if shop.clock.unit else ""
        names = [f"{shop.routing.name(op)} by {plain(Fraction(int(late[op]), shop.scale))}{unit}" for op in ops]
        notices.doubt(f"past the longest wait, and started as soon as can be: {listing(names)}")
    if ops := np.flatnonzero(has_left).tolist():
        names = [shop.routing.name(op) for op in ops]
        notices.doubt(f"taken off the machine that it blocks, before its next step can start: {listing(names)}")
    return relaxed(placement, late > 0, has_left, np.ones_like(has_left))


def relaxed(placement: Placement, is_late: Flags, has_left: Flags, is_past: Flags) -> Shop:
    """Some operations may start as late as they do, after those that are past, and some no longer block."""
    shop, _, _, start, end = placement
    handover, before, after = shop.handover, shop.precedence.before, shop.precedence.after
    arcs = is_late[after] & is_past[before] & (start[after] - end[before] > handover.max_wait[before])
    max_wait, before, after = handover.max_wait.copy(), before[arcs], after[arcs]
    np.maximum.at(max_wait, before, start[after] - end[before])
    latest_start = np.where(is_late, np.maximum(handover.latest_start, start), handover.latest_start)
    is_blocking = frozen(handover.is_blocking & ~has_left)
    handover = replace(handover, max_wait=frozen(max_wait), latest_start=frozen(latest_start), is_blocking=is_blocking)

    def steps(flags: Flags) -> frozenset[Step]:
        return frozenset(map(shop.listed.step, np.flatnonzero(flags).tolist()))

    causes = np.append(before, np.flatnonzero(has_left)).tolist()
    begun_at = {shop.listed.step(op): simplest(Fraction(int(start[op]), shop.scale)) for op in causes}
    departures = Departures(
        past_longest_wait=steps(is_late),
        unblocked=steps(has_left),
        begun_at=begun_at | dict(shop.details.departures.begun_at),
    )
    return replace(shop, handover=handover).departing(departures)
