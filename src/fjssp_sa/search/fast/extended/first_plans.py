"""First plans for the placer: sorts of whole jobs, and all jobs advancing together."""

from __future__ import annotations

from collections.abc import Generator, Iterator

import numpy as np

from fjssp_sa._core.common.longest_paths import earliest_ends, tails
from fjssp_sa._core.gaps.placer import Placer
from fjssp_sa.model.values.ticks import Indices
from fjssp_sa.search.compiled.bundles import genes_of
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.compiled.timing import plan_in, stuck_at
from fjssp_sa.search.parameters.extended import EXTENDING
from fjssp_sa.search.problem import Problem


def placer_for(problem: Problem) -> Placer:
    """It takes the option that ends soonest, once costs are counted as delays."""
    placer = Placer(problem.flat, problem.evaluator, problem.bundles)
    placer.choose_by(problem.cost_as_delay, EXTENDING.thrift, True)
    return placer


def placed_first_plans(problem: Problem) -> Generator[Plan, None, None]:
    """The usually best first. The shop is refused if no order gives a plan."""
    placer, genes = placer_for(problem), genes_of(problem.routing.n_operations)
    has_plan = False
    for order in first_orders(problem):
        if placer.run(order, genes):
            has_plan = True
            yield plan_in(placer)
    if not has_plan:
        raise stuck_at(problem.shop, placer.stuck)


def first_orders(problem: Problem) -> Iterator[Indices]:
    routing, guide = problem.routing, problem.guide
    work = np.add.reduceat(routing.shortest, routing.first_operation[:-1])
    left = tails(problem.flat.arcs, np.zeros(routing.n_jobs, np.int64), routing.shortest, problem.shop.precedence.wait)
    by_job = [guide.due + work * (not guide.minds_due), work / (guide.importance + 1e-9)] if guide.is_total else [-work]
    for key in (*(key[routing.job] for key in by_job), -left, earliest_ends(problem.flat)):
        yield np.argsort(key, kind="stable").astype(np.int32)
