"""An exact search for a schedule that is shorter than the best. It finds one, or proves that there is none."""

from __future__ import annotations

import math

from fjssp_sa._core.makespan.learner import Learner, Verdict
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.control.lane import BATCH_SECONDS, Lane
from fjssp_sa.search.fast.disjunctions import Disjunctions, count_pairs
from fjssp_sa.search.objectives.scoring import Cost
from fjssp_sa.search.parameters.breeding import EXACT
from fjssp_sa.search.problem import Problem


class Provers:
    def __init__(self, problem: Problem, seeds: list[int]) -> None:
        self.problem, self.model = problem, Disjunctions(problem)
        self.learners: list[Learner] = [self.model.learner(seed) for seed in seeds]

    @staticmethod
    def suit(problem: Problem, most_pairs: float = math.inf) -> bool:
        """No two operations may be able to share a tool."""
        tools = problem.shop.tools
        if not Kernel.EXACT.supports(problem.features) or problem.leftovers.held:
            return False
        return bool((tools.amount > tools.count[tools.tool] // 2).all()) and count_pairs(problem.shop) <= most_pairs

    @staticmethod
    def share(problem: Problem, iterations: float) -> float:
        """Of a budget of so many iterations."""
        if not Provers.suit(problem):
            return 0.0
        share = iterations / (EXACT.effort * max(count_pairs(problem.shop), 1) ** 2)
        return min(share, EXACT.most_share) if share >= EXACT.least_share else 0.0

    def beat(self, cost: Cost, plan: Plan, lane: Lane) -> Cost | None:
        """Offer the run each better schedule. Returns a cost that is proven optimal, if any."""
        learner, verdict = self.learners[lane.index], Verdict.OPEN
        learner.aim(cost.makespan - 1, self.model.values(plan))
        while verdict != Verdict.STUCK and (granted := lane.grant(round(lane.run.rate * BATCH_SECONDS))):
            verdict = learner.run(granted)
            lane.iterations += granted
            if verdict == Verdict.REFUTED:
                return cost
            if verdict == Verdict.FOUND:
                plan = self.model.plan(*learner.solution())
                cost = self.problem.cost(plan)
                lane.run.offer(cost, plan, lane.iterations, lane.index)
                learner.aim(cost.makespan - 1, self.model.values(plan))
        return None
