"""The search for one rank of an extended shop: a race between the strategies that suit it, and the push chain last."""

from __future__ import annotations

import numpy as np

from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.control.run import Run
from fjssp_sa.search.fast.extended.starting import first_plans
from fjssp_sa.search.fast.extended.strategies import StandInProposals, Strategy, polish, strategies_for
from fjssp_sa.search.fast.proving import Provers
from fjssp_sa.search.fast.racing import Entrant, race, value_of
from fjssp_sa.search.fast.shifting import just_in_time
from fjssp_sa.search.fast.stages import Stages
from fjssp_sa.search.parameters.extended import EXTENDING


class ExtendedSearch:
    def __init__(self, run: Run, rng: np.random.Generator) -> None:
        self.run, self.problem, self.stages = run, run.problem, Stages(run, rng)
        self.size = self.problem.routing.n_operations

    def polish(self) -> None:
        self._push(self._best, 1.0, 1.0)

    def search(self, initial: Plan | None) -> None:
        run, plans = self.run, first_plans(self.problem)
        reserve = (1 - EXTENDING.first_plans_share) * run.iterations_left
        first = just_in_time(self.problem, next(plans))
        run.offer_plan(first)
        while not run.is_over() and run.iterations_left >= reserve and (plan := next(plans, None)):
            run.offer_plan(just_in_time(self.problem, plan))
        plans.close()  # which frees its placer
        if run.is_over():
            return
        if self.size <= EXTENDING.tiny:
            for left in range(EXTENDING.tiny_anneals, 0, -1):
                self._push(self._best if left % 2 else first, 1 / left, 0.0)
            return
        winner = self._race(strategies_for(self.stages))
        if Provers.suit(self.problem, EXTENDING.exact_pairs):
            winner.search((1 - EXTENDING.exact_share) / 2)
            self.stages.prove(EXTENDING.exact_share)
        winner.finish()
        polish(self.stages, [self._best] * run.threads, 1.0)

    def _race(self, strategies: list[Strategy]) -> Strategy:
        """Where the budget is too short for pilots, each of the quicker ones gets a turn, and the last wins."""
        run, pilot = self.run, EXTENDING.pilot_share * self.run.iterations_left
        if pilot < EXTENDING.fewest_pilot_sweeps * self.size:
            for strategy in strategies[1:-1]:
                strategy.search(1 / len(strategies))
            return strategies[-1]
        if isinstance(stand_in := strategies[-1], StandInProposals):
            stand_in.search(EXTENDING.pilot_share)
            if stand_in.loss <= EXTENDING.faithful_loss:  # a race would misjudge it: its large moves take long to show
                return stand_in
            strategies = strategies[: -1 if stand_in.loss > EXTENDING.hopeless_loss else None]
        entrants = [Entrant(one.search, value_of(run, one.cost), one.stride, EXTENDING.hope) for one in strategies]
        leader = race(run, entrants, pilot, (1 - EXTENDING.race_share) * run.iterations_left)
        return strategies[entrants.index(leader) if leader else 0]

    @property
    def _best(self) -> Plan:
        assert self.run.best is not None
        return self.run.best.plan

    def _push(self, start: Plan, share: float, coldness: float) -> None:
        self.stages.anneal([start] * self.run.threads, share, coldness)
