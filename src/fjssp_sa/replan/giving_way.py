"""Putting one operation of a plan where the planner wants it. Other work gives way, and otherwise keeps its turn.

The operation takes its turn at the new time, and its job's other steps go along as far as they must. The engine times
that. Then, for as long as something misses its pin or its deadline, it changes places with the work that holds it up.
That pushes what was in the way. The same is done with that work stepping aside instead, and the better plan is taken.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fjssp_sa._core.common.cost import CostEvaluator
from fjssp_sa._core.engine.engine import Engine, Outcome, Reason
from fjssp_sa.errors import InputError, listing
from fjssp_sa.model.plan.objective import Objective, pays_to_wait
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.terms import JobTerms, measure
from fjssp_sa.model.rules.pins import NO_POSITION
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.clock import show_date
from fjssp_sa.model.values.ticks import MAX_TICKS, NEVER, Flags, Indices, Ticks, from_ticks, frozen
from fjssp_sa.replan.going_along import earliest_run, wanted_starts
from fjssp_sa.replan.stepping_aside import stepping_aside
from fjssp_sa.search.compiled.adopting import Proposal, adopted, adopter
from fjssp_sa.search.compiled.flat_shop import flat_shop
from fjssp_sa.search.compiled.orders import changeovers_first, engine_for, joining

_MOST_EXCHANGES = 500


class Move(NamedTuple):
    op: int
    machine: int
    operator: int  # or -1 for whoever suits
    start: int
    # With a slack, the start may slip: to the next open time, and to just after work that ends within the slack.
    slack: int | None = None


class Footing(NamedTuple):
    """What holds for any new timing of a plan."""

    objective: str
    now: int = 0  # work that starts sooner is frozen
    firm: int = 0  # and until then it keeps its machine


class MoveError(InputError):
    def __init__(self, message: str, earliest: int | None = None) -> None:
        super().__init__(message)
        self.earliest = earliest  # a later start that may well do


class TangleError(MoveError):
    """Exchanges alone have not found a way, and a search still may."""


def settled(plan: Placement, footing: Footing) -> Placement:
    """With the same turns, and each operation as early as it can be."""
    engine = engine_for(plan.shop, flat_shop(plan.shop))
    order = changeovers_first(*plan)
    outcome = engine.load(order, plan.option, joining(plan.shop, order, *plan[2:]), _floors(plan, footing))
    return Placement(plan.shop, *engine.state()).in_turns() if outcome == Outcome.SETTLED else plan


def moved(plan: Placement, move: Move, footing: Footing) -> Placement:
    """In a shop that has the move as a pin."""
    op, name = move.op, plan.shop.listed.name(move.op)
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
        raise MoveError(f"{name} cannot start at {_shown(shop, move.start)}: that time {why}", opens)
    move, is_first = move._replace(start=opens), _goes_first(plan, footing)
    wanted = wanted_starts(plan, op, opens, is_first)
    result = _Exchanges(plan, move, footing, wanted).run()
    if aside := stepping_aside(plan, result, op, is_first | (plan.start < footing.firm)):
        with suppress(MoveError):
            move = move._replace(start=int(result.start[op]), slack=None)
            other = _Exchanges(plan._replace(option=aside.option), move, footing, aside.start).run()
            result = min(result, other, key=partial(_cost, objective=footing.objective))
    return result._replace(shop=with_pin(shop, move._replace(start=int(result.start[op]))))


def _cost(plan: Placement, objective: str) -> list[int]:
    terms = measure(plan)
    return [rank.of(terms) for rank in Objective.of(plan.shop, objective, is_replan=True).ranks]


def _goes_first(plan: Placement, footing: Footing) -> Flags:
    """The frozen and the running work, and the pins with a position."""
    return np.asarray((plan.start < footing.now) | plan.shop.is_running | (plan.shop.pins.position >= 0))


def best_option(plan: Placement, move: Move) -> int:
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
        station, who = int(stations.of_option[option]), routing.operator[option]
        work, pauses = int(routing.duration[option]), bool(stations.resumable[station])
        start, end = stations.calendar.earliest_run(station, move.start, work, resumable=pauses)
        is_busy = bool(((plan.operator == who) & (plan.start < end) & (plan.end > start)).any())
        return start, who != routing.operator[old], is_busy, option != old, work

    return min(ours[stations.fits[ours]].tolist(), key=badness, default=int(ours[0]))


def with_pin(shop: Shop, move: Move) -> Shop:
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


def _floors(plan: Placement, footing: Footing) -> Ticks:
    return np.where((plan.start < footing.now) | pays_to_wait(footing.objective), plan.start, footing.now)


def _shown(shop: Shop, ticks: int) -> str:
    time = from_ticks(int(ticks), shop.scale)
    return show_date(date) if (date := shop.clock.date(time)) else f"{time:g} {shop.clock.unit or ''}".strip()


class _Exchanges:
    def __init__(self, plan: Placement, move: Move, footing: Footing, wanted: dict[int, int]) -> None:
        self.plan, self.shop, self.move, windows = plan, plan.shop, move, plan.shop.windows
        self.is_first = _goes_first(plan, footing)
        self.latest_start = np.where(plan.start < footing.now, plan.start, windows.latest_start)
        self.is_pinned = self.shop.open_pins.has_start
        self.latest_start[move.op], self.is_pinned[move.op] = move.start, True
        self.floor, self.tried = _floors(plan, footing), set[tuple[int, int]]()
        self.engine = self._loaded(wanted, footing.now)

    def _loaded(self, wanted: dict[int, int], now: int) -> Engine:
        """What has moved goes ahead of other work that starts at the same time, or joins its load."""
        plan, shop, ops = self.plan, self.shop, list(wanted)
        start, end, key = plan.start.copy(), plan.end.copy(), 2 * plan.start
        start[ops], self.floor[ops], self.floor[self.move.op] = list(wanted.values()), now, self.move.start
        end[ops] = start[ops] + shop.routing.duration[plan.option[ops]]
        key[ops] = [max(2 * time - 1, 2 * self._after_the_first(op, plan.start) - 1) for op, time in wanted.items()]
        if len(load := np.flatnonzero(self._can_join(self.move.op))):
            key[self.move.op], end[self.move.op] = key[load[0]], end[load[0]]
        order = changeovers_first(*plan)
        order = shop.precedence.in_order(order, np.argsort(np.argsort(key[order], kind="stable")))
        engine = engine_for(shop, flat_shop(shop))
        if (
            engine.load(order, plan.option, joining(shop, order, plan.option, start, end), self.floor)
            == Outcome.SETTLED
        ):
            return engine
        chain = adopter(shop, flat_shop(shop), CostEvaluator((), JobTerms.of(shop)), shop.horizon + int(end.max()))
        if not adopted(chain, Proposal(order, plan.option, start, self.floor), MAX_TICKS):
            raise TangleError(f"no way was found to fit {shop.listed.name(self.move.op)} in there")
        return chain.engine

    def _can_join(self, op: int) -> Flags:
        """By operation, whether it is in a load that starts when and where this one is to."""
        plan, family = self.plan, self.shop.setups.family
        is_there = (plan.machine == plan.machine[op]) & (plan.start == self.move.start) & (family == family[op])
        return np.asarray(is_there & self.shop.sharing.is_oven[plan.machine[op]] & (np.arange(len(family)) != op))

    def _after_the_first(self, op: int, start: Ticks) -> int:
        """From when on it can take a turn: after the running, frozen and lined work of its machine and its operator."""
        plan, ops = self.plan, np.flatnonzero(self.is_first)
        shares = (plan.machine[ops] == plan.machine[op]) | (plan.operator[ops] == plan.operator[op]) & (
            (plan.operator[op] >= 0) & (self.shop.pins.position[ops] < 0)
        )
        return int(start[ops[shares & (ops != op)]].max(initial=-1)) + 1

    def run(self) -> Placement:
        for _ in range(_MOST_EXCHANGES):
            order, option, start, end = self.engine.state()
            excess = np.maximum(start - self.latest_start, end - self.shop.windows.latest_end)
            if not len(late := order[excess[order] > 0]):
                if self.engine.shortage:
                    raise MoveError("there would not be enough material for it on that machine")
                return Placement(self.shop, order, option, start, end).in_turns()
            op = self.move.op if excess[self.move.op] > 0 else int(late[0])
            cause = self.engine.waits_for(op)[1]
            if op == self.move.op and self._may_slip(cause, end):
                self.latest_start[op] = start[op]
            else:
                self._hasten(op, int(excess[op]), option, start)
        raise TangleError("too much other work would have to change places")

    def _may_slip(self, cause: int, end: Ticks) -> bool:
        return self.move.slack is not None and cause >= 0 and end[cause] <= self.move.start + self.move.slack

    def _hasten(self, late: int, excess: int, option: Indices, start: Ticks) -> None:
        """Follow what it waits for, until that is other work, and change places with that."""
        op, (reason, cause), seen = late, self.engine.waits_for(late), {late}
        while reason in (Reason.PREDECESSOR, Reason.LONGEST_WAIT) and cause not in seen and cause >= 0:
            op, (reason, cause) = cause, self.engine.waits_for(cause)
            seen.add(op)
        both_are_pinned = self.is_pinned[op] and self.is_pinned[cause]
        if cause < 0 or cause in seen or self.is_first[cause] or both_are_pinned:
            raise self._refusal(MoveError, late, op, reason, cause, start)
        if (cause, op) in self.tried:
            raise self._refusal(TangleError, late, op, reason, cause, start)
        self.tried.add((op, cause))
        arcs = self.shop.precedence
        ready = int(start[arcs.before[slice(*arcs.first_arc[op : op + 2])]].max(initial=-1)) + 1
        sooner = min(max(int(start[op]) - excess, ready, self._after_the_first(op, start)), int(start[cause]))
        attempts = [(op, sooner), (cause, int(start[op]) + 1)]
        if op == late and start[cause] < self.floor[op]:  # it is in the way only by its end
            attempts[0] = op, int(start[cause])
        for one, time in attempts:
            if self.engine.move(one, int(option[one]), time, False, int(self.floor[one])) == Outcome.SETTLED:
                self.engine.forget()
                return
        raise self._refusal(TangleError, late, op, reason, cause, start)

    def _refusal(
        self, kind: type[MoveError], late: int, op: int, reason: Reason, cause: int, start: Ticks
    ) -> MoveError:
        shop, name, is_moved = self.shop, self.shop.listed.name, late == self.move.op
        if cause >= 0 and cause != op:
            is_held = self.is_first[cause] or self.is_pinned[cause]
            state = "running" if cause in shop.going_on else "pinned or frozen" if is_held else "tied to other work"
            why = f"has to wait for {name(cause)}, which is {state}"
        elif op != late and self.is_pinned[op]:
            why = f"is pinned to {_shown(shop, start[op])}"
        else:
            lacking = {Reason.WINDOW: "is released", Reason.MATERIAL: "has its material"}.get(reason, "is set up")
            why = f"{lacking} only by {_shown(shop, start[op])}"
        if op != late and cause < 0 and reason == Reason.WINDOW and not self.is_pinned[op]:
            why = f"the steps before it are not done by then, even if {name(op)} starts as soon as it can"
        else:
            why = f"it {why}" if op == late else f"it follows {name(op)}, which {why}"
        if is_moved:
            return kind(f"{name(late)} cannot start at {_shown(shop, self.move.start)}: {why}", int(start[late]))
        return kind(
            f"{name(late)} would miss its {'pin' if start[late] > self.latest_start[late] else 'deadline'}: {why}"
        )
