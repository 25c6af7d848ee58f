"""The temperatures of the price chain."""

from __future__ import annotations

import math
from functools import partial

from fjssp_sa._core.prices.price_chain import PriceChain
from fjssp_sa._core.prices.state import WorkingTime
from fjssp_sa.search.fast.cooling.heated import Heated, between
from fjssp_sa.search.fast.cooling.pauses import common_pauses
from fjssp_sa.search.problem import Problem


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
            "smoothing": unit * between(*self.smoothings, coldness),
            "temperature": unit * between(*self.temperatures, coldness),
            "critical_temperature": unit * between(2.0, 0.2, coldness),
            "tolerance": unit * self.tolerance * (1 - coldness) ** 2,
        }

    def _heat(self, chain: PriceChain, coldness: float, markup: float) -> None:
        chain.heat(*self.settings(coldness).values())
