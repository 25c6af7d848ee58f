"""The one entry point, which wires a method to its limits, threads and callback."""

from __future__ import annotations

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace
from fractions import Fraction
from time import perf_counter
from typing import SupportsFloat, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from fjssp_sa.api.instance import Instance, shop_of
from fjssp_sa.api.reporter import Callback, Reporter, check_callback, result_of
from fjssp_sa.api.restrictions import check_limits, with_limits, with_only_free
from fjssp_sa.api.result import Interrupted, Result, with_bound_deferred
from fjssp_sa.api.schedule import Initial, objective_of, placement_of, schedule_of, unwrapped
from fjssp_sa.checks import MAX_THREADS, of_type, real, resolve_seed, whole
from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.features import CHOICES, Feature, Features, present
from fjssp_sa.model.notices import warn_of
from fjssp_sa.model.plan.objective import Objective, default_objective
from fjssp_sa.model.plan.objective_text import (
    ObjectiveLike,
    Term,
    as_text,
    first_rank,
    names_changes,
    parse_objective,
    pays_to_wait,
)
from fjssp_sa.model.plan.terms import measure
from fjssp_sa.model.values.clock import Moment
from fjssp_sa.model.values.ticks import from_ticks, plain, ticks_at_most
from fjssp_sa.replan.old_plan import OldPlan
from fjssp_sa.replan.preparation import Past, Posed, pose
from fjssp_sa.replan.remainder import Replanning
from fjssp_sa.replan.steadiness import steady
from fjssp_sa.replan.windows import Effort
from fjssp_sa.search.compiled.reliability import on_time_chances, seconds_needed
from fjssp_sa.search.control.budget import Signal
from fjssp_sa.search.control.incumbent import Improvement
from fjssp_sa.search.control.limits import Limits
from fjssp_sa.search.control.run import Run
from fjssp_sa.search.executors.watch import Cluster, as_executor
from fjssp_sa.search.methods import Method, MethodName, anneal, resolve_method
from fjssp_sa.search.paper.annealing import PaperAnnealing
from fjssp_sa.search.paper.sigma import require_support
from fjssp_sa.search.parameters.steadying import STEADYING
from fjssp_sa.search.parameters.strategy import STRATEGY


class SearchArguments(TypedDict, total=False):
    """The arguments of `solve` that say what to search for, how and for how long."""

    time_limit: float | None
    iterations: int | None
    target: SupportsFloat | None
    threads: int
    method: Method | MethodName
    objective: ObjectiveLike | None


# Seconds that a time limit sets aside for each operation and each option, to close gaps and to validate the result.
_FINISHING, _FINISHING_OPTION = 3e-6, 6e-7
_PREPARING = 2e-6  # seconds for each option, for the bounds and the first dispatched plan
_GRACE = 0.1  # seconds by which those may overrun a limit
_DEADLINE_SHARE = 0.9  # of the time, that may go into finding a plan that keeps the deadlines
_NOT_KEPT = "no schedule was found that keeps the limit of {most} on {term}; the best has"
_WIDEST_SPREAD = 2  # so that 20 is not taken for 20%


def solve(
    instance: Instance,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    target: SupportsFloat | None = None,
    seed: int | np.random.Generator | None = None,
    threads: int = 1,
    method: Method | MethodName = "fast",
    objective: ObjectiveLike | None = None,
    limits: Mapping[Term, SupportsFloat] | Mapping[str, SupportsFloat] | None = None,
    initial: Initial | None = None,
    free: ArrayLike | None = None,
    freeze_before: Moment | None = None,
    firm_until: Moment | None = None,
    max_loss: float = 0.0,
    spread: float | None = None,
    callback: Callback | None = None,
    stop: Signal | None = None,
    executor: Executor | Cluster | None = None,
) -> Result:
    """Search for a good schedule until a limit, the target or the lower bound is reached.

    Parameters
    ----------
    time_limit
        Seconds for the whole call. With neither limit, the budget follows the instance's size, up to a minute.
    iterations
        Moves to propose, over all threads. Equal `seed`, `iterations` and `threads` give an equal schedule.
    target
        Stop at a schedule whose value is at most this.
    threads
        How many threads share the search.
    method
        "fast", "paper", or a `PaperAnnealing` with other parameters.
    objective
        A term, such as "makespan" or "tardiness", or ranks of sums of them, as in "tardiness+2*setups,flowtime". A sum
        may be a mapping, as in ``{"makespan": 0.3, "cost": 0.7}``, and ranks a list. Ties go to the shorter makespan,
        then to fewer setups and less flow time. A replan also has the term "changes". By default it is what `initial`
        was planned for, or else the tardiness if any job has a due date, and else the makespan. The paper's method
        keeps the makespan. Factors with too many digits for 64-bit integers are rounded for the search, the largest
        to at least four digits. The value is still exact, though in `Engine`, `Engines` and `simulate` it is not.
    limits
        Values that terms must not exceed, as in ``{"makespan": 210}``.
    initial
        A schedule, or its records, to start from. If it is valid for the instance, the result is never worse. If it is
        an old plan, of another day or with other orders, this is a replan: among plans of equal value, the one nearest
        the old plan is preferred.
    free
        A boolean for each operation. The others keep the machines and the order that they have in `initial`.
        Only the named ranks are searched. It cannot go with a freeze, a firm period, `max_loss`, routings or splits.
    freeze_before
        Keep the operations of `initial` that start before this time or date as they are, and plan the rest from then
        on. Where a breakdown or another quantity has changed that work, there is an `InputWarning`.
    firm_until
        What `initial` starts before this time or date keeps its machine, its operator and its turn, ahead of all but
        running work and pins. Its times may slip.
    max_loss
        The share of the best value that a replan may give up for fewer changes, such as 0.02.
    spread
        Also say how likely each job is to be on time, in `Result.on_time`, if every duration varies by this share of
        itself as its standard deviation. It does not change the plan.
    callback
        Called in this thread with a `Progress`, at each new best and ten times a second. A true return stops the run,
        with a warning unless it is `True`. An exception ends the threads and propagates. It cannot be `async`.
    stop
        An event, such as a `threading.Event`. Once another thread sets it, the run returns its best schedule.
    executor
        A `concurrent.futures.Executor` or a Dask `Client`. It gets `threads` independent runs, and the best is
        returned. Runs that fail there are a `RuntimeWarning`. Each is given a length of time, so other hosts' clocks do
        not matter, and a callback sees its result when it ends. On an early stop, threads, local processes and Dask
        workers are told to end, and get a second to report. Other remote workers finish by themselves.

    Raises
    ------
    InputError
        If an argument is not valid, frozen operations conflict with the instance, or a deadline or a limit is not kept.
    Interrupted
        On Ctrl-C. It is a `KeyboardInterrupt` whose `result` has the best schedule so far.
    """
    started = perf_counter()
    of_type("instance", instance, Instance)
    method = resolve_method(method)
    objective = chosen_objective(instance, objective, method, initial)
    asked = {
        Feature.FROZEN_WORK: freeze_before is not None,
        Feature.LIMITS: limits is not None,
        Feature.FIXED: free is not None,
    }
    _check_method(method, instance, objective, present(asked))
    seed, threads = resolve_seed(seed), whole("threads", threads, 1, MAX_THREADS)
    given = Limits.given(None if time_limit == math.inf else time_limit, iterations)
    seconds, steps = given.seconds, given.iterations
    check_callback(callback)
    if stop is not None and not callable(getattr(stop, "is_set", None)):
        raise InputError(f"stop must be an event, such as a threading.Event, not {brief(stop)}")
    executor = as_executor(executor)
    if real("max_loss", max_loss) and initial is None:
        raise InputError("only a replan can give up value for fewer changes; give the old plan as the initial schedule")
    if (max_loss or target is not None) and names_changes(first_rank(objective)):
        raise InputError(
            "with changes in the first rank, their factor says what they are worth; give no target or loss"
        )
    spread = None if spread is None else _check_spread(spread)

    minds_changes = max_loss > 0 or names_changes(objective)
    is_brief = steps <= min(STRATEGY.brief_sweeps * instance.n_operations, STRATEGY.brief_iterations)
    old = None if initial is None else unwrapped(initial)
    past = Past(old, freeze_before, firm_until, minds_changes, is_only_a_start=is_brief or free is not None)
    effort = Effort(Limits(seconds * _DEADLINE_SHARE, steps), seed, threads, stop)
    posed = pose(shop_of(instance), objective, past, effort)
    warn_of(posed.notices)
    posed = posed if limits is None else with_limits(posed, objective, limits)
    posed = posed if free is None else with_only_free(posed, free)
    if isinstance(method, PaperAnnealing) and posed.commitments is not None:
        require_support(shop_of(instance).features | {Feature.FROZEN_WORK})

    def finished(result: Result) -> Result:
        if limits is not None:
            check_limits(posed, limits, measure(placement_of(result.schedule)), _NOT_KEPT)
        return _finished(result, posed, spread, started)

    if (problem := posed.problem) is None:
        return finished(_all_frozen(instance, posed, objective, seed, started))
    goal = None if target is None else ticks_at_most(target, "target", problem.objective.ranks[0].scale)
    is_replan = isinstance(problem, Replanning)
    problem.is_brief = is_brief and not is_replan
    finishing = _FINISHING * (1 + 2 * is_replan) * (instance.n_operations + 1000)
    finishing += 0 if spread is None else seconds_needed(posed.shop)
    seconds = max(seconds - finishing - _FINISHING_OPTION * problem.routing.n_options, 0)
    budget, share = Limits(seconds, steps, goal), 1.0
    if is_replan:  # which has the old plan to fall back on
        problem.is_hurried = seconds - (perf_counter() - started) < _PREPARING * problem.routing.n_options - _GRACE
        share = STEADYING.lenient_search_share if minds_changes else STEADYING.search_share
    search_limits = Limits(seconds * share, steps if steps == math.inf else math.ceil(steps * share), goal)
    reporter = None if callback is None else Reporter(instance, callback).wants_to_stop
    run = Run(problem, search_limits, seed, threads, reporter, started, stop)
    run.share = share
    try:
        try:
            if executor is None:
                anneal(method, run, posed.start)
            else:
                from fjssp_sa.search.executors.multistart import multistart  # which few programs need

                multistart(executor, method, run, posed.start)
            if isinstance(problem, Replanning):
                steady(run, problem, budget, float(max_loss))
        finally:
            run.close()
        run.poll(final=True)
        result = finished(result_of(instance, run))
        return with_bound_deferred(result, lambda: problem.value(problem.best_bound())) if problem.is_brief else result
    except KeyboardInterrupt:
        run.close()
        if run.best is None or problem.scoring.excess(run.best.cost.terms):
            raise
        run.stop_reason = "interrupted"
        if isinstance(problem, Replanning):
            steady(run, problem, budget, float(max_loss))
        raise Interrupted(finished(result_of(instance, run))) from None


def chosen_objective(
    instance: Instance, given: ObjectiveLike | None, method: Method, initial: Initial | None = None
) -> str:
    if given is not None:
        return as_text(given)
    if isinstance(method, PaperAnnealing):
        return "makespan"
    return objective_of(initial) or default_objective(shop_of(instance))


def _finished(result: Result, posed: Posed, spread: float | None, started: float) -> Result:
    """With the changes to the initial plan, the chances of being on time, and the time that all this has taken."""
    if posed.old is not None:
        placement = placement_of(result.schedule)
        old = OldPlan.of(placement.shop, posed.old.entries) if posed.shop.features & CHOICES else posed.old
        result = replace(result, changes=tuple(old.changes(placement)), _old=old)
        if posed.is_replan and posed.commitments is not None:
            result = replace(result, freeze_before=plain(Fraction(posed.commitments.now, placement.shop.scale)))
        if names_changes(first_rank(result.objective)):
            result = _with_changes_valued(result, int((posed.old.option < 0).sum()) * (old is posed.old))
    return replace(with_chances(result, spread), seconds=perf_counter() - started)


def with_chances(result: Result, spread: float | None) -> Result:
    if spread is None:
        return result
    waits, spread = pays_to_wait(result.objective), _check_spread(spread)
    chances = on_time_chances(placement_of(result.schedule), spread, result.seed, result.freeze_before, waits=waits)
    return replace(result, spread=spread, on_time=tuple(None if math.isnan(one) else one for one in chances.tolist()))


def _with_changes_valued(result: Result, forced: int) -> Result:
    """The search has known only the other terms of the first rank, if it has any."""
    placement = placement_of(result.schedule)
    rank = Objective.of(placement.shop, result.objective, is_replan=True).exact
    value = from_ticks(rank.of(measure(placement)) + rank.changes * len(result.changes), rank.scale)
    bound = min(result.lower_bound * any(rank.factors) + from_ticks(rank.changes * forced, rank.scale), value)
    reason = "iterations" if result.stop_reason == "lower_bound" and bound < value else result.stop_reason
    history = (Improvement(result.seconds, result.iterations, value),)
    return replace(result, value=value, lower_bound=bound, stop_reason=reason, history=history)


def _check_method(method: Method, instance: Instance, objective: str, asked: Features) -> None:
    if isinstance(method, PaperAnnealing):
        is_total = [list(rank) for rank in parse_objective(objective)] != [["makespan"]]
        require_support(shop_of(instance).features | asked | present({Feature.TOTAL: is_total}))


def _check_spread(spread: object) -> float:
    return real("the spread, a share such as 0.2,", spread, 0, _WIDEST_SPREAD)


def _all_frozen(instance: Instance, posed: Posed, objective: str, seed: int, started: float) -> Result:
    assert posed.commitments is not None
    named = Objective.of(posed.shop, objective, is_replan=posed.is_replan)
    schedule = schedule_of(instance, posed.commitments.frozen, named.name)
    value, seconds = named.value(measure(placement_of(schedule))), perf_counter() - started
    return Result(
        schedule=schedule,
        objective=named.name,
        value=value,
        lower_bound=value,
        stop_reason="lower_bound",
        seed=seed,
        iterations=0,
        seconds=seconds,
        history=(Improvement(seconds, 0, value),),
        parameters={},
    )
