"""Timing a plan in which some work has new turns.

For as long as something misses its pin or its deadline, it changes places with the work that holds it up.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from fjssp_sa._core.common.cost import CostEvaluator
from fjssp_sa._core.engine.engine import Engine, Outcome, Reason
from fjssp_sa.errors import InputError
from fjssp_sa.model.plan.objective_text import pays_to_wait
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.terms import JobTerms
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.clock import show_date
from fjssp_sa.model.values.ticks import MAX_TICKS, Flags, Indices, Ticks, from_ticks
from fjssp_sa.replan.moving.going_along import Links, wanted_starts
from fjssp_sa.search.compiled.adopting import Proposal, adopted, adopter
from fjssp_sa.search.compiled.flat_shop import flat_shop
from fjssp_sa.search.compiled.orders import changeovers_first, engine_for, load_orders

_MOST_EXCHANGES, _MOST_REPEATS = 300, 3  # in all, and of one pair


class ManualMove(NamedTuple):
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


def goes_first(plan: Placement, footing: Footing) -> Flags:
    """The frozen and the running work, and the pins with a position."""
    return np.asarray((plan.start < footing.now) | plan.shop.is_running | (plan.shop.pins.position >= 0))


def floors_of(plan: Placement, footing: Footing) -> Ticks:
    return np.where((plan.start < footing.now) | pays_to_wait(footing.objective), plan.start, footing.now)


def time_text(shop: Shop, ticks: int) -> str:
    time = from_ticks(int(ticks), shop.scale)
    return show_date(date) if (date := shop.clock.date(time)) else f"{time:g} {shop.clock.unit or ''}".strip()


class Exchanges:
    def __init__(self, plan: Placement, move: ManualMove, footing: Footing, wanted: dict[int, int]) -> None:
        self.plan, self.shop, self.move, windows = plan, plan.shop, move, plan.shop.windows
        self.is_first = goes_first(plan, footing)
        self.latest_start = np.where(plan.start < footing.now, plan.start, windows.latest_start)
        self.is_pinned = self.shop.open_pins.has_start
        self.latest_start[move.op], self.is_pinned[move.op] = move.start, True
        self.floor, self.tried, self.pulled = floors_of(plan, footing), Counter[tuple[int, int]](), set[int]()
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
        if load_orders(engine, shop, (order, plan.option, start, end), self.floor):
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
            option, _, start, end = self.engine.times()
            excess = np.maximum(start - self.latest_start, end - self.shop.windows.latest_end)
            if not len(late := np.flatnonzero(excess > 0)):
                if self.engine.shortage:
                    raise MoveError("there would not be enough material for it on that machine")
                return Placement(self.shop, *self.engine.state()).in_turns()
            op = self.move.op if excess[self.move.op] > 0 else int(late[start[late].argmin()])
            reason, cause = self.engine.waits_for(op)
            if op == self.move.op and self._may_slip(cause, end):
                self.latest_start[op] = start[op]
            elif op not in self.pulled and reason == Reason.PREDECESSOR:
                self._pull(self.plan._replace(option=option, start=start, end=end), op, int(start[op] - excess[op]))
            else:
                self._hasten(op, int(excess[op]), option, start)
        raise TangleError("too much other work would have to change places")

    def _may_slip(self, cause: int, end: Ticks) -> bool:
        return self.move.slack is not None and cause >= 0 and end[cause] <= self.move.start + self.move.slack

    def _pull(self, plan: Placement, late: int, start: int) -> None:
        """All its earlier steps at once. Exchanged one at a time, they would creep forward behind each other."""
        self.pulled.add(late)
        wanted = wanted_starts(plan, Links.of(plan), late, start, self.is_first | self.is_pinned)
        for op in sorted((op for op in wanted if wanted[op] < plan.start[op]), key=wanted.__getitem__):
            time = max(wanted[op], self._after_the_first(op, plan.start))
            self.engine.move(op, int(plan.option[op]), time, False, int(self.floor[op]))
        self.engine.forget()

    def _hasten(self, late: int, excess: int, option: Indices, start: Ticks) -> None:
        """Follow what it waits for, until that is other work, and change places with that."""
        arcs = self.shop.precedence
        op, (reason, cause), seen = late, self.engine.waits_for(late), {late}
        while cause >= 0 and cause not in seen and (reason == Reason.LONGEST_WAIT or cause in arcs.just_before(op)):
            op, (reason, cause) = cause, self.engine.waits_for(cause)
            seen.add(op)
        both_are_pinned = self.is_pinned[op] and self.is_pinned[cause]
        if cause < 0 or cause in seen or self.is_first[cause] or both_are_pinned:
            is_certain = late == self.move.op and (cause < 0 or (op == late and cause not in seen))
            raise self._refusal(MoveError if is_certain else TangleError, late, op, reason, cause, start)
        if self.tried[cause, op] + self.tried[op, cause] >= _MOST_REPEATS:
            raise self._refusal(TangleError, late, op, reason, cause, start)
        self.tried[op, cause] += 1
        ready = int(start[arcs.just_before(op)].max(initial=-1)) + 1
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
            state = "running" if cause in shop.going_on else "pinned or frozen" if is_held else "coupled to other work"
            why = f"has to wait for {name(cause)}, which is {state}"
        elif op != late and self.is_pinned[op]:
            why = f"is pinned to {time_text(shop, start[op])}"
        else:
            lacking = {Reason.WINDOW: "is released", Reason.MATERIAL: "has its material"}.get(reason, "is set up")
            why = f"{lacking} only by {time_text(shop, start[op])}"
        if op != late and cause < 0 and reason == Reason.WINDOW and not self.is_pinned[op]:
            why = f"the steps before it are not done by then, even if {name(op)} starts as soon as it can"
        else:
            why = f"it {why}" if op == late else f"it follows {name(op)}, which {why}"
        if is_moved:
            return kind(f"{name(late)} cannot start at {time_text(shop, self.move.start)}: {why}", int(start[late]))
        return kind(
            f"{name(late)} would miss its {'pin' if start[late] > self.latest_start[late] else 'deadline'}: {why}"
        )
