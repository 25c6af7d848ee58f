"""The temperatures of the push chain, and how it takes up a plan."""

from __future__ import annotations

import numpy as np

from fjssp_sa._core.engine.push_chain import PushChain
from fjssp_sa.search.compiled.orders import load_plan
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.fast.cooling.timed import TimedCooling
from fjssp_sa.search.parameters.lists import LISTS
from fjssp_sa.search.parameters.pushing import PUSHING
from fjssp_sa.search.problem import Problem


class PushCooling(TimedCooling[PushChain]):
    start = PUSHING.start

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.temperature = PUSHING.total_temperature if problem.guide.is_total else PUSHING.temperature

    def make(self, seed: int) -> PushChain:
        problem, order = self.problem, self.problem.shop.precedence.order
        job_order = order[np.argsort(problem.routing.job[order], kind="stable")]
        shape = problem.latest, job_order, PUSHING, problem.unit, problem.guide.is_makespan
        return PushChain(problem.flat, seed, problem.evaluator, *shape)

    def load(self, chain: PushChain, plan: Plan, iterations: float) -> bool:
        """The plan may miss its windows."""
        if is_loaded := load_plan(chain.engine, self.problem.shop, self.problem.times(plan)):
            chain.load()
        return is_loaded

    def first_coldness(self, iterations: float) -> float:
        return 0.0 if self.problem.routing.n_operations <= LISTS.tiny else super().first_coldness(iterations)
