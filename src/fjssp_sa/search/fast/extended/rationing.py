"""Finding who should be served first, where steps compete for deliveries.

Pegging fixes that before a search begins, and it is a large decision. So it is left open for as long as it can be. A
first search lets each step have all the deliveries, and shows which kind of move decides the shop's plans. That kind
then goes on while the deliveries count more and more.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fjssp_sa.model.values.ticks import Indices, Ticks
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.fast.allotment import Allotment
from fjssp_sa.search.fast.annealing import RankSearch
from fjssp_sa.search.fast.cooling.choice import cooling_for
from fjssp_sa.search.fast.deliveries import Deliveries
from fjssp_sa.search.fast.large.sequencing import Sequencing
from fjssp_sa.search.fast.racing import value_of
from fjssp_sa.search.fast.stages import Stages
from fjssp_sa.search.parameters.extended import RATIONING
from fjssp_sa.search.problem import Problem


class Rationed(NamedTuple):
    """A plan of the problem. If it does not keep to the deliveries, `turns` lists who should be served first."""

    problem: Problem
    plan: Plan
    turns: Indices | None = None


class Rationing:
    def __init__(self, stages: Stages, problem: Problem, deliveries: Deliveries) -> None:
        """The problem is a simpler one, in which each step has the deliveries to itself."""
        self.stages, self.run, self.problem, self.deliveries = stages, stages.run, problem, deliveries
        self.rate = min(self.run.rate, cooling_for(problem).rate)

    def search(self) -> Rationed:
        with self.run.aside(self.problem, RATIONING.pilot_share) as inner:
            inner.rate, search = self.rate, RankSearch(inner, self.stages.rng)
            search.search(None)
        assert inner.best is not None
        plan, decisions = inner.best.plan, search.decisions
        sweeps = RATIONING.annealing_share * self.run.iterations_left / self.problem.routing.n_operations
        rounds = min(int(sweeps / RATIONING.round_sweeps), RATIONING.most_rounds)
        if rounds >= RATIONING.fewest_rounds:  # with less budget, either way would end behind the pilot
            sequenced = decisions.ordering.sequenced if decisions else None
            if sequenced and value_of(inner, sequenced[0]) <= RATIONING.reach * value_of(inner, inner.best.cost):
                return self._sequence(sequenced[1], plan)
            if not (decisions and decisions.have_best_plan):
                return self._anneal(plan, rounds)
        return Rationed(self.problem, plan, np.argsort(self.problem.times(plan)[2], kind="stable").astype(np.int32))

    def _sequence(self, model: Sequencing, plan: Plan) -> Rationed:
        """The stage with the setups alone, at a rising price for work that runs ahead of the deliveries."""
        with self.run.aside(self.problem, RATIONING.sequencing_share) as inner:
            inner.rate = self.rate
            tasks = [partial(model.rationed, plan, self.deliveries, seed) for seed in self.stages.seeds()]
            _, turn = min(inner.wave(tasks, 1.0), key=lambda outcome: outcome[0])
        return Rationed(self.problem, plan, np.argsort(turn, kind="stable").astype(np.int32))

    def _anneal(self, plan: Plan, rounds: int) -> Rationed:
        """One long anneal, which is pegged anew after each round. The steps have a credit that shrinks to nothing."""
        problem, budget = self.problem, Allotment(RATIONING.annealing_share, rounds)
        for first, last in pairwise(np.linspace(0, 1, rounds + 1).tolist()):
            credit = RATIONING.credit * max(1 - first / RATIONING.last_credit, 0) ** 2
            problem = self._pegged(problem.times(plan)[2], credit)
            with self.run.aside(problem, budget.take(1)) as inner:
                inner.rate = self.rate
                outcomes = Stages(inner, self.stages.rng).cool(
                    [plan] * inner.threads, [1.0] * inner.threads, 1.0, first, last
                )
            if outcomes:
                plan = min(outcomes, key=lambda outcome: outcome[0])[1]
            if self.run.is_over():
                break
        return Rationed(problem, plan)

    def _pegged(self, start: Ticks, credit: float) -> Problem:
        shop = self.problem.shop
        releases = replace(shop.step_releases, time=self.deliveries.releases(shop, start, credit))
        return self.problem.with_rules(step_releases=releases)
