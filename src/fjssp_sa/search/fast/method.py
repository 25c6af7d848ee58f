"""The default method. It works on each rank of the objective in turn, and last closes needless gaps."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.control.incumbent import Find
from fjssp_sa.search.control.limits import Limits
from fjssp_sa.search.control.run import Run
from fjssp_sa.search.fast.annealing import RankSearch
from fjssp_sa.search.fast.construction import Rules
from fjssp_sa.search.fast.cooling.choice import chain_for, cooling_for
from fjssp_sa.search.fast.extended.starting import first_plans
from fjssp_sa.search.fast.limiting import get_within_limits, trade_off
from fjssp_sa.search.fast.shifting import without_gaps
from fjssp_sa.search.fast.stages import Stages
from fjssp_sa.search.parameters.chains import TURNS
from fjssp_sa.search.parameters.ranks import RANKS
from fjssp_sa.search.parameters.strategy import DEFAULT_BUDGET, STRATEGY
from fjssp_sa.search.problem import Problem

if TYPE_CHECKING:
    from fjssp_sa.search.fast.extended.search import ExtendedSearch


@dataclass(frozen=True)
class FastAnnealing:
    """The default method. It derives all its settings from the instance and the budget."""


def anneal(run: Run, initial: Plan | None) -> None:
    problem = run.problem
    run.rate = cooling_for(problem.focused(0)).rate
    if run.limits.seconds == run.limits.iterations == math.inf:
        run.limits = _default_limits(run)
    if initial:
        run.offer_plan(initial)
    if problem.objective.limits:
        get_within_limits(run, anneal, initial or first_plan(problem.aiming_at(problem.objective._replace(limits=()))))
    # A replan's ties go to the plan that is nearest the old one, which steadying looks for.
    is_replan, named = problem.is_replan, len(problem.objective.ranks)
    n_ranks = named if is_replan or problem.fixed or problem.is_brief else len(problem.scoring.ranks)
    # A short call with a start is a local search step, which must stay near that start and be cheap.
    short = min(STRATEGY.short_sweeps * problem.routing.n_operations, STRATEGY.short_seconds * run.rate)
    is_step = initial is not None and not is_replan and run.iterations_left < run.threads * short
    last_proven = min(problem.last_proven_rank, n_ranks - 1)
    reported: dict[str, float] = {}  # the parameters of the first rank that is annealed, and not of the tie-breaks
    for rank in range(n_ranks):
        if problem.is_hurried or (rank and _has_ended(run)):
            break
        # Each rank has its own random numbers, so that it does not matter where the one before was cut short.
        rng = np.random.Generator(np.random.PCG64(run.seed).jumped(rank) if rank else np.random.PCG64(run.seed))
        if rank == named and not is_step and _blend_ties(run, rng, initial):
            last_proven = named - 1
            break
        polishes = is_step or (rank >= named and not _has_room(run))
        is_last = rank == n_ranks - 1 or (is_step and rank >= named - 1)
        with run.focused(problem.focused(rank), 1.0 if is_last else _share(run, rank), _most_iterations(run, rank)):
            if rank and run.is_over():
                continue
            if problem.fixed and run.best:
                Stages(run, rng).anneal([run.best.plan] * run.threads, 1.0)
            elif rank == 0 and not polishes and _pays_to_trade(run):
                trade_off(Stages(run, rng), anneal)
            elif polishes:
                _search(run, rng).polish()
            else:
                _search(run, rng).search(run.best.plan if run.best else None)
        reported = reported or dict(run.parameters)
    run.parameters = (reported or run.parameters) | {f"runs of {kernel.value}": n for kernel, n in run.kernels.items()}
    run.stop_at_bound(last_proven)
    is_worth_shifting = not is_step or run.iterations >= RANKS.shifting_sweeps * problem.routing.n_operations
    if not (is_replan or problem.fixed or run.is_called_off) and is_worth_shifting:
        _shift_left(run)


def _pays_to_trade(run: Run) -> bool:
    """A tiny shop is searched under its limits directly, since no weighted sum may have its best plan."""
    problem = run.problem
    is_kept = bool(problem.objective.limits and run.best and not problem.scoring.excess(run.best.cost.terms))
    return is_kept and problem.routing.n_operations > TURNS.alone_up_to


def _has_ended(run: Run) -> bool:
    """For all ranks, and not only for the last that was worked on."""
    meets_target = run.best is not None and run.incumbent.meets_target(run.best.cost)
    return meets_target or run.stop_reason is not None or run.iterations_left <= 0


def _default_seconds(run: Run) -> float:
    size = run.problem.routing.n_operations
    return max(size**2 / DEFAULT_BUDGET.squared_operations_per_second, DEFAULT_BUDGET.least_seconds)


def _default_iterations(run: Run) -> float:
    return _default_seconds(run) * run.rate * run.threads


def _default_limits(run: Run) -> Limits:
    """In iterations where that is safe, so that a seed alone repeats the run."""
    # The first rank gets as much as it would alone.
    factor = 1 / RANKS.named_share if run.problem.objective.ranks[1:] else 1
    budget, seconds = DEFAULT_BUDGET, _default_seconds(run) * factor
    iterations = round(_default_iterations(run) * factor) if seconds < budget.most_seconds / 2 else math.inf
    seconds = min(budget.most_seconds, budget.guard_factor * seconds + budget.guard_seconds)
    return replace(run.limits, seconds=seconds, iterations=iterations)


def _share(run: Run, rank: int) -> float:
    """Of the budget that is left, for a rank that is not the last."""
    problem, last_named = run.problem, len(run.problem.objective.ranks) - 1
    if rank < last_named:
        return RANKS.named_share
    if rank > last_named:
        return 1 / (len(problem.scoring.ranks) - rank)
    ties = RANKS.plain_ties_share if Kernel.SWEEPS.supports(problem.features) else RANKS.ties_share
    sweeps = ties * run.iterations_left / run.threads / problem.routing.n_operations
    return 1 - ties * min(RANKS.most_tie_sweeps / sweeps, 1) if sweeps >= RANKS.fewest_tie_sweeps else 1.0


def _most_iterations(run: Run, rank: int) -> float:
    """A run that has proved all that it can does not go on breaking ties for as long as its limit allows."""
    problem = run.problem
    if rank <= problem.last_proven_rank or not run.is_optimal(problem.last_proven_rank):
        return math.inf
    if problem.guide.is_total:
        return _default_iterations(run)
    return run.threads * min(RANKS.closing_sweeps * problem.routing.n_operations, RANKS.closing_iterations)


def _has_room(run: Run) -> bool:
    """Whether ties are worth a whole search. Where the named totals are at their bound, they mostly leave much open."""
    return run.problem.guide.is_total and run.is_optimal(len(run.problem.objective.ranks) - 1)


def _blend_ties(run: Run, rng: np.random.Generator, initial: Plan | None) -> bool:
    """Where the named ranks leave room, search for a plan that is good in all the tie-breaks. Whether that was done.

    In a tiny shop they are better taken one by one.
    """
    problem = run.problem
    is_worthwhile = _has_room(run) and problem.routing.n_operations > TURNS.alone_up_to
    if not (is_worthwhile and (blended := problem.with_blended_ties())):
        return False
    with run.focused(blended, 1.0, _default_iterations(run)):
        if not run.is_over():
            _search(run, rng).search(None)
    if initial:
        run.offer_plan(initial)
    return True


def _shift_left(run: Run) -> None:
    assert run.best is not None
    plan = without_gaps(run.problem, run.best.plan)
    is_known = plan is run.best.plan and run.problem.is_brief  # its tie-breaks then decide nothing more
    run.incumbent.adopt(Find(run.best.cost if is_known else run.problem.cost(plan), plan, run.best.when))


def _search(run: Run, rng: np.random.Generator) -> RankSearch | ExtendedSearch:
    if chain_for(run.problem) is not Kernel.PUSHES:
        return RankSearch(run, rng)
    from fjssp_sa.search.fast.extended.search import ExtendedSearch  # which loads kernels that most shops never need

    return ExtendedSearch(run, rng)


def first_plan(problem: Problem) -> Plan:
    """One that takes next to no time to make."""
    if Kernel.DISPATCHER.supports(problem.features):
        return next(Rules(problem).portfolio())[1]
    return next(first_plans(problem))
