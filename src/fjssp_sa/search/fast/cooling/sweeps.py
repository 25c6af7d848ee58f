"""The temperatures of the sweep chain."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from fjssp_sa._core.makespan.sweep_chain import SweepChain
from fjssp_sa.model.instance import shop_of
from fjssp_sa.search.fast.cooling.heated import Heated, between
from fjssp_sa.search.problem import Problem


class SweepCooling:
    """For the makespan under releases, precedence and waits."""

    rate = 8e6  # nominal iterations per second
    breadth = 0.25  # anneals per square root of the sweeps that a budget allows
    legs = 1  # of a single anneal, after each of which all threads go on from the best schedule

    def __init__(self, problem: Problem) -> None:
        self.problem, routing = problem, problem.routing
        self.stride = 2 * routing.n_operations  # there and back
        # Less smoothing than this would overflow the weight of the longest operation or of releases and waits.
        release = problem.shop.orders.release
        span = max(int(release.max()), problem.fixed.makespan) - int(release.min())
        span += int(shop_of(problem.instance).precedence.wait.sum())
        self.least_smoothing = max(int(routing.shortest.max()) / 50, span / 1e8)
        # Ordinary moves use up slack on every machine at once, so the larger the shop the colder they must be.
        self.crowding = min(300 / routing.n_operations, 1)
        # A choice of machines lowers the barriers between schedules, so flexible shops freeze later.
        flexibility = 1 - routing.operations_per_option
        self.rigidity = (1 - flexibility) ** 3  # without any, it takes more smoothing, and more heat on critical moves
        self.levels = (0.6 * flexibility + 0.15 * self.rigidity, 0.8 + 0.5 * flexibility)
        # The more jobs there are per machine, the more the makespan is a matter of load.
        machines = np.count_nonzero(np.bincount(routing.machine))
        self.price = min((routing.n_jobs / machines) ** 1.5, 12) / machines

    def chain(self, seed: int) -> Heated:
        chain = SweepChain(self.problem.flat, seed)
        return Heated(chain, partial(self._heat, chain))

    def first_coldness(self, iterations: float) -> float:
        """Where an anneal of this length should begin. A short one has no time to recover from heat."""
        sweeps = max(iterations / self.problem.routing.n_operations, 1)
        return min(max(0.3 * math.log10(1000 / sweeps), 0), 0.9)

    def settings(self, coldness: float) -> dict[str, float]:
        unit, level = self.problem.unit, self.levels[0] + (self.levels[1] - self.levels[0]) * coldness
        return {
            "smoothing": max(unit * between(0.6, 0.06, level) * (1 + 0.4 * self.rigidity), self.least_smoothing),
            "temperature": unit * between(0.025, 0.0015, level) * self.crowding,
            "critical_temperature": unit * between(1.5, 0.03, level) * (1 + self.rigidity),
        }

    def _heat(self, chain: SweepChain, coldness: float, markup: float) -> None:
        smoothing, cold, hot = self.settings(coldness).values()
        chain.heat(smoothing, cold, hot, self.price * markup)
