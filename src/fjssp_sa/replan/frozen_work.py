"""Taking the past from an old plan: what started before a time stays as it was, as far as that can be true."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from fjssp_sa.errors import ScheduleError, listing
from fjssp_sa.model.details import Departures
from fjssp_sa.model.edits.rests import Rest, amended, listed_option
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.plan.broken_couplings import excused
from fjssp_sa.model.plan.departures import ClaimedDepartures
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.records import place, summarize
from fjssp_sa.model.plan.resource_use import Holds
from fjssp_sa.model.plan.validation import mistimed, violations
from fjssp_sa.model.rules.precedence import reached
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Exact, Flags, plain, scale_of, simplest
from fjssp_sa.replan.advance import advance, as_planned
from fjssp_sa.replan.old_plan import OldPlan
from fjssp_sa.replan.progress import Report, Status, unreported_error


def freeze(shop: Shop, old: OldPlan, now: Exact, notices: Notices) -> Placement:
    """The operations that started before `now`. Its shop is amended where the instance has changed under them.

    An operation whose quantity has changed keeps its times if it has ended, and else goes on for as long as it now
    takes. One that a breakdown has caught pauses, or if it is still unfinished and off its machine has its rest planned
    again, with all that follows it. An oven's load pauses in any case, and ends together.
    """
    started = (old.row >= 0) & old.starts_before(now)[old.row]
    claims = ClaimedDepartures(shop, old.entries, old.ops)
    rests = claims.rests()
    begun_at = {op: claims.begun_at.get(op, 0) for op in rests}
    shop = amended(shop, rests, [op for op in rests if started[op]], begun_at).rescaled(scale_of([now]))
    is_frozen = np.append(started, False)[old.ops]
    frozen, misplaced = place(shop, old.entries, np.where(is_frozen, old.ops, -1))
    conflicts: list[str] = [*misplaced]
    routing, precedence = shop.routing, shop.precedence
    for arc in np.flatnonzero(started[precedence.after] & ~started[precedence.before]):
        op, before = precedence.after[arc], precedence.before[arc]
        other = routing.operation_labels[before] if routing.job[before] == routing.job[op] else routing.name(before)
        conflicts.append(f"{routing.name(op)} has started, but the operation before it, {other}, has not")
    if not conflicts and (wrong := mistimed(frozen)).any():
        frozen = _reconciled(frozen, wrong, int(now * frozen.shop.scale), notices)
    if not conflicts:
        frozen = _with_room_for_setups(frozen._replace(shop=excused(frozen, notices)), notices)
    if conflicts := [*conflicts, *violations(frozen)]:
        heading = (
            f"operations that started before {plain(now)} conflict with the instance; freeze earlier, or correct them"
        )
        raise ScheduleError(summarize(heading, conflicts))
    return frozen


def without_skipped(shop: Shop, old: OldPlan, now: Exact, notices: Notices) -> Shop:
    """Without the new steps that come before one of their job which has started."""
    precedence, started = shop.precedence, (old.row >= 0) & old.starts_before(now)[old.row]
    if not (old.row[precedence.before[started[precedence.after]]] < 0).any():
        return shop
    routing, before, after = shop.listed, precedence.before, precedence.after
    inside = routing.job[before] == routing.job[after]
    skipped = reached(after[inside], before[inside], started) & (old.row < 0)
    if (is_unclear := reached(after, before, started) & (old.row < 0) & ~skipped).any():
        raise unreported_error(shop, is_unclear, started, old.row >= 0)
    ops = np.flatnonzero(skipped).tolist()
    notices.doubt(f"left out, since a later step has started: {listing([routing.name(op) for op in ops])}")
    later = np.flatnonzero(reached(before[inside], after[inside], skipped) & started).tolist()
    begun_at = {routing.step(op): old.entries.time(old.entries.start[old.row[op]]) for op in later}
    departures = Departures(
        skipped=frozenset(map(routing.step, ops)), begun_at=begun_at | dict(shop.details.departures.begun_at)
    )
    return shop.without(skipped).departing(departures)


def after_time_zero(shop: Shop, old: OldPlan, notices: Notices) -> Shop:
    """What the old plan did before time zero, where no plan can have it, counts as progress."""
    is_done = ClaimedDepartures(shop, old.entries, old.ops).listed("done_before")
    reports = as_planned(shop, old, 0) | dict.fromkeys(np.flatnonzero(is_done).tolist(), Report(Status.FINISHED))
    if not reports:
        return shop
    routing, rest = shop.listed, advance(shop, 0, reports, notices)
    steps = set(map(rest.listed.step, range(rest.listed.n_operations)))
    begun_at = {routing.step(op): report.start or 0 for op, report in reports.items() if routing.step(op) in steps}
    warmed = {machine for machine, family in rest.setups.current.items() if shop.setups.current.get(machine) != family}
    departures = Departures(
        rests=frozenset(begun_at),
        first_setups=frozenset(routing.machine_labels[machine] for machine in warmed),
        done_before=frozenset(map(routing.step, range(routing.n_operations))) - steps,
        begun_at=begun_at,
    )
    return rest.departing(departures)


def _reconciled(frozen: Placement, wrong: Flags, now: int, notices: Notices) -> Placement:
    """`wrong` are the operations whose times no longer fit their durations or their hours."""
    shop, order, option, start, end = frozen
    routing, calendar = shop.routing, shop.stations.calendar
    leader = frozen.load_leaders()
    is_in_load, wrong = np.bincount(leader)[leader] > 1, frozen.by_load(wrong.astype(np.int64)) > 0
    station, duration = shop.station[option[leader]].tolist(), frozen.work.tolist()
    (cut, paused), worked = np.zeros((2, len(wrong)), bool), dict[int, int]()
    for op in np.flatnonzero(wrong).tolist():
        worked[op] = int(np.ptp(calendar.open_before(station[op], np.array([start[op], min(end[op], now)]))))
        down, up = calendar.downtime_of(station[op])
        is_caught = ((up > start[op]) & (down < min(end[op], now + 1))).any() and worked[op] < duration[op]
        is_off = end[op] <= now or shop.calendar.is_down(int(frozen.machine[op]), now)
        paused[op] = is_caught and is_in_load[op] and worked[op] > 0
        cut[op] = not worked[op] or (is_caught and is_off and not paused[op])
    undone = _held_up(frozen, cut, paused)

    start, end, rests, going_on = start.copy(), end.copy(), dict[int, Rest](), list[int]()
    for op, done in worked.items():
        if undone[op] or not done:
            continue
        if not paused[op] and (cut[op] or end[op] <= now or duration[op] <= done):
            was_on = listed_option(shop.listed, op, frozen.machine[op], frozen.operator[op], frozen.mode[op])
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
    begun_at = {op: simplest(Fraction(int(start[op]), shop.scale)) for op in (*rests, *going_on)}
    earlier = shop.details.departures.begun_at  # an operation may be cut short a second time
    begun_at |= {op: earlier.get(routing.step(op), begun_at[op]) for op in rests if cut[op]}
    changed = amended(shop, rests, [op for op in (*rests, *going_on) if not cut[op]], begun_at).rescaled(1)
    asked = np.full(len(end), -1, np.int32)
    asked[order] = np.where((cut | undone)[order], -1, order)
    option, factor = (
        changed.find_options(asked, frozen.machine, frozen.operator, frozen.mode),
        changed.scale // shop.scale,
    )
    option = np.where(option < 0, changed.routing.first_option[:-1], option)
    return Placement(changed, order[asked[order] >= 0], option, start * factor, end * factor)


def _held_up(frozen: Placement, cut: Flags, paused: Flags) -> Flags:
    """What cannot have run as planned: all that follows work which was cut short or paused, and what was to come
    after a paused load in its oven, or with its operator or its tools. A load is held up as a whole.
    """
    precedence, holds = frozen.shop.precedence, Holds.of(frozen)
    is_held_up = reached(precedence.before, precedence.after, cut | paused)
    for row in np.flatnonzero(paused[holds.op]).tolist():
        others = holds.op[holds.resource == holds.resource[row]]
        is_held_up[others[frozen.start[others] >= frozen.end[holds.op[row]]]] = True
    while True:
        whole_loads = frozen.by_load(is_held_up.astype(np.int64)) > 0
        if (is_held_up == (more := whole_loads | reached(precedence.before, precedence.after, whole_loads))).all():
            return is_held_up
        is_held_up = more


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
