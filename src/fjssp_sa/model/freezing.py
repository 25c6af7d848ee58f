"""Taking the past from an old plan: what started before a time stays as it was, as far as that can be true."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from fjssp_sa.errors import ScheduleError, listing
from fjssp_sa.model.amending import Rest, amended, listed_option
from fjssp_sa.model.changes import OldPlan
from fjssp_sa.model.constraints.precedence import reached
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.overruns import excused
from fjssp_sa.model.placement import Placement
from fjssp_sa.model.records import place, rests_in, summarize
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.ticks import Exact, Flags, plain, scale_of
from fjssp_sa.model.validation import mistimed, violations


def freeze(shop: Shop, old: OldPlan, now: Exact, notices: Notices) -> Placement:
    """The operations that started before `now`. Its shop is amended where the instance has changed under them.

    An operation whose quantity has changed keeps its times if it has ended, and else goes on for as long as it now
    takes. One that a breakdown has caught pauses, or if it is still unfinished and off its machine has its rest planned
    again, with all that follows it.
    """
    started = (old.row >= 0) & old.starts_before(now)[old.row]
    rests = rests_in(shop, old.entries, old.ops)
    shop = amended(shop, rests, [op for op in rests if started[op]]).rescaled(scale_of([now]))
    is_frozen = np.append(started, False)[old.ops]
    frozen, conflicts = place(shop, old.entries, np.where(is_frozen, old.ops, -1))
    routing, precedence = shop.routing, shop.precedence
    for arc in np.flatnonzero(started[precedence.after] & ~started[precedence.before]):
        op, before = precedence.after[arc], precedence.before[arc]
        other = routing.operation_labels[before] if routing.job[before] == routing.job[op] else routing.name(before)
        conflicts.append(f"{routing.name(op)} has started, but the operation before it, {other}, has not")
    if not conflicts and (wrong := mistimed(frozen)).any():
        frozen = _reconciled(frozen, wrong, int(now * frozen.shop.scale), notices)
    if not conflicts:
        frozen = _with_room_for_setups(frozen._replace(shop=excused(frozen, notices)), notices)
    if conflicts := conflicts + violations(frozen):
        heading = (
            f"operations that started before {plain(now)} conflict with the instance; freeze earlier, or correct them"
        )
        raise ScheduleError(summarize(heading, conflicts))
    return frozen


def without_skipped(shop: Shop, old: OldPlan, now: Exact, notices: Notices) -> Shop:
    """Without the new steps that come before one which has started."""
    precedence, started = shop.precedence, (old.row >= 0) & old.starts_before(now)[old.row]
    if not (old.row[precedence.before[started[precedence.after]]] < 0).any():
        return shop
    skipped = reached(precedence.after, precedence.before, started) & (old.row < 0)
    names = [shop.listed.name(op) for op in np.flatnonzero(skipped).tolist()]
    notices.doubt(f"left out, since a later step has started: {listing(names)}")
    return replace(shop, precedence=precedence.bypassing(shop.listed, skipped)).subset(~skipped[shop.listed.operation])


def _reconciled(frozen: Placement, wrong: Flags, now: int, notices: Notices) -> Placement:
    """`wrong` are the operations whose times no longer fit their durations or their hours."""
    shop, order, option, start, end = frozen
    routing, calendar, precedence = shop.routing, shop.stations.calendar, shop.precedence
    station, duration = shop.station[option].tolist(), routing.duration[option].tolist()
    cut, worked = np.zeros(len(wrong), bool), dict[int, int]()
    for op in np.flatnonzero(wrong).tolist():
        worked[op] = int(np.ptp(calendar.open_before(station[op], np.array([start[op], min(end[op], now)]))))
        down, up = calendar.downtime_of(station[op])
        is_caught = ((up > start[op]) & (down < min(end[op], now + 1))).any() and worked[op] < duration[op]
        is_off = end[op] <= now or shop.calendar.is_down(int(frozen.machine[op]), now)
        cut[op] = not worked[op] or (is_caught and is_off)
    undone = reached(precedence.before, precedence.after, cut)

    start, end, rests, going_on = start.copy(), end.copy(), dict[int, Rest](), list[int]()
    for op, done in worked.items():
        if undone[op] or not done:
            continue
        if cut[op] or end[op] <= now or duration[op] <= done:
            was_on = listed_option(shop.listed, op, frozen.machine[op], frozen.operator[op])
            rests[op] = Rest(was_on, Fraction(duration[op] - done if cut[op] else done, shop.scale))
        else:
            going_on.append(op)
            done = duration[op]
        start[op], end[op] = calendar.earliest_run(station[op], int(start[op]), done, resumable=True)

    for ops, what in (
        (np.flatnonzero(cut & ~undone).tolist(), "caught by a breakdown, so that the rest is planned again"),
        (
            [op for op in rests if not cut[op]],
            "kept as the old plan had it, though the instance now gives another time",
        ),
        (going_on, "going on, with another end than in the old plan"),
    ):
        if ops:
            notices.doubt(f"{what}: {listing([routing.name(op) for op in ops])}")
    changed = amended(shop, rests, [op for op in (*rests, *going_on) if not cut[op]]).rescaled(1)
    asked = np.full(len(end), -1, np.int32)
    asked[order] = np.where((cut | undone)[order], -1, order)
    option, factor = changed.routing.find_options(asked, frozen.machine, frozen.operator), changed.scale // shop.scale
    option = np.where(option < 0, changed.routing.first_option[:-1], option)
    return Placement(changed, order[asked[order] >= 0], option, start * factor, end * factor)


def _with_room_for_setups(frozen: Placement, notices: Notices) -> Placement:
    """Without the work that cannot have started, since a breakdown or a new neighbor leaves no time for its setup."""
    precedence, names = frozen.shop.precedence, list[str]()
    while frozen.shop.setups:
        before, length, _, ready = frozen.in_turns().changeovers()
        cramped = (length > 0) & (frozen.start < ready) & ((before < 0) | (frozen.start >= frozen.end[before]))
        if not cramped.any():
            break
        names += map(frozen.shop.routing.name, np.flatnonzero(cramped).tolist())
        undone = cramped | reached(precedence.before, precedence.after, cramped)
        frozen = frozen._replace(order=frozen.order[~undone[frozen.order]])
    if names:
        notices.doubt(f"planned again, since the old plan leaves no time for the setup: {listing(names)}")
    return frozen
