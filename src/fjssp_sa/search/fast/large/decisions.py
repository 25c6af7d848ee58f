"""The large decisions of a real shop: rules, sorted orders, and a race between the anneals of whole jobs."""

from __future__ import annotations

import math

import numpy as np

from fjssp_sa.model.values.ticks import Floats
from fjssp_sa.search.fast.construction import Rules
from fjssp_sa.search.fast.large.job_orders import JobOrders
from fjssp_sa.search.fast.large.ordering import Ordering
from fjssp_sa.search.fast.large.planned_rules import PlannedRules
from fjssp_sa.search.fast.large.priorities import Priorities
from fjssp_sa.search.fast.large.rough_cut import RoughCut
from fjssp_sa.search.fast.large.workload import Workload
from fjssp_sa.search.fast.racing import Entrant, race, value_of
from fjssp_sa.search.fast.stages import Stages
from fjssp_sa.search.fast.tuning import try_rules, tune
from fjssp_sa.search.objectives.scoring import Cost
from fjssp_sa.search.parameters.large import RACE
from fjssp_sa.search.parameters.strategy import STRATEGY


class LargeDecisions:
    def __init__(self, stages: Stages, rules: Rules) -> None:
        """The rules must have been tried."""
        self.stages, self.run, self.problem = stages, stages.run, stages.problem
        self.workload, self.families = Workload(self.problem, rules.plan), [rules]
        self.n_owners = len(np.unique(self.workload.owner))
        longest = RACE.pilot_sweeps * self.problem.routing.n_operations * self.run.threads
        self.pilot = min(RACE.pilot_share * self.run.iterations_left, longest)  # in iterations
        self.ordering = Ordering(stages, JobOrders(self.workload, rules.excess, stages.seeds()))
        self.have_best_plan = False  # whether they made it, and not the pilot of prices

    def make(self) -> Rules:
        """Returns the family of rules that did best. The plans are offered to the run."""
        run = self.run
        assert run.best is not None
        start = self._value(run.best.cost) if run.best.cost < self.families[0].cost else math.inf  # the caller's
        self.ordering.construct(self._plan_capacity(), self.pilot)
        families = self._within(RACE.racing_reach * self._value(run.best.cost))
        leading = min((self._value(rules.cost) for rules in families), default=-math.inf)
        is_large = self.problem.routing.n_operations > STRATEGY.turns_up_to
        tuned = self._within(RACE.tuning_reach * leading) if is_large else []
        share = STRATEGY.tuning_share / (1 if run.paced_by_clock else STRATEGY.tuning_slowdown)
        for rules in tuned:
            tune(run, rules, share / len(tuned))
        whole, entrants = run.iterations_left, self._entrants(families)
        if entrants or len(families) > 1:
            rival = min([start, *map(self._promise_of_prices, families)])
            race(run, entrants, self.pilot, (1 - RACE.share) * whole, rival)
        self.have_best_plan = any(entrant.value <= self._value(run.best.cost) for entrant in entrants)
        return min(self.families, key=lambda rules: rules.cost)

    def _value(self, cost: Cost) -> float:
        return value_of(self.run, cost)

    def _within(self, value: float) -> list[Rules]:
        return [rules for rules in self.families if self._value(rules.cost) <= value]

    def _plan_capacity(self) -> Floats | None:
        """For a sum over jobs, add the rules that go by a rough-cut plan. Returns that plan's completions."""
        affords = RoughCut.iterations(self.n_owners) < RACE.rough_cut_share * self.run.iterations_left
        if not (affords and self.problem.guide.is_by_jobs and self.workload.pools):
            return None
        rules = PlannedRules(RoughCut(self.workload), self.families[0].excess)
        try_rules(self.run, rules)
        self.families.append(rules)
        return rules.rough_cut.completions(rules.best.reserve)

    def _entrants(self, families: list[Rules]) -> list[Entrant]:
        """Those whose pilot could make enough moves to show anything. A move costs about a pass over the shop."""
        run, ordering, entrants = self.run, self.ordering, []
        passes = self.pilot / run.threads / self.problem.routing.n_operations
        if ordering.best and passes >= RACE.fewest_order_passes * len(ordering.orders.units):
            entrants.append(Entrant(ordering.anneal, self._value(ordering.best.cost)))
        if families and self.problem.guide.is_by_jobs and passes >= RACE.fewest_priority_passes * self.n_owners:
            rules = min(families, key=lambda rules: rules.cost)
            entrants.append(Entrant(Priorities(self.stages, rules, self.workload).anneal, self._value(rules.cost)))
        return entrants

    def _promise_of_prices(self, rules: Rules) -> float:
        """The value that a long anneal of the rules' plan might reach, judging by a pilot."""
        before = self._value(rules.cost)
        outcomes = self.stages.anneal([rules.plan] * self.run.threads, self.run.share_for(self.pilot))
        after = min((self._value(cost) for cost, _ in outcomes), default=before)
        return after - RACE.price_hope * (before - after)
