"""The best schedule of a run so far, its history, and the cost that is good enough to end the run."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import NamedTuple

from fjssp_sa.model.values.ticks import Number
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.objectives.scoring import Cost, Scoring
from fjssp_sa.search.problem import Problem


class Improvement(NamedTuple):
    """A new best value, and when it was found."""

    seconds: float
    iterations: int
    value: Number


class Find(NamedTuple):
    cost: Cost
    plan: Plan
    when: tuple[int, int, int]  # wave, iterations into the task, lane


class Incumbent:
    def __init__(self, problem: Problem, target: int | None, progress: Callable[[], tuple[float, int]]) -> None:
        """`progress` gives the seconds and the iterations so far."""
        self.problem, self._progress = problem, progress
        self.best: Find | None = None
        self.history: list[Improvement] = []
        self.target = target  # a value that is good enough
        self.goal: tuple[int, ...] = ()  # and the same for the first few ranks, if any
        self._lock = threading.Lock()

    def score_by(self, scoring: Scoring) -> None:
        """From now on. The first rank must be the same."""
        self.best = self.best and self.best._replace(cost=scoring.cost(self.best.cost.terms))

    def meets_target(self, cost: Cost) -> bool:
        return self.target is not None and cost.value <= self.target

    def is_enough(self, cost: Cost) -> bool:
        return self.meets_target(cost) or (bool(self.goal) and cost.ranks[: len(self.goal)] <= self.goal)

    def offer(self, find: Find) -> None:
        """Any thread may."""
        with self._lock:
            if self.best is None or self._merit(find) < self._merit(self.best):
                self.adopt(find)

    def _merit(self, find: Find) -> tuple[tuple[int, ...], ...]:
        """The lowest is best. Costs that are good enough count as equal, so that the threads' timing cannot decide."""
        return () if self.is_enough(find.cost) else find.cost.ranks, find.when

    def adopt(self, find: Find) -> None:
        """Take it even if it costs more than the best."""
        self.best, value = find, self.problem.value(find.cost)
        while self.history and self.history[-1].value < value:  # it was good enough, and has another merit
            self.history.pop()
        if not self.history or value < self.history[-1].value:
            self.history.append(Improvement(*self._progress(), value))
