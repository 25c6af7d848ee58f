"""The search behind `promise`: fitting a new order into a plan whose other jobs each have a limit."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

import numpy as np

from fjssp_sa._core.gaps.filler import Filler
from fjssp_sa._core.gaps.placer import Placer
from fjssp_sa.advice.limits import Dates, latest_ends
from fjssp_sa.checks import resolve_seed
from fjssp_sa.model.plan.objective import Objective, Rank
from fjssp_sa.model.plan.terms import JobTerms, Terms
from fjssp_sa.model.rules.pins import NO_POSITION
from fjssp_sa.model.rules.precedence import reached
from fjssp_sa.model.values.ticks import NEVER, Flags, Ticks
from fjssp_sa.replan.remainder import Replanning
from fjssp_sa.replan.steadiness import steady
from fjssp_sa.search.compiled.bundles import ANY_OPTION, genes_of
from fjssp_sa.search.compiled.plans import Plan, TimedPlan
from fjssp_sa.search.compiled.timing import bundle_by_bundle
from fjssp_sa.search.control.limits import Limits
from fjssp_sa.search.control.run import Run
from fjssp_sa.search.fast.stages import Stages
from fjssp_sa.search.objectives.scoring import Scoring
from fjssp_sa.search.problem import Problem

_MOST_PLACES = 400  # that are tried for one operation
_COLDNESS = 0.6  # at which each anneal begins. It keeps the plan's large decisions
# Shares of the budget that is left.
_CATCHING_UP = 0.25  # for the plan without the new order, if the floor has fallen behind
_PUSHING = 0.4
_RUSH = 0.3  # for sparing the orders that pay for the rush date
_SAFE = 0.65  # the rest takes back needless changes
_OVERRUN, _COMPLETION = Rank(Terms(tardiness=1)), Rank(Terms(flowtime=1))


class Allowance:
    """One call's, which several short runs share."""

    def __init__(self, limits: Limits, rng: np.random.Generator, threads: int, started: float) -> None:
        self.deadline, self.iterations, self.rng, self.threads = (
            started + limits.seconds,
            limits.iterations,
            rng,
            threads,
        )

    def part(self, share: float) -> Limits:
        iterations = self.iterations if self.iterations == math.inf else int(max(self.iterations, 0) * share)
        return Limits(max(self.deadline - perf_counter(), 0) * share, iterations)

    @contextmanager
    def run(self, problem: Problem, start: Plan, share: float) -> Iterator[Run]:
        run = Run(problem, self.part(share), resolve_seed(self.rng), self.threads, None, perf_counter())
        try:
            run.offer_plan(start)
            yield run
        finally:
            run.close()
            self.iterations -= run.iterations


class Fitting:
    """A plan is *safe* if every job keeps its limit. The *overrun* is by how much they miss those, in all."""

    def __init__(self, problem: Replanning, limits: Dates, is_asked: Flags, budget: Allowance) -> None:
        """`is_asked` is by job of the whole shop."""
        self.budget, self.limit, self.hold = budget, latest_ends(problem.shop, limits), problem.shop.orders.hold
        self.is_asked = is_asked[problem.commitments.frozen.shop.routing.latest(problem.commitments.open)]
        self.problem = problem.scored_by(self._scoring(self.limit, _OVERRUN, _COMPLETION))

    def _scoring(self, limit: Ticks, *ranks: Rank) -> Scoring:
        ones, since = np.ones(len(limit), np.int64), np.where(self.is_asked, -self.hold, NEVER)
        return Scoring(ranks, JobTerms(ones, limit, since, ones, ones * 0, ones * 0, ones * 0))

    def ends(self, plan: Plan) -> Ticks:
        """By job."""
        _, option, _, end = self.problem.times(plan)
        return self.problem.job_ends(option, end)

    def completion(self, plan: Plan) -> int:
        return int((self.ends(plan) + self.hold)[self.is_asked].max())

    def overrun(self, plan: Plan) -> int:
        return int((self.ends(plan) - self.limit).clip(min=0).sum())

    def safety(self, plan: Plan) -> tuple[int, int]:
        """The lowest is best, as it is of `haste`."""
        return self.overrun(plan), self.completion(plan)

    def haste(self, plan: Plan) -> tuple[int, int]:
        return self.completion(plan), self.overrun(plan)

    def caught_up(self, start: Plan) -> Plan:
        """With as little overrun as can be found."""
        return self.anneal(start, _CATCHING_UP, _OVERRUN) if self.overrun(start) else start

    def both(self, current: Plan) -> tuple[Plan, Plan]:
        """The safe plan and the rush plan, from one that has the new order last."""
        safe = min(self.placed(current, first=False), current, key=self.safety)
        rush = min(safe, self.placed(current, first=True), key=self.haste)
        safe = min(safe, self.pushed_in(current), key=self.safety)
        rush = min(safe, rush, key=self.haste)
        rush = min(rush, self.anneal(rush, _RUSH, _COMPLETION, _OVERRUN), key=self.haste)
        safe = self.caught_up(min(safe, rush, key=self.safety))
        if self.completion(safe) > self.completion(rush):
            safe = min(safe, self.anneal(safe, _SAFE, _OVERRUN, _COMPLETION), key=self.safety)
        if self.haste(safe) <= self.haste(rush):
            return (safe := self.steadied(safe, 1.0)), safe
        safe = self.steadied(safe, 0.5)
        return safe, min(safe, self.steadied(rush, 1.0), key=self.haste)

    def placed(self, current: Plan, *, first: bool) -> Plan:
        """The new order in the gaps that the others leave, or the others in their turn around it."""
        problem = self.problem
        order, option, start, end = problem.times(current)
        is_new = self.is_asked[problem.routing.job]
        # What the order needs goes with it, and what needs the order goes after it.
        arcs = problem.shop.precedence
        is_new |= reached(arcs.after, arcs.before, is_new) if first else reached(arcs.before, arcs.after, is_new)
        is_lined_up = problem.shop.pins.position != NO_POSITION
        is_lined_up |= reached(arcs.after, arcs.before, is_lined_up)
        is_new &= ~is_lined_up
        if problem.is_timed:  # couplings may have to push, so the new order's bundles just go first or last
            order = order[np.argsort(is_new[order] != first, kind="stable")]
            if problem.flat.engine_only:
                return problem.adopted(Plan(order, option), start, 0 * start)
            genes = genes_of(len(order), np.where(is_new, ANY_OPTION, option), start * ~is_new * (not first))
            return bundle_by_bundle(
                problem.shop, Placer(problem.flat, problem.evaluator, problem.bundles), order, genes
            )
        filler, stays = Filler(problem.flat, problem.evaluator), is_lined_up if first else ~is_new
        filler.load(order[stays[order]], option, start, end)
        for op in order[is_new[order]].tolist():
            filler.place(op)
        for op in order[(~stays & ~is_new)[order]].tolist():
            filler.place(op, int(option[op]))
        return problem.with_lineups(Plan(*filler.state()[:2])) if filler.n_placed == len(order) else current

    def pushed_in(self, plan: Plan) -> Plan:
        """Each of the new order's operations in turn takes the first place that pushes no job past its limit."""
        problem, routing, part = self.problem, self.problem.routing, self.budget.part(_PUSHING)
        deadline, trials_left = perf_counter() + part.seconds, part.iterations / routing.n_operations
        new_ops = plan.order[self.is_asked[routing.job[plan.order]]].tolist()
        for index, op in enumerate(new_ops):
            order, option, start, end = problem.times(plan)
            key, trials_left = np.zeros(len(option)), trials_left - 1
            key[order] = np.arange(len(order))
            key[new_ops[index + 1 :]] = len(order)  # the later ones wait at the end, where they harm nobody
            before = problem.shop.precedence.just_before(op)
            ready = max(end[before].max(initial=0), problem.shop.release[op])
            places = sorted(
                (end[other], candidate, key[other] - 0.5)
                for candidate in self._alternatives(op, option[op])
                for other in np.flatnonzero(
                    (routing.machine[option] == routing.machine[candidate]) & (end > ready) & (start < end[op])
                )
            )
            for _, candidate, place in places[:_MOST_PLACES]:
                if perf_counter() > deadline or (trials_left := trials_left - 1) < 0:
                    break
                key[op], option = place, option.copy()
                option[op] = candidate
                trial = problem.with_lineups(Plan(problem.shop.precedence.in_order(order, key[order]), option))
                trial = TimedPlan.of(*problem.times(trial)) if problem.flat.engine_only else trial
                _, taken, _, ends = problem.times(trial)
                if (
                    ends[op] < end[op]
                    and (problem.job_ends(taken, ends) <= self.limit).all()
                    and taken[op] == candidate
                ):
                    plan = trial
                    break
            if perf_counter() > deadline or trials_left < 0:
                break
        return plan

    def _alternatives(self, op: int, option: int) -> range:
        """The options that it can take in place of this one."""
        if self.problem.flat.has_choices:
            first, count = self.problem.shop.choices.siblings[option].tolist()
            return range(first, first + count)
        return range(self.problem.routing.n_options)[self.problem.routing.options_of(op)]

    def anneal(self, start: Plan, share: float, *ranks: Rank) -> Plan:
        """Works on the last of the ranks, and guards the one before it."""
        problem = self.problem.scored_by(self._scoring(self.limit, *ranks)).focused(len(ranks) - 1)
        with self.budget.run(problem, start, share) as run:
            if ranks[-1] is _OVERRUN:
                run.incumbent.goal = (*problem.cost(start).ranks[:-1], 0)
            if not run.is_over():
                stages = Stages(run, self.budget.rng)
                run.rate = stages.cooling.rate
                stages.anneal([start] * run.threads, 1.0, _COLDNESS)
        assert run.best is not None
        return run.best.plan

    def steadied(self, plan: Plan, share: float) -> Plan:
        """As near the old plan as can be found, with the new order no later, and no job further past its limit."""
        ends = self.ends(plan)
        limit = np.where(self.is_asked, self.completion(plan) - self.hold, np.maximum(self.limit, ends))
        problem = self.problem.scored_by(self._scoring(limit, _OVERRUN))
        problem.objective = Objective(problem.objective.name, (_OVERRUN,), (_OVERRUN,), _OVERRUN)
        with self.budget.run(problem, plan, share) as run:
            if not run.is_over():
                steady(run, problem, run.limits, 0.0)
        assert run.best is not None
        return run.best.plan
