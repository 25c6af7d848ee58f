"""The temperatures of the turn chain."""

from __future__ import annotations

from functools import partial

from fjssp_sa._core.paper.turn_chain import TurnChain
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.fast.cooling.heated import Heated
from fjssp_sa.search.parameters.chains import TURNS
from fjssp_sa.search.problem import Problem


class TurnCooling:
    """For the same in small shops."""

    kernel = Kernel.TURNS
    stride = rounds = 1

    def __init__(self, problem: Problem) -> None:
        self.problem, routing = problem, problem.routing
        size, span = routing.n_operations, problem.horizon - int(problem.shop.orders.release.min())
        self.rate = 1e9 / (TURNS.move_nanoseconds + TURNS.operation_nanoseconds * size)
        self.breadth = TURNS.sequence_breadth if routing.n_jobs == size > TURNS.long_sequence else TURNS.breadth
        self.slope = min(size / TURNS.full_slope_from, 1)
        ramp = TURNS.total_temperature if problem.guide.is_total else TURNS.makespan_temperature
        self.temperature = ramp._replace(hot=max(ramp.hot, span / problem.mean_duration * TURNS.barrier_decay**size))

    def chain(self, seed: int) -> Heated:
        problem = self.problem
        chain = TurnChain(problem.flat, seed, problem.evaluator)
        return Heated(chain, partial(self._heat, chain))

    def first_coldness(self, iterations: float) -> float:
        return TURNS.start.at(max(iterations, 1) / self.problem.routing.n_operations**2)

    def settings(self, coldness: float) -> dict[str, float]:
        return {"temperature": self.problem.mean_duration * self.temperature.at(coldness)}

    def _heat(self, chain: TurnChain, coldness: float, markup: float) -> None:
        chain.heat(self.settings(coldness)["temperature"], self.slope * markup**2)
