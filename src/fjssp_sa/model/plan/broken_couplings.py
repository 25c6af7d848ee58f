"""Longest waits, blocking and pinned starts that no plan can keep any more. Its shop is amended, with a warning."""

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


def pin_delays(placement: Placement) -> Ticks:
    """By operation that is placed, by how much it starts later than it is pinned to."""
    late = placement.start - placement.shop.open_pins.start
    return np.asarray(late.clip(min=0) * np.isin(np.arange(len(late)), placement.order))


def with_late_pins(placement: Placement, may_be_late: Flags) -> Shop:
    """The placement's shop, with these pins at the later times that their operations have."""
    shop, is_late = placement.shop, may_be_late & (pin_delays(placement) > 0)
    if not is_late.any():
        return shop
    pins = replace(shop.pins, start=frozen(np.where(is_late, placement.start, shop.pins.start)))
    steps = frozenset(map(shop.listed.step, np.flatnonzero(is_late).tolist()))
    return replace(shop, pins=pins).departing(Departures(past_pin=steps))


def _by_how_much(shop: Shop, late: Ticks) -> str:
    unit, ops = f" {shop.clock.unit}" if shop.clock.unit else "", np.flatnonzero(late).tolist()
    return listing([f"{shop.routing.name(op)} by {plain(Fraction(int(late[op]), shop.scale))}{unit}" for op in ops])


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
    if placement.shop.pins and (delays := pin_delays(placement)).any():
        names = _by_how_much(placement.shop, delays)
        notices.doubt(f"later than pinned, since it cannot be ready in time, and started as soon as can be: {names}")
        placement = placement._replace(shop=with_late_pins(placement, delays > 0))
    shop, late, has_left = placement.shop, overruns(placement), overtaken(placement, waiting)
    if not (late.any() or has_left.any()):
        return shop
    if late.any():
        notices.doubt(f"past the longest wait, and started as soon as can be: {_by_how_much(shop, late)}")
    if ops := np.flatnonzero(has_left).tolist():
        names = listing([shop.routing.name(op) for op in ops])
        notices.doubt(f"taken off the machine that it blocks, before its next step can start: {names}")
    return relaxed(placement, late > 0, has_left, np.ones_like(has_left))


def relaxed(placement: Placement, is_late: Flags, has_left: Flags, is_past: Flags) -> Shop:
    """Some operations may start as late as they do, after those that are past, and some no longer block."""
    shop, _, _, start, end = placement
    handover, before, after = shop.handover, shop.precedence.before, shop.precedence.after
    arcs = is_late[after] & is_past[before] & (start[after] - end[before] > handover.max_wait[before])
    max_wait, before, after = handover.max_wait.copy(), before[arcs], after[arcs]
    np.maximum.at(max_wait, before, start[after] - end[before])
    latest_start = np.where(is_late, np.maximum(handover.latest_start, start), handover.latest_start)
    handover = replace(handover, max_wait=frozen(max_wait), latest_start=frozen(latest_start)).leaving(has_left)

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
