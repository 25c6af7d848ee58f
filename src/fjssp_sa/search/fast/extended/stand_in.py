"""A shop that the quick kernels can search, in place of an extended one.

A tool becomes an operator. An operation in an oven takes its share of a load's time, and then waits for the rest. One
at a supplier only waits. Overlap puts off a due date, and ties and windows are left out. The stand-in's
plan is then a priority for the real pieces.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fjssp_sa._core.engine.engine import Engine, Outcome
from fjssp_sa._core.gaps.placer import Placer
from fjssp_sa.model.details import NO_DETAILS
from fjssp_sa.model.plan.objective import Rank
from fjssp_sa.model.routing import Routing, offsets
from fjssp_sa.model.rules.deadlines import Deadlines
from fjssp_sa.model.rules.handover import Handover
from fjssp_sa.model.rules.hours.stations import with_copies
from fjssp_sa.model.rules.sharing import Sharing
from fjssp_sa.model.rules.tools import Tools
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import NEVER, Flags, Indices, Ticks
from fjssp_sa.search.compiled.flat_shop import NO_LEFTOVERS, Leftovers
from fjssp_sa.search.compiled.pieces import ANY_OPTION, genes_of
from fjssp_sa.search.compiled.plans import Plan, TimedPlan
from fjssp_sa.search.compiled.timing import plan_in
from fjssp_sa.search.fast.cooling.lists import ListCooling
from fjssp_sa.search.fast.extended.due_windows import with_windows_as_due_dates
from fjssp_sa.search.objectives.scoring import Scoring
from fjssp_sa.search.parameters.lists import EXTENDING
from fjssp_sa.search.problem import Problem


class Pushed(NamedTuple):
    plan: Plan
    is_in_time: bool  # it keeps every window


class StandIn:
    def __init__(self, real: Problem, ends: Ticks | None = None) -> None:
        """Given the ends in a plan of a stand-in without windows, this one has those that bind as due dates."""
        self.real, shop = real, real.shop
        units = _units(shop)
        self.origin, operator = _staffing(shop, units)  # by option of the stand-in
        duration, rest = _shortened(shop)
        routing = replace(
            shop.routing,
            first_option=offsets(np.bincount(shop.routing.operation[self.origin])),
            machine=shop.routing.machine[self.origin],
            operator=operator,
            duration=duration[self.origin],
            operator_labels=tuple(range(shop.routing.n_operators + len(units))),
        )
        copies = shop.routing.n_resources + units[len(shop.tools.count) :]
        plain = {
            name: kind.parse(routing, shop.clock, {}).rescaled(shop.scale)
            for name, kind in (("tools", Tools), ("sharing", Sharing), ("handover", Handover), ("deadlines", Deadlines))
        }
        simple = replace(
            shop,
            listed=routing,
            calendar=replace(with_copies(shop.calendar, copies), tool_labels=()),
            precedence=replace(shop.precedence, wait=shop.precedence.wait + rest),
            costs=replace(shop.costs, amount=shop.option_costs[self.origin]) if shop.costs else shop.costs,
            pins=replace(shop.pins, start=np.full(routing.n_operations, NEVER), not_before=shop.pins.earliest),
            details=NO_DETAILS,
            **plain,  # type: ignore[arg-type]
        )
        scoring = _simple_scoring(real.scoring, shop.routing.latest(rest * shop.precedence.is_final) - _overlap(shop))
        if ends is not None:
            simple, scoring = with_windows_as_due_dates(real, simple, scoring, ends)
        self.problem = real.standing_in(simple, self._leftovers(units), scoring)

    def _leftovers(self, units: Indices) -> Leftovers:
        ready, family, arrivals, held, _ = self.real.leftovers
        if ready is None:
            return NO_LEFTOVERS
        free = np.zeros(len(units), np.int64)
        for tool, amount, _, end in held:
            mine = np.flatnonzero(units == tool)
            free[mine[np.argsort(free[mine], kind="stable")[:amount]]] = end
        return Leftovers(np.append(ready, free), family, None if arrivals is None else arrivals[self.origin])

    def pushed_plan(self, plan: Plan) -> Pushed | None:
        """With the same order on each resource, but for the work with a latest start, which is moved up to that."""
        real, (order, option, start, _) = self.real, self.problem.times(plan)
        engine, option = Engine(real.flat, real.evaluator, real.latest), self.origin[option]
        if engine.load(order[np.argsort(start[order], kind="stable")], option) != Outcome.SETTLED:
            return None
        latest_start = real.shop.windows.latest_start
        for op in np.argsort(latest_start, kind="stable")[
            : min(np.count_nonzero(latest_start != NEVER), EXTENDING.most_moved)
        ]:
            if (overrun := engine.overrun) and latest_start[op] >= 0:
                _, _, start, end = engine.state()
                is_there = (real.routing.machine[option] == real.routing.machine[option[op]]) & (end > latest_start[op])
                if engine.move(op, option[op], int(start[is_there].min(initial=latest_start[op]))) == Outcome.SETTLED:
                    (engine.undo if engine.overrun > overrun else engine.forget)()
        return Pushed(TimedPlan.of(*engine.state()), engine.overrun == 0)

    def real_plans(self, plan: Plan) -> Iterator[Plan]:
        """In several ways: with each piece in the turn of its first or its last step, on the same machines or any.

        Where earliness counts, the early jobs are first put off.
        """
        real, size = self.real, len(plan.order)
        order, option, start, end = self.problem.times(plan)
        option, piece, placer = self.origin[option], real.pieces.of_operation, ListCooling(real).placer()
        last_start = np.zeros(size, np.int64)
        np.maximum.at(last_start, piece, start)
        is_last = (start == last_start[piece]) & (np.bincount(piece)[piece] > 1)
        ways = [(start, 0 * start), *[(last_start[piece], 0 * start), (start, start * is_last)] * bool(is_last.any())]

        def placed(key: Ticks, floor: Ticks) -> Iterator[Plan]:
            for genes in (genes_of(size, option, floor), genes_of(size, ANY_OPTION, floor)):
                if placer.run(order[np.argsort(key[order], kind="stable")], genes):
                    yield plan_in(placer)

        if real.evaluator.counts_earliness:
            jobs = self.problem.scoring.jobs
            early = (jobs.due - real.routing.latest(end)).clip(min=0) * (jobs.early_weight > 0)
            long, short = ((share * early).astype(np.int64)[real.routing.job] for share in EXTENDING.delay_shares)
            yield from placed(start + long, (start + long) * (long > 0))
            yield from self._aimed_plans(placer, order, start, early)
            yield from placed(start + short, (start + short) * (short > 0))
        for key, floor in ways:
            yield from placed(key, floor)

    def _aimed_plans(self, placer: Placer, order: Indices, start: Ticks, early: Ticks) -> Iterator[Plan]:
        """Jobs that are put off get in each other's way. So each plan corrects the delays by how the last one ended."""
        routing, due = self.real.routing, self.real.scoring.jobs.due
        delay = EXTENDING.first_delay * early
        for _ in range(EXTENDING.aims):
            aim = start + delay.astype(np.int64)[routing.job]
            genes = genes_of(len(order), ANY_OPTION, aim * (aim > start))
            if not placer.run(order[np.argsort(aim[order], kind="stable")], genes):
                return
            plan = plan_in(placer)
            yield plan
            slack = due - routing.latest(self.real.times(plan)[3])
            delay = (delay + np.where(slack > 0, EXTENDING.further_delay * slack, slack)).clip(0, early)


def _units(shop: Shop) -> Indices:
    """The tool of each that becomes an operator: first one unit of every tool, and then the further ones."""
    tools = shop.tools
    uses = np.bincount(tools.tool, minlength=len(tools.count))
    mean = np.bincount(tools.tool, tools.amount, len(uses)) / uses.clip(min=1)
    count = (tools.count / mean.clip(min=1)).astype(np.int32).clip(min=1)
    every = np.arange(len(count), dtype=np.int32)
    return np.append(every, np.repeat(every, np.where(count > EXTENDING.most_units, 0, count - 1)))


def _staffing(shop: Shop, units: Indices) -> tuple[Indices, Indices]:
    """By option of the stand-in, the real one and its operator. One that has no operator gets its busiest tool."""
    routing, tools = shop.routing, shop.tools
    n_units = np.bincount(units, minlength=len(tools.count))
    load = np.bincount(tools.tool, tools.amount * routing.shortest[tools.op], len(n_units)) / tools.count.clip(min=1)
    option, needed, _ = shop.needs_by_option
    needs = np.argsort(load[needed], kind="stable")
    is_modeled = (n_units > 1) | (tools.count <= EXTENDING.most_units)
    needs = needs[is_modeled[needed[needs]]]
    tool = np.full(routing.n_options, -1)
    tool[option[needs]] = needed[needs]
    tool = np.where(routing.operator < 0, tool, -1)
    counts = np.append(n_units, 1)[tool] * _is_shortest_mode(routing)
    origin = np.repeat(np.arange(routing.n_options, dtype=np.int32), counts)
    operator, uses = routing.operator[origin], tool[origin] >= 0
    nth = np.arange(len(origin)) - offsets(counts)[origin]
    operator[uses] = (
        routing.n_operators + np.argsort(units, kind="stable")[(offsets(n_units)[tool[origin]] + nth)[uses]]
    )
    return origin, operator


def _is_shortest_mode(routing: Routing) -> Flags:
    """By option, among those with its machine and its operator."""
    is_first = np.ones(routing.n_options, bool)
    if routing.has_modes:
        order = np.lexsort((routing.duration, routing.operator, routing.machine, routing.operation))
        keys = np.stack((routing.operation, routing.machine, routing.operator))[:, order]
        is_first[order[1:]] = np.diff(keys).any(axis=0)
    return is_first


def _shortened(shop: Shop) -> tuple[Ticks, Ticks]:
    """By option, the time that it takes of its machine. By operation, the least that is left of its own after that."""
    routing, sharing = shop.routing, shop.sharing
    capacity, size = sharing.capacity[routing.machine], sharing.size[routing.operation]
    share = np.where(capacity > 0, (size / capacity.clip(min=1) / EXTENDING.oven_fill).clip(max=1), 1.0)
    share[
        sharing.is_unlimited[routing.machine] & routing.least(sharing.is_unlimited[routing.machine])[routing.operation]
    ] = 0
    duration = np.minimum((routing.duration * share).round().astype(np.int64).clip(min=1), routing.duration)
    return duration, routing.least(routing.duration - duration)


def _overlap(shop: Shop) -> Ticks:
    """By job, about how much sooner it ends since some of its steps overlap."""
    routing, before, after = shop.routing, shop.precedence.before, shop.precedence.after
    shorter = np.minimum(routing.shortest[before], routing.shortest[after])
    saved = (shorter - shop.handover.share_of(before, shorter)) * EXTENDING.overlap_use
    return np.bincount(routing.job[after], saved, routing.n_jobs).astype(np.int64)


def _simple_scoring(scoring: Scoring, rest: Ticks) -> Scoring:
    """Without earliness. `rest` is by job, the time that it still needs after its last end in the stand-in."""
    ranks = []
    for rank in scoring.ranks:
        factors = rank.factors._replace(earliness=0)
        ranks.append(Rank(factors if any(factors) else factors._replace(makespan=1), rank.scale))
    jobs = scoring.jobs._replace(due=scoring.jobs.due - rest, release=scoring.jobs.release - rest)
    return Scoring(tuple(ranks), jobs, scoring.fixed._replace(earliness=0))
