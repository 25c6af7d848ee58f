"""The best schedule of a run so far, its history, and the cost that is good enough to end the run."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import NamedTuple

from fjssp_sa.search.problem import Cost, Plan, Problem
from fjssp_sa.search.result import Improvement

NO_GOAL = Cost(-1, -1)


class Find(NamedTuple):
    """Sorts best first. Costs that are good enough to end the run count as equal."""

    rank: Cost
    when: tuple[int, int, int]  # wave, iterations into the task, lane
    cost: Cost
    plan: Plan


class Incumbent:
    def __init__(self, problem: Problem, target: int | None, progress: Callable[[], tuple[float, int]]) -> None:
        """`progress` gives the seconds and the iterations so far."""
        self.problem, self._progress = problem, progress
        self.best: Find | None = None
        self.history: list[Improvement] = []
        self.goal = NO_GOAL if target is None else Cost(target - problem.fixed.value, 2**63)
        self._lock = threading.Lock()

    @property
    def reached_goal(self) -> bool:
        return self.best is not None and self.best.cost <= self.goal

    def offer(self, cost: Cost, plan: Plan, when: tuple[int, int, int]) -> None:
        """Any thread may."""
        find = Find(max(cost, self.goal), when, cost, plan)
        with self._lock:
            if self.best is None or find[:2] < self.best[:2]:
                self._keep(find)

    def adopt(self, cost: Cost, plan: Plan) -> None:
        """End with this plan, though it may cost more than the best. The makespan no longer breaks ties."""
        self.goal = Cost(self.goal.value, 2**63)
        self._keep(Find(cost, (0, 0, 0), cost, plan))

    def _keep(self, find: Find) -> None:
        self.best, value = find, self.problem.value(find.cost)
        while self.history and self.history[-1].value < value:  # it was good enough, and has another merit
            self.history.pop()
        if not self.history or value < self.history[-1].value:
            self.history.append(Improvement(*self._progress(), value))
