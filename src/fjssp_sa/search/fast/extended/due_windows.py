"""Windows as the quick kernels can mind them: as heavy due dates.

Only a job has a due date. So the stand-in's jobs are cut in two after each step that has a latest start.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fjssp_sa.model.plan.objective import LARGEST_VALUE, Rank, worst_terms
from fjssp_sa.model.plan.terms import JobTerms
from fjssp_sa.model.rules.base import Subset
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import NEVER, Indices, Ticks
from fjssp_sa.search.objectives.scoring import Scoring
from fjssp_sa.search.parameters.extended import STANDING_IN
from fjssp_sa.search.problem import Problem


def with_windows_as_due_dates(real: Problem, simple: Shop, scoring: Scoring, ends: Ticks) -> tuple[Shop, Scoring]:
    """The stand-in's shop and costs. `ends` are those of a plan that has not minded the windows."""
    latest_end, ranks = _latest_ends(real, ends), list(scoring.ranks)
    if (latest_end == NEVER).all() or real.evaluator.counts_earliness or _minds_lateness(real):
        return simple, scoring
    cuts = np.flatnonzero(real.shop.windows.latest_start != NEVER) + 1
    shop, job = _cut(simple, np.union1d(simple.routing.first_operation, cuts).astype(np.int32))
    is_whole = np.diff(job, append=len(job)) != 0  # the part that completes its job keeps that job's terms
    jobs = JobTerms._make(column[job] for column in scoring.jobs)
    factors, deadline = ranks[real.focus].factors, -shop.routing.latest(-latest_end)
    due = np.where(is_whole & bool(factors.tardiness or factors.late), jobs.due, NEVER)
    heavy = max(int(jobs.weight.max()), 1) * (STANDING_IN.window_weight if factors.tardiness else 1)
    keeps_weight = (deadline == NEVER) | (is_whole & (jobs.weight > 0) & (not factors.tardiness))
    jobs = jobs._replace(
        weight=np.where(keeps_weight, jobs.weight * is_whole, heavy),
        due=np.where(deadline == NEVER, due, deadline),
        release=np.where(is_whole, jobs.release, NEVER),
        late_weight=jobs.late_weight * is_whole,
    )
    factor = factors.tardiness or STANDING_IN.window_weight * max(factors)
    ranks[real.focus] = Rank(factors._replace(tardiness=factor), ranks[real.focus].scale)
    if max(rank.of(worst_terms(jobs, real.latest)) for rank in ranks) > LARGEST_VALUE // 2:
        return simple, scoring
    return shop, scoring._replace(ranks=tuple(ranks), jobs=jobs)


def _minds_lateness(real: Problem) -> bool:
    """In a peak or a limit, which heavy due dates would falsify."""
    return real.evaluator.counts_max_tardiness or bool(dict(real.objective.limits).keys() & {"tardiness", "late"})


def _latest_ends(real: Problem, ends: Ticks) -> Ticks:
    """By operation, if its window may bind. A deadline that was easily kept leaves its job the due date that it has."""
    shop = real.shop
    latest_start, latest_end = shop.windows.latest_start, shop.windows.latest_end.copy()
    latest_end[latest_end > STANDING_IN.binding_share * ends] = NEVER
    for op in np.flatnonzero(latest_start != NEVER).tolist():
        options = shop.routing.options_of(op)
        option = options.start + int(shop.routing.duration[options].argmin())
        station, work = int(shop.station[option]), int(shop.routing.duration[option])
        end = shop.stations.earliest_run(station, max(int(latest_start[op]), 0), work)[1]
        latest_end[op] = min(latest_end[op], end)
    return latest_end


def _cut(shop: Shop, first_operation: Indices) -> tuple[Shop, Indices]:
    """With its operations in these jobs. Also says of which job each is a part."""
    job = shop.routing.job[first_operation[:-1]]
    if len(job) == shop.routing.n_jobs:
        return shop, job
    routing = replace(shop.routing, first_operation=first_operation, job_labels=tuple(range(len(job))))
    arcs, parts = shop.precedence, Subset(np.arange(routing.n_operations, dtype=np.int32), job, routing, job[:0])
    precedence = arcs.of_arcs(routing, arcs.before, arcs.after, arcs.wait, arcs.scale)
    by_job = {"orders": shop.orders.subset(parts), "deadlines": shop.deadlines.subset(parts)}
    return replace(shop, listed=routing, precedence=precedence, **by_job), job  # type: ignore[arg-type]
