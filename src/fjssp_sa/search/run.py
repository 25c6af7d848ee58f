"""One run's limits, threads, best schedule and callback, which the annealing methods need not know about.

Work is done in waves of one task per thread. A run that is paced by iterations gives the same schedule however its
threads are timed: tasks are sized in iterations, and ties go to the find that took the fewest of them.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from time import perf_counter
from typing import NamedTuple, TypeVar

from fjssp_sa._core.common.cost import Chain
from fjssp_sa.model.ticks import Number, from_ticks
from fjssp_sa.search.problem import Cost, Plan, Problem
from fjssp_sa.search.result import Improvement, Progress, Result

T = TypeVar("T")
Callback = Callable[[Progress], object]

BATCH_SECONDS = 0.001
_CALLBACK_INTERVAL = 0.1


@dataclass(frozen=True)
class Limits:
    seconds: float = math.inf
    iterations: float = math.inf
    target: int | None = None  # in the objective's ticks

    @staticmethod
    def split(iterations: float, parts: int) -> list[float]:
        return [iterations if iterations == math.inf else (iterations + part) // parts for part in range(parts)]


class _Find(NamedTuple):
    """Sorts best first. Costs that are good enough to end the run count as equal."""

    rank: Cost
    when: tuple[int, int, int]  # wave, iterations into the task, lane
    cost: Cost
    plan: Plan


class Run:
    def __init__(
        self, problem: Problem, limits: Limits, seed: int, threads: int, callback: Callback | None, started: float
    ) -> None:
        self.problem, self.limits, self.seed, self.threads = problem, limits, seed, threads
        self.callback, self.started = callback, started
        self.rate = 1e6  # a nominal figure for iterations per second and thread, never a measured one
        self.parameters: dict[str, float] = {}
        self.stop_reason: str | None = None
        self.best: _Find | None = None
        self.history: list[Improvement] = []
        self.own_fraction = 0.0  # for a method that ends by itself
        self.share = 1.0  # of the whole call's budget, that the limits are
        self._proven = self._enough = Cost(-1, -1)
        if limits.target is not None:
            self._enough = Cost(limits.target - problem.fixed.value, 2**63)
        self._lanes: list[Lane] = []
        self._past_iterations = self.waves = 0
        self._spent = 0.0
        self._lock = threading.Lock()
        self._pool: ThreadPoolExecutor | None = None
        self._reported: tuple[Cost | None, float] = (None, -math.inf)

    @property
    def bound(self) -> Cost:
        return max(self.problem.bound, self._proven)

    def raise_bound(self, bound: Cost) -> None:
        """The search has proved that no schedule costs less."""
        self._proven = max(self._proven, bound)
        self.stop_at_bound()

    def stop_at_bound(self) -> None:
        self._enough = max(self._enough, self.bound)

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

    @property
    def reached_goal(self) -> bool:
        return self.best is not None and self.best.cost <= self._enough

    def is_over(self) -> bool:
        """Whether to start no more work. Only the calling thread may ask, since this also calls back."""
        self.poll()
        return self.stop_reason is not None or self.reached_goal or self.iterations >= self.limits.iterations

    def stop(self, reason: str) -> None:
        self.stop_reason = self.stop_reason or reason

    @contextmanager
    def extended(self, limits: Limits) -> Iterator[None]:
        """Go on after the search has ended, under later limits and without a goal."""
        before = self.limits, self.stop_reason, self._enough, self.rate
        self.limits, self.stop_reason, self._enough, self.share = limits, None, Cost(-1, -1), 1.0
        try:
            yield
        finally:
            called_off = self.stop_reason if self.stop_reason == "callback" else None
            self.limits, self.stop_reason, self._enough, self.rate = before
            self.stop_reason = called_off or self.stop_reason

    # Threads

    def wave(self, tasks: Sequence[Callable[[Lane], T]], share: float) -> list[T]:
        """Run tasks side by side, the first in this thread, on a share of the budget that is left."""
        self._past_iterations, self._lanes, self.waves = self.iterations, [], self.waves + 1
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
        return [first, *(future.result() for future in futures)]

    def _work(self, task: Callable[[Lane], T], lane: Lane) -> T:
        try:
            return task(lane)
        except BaseException:
            self.stop("error")  # so that the other lanes end, and `wave` gets to raise it
            raise

    def close(self) -> None:
        """End the threads. They notice within one batch."""
        self.stop("time_limit" if self.paced_by_clock and self.iterations < self.limits.iterations else "iterations")
        if self._pool:
            self._pool.shutdown()

    # The best schedule

    def offer(self, cost: Cost, plan: Plan, iterations: int = 0, lane: int = 0) -> None:
        key = (max(cost, self._enough), (self.waves, iterations, lane))
        with self._lock:
            best = self.best
            if best is None or key < best[:2]:
                self._keep(_Find(*key, cost, plan))

    def adopt(self, cost: Cost, plan: Plan) -> None:
        """End with this plan, though it may cost more than the best. The makespan no longer breaks ties."""
        self._enough = Cost(self._enough.value, 2**63)
        self._keep(_Find(cost, (self.waves, 0, 0), cost, plan))

    def _keep(self, find: _Find) -> None:
        self.best, value = find, self._value(find.cost)
        while self.history and self.history[-1].value < value:  # it was good enough, and has another merit
            self.history.pop()
        if not self.history or value < self.history[-1].value:
            self.history.append(Improvement(self.seconds, self.iterations, value))

    def offer_plan(self, plan: Plan) -> None:
        self.offer(self.problem.cost(self.problem.times(plan)[3]), plan)

    def _value(self, cost: Cost) -> Number:
        return from_ticks(cost.value + self.problem.fixed.value, self.problem.objective.scale)

    def poll(self, *, final: bool = False) -> None:
        """Look at the clock, and call back if there is news or it has been a while."""
        seconds, best = self.seconds, self.best
        if seconds >= self.limits.seconds:
            self.stop("time_limit")
        if self.callback is None or best is None or self.stop_reason == "callback":
            return
        improved = best.cost != self._reported[0]
        if not improved and (final or seconds < self._reported[1] + _CALLBACK_INTERVAL):
            return
        self._reported = (best.cost, seconds)
        spent = seconds / self.limits.seconds if self.limits.seconds else 1.0
        spent = self.share * min(max(spent, self.iterations / (self.limits.iterations or 1), self.own_fraction), 1.0)
        self._spent = max(self._spent, spent)
        progress = Progress(
            seconds=seconds,
            iterations=self.iterations,
            fraction=self._spent,
            value=self._value(best.cost),
            makespan=from_ticks(best.cost.makespan, self.problem.routing.scale),
            lower_bound=self._value(self.bound),
            improved=improved,
            _build=partial(self.problem.schedule, best.plan),
        )
        if self.callback(progress):
            self.stop("callback")

    def result(self) -> Result:
        assert self.best is not None and self.stop_reason is not None
        schedule, reason = self.problem.schedule(self.best.plan), self.stop_reason
        if self.reached_goal and reason not in ("callback", "interrupted"):
            reason = "lower_bound" if self.best.cost.value <= self.bound.value else "target"
        return Result(
            schedule=schedule,
            objective=self.problem.objective.name,
            value=schedule.value(self.problem.objective.name),
            lower_bound=self._value(self.bound),
            stop_reason=reason,
            seed=self.seed,
            iterations=self.iterations,
            seconds=self.seconds,
            history=tuple(self.history),
            parameters=self.parameters,
        )


class Lane:
    """One task's allowance, and its line to the run."""

    def __init__(self, run: Run, index: int, seconds: float, allowance: float) -> None:
        self.run, self.index = run, index
        self.iterations = 0
        self._started, self._seconds, self._allowance = perf_counter(), seconds, allowance
        self._offered: Cost | None = None

    @property
    def fraction(self) -> float:
        """How much of the allowance is used, by the measure that paces the run."""
        if self._seconds < math.inf:
            return (perf_counter() - self._started) / self._seconds if self._seconds > 0 else 1.0
        return self.iterations / self._allowance if self._allowance else 1.0

    @property
    def nominal_iterations(self) -> float:
        return min(self._seconds * self.run.rate, self._allowance)

    def grant(self, iterations: int) -> int:
        """How many of these iterations to run next. Zero means that the task must end."""
        run = self.run
        if self.index == 0:
            run.poll()
        best = run.best
        # Once the goal is reached, a lane goes on only while it could still have reached it in fewer iterations.
        beaten = best and run.reached_goal and (run.paced_by_clock or best.when < (run.waves, self.iterations + 1, 0))
        if run.stop_reason or beaten or self.fraction >= 1:
            return 0
        return int(min(iterations, self._allowance - self.iterations))

    def report(self, chain: Chain, iterations: int) -> None:
        """Count a batch, and offer the chain's best schedule if it is new."""
        self.iterations += iterations
        cost = Cost(chain.best_value, chain.best_makespan)
        if cost != self._offered:
            self._offered = cost
            self.run.offer(cost, Plan(*chain.best()), self.iterations, self.index)
