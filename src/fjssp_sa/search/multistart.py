"""Independent runs on an executor, in place of threads."""

from __future__ import annotations

import math
import time
import warnings
from concurrent.futures import CancelledError, Executor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fjssp_sa.search.fast.method import first_plan
from fjssp_sa.search.kernels import kernel_seed
from fjssp_sa.search.limits import Limits
from fjssp_sa.search.methods import Method, anneal
from fjssp_sa.search.plans import Plan
from fjssp_sa.search.problem import Problem
from fjssp_sa.search.run import Run
from fjssp_sa.search.scoring import Cost
from fjssp_sa.search.waiting import ExecutorError, Watch, describe

_GRACE = 1.0  # seconds past the time limit that a start may take to report


class _Outcome(NamedTuple):
    cost: Cost
    plan: Plan
    bound: Cost
    iterations: int
    stop_reason: str
    parameters: dict[str, float]


def multistart(executor: Executor, method: Method, run: Run, initial: Plan | None) -> None:
    """Submit `run.threads` starts. They share the iterations, and also the time if some will have to queue.

    Each is given a length of time, since another host's clock may show any hour.
    Starts that fail are a warning, and the best plan so far stands.
    """
    limits, count = run.limits, run.threads
    run.stop_at_bound(run.problem.last_proven_rank)
    run.offer_plan(initial or first_plan(run.problem))  # the answer if no start reports
    run.parameters["starts"] = count
    rng = np.random.default_rng(run.seed)
    futures, failures, watch, reason = {}, [], Watch[_Outcome](executor), None
    seconds = max(limits.seconds - run.seconds, 0) / math.ceil(count / (watch.count_workers() or count))
    try:
        for index in range(count):
            share = replace(limits, seconds=seconds, iterations=Limits.split(limits.iterations, count)[index])
            try:
                future = executor.submit(_start, run.problem, method, initial, share, kernel_seed(rng))
            except Exception as error:
                failures.append(describe(error))
            else:
                futures[future] = index
        while futures and not run.is_called_off and run.seconds < limits.seconds + _GRACE:
            try:
                finished = watch.finished(list(futures))
            except ExecutorError as error:
                failures += [describe(error)] * len(futures)
                break
            for future in finished:
                index = futures.pop(future)
                if failure := CancelledError() if future.cancelled() else future.exception():
                    failures.append(describe(failure))
                else:
                    reason = _accept(run, future.result(), index)
            run.poll()
            if run.reached_goal and limits.iterations == math.inf and limits.seconds < math.inf:
                break  # a run that can be repeated waits for all, so that the winner does not depend on timing
    finally:
        for future in futures:
            future.cancel()
    if not (reason or failures or run.reached_goal or run.is_called_off):
        failures = ["no worker reported within the time limit"] * count
    run.stop(reason or ("executor" if len(failures) == count else "time_limit"))
    if failures:
        kept = "the best of the others" if reason else "only a first schedule"
        warnings.warn(
            f"{len(failures)} of {count} starts failed: {failures[0]}. The result is {kept}",
            RuntimeWarning,
            stacklevel=3,
        )


def _accept(run: Run, outcome: _Outcome, index: int) -> str:
    run.add_iterations(outcome.iterations)
    run.offer(outcome.cost, outcome.plan, 1, index)
    run.raise_bound(outcome.bound.makespan)
    run.stop_at_bound(run.problem.last_proven_rank)
    run.parameters.update(outcome.parameters)
    return outcome.stop_reason


def _start(problem: Problem, method: Method, initial: Plan | None, limits: Limits, seed: int) -> _Outcome:
    run = Run(problem, limits, seed, 1, None, time.perf_counter())
    anneal(method, run, initial)
    run.close()
    assert run.best is not None and run.stop_reason is not None
    return _Outcome(run.best.cost, run.best.plan, run.bound, run.iterations, run.stop_reason, run.parameters)
