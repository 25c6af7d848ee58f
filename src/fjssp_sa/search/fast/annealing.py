"""The search for one rank: dispatch, make the large decisions, and anneal. A long budget also breeds a population."""

from __future__ import annotations

import math

import numpy as np

from fjssp_sa.model.features import Feature
from fjssp_sa.search.bounds.relaxation import relaxations
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.control.run import Run
from fjssp_sa.search.fast.breeding import Breeding
from fjssp_sa.search.fast.construction import Rules
from fjssp_sa.search.fast.cooling.prices import PriceCooling
from fjssp_sa.search.fast.cooling.turns import TurnCooling
from fjssp_sa.search.fast.large.decisions import LargeDecisions
from fjssp_sa.search.fast.long_anneal import LoneAnneal
from fjssp_sa.search.fast.stages import Stages
from fjssp_sa.search.fast.tuning import try_rules
from fjssp_sa.search.parameters.breeding import ANNEALS
from fjssp_sa.search.parameters.chains import TURNS
from fjssp_sa.search.parameters.strategy import RELAXING, STRATEGY


class RankSearch:
    def __init__(self, run: Run, rng: np.random.Generator) -> None:
        self.run, self.problem = run, run.problem
        self.size = self.problem.routing.n_operations
        self.stages, self.has_raced = Stages(run, rng), False
        self.decisions: LargeDecisions | None = None
        if run.paced_by_clock:  # which a lower rate cannot change
            run.rate = min(run.rate, self.stages.cooling.rate)

    def polish(self) -> None:
        """Anneal the best schedule, too cold to take it far."""
        assert self.run.best is not None
        self.stages.anneal([self.run.best.plan] * self.run.threads, 1.0, STRATEGY.polish_coldness)

    def search(self, initial: Plan | None) -> None:
        run, stages = self.run, self.stages
        rules, is_brief = Rules(self.problem), self.problem.is_brief
        spared = int(run.iterations_left / self.size / STRATEGY.sweeps_per_rule) if is_brief else 0
        try_rules(run, rules, max(STRATEGY.brief_rules - spared, 1) if is_brief and run.iterations_left else None)
        assert run.best is not None
        if is_brief:
            stages.anneal([run.best.plan] * run.threads, 1.0)
            return
        stages.add_helpers()
        has_large_moves = not rules.precedes_sweeps and Kernel.ORDERS.supports(self.problem.features)
        if has_large_moves and self.size > TURNS.alone_up_to and not run.is_over():
            self.decisions = LargeDecisions(stages, rules)
            rules, self.has_raced = self.decisions.make(), True
        elif Feature.POSITIONS in self.problem.features and self.size > TURNS.alone_up_to and not run.is_over():
            self.search_without_positions()
        has_turns = self.size <= STRATEGY.turns_up_to and Kernel.TURNS.supports(self.problem.features)
        if stages.finishers or not (has_turns and isinstance(stages.cooling, PriceCooling)):
            self.improve(rules, initial, 1.0)
            return
        turns = TurnCooling(self.problem)
        cost = 1 if run.paced_by_clock else turns.rate / stages.cooling.rate  # its iterations are slower
        self.improve(rules, initial, 1 - STRATEGY.turns_share * cost)
        stages.use(turns)
        if run.paced_by_clock:  # which a lower rate cannot change
            run.rate = turns.rate
        stages.anneal([run.best.plan] * run.threads, 1.0, STRATEGY.turns_coldness)

    def search_without_positions(self) -> None:
        """The large moves know no positions. So search without them for a while, and bring that plan into line."""
        run = self.run
        with run.aside(self.problem.without_positions(), STRATEGY.unpinned_share) as inner:
            RankSearch(inner, self.stages.rng).search(None)
        assert inner.best is not None
        run.offer_plan(self.problem.with_lineups(inner.best.plan))
        self.has_raced = True

    def improve(self, rules: Rules, initial: Plan | None, share: float) -> None:
        """Spend this share of the budget on the best schedule so far."""
        run, stages = self.run, self.stages
        assert run.best is not None
        start = run.best.plan
        anneals = self.count_anneals()
        with_tabu = max(ANNEALS.fewest_with_tabu, self.size / ANNEALS.operations_per_anneal)
        if anneals < (with_tabu if stages.finishers else ANNEALS.fewest_to_breed):
            if start is initial:
                stages.anneal([start] * run.threads, STRATEGY.initial_share, STRATEGY.polish_coldness)
            elif paced := rules.paced(start.option):
                for rival in (start, paced):
                    stages.anneal([rival] * run.threads, STRATEGY.pilot_share, STRATEGY.race_coldness)
            elif not self.has_raced and run.iterations_left > run.threads * STRATEGY.short_sweeps * self.size:
                stages.anneal([start] * run.threads, STRATEGY.pilot_share, STRATEGY.polish_coldness)
            if stages.relaxed:
                staffed = stages.anneal_relaxed([start] * run.threads, share * RELAXING.lone_share, 0.0)
                stages.anneal(staffed, share * RELAXING.staffing_share, RELAXING.staffed_coldness)
            LoneAnneal(stages).anneal(share)
        else:
            Breeding(stages, anneals, share).evolve(rules, start)

    def count_anneals(self) -> float:
        """A longer budget is split between more anneals and longer ones. A large or flexible shop needs them long."""
        size, options = self.size, relaxations(self.problem.shop)[0].routing.n_options
        anneals = self.stages.cooling.breadth * math.sqrt(self.run.iterations_left / size)
        anneals *= min(ANNEALS.large_from / size, 1)
        rigidity = min(ANNEALS.usual_options * size / options, ANNEALS.rigid_factor)
        return float(anneals * rigidity**ANNEALS.options_exponent)
