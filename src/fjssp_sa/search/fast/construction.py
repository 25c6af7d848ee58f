"""Starting schedules from dispatching rules."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.dispatcher import Dispatcher
from fjssp_sa.search.bounds import machine_prices
from fjssp_sa.search.problem import Cost, Plan, Problem

_RESOLUTION = 1024  # steps of urgency per mean duration


class Rules:
    """Which waiting operation goes first, and which machine it goes to."""

    def __init__(self, problem: Problem) -> None:
        self.problem, routing = problem, problem.routing
        self.dispatcher = Dispatcher(problem.flat)
        self.flexible = len(routing.machine) > routing.n_operations
        self.work_after = routing.before_and_after(routing.shortest)[1].astype(float)
        self.work_left = self.work_after + routing.shortest

    def portfolio(self) -> Iterator[tuple[Cost, Plan]]:
        """The schedules of several rules, the usually best first."""
        impatience = (10.0, 0.0, 100.0, 2.0) if self.problem.flat.constrained else (0.0,)
        for urgency in self._urgencies():
            for handicap in self._handicaps():
                for factor in impatience:
                    yield self._dispatch(urgency, handicap, factor)

    def random(self, rng: np.random.Generator) -> Plan:
        """The first rule's schedule, with each job's urgency shifted by chance."""
        routing, urgency = self.problem.routing, next(self._urgencies())
        noise = rng.normal(0, self.work_left.mean(), routing.n_jobs)[routing.job]
        return self._dispatch(urgency + noise, next(self._handicaps()), 10.0 * self.problem.flat.constrained)[1]

    def _urgencies(self) -> Iterator[NDArray[np.float64]]:
        """Lowest first, in ticks."""
        objective, job = self.problem.objective, self.problem.routing.job
        if objective.is_total:
            weight = np.maximum(objective.weight / max(objective.weight.mean(), 1), 1e-3)[job]
            due = objective.due.clip(max=self.problem.horizon)[job]
            if objective.name == "tardiness":
                yield due - self.work_after
                yield due + self.work_left / weight
            yield self.work_left / weight
            yield (self.work_left[self.problem.routing.first_operation[job]] + self.work_left) / weight
        else:
            yield -self.work_after
            yield -self.work_left
            yield 2.0 * self.problem.routing.shortest - self.work_after

    def _handicaps(self) -> Iterator[NDArray[np.float64]]:
        """What an option pays for using more, or dearer, machine time than the operation's cheapest."""
        routing, unit = self.problem.routing, self.problem.unit
        if self.flexible:
            cost = routing.duration * machine_prices(self.problem.shop)[routing.machine] * routing.n_machines
            excess = cost - routing.least(cost)[routing.operation]
            for tolerance, factor in ((0.25, 4.0), (0.05, 4.0), (1.0, 2.0)):
                yield np.where(excess <= tolerance * unit, factor * excess, np.inf)
        yield np.zeros(len(routing.machine))

    def _dispatch(
        self, urgency: NDArray[np.float64], handicap: NDArray[np.float64], impatience: float
    ) -> tuple[Cost, Plan]:
        step = self.problem.unit / _RESOLUTION
        steps = ((urgency - urgency.min()) / step).clip(max=2**62).astype(np.int64)
        order, option, end = self.dispatcher.run(steps, handicap, impatience / step)
        return self.problem.cost(end), Plan(order, option)
