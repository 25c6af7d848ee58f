"""The temperatures of the sweep chain."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from fjssp_sa._core.makespan.sweep_chain import SweepChain
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.fast.cooling.heated import Heated
from fjssp_sa.search.parameters.chains import SWEEPS
from fjssp_sa.search.parameters.curves import Ramp
from fjssp_sa.search.problem import Problem


class SweepCooling:
    """For the makespan under releases, precedence and waits."""

    kernel = Kernel.SWEEPS
    rate, breadth = SWEEPS.rate, SWEEPS.breadth
    rounds = 1  # of a lone anneal

    def __init__(self, problem: Problem) -> None:
        self.problem, routing = problem, problem.routing
        self.stride = 2 * routing.n_operations  # there and back
        # Less smoothing than this would overflow the weight of the longest operation or of releases and waits.
        release = problem.shop.orders.release
        span = max(int(release.max()), problem.scoring.fixed.makespan) - int(release.min())
        span += int(problem.whole_shop.precedence.wait.sum())
        self.least_smoothing = max(int(routing.shortest.max()) / SWEEPS.longest_operation, span / SWEEPS.longest_delay)
        self.crowding = min(SWEEPS.uncrowded / routing.n_operations, 1)
        flexibility = 1 - routing.operations_per_option
        self.rigidity = (1 - flexibility) ** 3
        self.levels = (
            SWEEPS.first_flexible * flexibility + SWEEPS.first_rigid * self.rigidity,
            SWEEPS.last + SWEEPS.last_flexible * flexibility,
        )
        small, large = SWEEPS.large
        self.largeness = min(max(math.log(routing.n_operations / small, large / small), 0), 1) * self.rigidity
        machines = np.count_nonzero(np.bincount(routing.machine))
        self.fee = min((routing.n_jobs / machines) ** SWEEPS.fee_exponent, SWEEPS.highest_fee) / machines

    def chain(self, seed: int) -> Heated:
        chain = SweepChain(self.problem.flat, seed)
        return Heated(chain, partial(self._heat, chain))

    def first_coldness(self, iterations: float) -> float:
        """Where an anneal of this length should begin."""
        return SWEEPS.start.at(max(iterations / self.problem.routing.n_operations, 1))

    def settings(self, coldness: float) -> dict[str, float]:
        mean_duration, level = self.problem.mean_duration, self.levels[0] + (self.levels[1] - self.levels[0]) * coldness

        def at(ramp: Ramp, in_large_shops: Ramp) -> float:
            return float(mean_duration * ramp.at(level) * in_large_shops.at(level) ** self.largeness)

        smoothing = at(SWEEPS.smoothing, SWEEPS.large_smoothing) * (1 + SWEEPS.rigid_smoothing * self.rigidity)
        critical = at(SWEEPS.critical_temperature, SWEEPS.large_critical_temperature) * (1 + self.rigidity)
        return {
            "smoothing": max(smoothing, self.least_smoothing),
            "temperature": at(SWEEPS.temperature, SWEEPS.large_temperature) * self.crowding,
            "critical_temperature": critical,
        }

    def _heat(self, chain: SweepChain, coldness: float, markup: float) -> None:
        smoothing, cold, hot = self.settings(coldness).values()
        chain.heat(smoothing, cold, hot, self.fee * markup)
