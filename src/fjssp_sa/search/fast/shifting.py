"""Shifting single operations of a finished plan, where that makes no rank worse."""

from __future__ import annotations

import numpy as np

from fjssp_sa.search.parameters.ranks import RANKS
from fjssp_sa.search.plans import Plan
from fjssp_sa.search.problem import Problem


def without_gaps(problem: Problem, plan: Plan) -> Plan:
    """No operation waits where it could start sooner with nothing else moved."""
    engine = problem.engine_with(plan)
    # Where work was put off to be on time, each pass would make room for another.
    for _ in range(1 if problem.evaluator.counts_earliness else RANKS.shifting_passes):
        if not engine.shift_left(engine.state()[0]):
            break
    return problem.plan_in(engine)


def just_in_time(problem: Problem, plan: Plan) -> Plan:
    """If earliness counts, each job that is early ends as near its due date as the work after it allows."""
    if not problem.evaluator.counts_earliness:
        return plan
    engine, jobs = problem.engine_with(plan), problem.scoring.jobs
    order, _, _, end = engine.state()
    latest = np.maximum(problem.routing.latest(end), jobs.due * (jobs.early_weight > 0))[problem.routing.job]
    engine.shift_right(order[::-1].copy(), latest)
    return problem.plan_in(engine)
