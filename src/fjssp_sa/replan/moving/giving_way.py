"""Putting one operation of a plan where the planner wants it. Other work gives way, and otherwise keeps its turn.

The operation takes its turn at the new time, and its job's other steps go along as far as they must. What is in the way
is pushed, or else steps aside, and the better of those two plans is taken. Where couplings leave neither, the pin is
kept as a replan would keep it.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from fjssp_sa.errors import InputError, listing
from fjssp_sa.model.plan.objective import Objective
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.terms import measure
from fjssp_sa.model.rules.pins import NO_POSITION
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import NEVER, frozen
from fjssp_sa.replan.carrying import carried_over
from fjssp_sa.replan.moving.exchanges import (
    Exchanges,
    Footing,
    ManualMove,
    MoveError,
    TangleError,
    floors_of,
    goes_first,
    time_text,
)
from fjssp_sa.replan.moving.going_along import Links, earliest_run, wanted_starts
from fjssp_sa.replan.moving.stepping_aside import stepping_aside
from fjssp_sa.search.compiled.flat_shop import flat_shop
from fjssp_sa.search.compiled.orders import changeovers_first, engine_for, load_orders


def retimed(plan: Placement, footing: Footing) -> Placement:
    """With the same turns, and each operation as early as it can be."""
    engine = engine_for(plan.shop, flat_shop(plan.shop))
    state = changeovers_first(*plan), plan.option, plan.start, plan.end
    is_loaded = load_orders(engine, plan.shop, state, floors_of(plan, footing))
    return Placement(plan.shop, *engine.state()).in_turns() if is_loaded else plan


def moved(plan: Placement, move: ManualMove, footing: Footing) -> Placement:
    """In a shop that has the move as a pin."""
    old, op, name = plan, move.op, plan.shop.listed.name(move.op)
    if op in plan.shop.going_on or plan.start[op] < footing.now:
        raise MoveError(f"{name} has begun, so it cannot be moved")
    listed = best_option(plan, move)
    shop = with_pin(plan.shop, move._replace(start=NEVER))
    option = shop.usable_option[
        np.where(np.arange(len(plan.option)) == op, listed, plan.shop.listed_option[plan.option])
    ]
    plan, first = plan._replace(shop=shop, option=option.astype(np.int32)), max(move.start, footing.now)
    opens = earliest_run(plan, op, first)[0]
    if opens > move.start and move.slack is None:
        why = "is past" if move.start < footing.now else "is closed, or too near a closing for all the work"
        raise MoveError(f"{name} cannot start at {time_text(shop, move.start)}: that time {why}", opens)
    move = move._replace(start=opens)
    try:
        result = _given_way(plan, move, footing)
    except TangleError:
        with suppress(InputError):
            now = Fraction(footing.now, shop.scale) or None
            result = carried_over(with_pin(shop, move), old, footing.objective, now)
            if result.shop.details.departures.past_pin <= shop.details.departures.past_pin:
                return result
        raise
    return result._replace(shop=with_pin(shop, move._replace(start=int(result.start[op]))))


def _given_way(plan: Placement, move: ManualMove, footing: Footing) -> Placement:
    op, is_first, links = move.op, goes_first(plan, footing), Links.of(plan)
    pushed = Exchanges(plan, move, footing, wanted_starts(plan, links, op, move.start, is_first)).run()
    if aside := stepping_aside(plan, pushed, links, op, is_first | (plan.start < footing.firm)):
        with suppress(MoveError):
            move = move._replace(start=int(pushed.start[op]), slack=None)
            other = Exchanges(plan._replace(option=aside.option), move, footing, aside.start).run()
            return min(pushed, other, key=partial(_cost, objective=footing.objective))
    return pushed


def _cost(plan: Placement, objective: str) -> list[int]:
    terms = measure(plan)
    return [rank.of(terms) for rank in Objective.of(plan.shop, objective, is_replan=True).ranks]


def best_option(plan: Placement, move: ManualMove) -> int:
    """Of those on the machine: the one that is open first, keeps the operator, or has one who is free."""
    shop, routing, op = plan.shop, plan.shop.listed, move.op
    options = np.arange(*routing.first_option[op : op + 2])
    ours = options[routing.machine[options] == move.machine]
    if not len(ours):
        able = listing([routing.machine_labels[one] for one in np.unique(routing.machine[options])], 8)
        raise MoveError(f"{routing.resource_name(move.machine)} cannot run {routing.name(op)}; only {able} can")
    if move.operator >= 0 and not len(ours := ours[routing.operator[ours] == move.operator]):
        who, where = routing.operator_labels[move.operator], routing.resource_name(move.machine)
        raise MoveError(f"operator {who} cannot run {routing.name(op)} on {where}")
    stations, old = shop.stations, shop.listed_option[plan.option[op]]

    def badness(option: int) -> tuple[int, ...]:
        who, work = routing.operator[option], int(routing.duration[option])
        start, end = stations.earliest_run(int(stations.of_option[option]), move.start, work)
        is_busy = bool(((plan.operator == who) & (plan.start < end) & (plan.end > start)).any())
        return start, who != routing.operator[old], is_busy, option != old, work

    return min(ours[stations.fits[ours]].tolist(), key=badness, default=int(ours[0]))


def with_pin(shop: Shop, move: ManualMove) -> Shop:
    """In place of any that the operation had."""
    values = {"machine": move.machine, "operator": move.operator, "start": move.start}
    columns, step = {}, {shop.listed.step(move.op)}
    for part, value in (values | {"position": NO_POSITION, "not_before": 0}).items():
        columns[part] = getattr(shop.pins, part).copy()
        columns[part][move.op] = value
    old = shop.details.departures
    details = replace(shop.details, departures=replace(old, past_pin=old.past_pin - step, pinned=old.pinned - step))
    return replace(
        shop, pins=replace(shop.pins, **{part: frozen(one) for part, one in columns.items()}), details=details
    )
