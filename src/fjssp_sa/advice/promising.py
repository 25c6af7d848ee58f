"""When a new order can be delivered, beside the orders of the current plan."""

from __future__ import annotations

import math
from dataclasses import dataclass
from datetime import datetime
from time import perf_counter

import numpy as np

from fjssp_sa._core.engine.engine import Engine
from fjssp_sa._core.engine.placer import Placer
from fjssp_sa.advice.comparing import compare
from fjssp_sa.checks import MAX_THREADS, real, resolve_seed, whole
from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.clock import Moment
from fjssp_sa.model.comparison import DeliveryRecord
from fjssp_sa.model.constraints.orders import NEVER
from fjssp_sa.model.constraints.pins import NO_POSITION
from fjssp_sa.model.constraints.precedence import reached
from fjssp_sa.model.instance import Instance, shop_of
from fjssp_sa.model.labels import Label
from fjssp_sa.model.matching import Finder
from fjssp_sa.model.notices import warn_of
from fjssp_sa.model.objective import Rank
from fjssp_sa.model.schedule import Schedule
from fjssp_sa.model.terms import JobTerms, Terms
from fjssp_sa.model.ticks import Flags, Number, Ticks
from fjssp_sa.search.fast.stages import Stages
from fjssp_sa.search.limits import Limits
from fjssp_sa.search.pieces import ANY_OPTION, genes_of
from fjssp_sa.search.plans import Plan
from fjssp_sa.search.posing import Initial, Past, Posed, pose
from fjssp_sa.search.replanning import Replanning
from fjssp_sa.search.run import Run
from fjssp_sa.search.scoring import Scoring
from fjssp_sa.search.timing import piece_by_piece

_MOST_PLACES = 400  # that are tried for one operation
_PUSHING_SHARE = 0.5  # of the time, after which no more are
_RUSH_SHARE = 0.3  # of the budget, for sparing the orders that pay for the rush date
_COLDNESS = 0.6  # at which each anneal begins. It keeps the plan's large decisions


@dataclass(frozen=True, kw_only=True)
class Offer:
    """A completion for the new order, and a schedule that keeps it.

    `date` needs a time zero. `payers` are the other jobs that it makes late, or later than they were.
    """

    completion: Number
    date: datetime | None
    payers: tuple[DeliveryRecord, ...]
    schedule: Schedule


@dataclass(frozen=True, kw_only=True)
class Promise:
    """For the new order's `jobs`: the earliest offer found that nobody pays for, and the earliest at all."""

    jobs: tuple[Label, ...]
    safe: Offer
    rush: Offer


def promise(
    instance: Instance,
    plan: Initial,
    *,
    order: Label | None = None,
    freeze_before: Moment | None = None,
    firm_until: Moment | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | np.random.Generator | None = None,
    threads: int = 1,
) -> Promise:
    """The earliest date for a new order that makes no other late or later than it was, and the earliest date at all.

    Another job may slip as far as its due date. One that is late already, or has no due date, may not slip at all.

    Parameters
    ----------
    instance, plan
        The shop with the new order in it, and the current plan, which may be of an earlier day.
    order
        The job or the order to promise. By default, all the jobs that the plan lacks.
    freeze_before, firm_until, iterations, seed, threads
        As in `solve`.
    time_limit
        Seconds. With neither limit it is 1.
    """
    started, threads = perf_counter(), whole("threads", threads, 1, MAX_THREADS)
    seconds = (1.0 if iterations is None else math.inf) if time_limit is None else real("time_limit", time_limit)
    limits = Limits(seconds, math.inf if iterations is None else whole("iterations", iterations, 0))
    posed = pose(instance, "makespan", Past(plan, freeze_before, firm_until, minds_changes=True))
    warn_of(posed.notices)
    is_asked = _asked(posed, order)
    assert isinstance(posed.problem, Replanning)
    search = _Search(posed.problem, is_asked, limits, np.random.default_rng(resolve_seed(seed)), threads, started)
    jobs = np.flatnonzero(is_asked)
    labels = tuple(posed.instance.job_labels[job] for job in jobs)

    def offer(found: Plan) -> Offer:
        schedule = search.problem.schedule(found)
        completion = schedule.completion[jobs].max().item()
        paying = {search.problem.routing.job_labels[job] for job in np.flatnonzero(search.past_limits(found))}
        payers = tuple(record for record in compare(plan, schedule).jobs if record["job"] in paying)
        return Offer(
            completion=completion, date=shop_of(instance).clock.date(completion), payers=payers, schedule=schedule
        )

    safe, rush = map(offer, search.both())
    return Promise(jobs=labels, safe=safe, rush=rush)


def _asked(posed: Posed, order: Label | None) -> Flags:
    """By job of the whole shop."""
    assert posed.old is not None and posed.commitments is not None
    shop = shop_of(posed.instance)
    if order is None:
        if not (is_asked := ~shop.routing.latest(posed.old.row >= 0)).any():
            raise InputError("the plan has every job of the instance; add the new order to it, or name one")
    elif not (jobs := Finder(shop.listed, shop.details).jobs(str(order), {})):
        raise InputError(f"the instance has no order {brief(order)}; add it, or check its spelling")
    else:
        is_asked = np.isin(np.arange(shop.routing.n_jobs), jobs)
    if not (is_asked & shop.routing.latest(posed.commitments.open)).any():
        raise InputError("all of that order is running, frozen or firm, so the plan has its date")
    return is_asked


class _Search:
    """Every other job has a `limit` on its last end. A plan that keeps them all is safe."""

    def __init__(
        self,
        problem: Replanning,
        is_asked: Flags,
        limits: Limits,
        rng: np.random.Generator,
        threads: int,
        started: float,
    ) -> None:
        self.problem, self.limits, self.rng, self.threads, self.started = problem, limits, rng, threads, started
        self.is_asked = is_asked[problem.commitments.frozen.shop.routing.latest(problem.commitments.open)]
        self.spent = 0  # iterations
        self.current, self.hold = problem.carry_over(), problem.shop.orders.hold
        # A job was to end as the plan has it, or later if the floor has fallen behind since.
        old, entries = problem.old, problem.old.entries
        planned = np.where(
            old.row < 0, 0, (entries.end[old.row] / entries.scale * problem.shop.scale + 1e-6).astype(np.int64)
        )
        due, was = (
            JobTerms.of(problem.shop).due,
            np.maximum(self.ends(self.current), problem.routing.latest(planned[problem.commitments.open])),
        )
        self.limit = np.where(due == NEVER, was, np.maximum(due, was))

    def ends(self, plan: Plan) -> Ticks:
        """By job."""
        return self.problem.routing.latest(self.problem.times(plan)[3])

    def completion(self, plan: Plan) -> int:
        return int((self.ends(plan) + self.hold)[self.is_asked].max())

    def past_limits(self, plan: Plan) -> Flags:
        return np.asarray((self.ends(plan) > self.limit) & ~self.is_asked)

    def is_safe(self, plan: Plan) -> bool:
        return not self.past_limits(plan).any()

    def placed(self, *, first: bool) -> Plan:
        """The new order in the gaps that the others leave, or the others in their turn around it."""
        problem, current = self.problem, self.current
        order, option, start, end = problem.times(current)
        is_new = self.is_asked[problem.routing.job]
        # What the order needs goes with it, and what needs the order goes after it.
        arcs = problem.shop.precedence
        is_new |= reached(arcs.after, arcs.before, is_new) if first else reached(arcs.before, arcs.after, is_new)
        is_lined = problem.shop.pins.position != NO_POSITION
        is_lined |= reached(arcs.after, arcs.before, is_lined)
        is_new &= ~is_lined
        if problem.is_timed:  # ties may have to push, so the new order's pieces just go first or last
            order = order[np.argsort(is_new[order] != first, kind="stable")]
            genes = genes_of(len(order), np.where(is_new, ANY_OPTION, option), start * ~is_new * (not first))
            return piece_by_piece(problem.shop, Placer(problem.flat, problem.evaluator, problem.pieces), order, genes)
        engine, stays = Engine(problem.flat, problem.evaluator), is_lined if first else ~is_new
        engine.load(order[stays[order]], option, start, end)
        for op in order[is_new[order]].tolist():
            engine.place(op)
        for op in order[(~stays & ~is_new)[order]].tolist():
            engine.place(op, int(option[op]))
        return problem.in_line(Plan(*engine.state()[:2])) if engine.n_placed == len(order) else current

    def anneal(self, start: Plan, *, is_safe: bool, share: float) -> Plan:
        """Two ranks: how far the others are past their limits, and the new order's completion.

        A safe anneal guards the first and works on the second. The other does the reverse.
        """
        never, ones = self.limit * 0 + NEVER, np.ones(len(self.limit), np.int64)
        due, since = np.where(self.is_asked, never, self.limit), np.where(self.is_asked, -self.hold, never)
        jobs = JobTerms(ones, due, since, ones, ones * 0, ones * 0)
        ranks = Rank(Terms(tardiness=1)), Rank(Terms(flowtime=1))
        problem = self.problem.scored_by(Scoring(ranks if is_safe else ranks[::-1], jobs, Terms())).focused(1)
        seconds, iterations = self.limits.seconds - (perf_counter() - self.started), self.limits.iterations - self.spent
        limits = Limits(max(seconds * share, 0), iterations if iterations == math.inf else int(iterations * share))
        run = Run(problem, limits, 0, self.threads, None, perf_counter())
        run.incumbent.goal = () if is_safe else (problem.cost(start).value, 0)
        try:
            run.offer_plan(start)
            stages = Stages(run, self.rng)
            run.rate = stages.cooling.rate
            stages.anneal([start] * self.threads, 1.0, _COLDNESS)
        finally:
            run.close()
        self.spent += run.iterations
        assert run.best is not None
        return run.best.plan

    def pushed_in(self) -> Plan:
        """Each of the new order's operations in turn takes the first place that pushes no job past its limit."""
        problem, routing, plan = self.problem, self.problem.routing, self.current
        new_ops = plan.order[self.is_asked[routing.job[plan.order]]].tolist()
        for index, op in enumerate(new_ops):
            order, option, start, end = problem.times(plan)
            best, key = (end[op], plan), np.argsort(order).astype(float)
            key[new_ops[index + 1 :]] = len(order)  # the later ones wait at the end, where they harm nobody
            before = problem.shop.precedence.before[slice(*problem.shop.precedence.first_arc[op : op + 2])]
            ready = max(end[before].max(initial=0), problem.shop.release[op])
            trials = sorted(
                (end[other], candidate, key[other] - 0.5)
                for candidate in range(routing.n_options)[routing.options_of(op)]
                for other in np.flatnonzero(
                    (routing.machine[option] == routing.machine[candidate]) & (end > ready) & (start < end[op])
                )
            )
            for _, candidate, place in trials[:_MOST_PLACES]:
                if perf_counter() - self.started > self.limits.seconds * _PUSHING_SHARE:
                    break
                key[op], option = place, option.copy()
                option[op] = candidate
                trial = problem.in_line(Plan(problem.shop.precedence.in_order(order, key[order]), option))
                ends = problem.times(trial)[3]
                if ends[op] < best[0] and (routing.latest(ends) <= self.limit)[~self.is_asked].all():
                    best = ends[op], trial
                    break
            plan = best[1]
        return plan

    def both(self) -> tuple[Plan, Plan]:
        """The safe plan, and the rush plan."""
        starts = self.placed(first=False), self.pushed_in(), self.current
        safe = min(filter(self.is_safe, starts), key=self.completion)
        rush = min(safe, self.placed(first=True), key=self.completion)
        rush = min(self.anneal(rush, is_safe=False, share=_RUSH_SHARE), rush, key=self.completion)
        safe = min(filter(self.is_safe, (rush, safe)), key=self.completion)
        if self.completion(safe) > self.completion(rush):
            safe = min(safe, self.anneal(safe, is_safe=True, share=1.0), key=self.completion)
        return safe, min(safe, rush, key=self.completion)
