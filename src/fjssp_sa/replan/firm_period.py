"""What goes first on each machine after running work: pins with a position, and then the firm part of an old plan."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fjssp_sa.errors import listing
from fjssp_sa.model.features import EXTENDED, Feature
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.rules.pin_order import PinnedOrder
from fjssp_sa.model.rules.pins import NO_POSITION
from fjssp_sa.model.rules.precedence import reached
from fjssp_sa.model.values.ticks import Exact, Flags
from fjssp_sa.replan.commitments import Commitments
from fjssp_sa.replan.old_plan import OldPlan


def with_firm(commitments: Commitments, old: OldPlan, until: Exact, notices: Notices) -> Commitments:
    """What the old plan starts before a time joins its machine's lineup behind the pins, and keeps its operator, as far
    as it can.
    """
    shop, pins = commitments.frozen.shop, commitments.pins
    routing, option = shop.routing, old.nearest_options(shop.routing)
    is_firm = (old.row >= 0) & old.starts_before(until)[old.row]
    if (is_stranded := _stranded(commitments, old, is_firm, math.ceil(until * shop.scale))).any():
        names = listing([routing.name(op) for op in np.flatnonzero(is_stranded).tolist()])
        notices.doubt(
            f"no longer firm, since a machine or a person that it needs is away until after the period: {names}"
        )
        is_firm &= ~is_stranded
    if (is_timed := pins.earliest > 0).any():  # such a pin says when, and other work must not queue behind it
        is_firm &= ~(is_timed | reached(shop.precedence.before, shop.precedence.after, is_timed))
    wanted = is_firm & commitments.open & (pins.position == NO_POSITION)
    ops = np.flatnonzero(wanted & (option >= 0))
    machine, position = pins.machine.copy(), np.full(routing.n_operations, NO_POSITION, np.int32)
    position[pins.lined_up] = np.arange(len(pins.lined_up))
    machine[ops], position[ops] = old.machine[ops], len(pins.lined_up) + old.rank[ops]
    lineups = replace(pins, machine=machine, position=position)

    # One that must follow other work on its own machine, such as a new step, cannot go first there.
    lineups, option = (
        lineups.without_positions(~commitments.open),
        np.where(option < 0, routing.first_option[:-1], option),
    )
    done = commitments.frozen.order.tolist()
    pinned = PinnedOrder(routing, shop.precedence, lineups, position, option, yields=set(ops.tolist()), done=done)
    is_kept = wanted & pinned.is_lined_up
    if len(lost := np.flatnonzero(wanted & ~is_kept & (pins.machine < 0))):
        notices.doubt(
            f"the firm period could not hold {listing([routing.name(op) for op in lost.tolist()])}, "
            "which lost its machine or must follow work that is not firm"
        )
    lineups = replace(lineups, machine=np.where(is_kept, machine, pins.machine)).without_positions(~pinned.is_lined_up)
    same_operator = np.arange(routing.n_options) == old.option[routing.operation]
    keeps = is_kept | (is_firm & (pins.machine == old.machine))
    allowed = lineups.allow(routing) & (same_operator | ~(keeps & (old.option >= 0))[routing.operation])
    return replace(commitments, pins=lineups, allowed=allowed)


def _stranded(commitments: Commitments, old: OldPlan, is_firm: Flags, until: int) -> Flags:
    """The firm operations that a downtime or an absence holds up until after the period, and those that follow them.

    The firm work is timed in its old order, each operation as early as it can start but without setups.
    """
    shop, is_stranded = commitments.frozen.shop, np.zeros_like(is_firm)
    routing, precedence, calendar = shop.routing, shop.precedence, shop.stations.calendar
    option, (old_start, old_end) = old.nearest_options(routing), old.times(shop.scale)
    ops = np.flatnonzero(is_firm & commitments.open & (option >= 0)) if shop.calendar else np.zeros(0, np.int32)
    end, free, release = commitments.frozen.end * ~commitments.open, dict[int, int](), shop.release
    for op in commitments.frozen.in_turns().order.tolist() if len(ops) else ():
        free |= {int(routing.machine[commitments.frozen.option[op]]): int(end[op])}
    for op in precedence.in_order(ops, old.rank[ops]).tolist():
        before = precedence.just_before(op)
        machine, station = int(routing.machine[option[op]]), int(shop.station[option[op]])
        arrival = (end[before] + precedence.wait[before]).max(initial=0)
        ready = int(max(commitments.now, release[op], arrival, free.get(machine, 0)))
        end[op] = shop.stations.earliest_run(station, ready, int(routing.duration[option[op]]))[1]
        down, up = calendar.downtime_of(station)
        is_away = ((down < min(end[op], until)) & (up > max(until, ready))).any()
        is_away |= commitments.now <= old_start[op] and calendar.next_open(station, commitments.now)[0] > until
        is_stranded[op] = is_stranded[before].any() or (is_away and end[op] > old_end[op])
        if not (is_stranded[op] or shop.sharing.is_shared[machine]):
            free[machine] = int(end[op])
    return is_stranded


def with_lineups_frozen(commitments: Commitments, *, staffed: bool) -> Commitments:
    """Freeze the lineups as far as nothing is left to decide about them, so that any kernel can plan the rest.

    An operation that needs an operator is frozen only with `staffed`, since it then goes first with that person too.
    In an extended shop nothing is, since what comes later may hold it up.
    """
    if not commitments.open.any() or Feature.POSITIONS not in commitments.shop.features:
        return commitments
    if (shop := commitments.shop).features & EXTENDED or commitments.leftovers.blocked:
        return commitments
    routing, precedence, pins = shop.routing, shop.precedence, shop.pins
    option = routing.first_option[:-1]
    is_settled = (pins.position != NO_POSITION) & (np.diff(routing.first_option) == 1)
    is_settled &= staffed | (routing.operator[option] < 0)
    ahead, first, before = pins.ahead.tolist(), precedence.first_arc.tolist(), precedence.before.tolist()
    frozen: dict[int, None] = {-1: None}
    for op in PinnedOrder(routing, precedence, pins, pins.position, option).order:
        if (
            is_settled[op]
            and ahead[op] in frozen
            and all(other in frozen for other in before[first[op] : first[op + 1]])
        ):
            frozen[op] = None
    return commitments.with_frozen(np.array(list(frozen)[1:], np.int32), option) if len(frozen) > 1 else commitments
