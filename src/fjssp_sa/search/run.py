"""One run's budget, and the threads that spend it.

Work is done in waves of one task per thread. A run that is paced by iterations gives the same schedule however its
threads are timed: tasks are sized in iterations, and ties go to the find that took the fewest of them.
"""

from __future__ import annotations

import math
import weakref
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import replace
from time import perf_counter
from typing import TypeVar

from fjssp_sa.search.incumbent import Find, Incumbent
from fjssp_sa.search.lane import Lane
from fjssp_sa.search.limits import Limits
from fjssp_sa.search.plans import Plan
from fjssp_sa.search.problem import Problem
from fjssp_sa.search.reporting import Callback, Reporter, Signal
from fjssp_sa.search.scoring import Cost

T = TypeVar("T")


class Run:
    def __init__(
        self,
        problem: Problem,
        limits: Limits,
        seed: int,
        threads: int,
        callback: Callback | None,
        started: float,
        signal: Signal | None = None,
    ) -> None:
        self.signal = signal
        self.problem, self.limits, self.seed, self.threads = problem, limits, seed, threads
        self.reporter, self.started = None if callback is None else Reporter(callback), started
        self.rate = 1e6  # a nominal figure for iterations per second and thread, never a measured one
        self.parameters: dict[str, float] = {}
        self.stop_reason: str | None = None
        run = weakref.proxy(self)
        self.incumbent = Incumbent(problem, limits.target, lambda: (run.seconds, run.iterations))
        self.own_fraction = 0.0  # for a method that ends by itself
        self.share = 1.0  # of the whole call's budget, that the limits are
        self.outer_limits: Limits | None = None  # while `limits` are those of one rank
        self._least_makespan = 0
        self._lanes: list[Lane] = []
        self._past_iterations = self.waves = 0
        self._pool: ThreadPoolExecutor | None = None

    @property
    def bound(self) -> Cost:
        terms = self.problem.bound.terms
        return self.problem.scoring.cost(terms._replace(makespan=max(terms.makespan, self._least_makespan)))

    def raise_bound(self, makespan: int) -> None:
        """The search has proved that no schedule is shorter."""
        self._least_makespan = max(self._least_makespan, makespan)

    def stop_at_bound(self, rank: int | None = None) -> None:
        """That of a rank and of those before it. By default it is the rank that is being worked on."""
        self.incumbent.goal = self.bound.ranks[: (self.problem.focus if rank is None else rank) + 1]

    def is_optimal(self, rank: int) -> bool:
        """Whether the best schedule is at the bound in this rank and those before it."""
        return self.best is not None and self.best.cost.ranks[: rank + 1] <= self.bound.ranks[: rank + 1]

    # The budget

    @property
    def seconds(self) -> float:
        return perf_counter() - self.started

    @property
    def iterations(self) -> int:
        return self._past_iterations + sum(lane.iterations for lane in self._lanes)

    def add_iterations(self, iterations: int) -> None:
        """Count work that was done elsewhere."""
        self._past_iterations += iterations

    @property
    def paced_by_clock(self) -> bool:
        """Whether time, rather than iterations, is expected to run out first."""
        return self.limits.seconds * self.rate * self.threads < self.limits.iterations

    @property
    def iterations_left(self) -> float:
        """Nominal, when paced by the clock."""
        if self.paced_by_clock:
            return max(self.limits.seconds - self.seconds, 0) * self.rate * self.threads
        return self.limits.iterations - self.iterations

    def share_for(self, iterations: float) -> float:
        """So many, as a share of those that are left."""
        return min(iterations / max(self.iterations_left, 1), 1.0)

    def is_over(self) -> bool:
        """Whether to start no more work. Only the calling thread may ask, since this also calls back."""
        self.poll()
        return self.stop_reason is not None or self.reached_goal or self.iterations >= self.limits.iterations

    def poll(self, *, final: bool = False) -> None:
        """Look at the clock, and call back."""
        if self.seconds >= self.limits.seconds:
            self.stop("time_limit")
        if self.signal is not None and self.signal.is_set():
            self.stop_reason = self.stop_reason if self.is_called_off or final else "stopped"
        if self.reporter and not self.is_called_off and self.reporter.wants_to_stop(self, final=final):
            self.stop("callback")

    @property
    def is_called_off(self) -> bool:
        """By the caller, so that no later stage is begun either."""
        return self.stop_reason in ("callback", "stopped", "interrupted")

    def stop(self, reason: str) -> None:
        self.stop_reason = self.stop_reason or reason

    @contextmanager
    def focused(self, variant: Problem, share: float, most_iterations: float = math.inf) -> Iterator[None]:
        """Work on a variant of the problem, such as another rank of it, for a share of the budget that is left."""
        limits, problem, goal, before = self.limits, self.problem, self.incumbent.goal, self.best
        part = min(share * self.iterations_left, most_iterations)
        self.problem, self.outer_limits = variant, limits
        self.incumbent.score_by(variant.scoring)
        if part < self.iterations_left and self.paced_by_clock:
            self.limits = replace(limits, seconds=self.seconds + part / self.rate / self.threads)
        elif part < self.iterations_left:
            self.limits = replace(limits, iterations=self.iterations + math.ceil(part))
        self.stop_at_bound()
        try:
            yield
        finally:
            self.limits, self.problem, self.outer_limits, self.incumbent.goal = limits, problem, None, goal
            self.incumbent.score_by(problem.scoring)
            if self.best and len(variant.scoring.ranks) < len(problem.scoring.ranks):  # some terms were not counted
                self.incumbent.adopt(self.best._replace(cost=problem.cost(self.best.plan)))
                self.incumbent.offer(before or self.best)
            if self.stop_reason == "time_limit" and self.seconds < limits.seconds:
                self.stop_reason = None

    @contextmanager
    def extended(self, limits: Limits) -> Iterator[None]:
        """Go on after the search has ended, under later limits and without a goal."""
        incumbent = self.incumbent
        before = self.limits, self.stop_reason, incumbent.target, incumbent.goal, self.rate
        self.limits, self.stop_reason, incumbent.target, incumbent.goal, self.share = limits, None, None, (), 1.0
        try:
            yield
        finally:
            called_off = self.stop_reason if self.is_called_off else None
            self.limits, self.stop_reason, incumbent.target, incumbent.goal, self.rate = before
            self.stop_reason = called_off or self.stop_reason

    @contextmanager
    def aside(self, problem: Problem, share: float) -> Iterator[Run]:
        """A run on another problem, for a share of the budget that is left. It ends if this one does."""
        seconds, iterations = self.limits.seconds - self.seconds, self.limits.iterations - self.iterations
        limits = (
            Limits(seconds * share, iterations)
            if self.paced_by_clock
            else Limits(seconds, math.ceil(share * iterations))
        )
        inner = Run(problem, limits, self.seed, self.threads, lambda _: self.is_over(), perf_counter(), self.signal)
        inner.rate = self.rate
        try:
            inner.stop_at_bound()
            yield inner
        finally:
            inner.close()
            self.add_iterations(inner.iterations)
            inner.forget_lanes()

    # Threads

    def wave(self, tasks: Sequence[Callable[[Lane], T]], share: float) -> list[T]:
        """Run tasks side by side, the first in this thread, on a share of the budget that is left."""
        self.forget_lanes()
        self.waves += 1
        left = self.limits.iterations - self.iterations
        seconds = (self.limits.seconds - self.seconds) * share if self.paced_by_clock else math.inf
        if left < math.inf and not self.paced_by_clock:
            left = math.ceil(left * share)
        shares = Limits.split(left, len(tasks))
        self._lanes = [Lane(self, index, seconds, allowance) for index, allowance in enumerate(shares)]
        if len(tasks) > 1 and self._pool is None:
            self._pool = ThreadPoolExecutor(self.threads - 1, "fjssp-sa")
        others = zip(tasks[1:], self._lanes[1:], strict=True)
        futures = [self._pool.submit(self._work, task, lane) for task, lane in others] if self._pool else []
        first = tasks[0](self._lanes[0])
        while futures and wait(futures, 0.02).not_done:
            self.poll()
        outcomes = [first, *(future.result() for future in futures)]
        self._close_wave()
        return outcomes

    def _close_wave(self) -> None:
        """A lane that ran ahead went past the find that reached the goal, by as much as the threads' timing let it.

        That work is not counted, and what it led to comes too late to win a tie.
        """
        if self.best and self.reached_goal and self.best.when[0] == self.waves and not self.paced_by_clock:
            for lane in self._lanes:
                lane.iterations = min(lane.iterations, self.best.when[1])
        self.waves += 1

    def _work(self, task: Callable[[Lane], T], lane: Lane) -> T:
        try:
            return task(lane)
        except BaseException:
            self.stop("error")  # so that the other lanes end, and `wave` gets to raise it
            raise

    def forget_lanes(self) -> None:
        """They refer back to the run, which would keep it and its problem in memory until a garbage collection."""
        self._past_iterations, self._lanes = self.iterations, []

    def close(self) -> None:
        """End the threads. They notice within one batch."""
        self.stop("time_limit" if self.paced_by_clock and self.iterations < self.limits.iterations else "iterations")
        if self._pool:
            self._pool.shutdown()

    # The best schedule

    @property
    def best(self) -> Find | None:
        return self.incumbent.best

    @property
    def reached_goal(self) -> bool:
        return self.best is not None and self.incumbent.is_enough(self.best.cost)

    def offer(self, cost: Cost, plan: Plan, iterations: int = 0, lane: int = 0) -> None:
        self.incumbent.offer(Find(cost, plan, (self.waves, iterations, lane)))

    def offer_plan(self, plan: Plan) -> None:
        self.offer(self.problem.cost(plan), plan)
