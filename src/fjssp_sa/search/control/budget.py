"""What a run may still spend, the best plan that it has, and whether it is over."""

from __future__ import annotations

import math
import weakref
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import perf_counter
from typing import Protocol

from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.control.incumbent import Find, Incumbent
from fjssp_sa.search.control.limits import Limits
from fjssp_sa.search.objectives.scoring import Cost
from fjssp_sa.search.problem import Problem

Watcher = Callable[["Budget", bool], bool]  # is told whether this is the last call, and says whether to stop


class Signal(Protocol):
    """Such as a `threading.Event`."""

    def is_set(self) -> bool: ...


class Budget:
    def __init__(
        self,
        problem: Problem,
        limits: Limits,
        seed: int,
        threads: int,
        watcher: Watcher | None,
        started: float,
        signal: Signal | None = None,
    ) -> None:
        self.signal = signal
        self.problem, self.limits, self.seed, self.threads = problem, limits, seed, threads
        self.watcher, self.started = watcher, started
        self.rate = 1e6  # a nominal figure for iterations per second and thread, never a measured one
        self.parameters: dict[str, float] = {}
        self.kernels: Counter[Kernel] = Counter()  # how often each was started
        self.stop_reason: str | None = None
        run = weakref.proxy(self)
        self.incumbent = Incumbent(problem, limits.target, lambda: (run.seconds, run.iterations))
        self.own_fraction = 0.0  # for a method that ends by itself
        self.share = 1.0  # of the whole call's budget, that the limits are
        self.outer_limits: Limits | None = None  # while `limits` are those of one rank
        self._least_makespan = 0
        self._past_iterations = self.waves = 0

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
        return self._past_iterations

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
        if self.watcher and self.best and not self.is_called_off and self.watcher(self, final):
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
