"""Tabu search after an anneal. Sweeps find where the jobs belong, and this fits them together."""

from __future__ import annotations

from fjssp_sa._core.makespan.tabu_chain import TabuChain
from fjssp_sa._core.makespan.total_tabu_chain import TotalTabuChain
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.control.lane import BATCH_SECONDS, Lane
from fjssp_sa.search.objectives.scoring import Cost
from fjssp_sa.search.parameters.breeding import TABU, TOTAL_TABU
from fjssp_sa.search.problem import Problem


class Finishers:
    @staticmethod
    def suit(problem: Problem) -> bool:
        if not problem.guide.is_total:
            return Kernel.TABU.supports(problem.features)
        routing = problem.routing
        is_small = routing.n_jobs * routing.n_operations <= TOTAL_TABU.most_tails
        is_rigid = routing.n_options <= TOTAL_TABU.most_options * routing.n_operations
        return is_small and is_rigid and Kernel.TOTAL_TABU.supports(problem.features)

    def __init__(self, problem: Problem, seeds: list[int]) -> None:
        self.problem, self.seeds = problem, seeds
        self.chains: dict[int, TabuChain | TotalTabuChain] = {}  # by lane; each is made in the thread that uses it
        size, rigidity = problem.routing.n_operations, problem.routing.operations_per_option
        given = TOTAL_TABU if problem.guide.is_total else TABU
        self.handover = 1 - given.handover * rigidity**3  # the coldness at which a population's anneals end
        # Shares of a child's budget, of a founder's, and of a lone anneal's.
        self.child_share = given.child_share * rigidity**given.flexible_exponent
        self.founder_share = given.founder_factor * self.child_share
        self.lone_share = min(given.lone_share, given.lone_operations / size) * rigidity

    def _chain(self, seed: int) -> TabuChain | TotalTabuChain:
        problem = self.problem
        if problem.guide.is_total:
            return TotalTabuChain(problem.flat, seed, problem.evaluator)
        return TabuChain(problem.flat, seed)

    def finish(self, start: Plan, lane: Lane) -> tuple[Cost, Plan] | None:
        """Returns the best schedule seen, or None if there was no time to begin."""
        if not lane.grant(1):
            return None
        if lane.index not in self.chains:
            self.chains[lane.index] = self._chain(self.seeds[lane.index])
        chain = self.chains[lane.index]
        chain.load(*start)
        while granted := lane.grant(round(lane.run.rate * BATCH_SECONDS)):
            chain.run(granted)
            lane.report(chain, granted)
        return self.problem.best_of(chain)
