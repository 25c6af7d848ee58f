"""Which kernel the default method anneals with, and at which temperatures.

All temperatures follow from one coordinate, the coldness, which goes from 0 to 1. They are multiples of the mean
shortest duration, and were fitted on public and generated instances (docs/algorithm.md).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from fjssp_sa._core.makespan.sweep_chain import SweepChain
from fjssp_sa._core.paper.turn_chain import TurnChain
from fjssp_sa._core.prices.price_chain import PriceChain
from fjssp_sa._core.prices.state import WorkingTime
from fjssp_sa.model.instance import shop_of
from fjssp_sa.search.fast.pauses import common_pauses
from fjssp_sa.search.problem import Problem
from fjssp_sa.search.support import Kernel, choose

_SMALL = 60  # operations, up to which exact scores are worth more than quick ones
_SMALL_SEQUENCE = 300  # the same where jobs have one operation each, so that prices say little and long moves much


class Heated(NamedTuple):
    chain: SweepChain | PriceChain | TurnChain
    heat: Callable[[float, float], None]  # sets the chain's coldness and markup


def _between(hot: float, cold: float, coldness: float) -> float:
    return float(hot * (cold / hot) ** coldness)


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
            "smoothing": max(unit * _between(0.6, 0.06, level) * (1 + 0.4 * self.rigidity), self.least_smoothing),
            "temperature": unit * _between(0.025, 0.0015, level) * self.crowding,
            "critical_temperature": unit * _between(1.5, 0.03, level) * (1 + self.rigidity),
        }

    def _heat(self, chain: SweepChain, coldness: float, markup: float) -> None:
        smoothing, cold, hot = self.settings(coldness).values()
        chain.heat(smoothing, cold, hot, self.price * markup)


class PriceCooling:
    """For all other constraints, and for weighted totals."""

    rate = 3e6
    legs = 6

    def __init__(self, problem: Problem) -> None:
        self.problem, routing = problem, problem.routing
        self.stride = routing.n_operations
        self.axis = WorkingTime(*common_pauses(problem.shop))
        # A large shop gets few sweeps, and its prices add up along longer paths.
        crowding = min(max(300 / routing.n_operations, 0.1), 1)
        if problem.objective.is_total:
            # Without a choice of machines the barriers are higher. It takes more heat, above all on critical moves.
            rigidity = routing.operations_per_option**3
            self.smoothings = 0.85 * crowding**0.27 * 2**rigidity, 0.15
            self.temperatures = 0.4 * 4**rigidity, 0.03 * 3.5**rigidity
            self.critical_share, self.tolerance = 0.1 + 0.1 * rigidity, 12 / crowding**0.5
            # Well packed days take long to form, and do not survive breeding.
            self.breadth = 0.03 if problem.shop.calendar else 0.6 + 0.8 * rigidity
        else:
            self.smoothings = 1.2, 0.35
            self.temperatures = 0.04 * crowding, 0.0012 * crowding
            self.critical_share, self.tolerance, self.breadth = 0.4 if routing.n_operators else 0.1, 1.2, 0.15

    def chain(self, seed: int) -> Heated:
        chain = self.price_chain(seed)
        return Heated(chain, partial(self._heat, chain))

    def price_chain(self, seed: int) -> PriceChain:
        problem, objective = self.problem, self.problem.objective
        # A rush job that counts for a hundred others already goes first. More would only drown their prices.
        importance = (objective.weight / objective.typical_weight).clip(max=100)
        goal = problem.evaluator, problem.bound.value
        return PriceChain(problem.flat, seed, *goal, importance, self.critical_share, self.axis)

    def first_coldness(self, iterations: float) -> float:
        sweeps = max(iterations / self.problem.routing.n_operations, 1)
        return min(max(0.3 * math.log10(5000 / sweeps), 0), 0.6)

    def settings(self, coldness: float) -> dict[str, float]:
        unit = self.problem.unit
        return {
            "smoothing": unit * _between(*self.smoothings, coldness),
            "temperature": unit * _between(*self.temperatures, coldness),
            "critical_temperature": unit * _between(2.0, 0.2, coldness),
            "tolerance": unit * self.tolerance * (1 - coldness) ** 2,
        }

    def _heat(self, chain: PriceChain, coldness: float, markup: float) -> None:
        chain.heat(*self.settings(coldness).values())


class TurnCooling:
    """For the same in small shops."""

    stride = legs = 1

    def __init__(self, problem: Problem) -> None:
        self.problem, routing = problem, problem.routing
        self.rate = 1e9 / (300 + 12 * routing.n_operations)
        self.breadth = 0.1 if routing.n_jobs == routing.n_operations > 30 else 0.5
        # A small shop has few plateaus, and its optimum may be a schedule whose machines finish late.
        self.slope = min(routing.n_operations / 300, 1)
        # In a tiny one, the way to the optimum may lead over a setup or a weekend that dwarfs the durations.
        span = problem.horizon - int(problem.shop.orders.release.min())
        self.barrier = span / problem.unit * 0.6**routing.n_operations

    def chain(self, seed: int) -> Heated:
        problem = self.problem
        chain = TurnChain(problem.flat, seed, problem.evaluator, problem.bound.value, problem.objective.typical_weight)
        return Heated(chain, partial(self._heat, chain))

    def first_coldness(self, iterations: float) -> float:
        size = self.problem.routing.n_operations
        return min(max(0.25 * math.log10(30 * size * size / max(iterations, 1)), 0), 0.9)

    def settings(self, coldness: float) -> dict[str, float]:
        hot, cold = (3.0, 0.05) if self.problem.objective.is_total else (0.2, 0.01)
        return {"temperature": self.problem.unit * _between(max(hot, self.barrier), cold, coldness)}

    def _heat(self, chain: TurnChain, coldness: float, markup: float) -> None:
        chain.heat(self.settings(coldness)["temperature"], self.slope * markup**2)


Cooling = SweepCooling | PriceCooling | TurnCooling
_COOLINGS: dict[Kernel, type[Cooling]] = {
    Kernel.SWEEPS: SweepCooling,
    Kernel.PRICES: PriceCooling,
    Kernel.TURNS: TurnCooling,
}


def cooling_for(problem: Problem) -> Cooling:
    routing = problem.routing
    is_small = routing.n_operations <= (_SMALL_SEQUENCE if routing.n_jobs == routing.n_operations else _SMALL)
    preferred = (Kernel.TURNS, Kernel.PRICES) if is_small else (Kernel.PRICES, Kernel.TURNS)
    return _COOLINGS[choose(problem.features, Kernel.SWEEPS, *preferred)](problem)
