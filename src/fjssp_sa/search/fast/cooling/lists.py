"""The temperatures of the list chain, and how it takes up a plan."""

from __future__ import annotations

import math

import numpy as np

from fjssp_sa._core.gaps.placer import Placer
from fjssp_sa._core.orders.list_chain import ListChain
from fjssp_sa.search.compiled.pieces import Pieces, genes_of
from fjssp_sa.search.compiled.plans import Plan, TimedPlan
from fjssp_sa.search.fast.cooling.timed import TimedCooling
from fjssp_sa.search.parameters.lists import LISTS
from fjssp_sa.search.problem import Problem


class ListCooling(TimedCooling[ListChain]):
    """For extended shops, earliness and cost."""

    def __init__(self, problem: Problem, *, whole_jobs: bool = False) -> None:
        self.problem, self.whole_jobs = problem, whole_jobs
        self.pieces = Pieces.of(problem.shop, problem.prefix, whole_jobs=True) if whole_jobs else problem.pieces

    def placer(self) -> Placer:
        """It takes the option that ends soonest, once costs are counted as delays."""
        placer = Placer(self.problem.flat, self.problem.evaluator, self.pieces)
        placer.choose_by(self.problem.cost_as_delay, LISTS.thrift, True)
        return placer

    def make(self, seed: int) -> ListChain:
        problem, routing, guide = self.problem, self.problem.routing, self.problem.guide
        size, waits = routing.n_operations, problem.evaluator.counts_earliness
        slope = np.full(size, LISTS.makespan_slope / size)
        if guide.is_total:
            slope = LISTS.total_slope * (guide.importance / np.diff(routing.first_operation))[routing.job] * (not waits)
        shares = (
            LISTS.option_share * (routing.n_options > size),
            LISTS.waiting_floor_share if waits or size <= LISTS.tiny else LISTS.floor_share,
        )
        doubt = LISTS.doubt * problem.unit if size >= LISTS.doubt_from else math.inf
        chain = ListChain(self.placer(), seed, slope, doubt, shares, problem.unit)
        chain.temperature = LISTS.first_temperature * problem.unit
        return chain

    def load(self, chain: ListChain, plan: Plan, iterations: float) -> bool:
        """With as few genes set as give a plan that is no worse. False if some piece no longer fits."""
        problem, placer, size = self.problem, chain.placer, len(plan.order)
        order, option, start, _ = problem.times(plan)
        order = plan.placed if self.whole_jobs and isinstance(plan, TimedPlan) else order
        choices = [genes_of(size), genes_of(size, option), genes_of(size, option, start)]
        costs = {
            number: problem.scoring.cost(placer.filler.terms())
            for number, genes in enumerate(choices)
            if placer.run(order, genes)
        }
        if costs and placer.run(order, choices[min(costs, key=costs.__getitem__)]):
            chain.load()
        return bool(costs)

    def first_coldness(self, iterations: float) -> float:
        if self.problem.routing.n_operations <= LISTS.tiny:
            return 0.0
        return LISTS.start.at(max(iterations, 1) / self.problem.routing.n_operations / len(self.pieces.first))

    def settings(self, coldness: float) -> dict[str, float]:
        """None that is a time."""
        return {}

    def _heat(self, chain: ListChain, coldness: float, markup: float) -> None:
        chain.acceptance = LISTS.acceptance.at(coldness)
