"""The search for one rank: sort, search a stand-in with the quick kernels, and anneal by lists or pushes."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from fjssp_sa.model.features import TIES, WINDOWS
from fjssp_sa.model.values.ticks import Ticks
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.control.run import Run
from fjssp_sa.search.fast.annealing import RankSearch
from fjssp_sa.search.fast.cooling.choice import cooling_for
from fjssp_sa.search.fast.cooling.lists import ListCooling
from fjssp_sa.search.fast.cooling.pushes import PushCooling
from fjssp_sa.search.fast.cooling.timed import TimedCooling
from fjssp_sa.search.fast.extended.first_plans import first_plans
from fjssp_sa.search.fast.extended.special import special_coolings
from fjssp_sa.search.fast.extended.stand_in import StandIn
from fjssp_sa.search.fast.shifting import just_in_time
from fjssp_sa.search.fast.stages import Stages
from fjssp_sa.search.objectives.scoring import Cost
from fjssp_sa.search.parameters.lists import EXTENDING, LISTS
from fjssp_sa.search.parameters.pushing import PUSHING
from fjssp_sa.search.parameters.special import SPECIAL


class ExtendedSearch:
    def __init__(self, run: Run, rng: np.random.Generator) -> None:
        self.run, self.problem, self.stages = run, run.problem, Stages(run, rng)
        self.size = self.problem.routing.n_operations

    def polish(self) -> None:
        self._anneal(self._best, 1.0, 1.0)

    def search(self, initial: Plan | None) -> None:
        run = self.run
        plans = first_plans(self.problem)
        by_jobs = next(plans)
        self._offer(by_jobs)
        while not run.is_over() and (plan := next(plans, None)):
            self._offer(plan)
        specials = special_coolings(self.problem)
        if self.size <= LISTS.tiny:
            for special in specials:
                self._anneal_with(special, EXTENDING.tiny_special_share / len(specials))
            for left in range(LISTS.tiny_anneals, 0, -1):
                if left % 2 == 0 and self._may_push:
                    self._anneal_with(PushCooling(self.problem), 1 / left)
                else:
                    self._anneal(self._best if left % (4 if self._may_push else 2) == 1 else by_jobs, 1 / left, 0.0)
            return
        if specials:
            self._search_with(self._race(specials) if specials[1:] else specials[0])
            return
        if self.size >= EXTENDING.stand_in_from and self.problem.features & WINDOWS and self.problem.guide.is_total:
            self._search_stand_ins()
        elif self.size >= EXTENDING.stand_in_from:
            self._search_stand_in(lambda: StandIn(self.problem), EXTENDING.stand_in_share)
        if self._may_push and self._pushing_pays():
            self._anneal_with(PushCooling(self.problem), SPECIAL.share)
            self.polish()
        else:
            self._anneal_lists(by_jobs)

    @property
    def _may_push(self) -> bool:
        """Where work is tied or has windows, the gaps alone seldom have room for a move."""
        return bool(self.problem.features & (TIES | WINDOWS)) and Kernel.PUSHES.supports(self.problem.features)

    def _pushing_pays(self) -> bool:
        """By a pilot of each chain from the same plan. The lists cannot move the work that has a window."""
        start, lists = self._best, self.stages.cooling
        self.stages.use(PushCooling(self.problem))
        pushed = self._anneal(start, PUSHING.pilot_share, 0.0)
        self.stages.use(lists)
        listed = self._anneal(start, PUSHING.pilot_share, 0.0)
        return bool(pushed) and (not listed or min(cost for cost, _ in pushed) <= min(cost for cost, _ in listed))

    def _race(self, rivals: list[TimedCooling[Any]]) -> TimedCooling[Any]:
        """The one whose pilot ends best."""
        winner = rivals[0]
        for rival in rivals:
            before = self.run.best
            self._anneal_with(rival, SPECIAL.pilot_share)
            winner = winner if self.run.best is before else rival
        return winner

    def _search_with(self, special: TimedCooling[Any]) -> None:
        """The chain knows no large moves, so the stand-in comes first if the budget is short or its pilot wins."""
        run, coldness, stand_in = self.run, 0.0, cache(lambda: StandIn(self.problem))
        if special.first_coldness(run.iterations_left / run.threads) > 0:
            self._search_stand_in(stand_in, EXTENDING.stand_in_share)
        elif self.size >= EXTENDING.stand_in_from:
            self._anneal_with(special, SPECIAL.pilot_share)
            before = run.best
            self._search_stand_in(stand_in, SPECIAL.pilot_share)
            if run.best is not before:
                self._search_stand_in(stand_in, EXTENDING.stand_in_share)
                coldness = SPECIAL.following_coldness
        self._anneal_with(special, SPECIAL.share, coldness)
        self.polish()

    def _anneal_with(self, cooling: TimedCooling[Any], share: float, coldness: float = 0.0) -> None:
        usual = self.stages.cooling
        self.stages.use(cooling)
        self._anneal(self._best, share, coldness)
        self.stages.use(usual)

    @property
    def _best(self) -> Plan:
        assert self.run.best is not None
        return self.run.best.plan

    def _offer(self, plan: Plan) -> None:
        self.run.offer_plan(just_in_time(self.problem, plan))

    def _search_stand_ins(self) -> None:
        """One without the windows shows which of them bind. A second goes on from its plan, and minds those.

        For the makespan that does not pay, since the kernels for a total are too far behind the sweeps.
        """
        if first := self._search_stand_in(lambda: StandIn(self.problem), EXTENDING.unbound_share):
            plan, ends = first
            self._search_stand_in(lambda: StandIn(self.problem, ends), EXTENDING.stand_in_share, plan)

    def _search_stand_in(
        self, build: Callable[[], StandIn], share: float, start: Plan | None = None
    ) -> tuple[Plan, Ticks] | None:
        """It is built only if there is time, and not kept here: in a large plant, the lists need its memory.

        Returns its best plan, with that plan's ends.
        """
        if self.run.is_over():
            return None
        stand_in = build()
        with self.run.aside(stand_in.problem, share) as inner:
            inner.rate = min(inner.rate, cooling_for(stand_in.problem).rate)
            if start:
                inner.offer_plan(start)
            RankSearch(inner, self.stages.rng).search(start)
        assert inner.best is not None
        if self.problem.features & WINDOWS and self._may_push:
            self._keep_orders(stand_in, inner.best.plan, repairs=start is not None or not self.problem.guide.is_total)
        for plan in stand_in.real_plans(inner.best.plan):
            self._offer(plan)
            if self.run.is_over():
                break
        return inner.best.plan, stand_in.problem.times(inner.best.plan)[3]

    def _keep_orders(self, stand_in: StandIn, plan: Plan, *, repairs: bool) -> None:
        """The pieces would put the work with windows first. So push into them from the stand-in's own orders."""
        if (pushed := stand_in.pushed_plan(plan)) is None:
            return
        if pushed.is_in_time:
            self._offer(pushed.plan)
        elif repairs:
            usual = self.stages.cooling
            self.stages.use(PushCooling(self.problem))
            self._anneal(pushed.plan, PUSHING.repair_share, PUSHING.repair_coldness)
            self.stages.use(usual)

    def _anneal_lists(self, by_jobs: Plan) -> None:
        """Lists of whole jobs get a pilot, and more time if that beats the pilot of single pieces."""
        run, pieces = self.run, self.stages.cooling
        jobs = ListCooling(self.problem, whole_jobs=True)
        n_jobs, passes = (
            len(jobs.pieces.first) - 1,
            EXTENDING.pilot_share * run.iterations_left / run.threads / self.size,
        )
        if 1 < n_jobs < len(self.problem.pieces.first) - 1 and passes >= EXTENDING.fewest_passes * n_jobs:
            self._anneal(self._best, EXTENDING.pilot_share, 0.0)
            before = run.best
            self.stages.use(jobs)
            outcomes = self._anneal(by_jobs, EXTENDING.pilot_share, 0.0)
            if outcomes and run.best is not before:
                self._anneal(self._best, EXTENDING.winner_share, 0.0)
            self.stages.use(pieces)
        self._anneal(self._best, 1.0, 0.0)

    def _anneal(self, start: Plan, share: float, coldness: float) -> list[tuple[Cost, Plan]]:
        return self.stages.anneal([start] * self.run.threads, share, coldness)
