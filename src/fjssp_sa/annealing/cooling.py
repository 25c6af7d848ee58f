"""One anneal of the default method: which kernel runs it, and at which temperatures.

All temperatures follow from one coordinate, the coldness, which goes from 0 to 1. They are multiples of the mean
shortest duration, and were fitted on public and generated instances (docs/algorithm.md).
"""

from __future__ import annotations

import json
import math
import os

import numpy as np

from fjssp_sa._core.sweep_chain import SweepChain
from fjssp_sa._core.turn_chain import TurnChain
from fjssp_sa.annealing.run import BATCH_SECONDS, Lane
from fjssp_sa.problem import Cost, Plan, Problem

K = json.loads(os.environ.get("K", "{}"))


def _between(hot: float, cold: float, coldness: float) -> float:
    return float(hot * (cold / hot) ** coldness)


class SweepCooling:
    """For the makespan without setups or downtime."""

    rate = 10e6

    def __init__(self, problem: Problem) -> None:
        self.problem, routing = problem, problem.routing
        self.stride = 2 * routing.n_operations  # there and back
        # Less smoothing than this would overflow the weight of the longest operation or of the latest release.
        span = max(int(problem.constraints.release.max()), problem.fixed.makespan) - int(problem.constraints.release.min())
        self.least_smoothing = max(int(routing.shortest.max()) / 50, span / 1e8)
        # Ordinary moves use up slack on every machine at once, so the larger the shop the colder they must be.
        self.crowding = min(300 / routing.n_operations, 1)
        # A choice of machines lowers the barriers between schedules, so flexible shops freeze later.
        flexibility = 1 - routing.n_operations / len(routing.machine)
        self.window = (K.get("WA", 0) + K.get("WB", 0.6) * flexibility, K.get("WC", 0.8) + K.get("WD", 0.5) * flexibility)
        # The more jobs there are per machine, the more the makespan is a matter of load.
        machines = np.count_nonzero(np.bincount(routing.machine))
        self.price = min(K.get("L", 1) * (routing.n_jobs / machines) ** 1.5, K.get("LM", 12)) / machines

    def chain(self, seed: int) -> SweepChain:
        return SweepChain(self.problem.shop, seed)

    def first_coldness(self, iterations: float) -> float:
        """Where an anneal of this length should begin. A short one has no time to recover from heat."""
        sweeps = max(iterations / self.problem.routing.n_operations, 1)
        return min(max(K.get("XA", 0.3) * math.log10(K.get("XB", 1000) / sweeps), 0), 0.9)

    def settings(self, coldness: float) -> dict[str, float]:
        unit, level = self.problem.unit, self.window[0] + (self.window[1] - self.window[0]) * coldness
        return {
            "smoothing": max(unit * _between(K.get("U0", 0.6), K.get("U1", 0.06), level), self.least_smoothing),
            "temperature": unit * _between(K.get("T0", 0.025), K.get("T1", 0.0015), level) * self.crowding,
            "critical_temperature": unit * _between(K.get("H0", 1.5), K.get("H1", 0.03), level),
        }

    def heat(self, chain: SweepChain, coldness: float) -> None:
        chain.heat(*self.settings(coldness).values(), self.price)


class TurnCooling:
    """For everything else."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.rate = 1e9 / (150 + 5 * problem.routing.n_operations)
        self.stride = 1

    def chain(self, seed: int) -> TurnChain:
        objective = self.problem.objective
        knob = np.array([K.get(f"k{i}", x) for i, x in enumerate((0.5, 0.5, 0.1, 0.1, 0.6, 0.35, 0.5))], float)
        return TurnChain(self.problem.shop, seed, objective.weight, objective.due, self.problem.bound.value, knob)

    def first_coldness(self, iterations: float) -> float:
        size = self.problem.routing.n_operations
        return min(max(K.get("xa", 0.25) * math.log10(K.get("xb", 100) * size * size / max(iterations, 1)), 0), 0.9)

    def settings(self, coldness: float) -> dict[str, float]:
        hot, cold = (K.get("t0", 2.0), K.get("t1", 0.03)) if self.problem.objective.is_total else (K.get("m0", 0.2), K.get("m1", 0.005))
        return {"temperature": self.problem.unit * _between(hot, cold, coldness)}

    def heat(self, chain: TurnChain, coldness: float) -> None:
        chain.heat(*self.settings(coldness).values())


def cooling_for(problem: Problem) -> SweepCooling | TurnCooling:
    return TurnCooling(problem) if problem.shop.constrained or problem.objective.is_total else SweepCooling(problem)


class Annealer:
    """One thread's chain, reused from anneal to anneal."""

    def __init__(self, cooling: SweepCooling | TurnCooling, seed: int) -> None:
        self.cooling, self.seed = cooling, seed
        self.chain: SweepChain | TurnChain | None = None

    def anneal(self, start: Plan, least_coldness: float, lane: Lane) -> tuple[Cost, Plan] | None:
        """Cool from a start over the lane's allowance. Returns the best schedule seen, or None without any time."""
        cooling, length = self.cooling, lane.nominal_iterations
        if not lane.grant(1):
            return None
        chain = self.chain = self.chain or cooling.chain(self.seed)
        chain.load(*start)
        first = max(cooling.first_coldness(length), least_coldness)
        size = cooling.problem.routing.n_operations
        steps = round(min(max(length / (K.get("SS", 40) * size), min(length / (2 * size), 10), 1), 200))
        batch = cooling.stride * max(round(min(cooling.rate * BATCH_SECONDS, length / steps) / cooling.stride), 1)
        batch = min(batch, max(size, 200_000))  # a single sweep of a huge shop, so that Ctrl-C stays prompt
        current = -1
        while granted := lane.grant(batch):
            step = min(int(lane.fraction * steps), steps - 1)
            if step != current:
                current = step
                cooling.heat(chain, first + (1 - first) * (step + 1) / steps)  # type: ignore[arg-type]
            chain.run(granted)
            lane.report(chain, granted)
        return Cost(chain.best_value, chain.best_makespan), Plan(*chain.best())
