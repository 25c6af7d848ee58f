"""Shifting single operations of a finished plan, where that makes no rank worse."""

from __future__ import annotations

import numpy as np

from fjssp_sa._core.gaps.filler import Filler
from fjssp_sa.model.rules.pins import NO_POSITION
from fjssp_sa.model.values.ticks import NEVER, Ticks
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.parameters.ranks import RANKS
from fjssp_sa.search.problem import Problem


def without_gaps(problem: Problem, plan: Plan) -> Plan:
    """No operation waits where it could start sooner with nothing else moved."""
    if problem.flat.engine_only:  # whose plans have the least times that their orders allow
        return plan
    filler = problem.filler_with(plan)
    # Where work was put off to be on time, each pass would make room for another.
    for done in range(1 if problem.evaluator.counts_earliness else RANKS.shifting_passes):
        if not filler.shift_left(filler.state()[0]):
            return problem.plan_in(filler) if done or not problem.is_brief else plan
    return problem.plan_in(filler)


def just_in_time(problem: Problem, plan: Plan) -> Plan:
    """If earliness counts, each job that is early ends as near its due date as the work after it allows."""
    if not problem.evaluator.counts_earliness or problem.flat.engine_only:
        return plan
    filler, jobs = problem.filler_with(plan), problem.scoring.jobs
    order, _, _, end = filler.state()
    latest = np.maximum(problem.routing.latest(end), jobs.due * (jobs.early_weight > 0))[problem.routing.job]
    is_lined_up = problem.shop.pins.position != NO_POSITION
    for _ in range(RANKS.shifting_passes if is_lined_up.any() else 1):  # each pass makes room for more of a lineup
        end = filler.state()[3]
        filler.shift_right(
            order[::-1].copy(), np.where(is_lined_up, latest.clip(max=_next_starts(problem, filler)), latest)
        )
        if (filler.state()[3] == end).all():
            break
    return problem.plan_in(filler)


def _next_starts(problem: Problem, filler: Filler) -> Ticks:
    """By operation, when the next on its machine starts. One that has a position must not pass that."""
    order, option, start, _ = filler.state()
    machine, starts = problem.routing.machine[option], np.full(len(start), NEVER)
    ops = order[np.lexsort((problem.shop.pins.position[order].astype(np.uint32), start[order], machine[order]))]
    is_followed = machine[ops[:-1]] == machine[ops[1:]]
    starts[ops[:-1][is_followed]] = start[ops[1:][is_followed]]
    return starts
