"""The temperatures of the turn chain."""

from __future__ import annotations

import math
from functools import partial

from fjssp_sa._core.paper.turn_chain import TurnChain
from fjssp_sa.search.fast.cooling.heated import Heated, between
from fjssp_sa.search.problem import Problem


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
        return {"temperature": self.problem.unit * between(max(hot, self.barrier), cold, coldness)}

    def _heat(self, chain: TurnChain, coldness: float, markup: float) -> None:
        chain.heat(self.settings(coldness)["temperature"], self.slope * markup**2)
