"""Tabu search after an anneal. Sweeps find where the jobs belong, and this fits them together."""

from __future__ import annotations

import math

from fjssp_sa._core.makespan.tabu_chain import TabuChain
from fjssp_sa.search.lane import BATCH_SECONDS, Lane
from fjssp_sa.search.parameters.breeding import TABU
from fjssp_sa.search.plans import Plan
from fjssp_sa.search.problem import Problem
from fjssp_sa.search.scoring import Cost


class Finishers:
    def __init__(self, problem: Problem, seeds: list[int]) -> None:
        self.problem, self.seeds = problem, seeds
        self.chains: dict[int, TabuChain] = {}  # by lane; each is made in the thread that uses it
        size, rigidity = problem.routing.n_operations, problem.routing.operations_per_option
        self.handover = 1 - TABU.handover * rigidity**3  # the coldness at which a population's anneals end
        # Shares of a child's budget, of a founder's, and of a lone anneal's.
        self.child_share = TABU.child_share * math.sqrt(rigidity)
        self.founder_share = TABU.founder_factor * self.child_share
        self.lone_share = min(TABU.lone_share, TABU.lone_operations / size) * rigidity

    def finish(self, start: Plan, lane: Lane) -> tuple[Cost, Plan] | None:
        """Returns the best schedule seen, or None if there was no time to begin."""
        if not lane.grant(1):
            return None
        if lane.index not in self.chains:
            self.chains[lane.index] = TabuChain(self.problem.flat, self.seeds[lane.index])
        chain = self.chains[lane.index]
        chain.load(*start)
        while granted := lane.grant(round(lane.run.rate * BATCH_SECONDS)):
            chain.run(granted)
            lane.report(chain, granted)
        return self.problem.best_of(chain)
