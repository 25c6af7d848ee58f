"""A relaxation of a shop with operators: the machines alone are planned by exact sweeps, and people are added after."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fjssp_sa._core.gaps.decoder import Decoder
from fjssp_sa.model.plan.terms import Terms
from fjssp_sa.model.shop import Shop
from fjssp_sa.search.bounds.relaxation import relaxations
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.control.lane import Lane
from fjssp_sa.search.fast.annealer import Annealer
from fjssp_sa.search.fast.cooling.sweeps import SweepCooling
from fjssp_sa.search.objectives.scoring import Cost
from fjssp_sa.search.problem import Problem


class RelaxedAnnealers:
    def __init__(self, problem: Problem, seeds: list[int]) -> None:
        self.problem, shop = problem, problem.shop
        bare = replace(Shop.build(relaxations(shop)[0].routing, {}), orders=shop.orders, precedence=shop.precedence)
        self.cooling = SweepCooling(Problem(bare, "makespan"))
        self.annealers = [Annealer(self.cooling, seed, is_relaxed=True) for seed in seeds]
        self.machine = bare.routing.machine
        # The bare shop's option for each of the real one's. Its own are sorted by operation and machine.
        offered, wanted = (
            routing.operation * np.int64(routing.n_machines) + routing.machine
            for routing in (bare.routing, shop.routing)
        )
        self.option = np.searchsorted(offered, wanted).astype(np.int32)

    def anneal(self, start: Plan, first: float, lane: Lane) -> tuple[Cost, Plan] | None:
        """Anneal from a coldness on. Each operation then gets the operator who is done with it soonest."""
        bare = Plan(start.order, self.option[start.option])
        if not (outcome := self.annealers[lane.index].anneal(bare, first, 1.0, 1.0, lane)):
            return None
        problem, (order, option, _, _) = self.problem, self.cooling.problem.times(outcome[1])
        sequence, machines = (
            np.array([genes], np.int64) for genes in (problem.routing.n_jobs + order, self.machine[option])
        )
        decoder = Decoder(problem.flat, problem.evaluator, by_machine=True, fill_gaps=False, keep=True)
        decoder.run(sequence, machines, np.zeros((1, len(Terms._fields)), np.int64))
        order, option, _, end = decoder.state()
        return problem.cost(Plan(order, option), end), Plan(order, option)
