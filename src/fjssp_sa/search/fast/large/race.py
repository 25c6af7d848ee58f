"""Which kind of large move suits a shop is found by trying: each gets a pilot, and more for as long as it pays."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fjssp_sa.model.values.ticks import Floats
from fjssp_sa.search.fast.construction import Rules
from fjssp_sa.search.fast.large.job_orders import JobOrders
from fjssp_sa.search.fast.large.ordering import Ordering
from fjssp_sa.search.fast.large.planned_rules import PlannedRules
from fjssp_sa.search.fast.large.priorities import Priorities
from fjssp_sa.search.fast.large.rough_cut import RoughCut
from fjssp_sa.search.fast.large.workload import Workload
from fjssp_sa.search.fast.stages import Stages
from fjssp_sa.search.fast.tuning import try_rules, tune
from fjssp_sa.search.objectives.scoring import Cost
from fjssp_sa.search.parameters.large import RACE
from fjssp_sa.search.parameters.strategy import STRATEGY


@dataclass
class _Entrant:
    """One kind of move, and how it has fared."""

    anneal: Callable[[float], Cost]  # for a share of the budget
    value: float
    gain: float = 0.0  # in its last anneal

    def could_beat(self, rival: float) -> bool:
        return self.value - RACE.hope * self.gain <= rival


class Race:
    def __init__(self, stages: Stages, rules: Rules) -> None:
        """The rules must have been tried."""
        self.stages, self.run, self.problem = stages, stages.run, stages.problem
        self.workload, self.families = Workload(self.problem, rules.plan), [rules]
        self.n_owners = len(np.unique(self.workload.owner))
        longest = RACE.pilot_sweeps * self.problem.routing.n_operations * self.run.threads
        self.pilot = min(RACE.pilot_share * self.run.iterations_left, longest)  # in iterations
        self.ordering = Ordering(stages, JobOrders(self.workload, rules.excess, stages.seeds()))

    def hold(self) -> Rules:
        """Returns the family of rules that did best. The plans are offered to the run."""
        run = self.run
        self.ordering.construct(self._plan_capacity(), self.pilot)
        assert run.best is not None
        families = self._within(RACE.racing_reach * self._value(run.best.cost))
        leading = min((self._value(rules.cost) for rules in families), default=-math.inf)
        is_large = self.problem.routing.n_operations > STRATEGY.turns_up_to
        tuned = self._within(RACE.tuning_reach * leading) if is_large else []
        share = STRATEGY.tuning_share / (1 if run.paced_by_clock else STRATEGY.tuning_slowdown)
        for rules in tuned:
            tune(run, rules, share / len(tuned))
        whole, entrants = run.iterations_left, self._entrants(families)
        if entrants or len(families) > 1:
            self._race(entrants, min(map(self._promise_of_prices, families), default=math.inf), whole)
        return min(self.families, key=lambda rules: rules.cost)

    def _value(self, cost: Cost) -> float:
        assert self.run.best is not None
        return self.problem.focus_value(cost, self.run.best.cost)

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

    def _entrants(self, families: list[Rules]) -> list[_Entrant]:
        """Those whose pilot could make enough moves to show anything. A move costs about a pass over the shop."""
        run, ordering, entrants = self.run, self.ordering, []
        passes = self.pilot / run.threads / self.problem.routing.n_operations
        if ordering.best and passes >= RACE.fewest_order_passes * len(ordering.orders.units):
            entrants.append(_Entrant(ordering.anneal, self._value(ordering.best.cost)))
        if families and self.problem.guide.is_by_jobs and passes >= RACE.fewest_priority_passes * self.n_owners:
            rules = min(families, key=lambda rules: rules.cost)
            entrants.append(_Entrant(Priorities(self.stages, rules, self.workload).anneal, self._value(rules.cost)))
        return entrants

    def _promise_of_prices(self, rules: Rules) -> float:
        """The value that a long anneal of the rules' plan might reach, judging by a pilot."""
        before = self._value(rules.cost)
        outcomes = self.stages.anneal([rules.plan] * self.run.threads, self.run.share_for(self.pilot))
        after = min((self._value(cost) for cost, _ in outcomes), default=before)
        return after - RACE.price_hope * (before - after)

    def _race(self, entrants: list[_Entrant], rival: float, whole: float) -> None:
        """Ever longer anneals, for the leader and each entrant that one more gain like its last would put ahead."""
        run, iterations = self.run, self.pilot
        while entrants and (left := run.iterations_left - (1 - RACE.share) * whole) > self.pilot:
            for entrant in entrants:
                if run.is_over():
                    return
                value = self._value(entrant.anneal(run.share_for(min(iterations, left / len(entrants)))))
                entrant.value, entrant.gain = value, entrant.value - value
            rival = min(rival, *(entrant.value for entrant in entrants))
            entrants = [entrant for entrant in entrants if entrant.could_beat(rival)]
            iterations *= RACE.growth
