"""The temperatures of the chain for one machine."""

from __future__ import annotations

from functools import cached_property, partial

import numpy as np

from fjssp_sa._core.orders.one_machine_chain import OneMachineChain
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.fast.cooling.heated import Heated
from fjssp_sa.search.parameters.chains import ONE_MACHINE
from fjssp_sa.search.problem import Problem


class OneMachineCooling:
    """For jobs of one operation, all on one machine that never closes."""

    kernel = Kernel.ONE_MACHINE
    stride = rounds = 1

    @staticmethod
    def suits(problem: Problem) -> bool:
        routing = problem.routing
        has_one_machine = routing.n_jobs == routing.n_options and bool((routing.machine == routing.machine[0]).all())
        return has_one_machine and ONE_MACHINE.fewest_jobs <= routing.n_jobs <= ONE_MACHINE.most_jobs

    def __init__(self, problem: Problem) -> None:
        self.problem, size = problem, problem.routing.n_jobs
        self.rate, self.breadth = ONE_MACHINE.rate, ONE_MACHINE.breadth * min(ONE_MACHINE.full_breadth_jobs / size, 1)

    @cached_property
    def usual_delta(self) -> float:
        """Of the temperatures: the mean setup, and a share of the mean duration."""
        problem, size = self.problem, self.problem.routing.n_jobs
        before, after = np.divmod(np.arange(size * size), size)
        setups = problem.shop.setups.between(problem.routing.machine[before], before, after)
        return float(setups.mean()) + ONE_MACHINE.duration_share * problem.mean_duration

    def chain(self, seed: int) -> Heated:
        chain = OneMachineChain(self.problem.flat, seed, self.problem.evaluator, ONE_MACHINE.near_jobs)
        return Heated(chain, partial(self._heat, chain))

    def first_coldness(self, iterations: float) -> float:
        return ONE_MACHINE.start.at(max(iterations, 1) / self.problem.routing.n_jobs**2)

    def settings(self, coldness: float) -> dict[str, float]:
        ramp = ONE_MACHINE.total_temperature if self.problem.guide.is_by_jobs else ONE_MACHINE.makespan_temperature
        return {"temperature": self.usual_delta * ramp.at(coldness)}

    def _heat(self, chain: OneMachineChain, coldness: float, markup: float) -> None:
        steepness = 1 + ONE_MACHINE.slope_factor * chain.mean_slope()
        end_weight = ONE_MACHINE.late_end_weight if self.problem.guide.weights.late else ONE_MACHINE.end_weight
        chain.heat(self.settings(coldness)["temperature"] * steepness, end_weight * markup)
