"""Turning a plan of a simpler shop into plans of the real one."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fjssp_sa._core.gaps.placer import Placer
from fjssp_sa._core.gaps.stepper import Stepper
from fjssp_sa.model.choices import ABSENT
from fjssp_sa.model.values.ticks import MAX_TICKS, Indices, Ticks
from fjssp_sa.search.compiled.adopting import Proposal
from fjssp_sa.search.compiled.bundles import ANY_OPTION, Prefix, genes_of
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.compiled.timing import plan_in
from fjssp_sa.search.fast.cooling.pushes import PushCooling
from fjssp_sa.search.fast.extended.first_plans import placer_for
from fjssp_sa.search.parameters.extended import STANDING_IN
from fjssp_sa.search.problem import Problem


class Simpler(NamedTuple):
    """A problem with fewer rules than a real one. It has the operations of one plan, which mostly are all."""

    problem: Problem
    origin: Indices  # by its option, the real one

    def operations(self, real: Problem) -> Indices:
        """By its operation, the real one."""
        return real.routing.operation[self.origin[self.problem.routing.first_option[:-1]]]

    def proposal(self, real: Problem, plan: Plan) -> Proposal:
        """With the same order on each resource, as far as the latest starts allow."""
        ops, (order, options, starts, _) = self.operations(real), self.problem.times(plan)
        option, start = (
            np.full(real.routing.n_operations, ABSENT, np.int32),
            np.zeros(real.routing.n_operations, np.int64),
        )
        option[ops], start[ops] = self.origin[options], starts
        if real.flat.extended:
            start = np.minimum(start, real.shop.windows.latest_start)
        order = ops[order][np.argsort(start[ops[order]], kind="stable")]
        return Proposal(order, option, start, PushCooling(real).floors(start), has_setters=False)


def placed_plans(real: Problem, simpler: Simpler, plan: Plan) -> Iterator[Plan]:
    """By the gap filler, in several ways: each bundle in the turn of its first or last step, on its machines or any.

    Where earliness counts, the early jobs are first put off.
    """
    size = len(plan.order)
    order, option, start, end = simpler.problem.times(plan)
    option, bundle, placer = simpler.origin[option], real.bundles.of_operation, placer_for(real)
    last_start = np.zeros(size, np.int64)
    np.maximum.at(last_start, bundle, start)
    is_last = (start == last_start[bundle]) & (np.bincount(bundle)[bundle] > 1)
    ways = [(start, 0 * start), *[(last_start[bundle], 0 * start), (start, start * is_last)] * bool(is_last.any())]

    def placed(key: Ticks, floor: Ticks) -> Iterator[Plan]:
        for genes in (genes_of(size, option, floor), genes_of(size, ANY_OPTION, floor)):
            if placer.run(order[np.argsort(key[order], kind="stable")], genes):
                yield plan_in(placer)

    if real.prefix:
        yield from _kept_plan(real, real.prefix, order, option, start, end)
    if real.evaluator.counts_earliness:
        jobs = simpler.problem.scoring.jobs
        early = (jobs.due - real.routing.latest(end)).clip(min=0) * (jobs.early_weight > 0)
        long, short = ((share * early).astype(np.int64)[real.routing.job] for share in STANDING_IN.delay_shares)
        yield from placed(start + long, (start + long) * (long > 0))
        yield from _aimed_plans(real, placer, order, start, early)
        yield from placed(start + short, (start + short) * (short > 0))
    for key, floor in ways:
        yield from placed(key, floor)


def _kept_plan(
    real: Problem, prefix: Prefix, order: Indices, option: Indices, start: Ticks, end: Ticks
) -> Iterator[Plan]:
    """All work keeps its time, but for the few jobs that the windows displace. They go into the gaps.

    Where days are packed, any other way pushes work over the night on every machine, and loses much more.
    """
    stepper, (ops, genes) = Stepper(placer_for(real), MAX_TICKS), prefix
    option, start, end = option.copy(), start.copy(), end.copy()
    option[ops], start[ops], end[ops] = genes["option"][ops], genes["floor"][ops], MAX_TICKS
    stepper.restore(np.append(ops, order), option, start, end)
    missing = order[stepper.filler.state()[1][order] < 0]
    displaced = dict.fromkeys(real.routing.job[missing].tolist())
    if len(displaced) <= STANDING_IN.displaced_share * real.routing.n_jobs and all(map(stepper.place_job, displaced)):
        yield real.plan_in(stepper.filler)


def _aimed_plans(real: Problem, placer: Placer, order: Indices, start: Ticks, early: Ticks) -> Iterator[Plan]:
    """Jobs that are put off get in each other's way. So each plan corrects the delays by how the last one ended."""
    routing, due = real.routing, real.scoring.jobs.due
    delay = STANDING_IN.first_delay * early
    for _ in range(STANDING_IN.aims):
        aim = start + delay.astype(np.int64)[routing.job]
        genes = genes_of(len(order), ANY_OPTION, aim * (aim > start))
        if not placer.run(order[np.argsort(aim[order], kind="stable")], genes):
            return
        plan = plan_in(placer)
        yield plan
        slack = due - routing.latest(real.times(plan)[3])
        delay = (delay + np.where(slack > 0, STANDING_IN.further_delay * slack, slack)).clip(0, early)
