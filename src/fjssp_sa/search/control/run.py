"""The threads that spend a run's budget."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from time import perf_counter
from typing import TypeVar

from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.control.budget import Budget
from fjssp_sa.search.control.lane import Lane
from fjssp_sa.search.control.limits import Limits
from fjssp_sa.search.problem import Problem

T = TypeVar("T")


class Run(Budget):
    _lanes: Sequence[Lane] = ()
    _pool: ThreadPoolExecutor | None = None

    @property
    def iterations(self) -> int:
        return super().iterations + sum(lane.iterations for lane in self._lanes)

    @contextmanager
    def aside(self, problem: Problem, share: float, target: int | None = None) -> Iterator[Run]:
        """A run on another problem, for a share of the budget that is left. It ends if this one does."""
        seconds, iterations = self.limits.seconds - self.seconds, self.limits.iterations - self.iterations
        limits = (
            Limits(seconds * share, iterations, target)
            if self.paced_by_clock
            else Limits(seconds, math.ceil(share * iterations), target)
        )
        inner = Run(problem, limits, self.seed, self.threads, lambda *_: self.is_over(), perf_counter(), self.signal)
        inner.rate, inner.kernels = self.rate, self.kernels
        try:
            inner.stop_at_bound()
            yield inner
        finally:
            inner.close()
            self.add_iterations(inner.iterations)
            inner.forget_lanes()

    def wave(self, tasks: Sequence[Callable[[Lane], T]], share: float, kernel: Kernel | None = None) -> list[T]:
        """Run tasks side by side, the first in this thread, on a share of the budget that is left."""
        self.forget_lanes()
        self.waves += 1
        self.kernels.update([kernel] if kernel else [])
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
