"""Starting schedules from dispatching rules."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.dispatcher import Dispatcher
from fjssp_sa.model.ticks import MAX_TICKS, Ticks
from fjssp_sa.search.bounds.prices import machine_prices
from fjssp_sa.search.problem import Cost, Plan, Problem

_RESOLUTION = 1024  # steps of urgency per mean duration
_IMPATIENCE = (10.0, 0.0, 100.0, 2.0, 30.0)
_NO_DATES = np.empty(0, np.int64)


class Priority(NamedTuple):
    urgency: NDArray[np.float64]  # by operation and in ticks; the lowest goes first
    latest_start: Ticks = _NO_DATES  # if given, the time that is left until then adds to the urgency


class Rule(NamedTuple):
    """Indices into the lists of priorities, handicaps and degrees of impatience."""

    priority: int = 0
    handicap: int = 0
    impatience: int = 0


class Rules:
    """Which waiting operation goes first, which machine it goes to, and how much a setup or a wait puts one off."""

    def __init__(self, problem: Problem) -> None:
        self.problem, routing = problem, problem.routing
        self.dispatcher = Dispatcher(problem.flat)
        self.work_after = routing.before_and_after(routing.shortest)[1].astype(float)
        self.work_left = self.work_after + routing.shortest
        self.priorities, self.handicaps = self._priorities(), self._handicaps()
        self.impatience = _IMPATIENCE if problem.flat.constrained else (0.0,)
        self.best = Rule()

    def portfolio(self) -> Iterator[tuple[Cost, Plan]]:
        """The schedules of several rules, the usually best first. Where there are many, one part changes at a time."""
        sizes = len(self.priorities), len(self.handicaps), len(self.impatience)
        if not (self.problem.flat.constrained or self.problem.objective.is_total):
            yield from (self._dispatch(Rule(*rule)) for rule in itertools.product(*map(range, sizes)))
            return
        costs: dict[Rule, Cost] = {}
        for part in (0, 2, 1) * 2:
            for rule in [self.best._replace(**{Rule._fields[part]: value}) for value in range(sizes[part])]:
                if rule not in costs:
                    costs[rule], plan = self._dispatch(rule)
                    self.best = min(costs, key=costs.__getitem__)
                    yield costs[rule], plan

    def random(self, rng: np.random.Generator) -> Plan:
        """The best rule's schedule, with each job's urgency shifted by chance."""
        routing = self.problem.routing
        return self._dispatch(self.best, rng.normal(0, self.work_left.mean(), routing.n_jobs)[routing.job])[1]

    def _priorities(self) -> list[Callable[[], Priority]]:
        objective, routing = self.problem.objective, self.problem.routing
        if not objective.is_total:
            urgencies = -self.work_after, -self.work_left, 2.0 * routing.shortest - self.work_after
            return [partial(Priority, urgency) for urgency in urgencies]
        weight = (objective.weight / objective.typical_weight).clip(1e-3)[routing.job]
        whole = self.work_left[routing.first_operation[routing.job]]
        rules: list[Callable[[], Priority]] = [
            lambda: Priority(self.work_left / weight),
            lambda: Priority((whole + self.work_left) / weight),
            lambda: Priority((0.3 * self.work_after + routing.shortest) / weight * 3),
        ]
        if objective.name == "flowtime":
            return rules
        due = objective.due.clip(max=self.problem.horizon)[routing.job]

        def apparent_cost(reach: float, stretch: float) -> Priority:
            """Vepsäläinen and Morton's weight / work × exp(-slack / reach), as reach × its negative logarithm."""
            urgency = reach * self.work_left.mean() * np.log((self.work_left + 0.1 * self.problem.unit) / weight)
            return Priority(urgency, (due - stretch * self.work_left).clip(-MAX_TICKS).astype(np.int64))

        apparent = [partial(apparent_cost, *pair) for pair in ((3, 2), (1, 2), (8, 3), (0.3, 1.5), (20, 4))]
        return [
            *apparent,
            lambda: Priority(due - self.work_after),
            lambda: Priority(due + self.work_left / weight),
            *rules[:2],
        ]

    def _handicaps(self) -> list[Callable[[], NDArray[np.float64]]]:
        """What an option pays for using more, or dearer, machine time than the operation's cheapest."""
        routing, unit = self.problem.routing, self.problem.unit

        def handicap(tolerance: float, factor: float) -> NDArray[np.float64]:
            cost = routing.duration * machine_prices(self.problem.shop)[routing.machine] * routing.n_machines
            excess = cost - routing.least(cost)[routing.operation]
            return np.where(excess <= tolerance * unit, factor * excess, np.inf)

        pairs = ((0.25, 4.0), (0.05, 4.0), (1.0, 2.0)) * (len(routing.machine) > routing.n_operations)
        return [*(partial(handicap, *pair) for pair in pairs), lambda: np.zeros(len(routing.machine))]

    def _dispatch(self, rule: Rule, noise: NDArray[np.float64] | float = 0.0) -> tuple[Cost, Plan]:
        urgency, latest_start = self.priorities[rule.priority]()
        urgency, step = urgency + noise, self.problem.unit / _RESOLUTION
        steps = ((urgency - urgency.min()) / step).clip(max=2**62).astype(np.int64)
        impatience, foresight = self.impatience[rule.impatience] / step, bool(len(latest_start)) / step
        order, option, end = self.dispatcher.run(
            steps, self.handicaps[rule.handicap](), impatience, latest_start, foresight
        )
        return self.problem.cost(end), Plan(order, option)
