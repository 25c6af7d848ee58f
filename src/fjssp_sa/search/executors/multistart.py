"""Independent runs on an executor, in place of threads."""

from __future__ import annotations

import math
import time
import warnings
from concurrent.futures import CancelledError, Executor, Future
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fjssp_sa.search.compiled.flat_shop import kernel_seed
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.control.limits import Limits
from fjssp_sa.search.control.run import Run
from fjssp_sa.search.executors.stop_signals import StopFile, stop_signal
from fjssp_sa.search.executors.watch import ExecutorError, Watch, describe
from fjssp_sa.search.fast.method import first_plan
from fjssp_sa.search.methods import Method, anneal
from fjssp_sa.search.objectives.scoring import Cost
from fjssp_sa.search.problem import Problem

_LATENESS = 0.2  # seconds past the time limit, after which the starts are told to end
_GRACE = 1.0  # seconds that a start may take to report, once it is told to end


class _Task(NamedTuple):
    problem: Problem
    method: Method
    initial: Plan | None
    limits: Limits
    seed: int
    signal: StopFile
    deadline: float  # on the caller's clock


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
    starts = _Starts(executor, run)
    seconds = max(limits.seconds - run.seconds, 0) / math.ceil(count / (starts.watch.count_workers() or count))
    deadline = time.time() + limits.seconds - run.seconds
    try:
        for index in range(count):
            share = replace(limits, seconds=seconds, iterations=Limits.split(limits.iterations, count)[index])
            starts.submit(index, _Task(run.problem, method, initial, share, kernel_seed(rng), starts.signal, deadline))
        while starts.pending and not run.is_called_off and run.seconds < limits.seconds + _LATENESS:
            starts.collect()
            run.poll()
            if run.reached_goal and limits.iterations == math.inf and limits.seconds < math.inf:
                break  # a run that can be repeated waits for all, so that the winner does not depend on timing
    finally:
        starts.call_off(0 if run.reached_goal else _GRACE)
    failures, reason = starts.failures, starts.reason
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


class _Starts:
    def __init__(self, executor: Executor, run: Run) -> None:
        self.executor, self.run, self.watch, self.signal = (
            executor,
            run,
            Watch[_Outcome](executor),
            stop_signal(executor),
        )
        self.pending: dict[Future[_Outcome], int] = {}
        self.failures: list[str] = []
        self.reason: str | None = None  # why the last that has reported had stopped

    def submit(self, index: int, task: _Task) -> None:
        try:
            self.pending[self.executor.submit(_start, task)] = index
        except Exception as error:
            self.failures.append(describe(error))

    def collect(self) -> None:
        """Take in those that end within a moment."""
        try:
            finished = self.watch.finished(list(self.pending))
        except ExecutorError as error:
            self.failures += [describe(error)] * len(self.pending)
            for future in self.pending:
                future.cancel()
            self.pending.clear()
            return
        for future in finished:
            index = self.pending.pop(future)
            if failure := CancelledError() if future.cancelled() else future.exception():
                self.failures.append(describe(failure))
            else:
                self._accept(future.result(), index)

    def _accept(self, outcome: _Outcome, index: int) -> None:
        run = self.run
        run.add_iterations(outcome.iterations)
        run.offer(outcome.cost, outcome.plan, 1, index)
        run.raise_bound(outcome.bound.makespan)
        run.stop_at_bound(run.problem.last_proven_rank)
        run.parameters.update(outcome.parameters)
        self.reason = "time_limit" if outcome.stop_reason == "stopped" else outcome.stop_reason

    def call_off(self, patience: float) -> None:
        """Those that are under way get so many seconds to report their best. Any that begins later ends at once."""
        deadline = time.perf_counter() + patience
        try:
            if self.pending:
                self.signal.set()
            while self.pending and time.perf_counter() < deadline:
                self.collect()
        finally:
            for future in self.pending:
                future.cancel()
            self.signal.remove_after(list(self.pending))


def _start(task: _Task) -> _Outcome:
    limits = task.limits
    if task.signal.is_local:  # so it has the same clock, and knows how long the worker took to come up
        limits = replace(limits, seconds=max(min(limits.seconds, task.deadline - time.time()), 0))
    run = Run(task.problem, limits, task.seed, 1, None, time.perf_counter(), task.signal)
    anneal(task.method, run, task.initial)
    run.close()
    assert run.best is not None and run.stop_reason is not None
    return _Outcome(run.best.cost, run.best.plan, run.bound, run.iterations, run.stop_reason, run.parameters)
