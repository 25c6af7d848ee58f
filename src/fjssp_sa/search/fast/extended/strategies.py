"""The ways to search an extended shop, and the one table that says which of them a shop gets.

The push chain knows every rule. The other kernels are far quicker and know only some. So they search the shop itself
where they can, and otherwise propose plans of a simpler shop, which the push chain takes up and polishes.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from fjssp_sa.model.choices import ABSENT
from fjssp_sa.model.features import WINDOWS
from fjssp_sa.model.rules.precedence import CycleError
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import MAX_TICKS, Indices, Ticks
from fjssp_sa.search.compiled.adopting import adopted
from fjssp_sa.search.compiled.plans import Plan, State
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.control.run import Run
from fjssp_sa.search.fast.allotment import Allotment
from fjssp_sa.search.fast.annealing import RankSearch
from fjssp_sa.search.fast.cooling.choice import cooling_for
from fjssp_sa.search.fast.cooling.timed import TimedCooling
from fjssp_sa.search.fast.deliveries import Deliveries
from fjssp_sa.search.fast.extended.decided import decided, without_windows
from fjssp_sa.search.fast.extended.pegging import pegged
from fjssp_sa.search.fast.extended.proposals import Simpler, placed_plans
from fjssp_sa.search.fast.extended.rare_rules import without_rare_rules
from fjssp_sa.search.fast.extended.rationing import Rationing
from fjssp_sa.search.fast.extended.special import special_coolings
from fjssp_sa.search.fast.extended.stand_in import stand_in
from fjssp_sa.search.fast.extended.starting import first_plans
from fjssp_sa.search.fast.racing import value_of
from fjssp_sa.search.fast.shifting import just_in_time
from fjssp_sa.search.fast.stages import Stages
from fjssp_sa.search.objectives.scoring import Cost
from fjssp_sa.search.parameters.extended import EXTENDING, POLISHING, STANDING_IN
from fjssp_sa.search.parameters.pushing import PUSHING


def strategies_for(stages: Stages) -> list[Strategy]:
    """Those that suit the problem, the most specialized last. The stages are the push chain's."""
    problem = stages.problem
    is_large = problem.routing.n_operations >= STANDING_IN.fewest_operations
    if problem.flat.engine_only:
        return [Pushes(stages), *([DecidedProposals(stages)] if is_large else [])]
    quick: list[Strategy] = [QuickChain(stages, cooling) for cooling in special_coolings(problem)]
    for simpler in () if quick else without_rare_rules(problem):
        coolings = special_coolings(simpler.problem) if simpler.problem.is_timed else []
        quick = [QuickProposals(stages, simpler, cooling) for cooling in coolings]
        if any(kernel.supports(simpler.problem.features) for kernel in (Kernel.SWEEPS, Kernel.TOTAL_TABU)):
            quick = [PlainProposals(stages, simpler)]
        if quick:
            break
    return [Pushes(stages), *([StandInProposals(stages)] if is_large else []), *quick]


def polish(stages: Stages, starts: list[Plan], share: float) -> list[tuple[Cost, Plan]]:
    """By the push chain, at first too cold to undo another kernel's work. If that gains much, it then gets warmer."""
    run, budget = stages.run, Allotment(share, 1.0)
    before = min(value_of(run, stages.problem.cost(plan)) for plan in starts)
    outcomes = stages.anneal(starts, budget.take(POLISHING.cold_share), *POLISHING.cold)
    if not (outcomes := [outcome for outcome in outcomes if outcome[0].makespan <= MAX_TICKS]):
        return stages.anneal(starts, budget.take(1 - POLISHING.cold_share), *POLISHING.warm)
    cost, plan = min(outcomes, key=lambda outcome: outcome[0])
    coldness = POLISHING.warm if value_of(run, cost) < (1 - POLISHING.warming_gain) * before else POLISHING.cold
    return [*outcomes, *stages.anneal([plan] * run.threads, budget.take(1 - POLISHING.cold_share), *coldness)]


class Strategy(ABC):
    """In the race, each is judged by its own plans."""

    stride = 1.0  # a factor on the length of its runs there

    def __init__(self, stages: Stages) -> None:
        assert stages.run.best is not None
        self.stages, self.run, self.problem = stages, stages.run, stages.problem
        self.cost, self.plan = stages.run.best.cost, stages.run.best.plan

    @abstractmethod
    def search(self, share: float) -> Cost:
        """For this share of the budget that is left. Returns the best that it has found so far."""

    @abstractmethod
    def finish(self) -> None:
        """It has won, and spends most of the budget or all of it."""

    def _keep(self, outcomes: list[tuple[Cost, Plan]]) -> Cost:
        self.cost, self.plan = min([(self.cost, self.plan), *outcomes], key=lambda outcome: outcome[0])
        return self.cost


class Pushes(Strategy):
    def search(self, share: float) -> Cost:
        stages, budget = self.stages, Allotment(share, 1.0)
        first = stages.first_coldness(share)
        hot = stages.anneal(
            [self.plan] * self.run.threads, budget.take(PUSHING.span_share), first, first + PUSHING.span
        )
        self._keep(hot)
        plans = [plan for cost, plan in hot if cost.makespan <= MAX_TICKS] or [self.plan]
        rest, plans = budget.take(1 - PUSHING.span_share), (plans * self.run.threads)[: self.run.threads]
        return self._keep(stages.anneal(plans, rest, first + PUSHING.span))

    def finish(self) -> None:
        assert self.run.best is not None
        self._keep([(self.run.best.cost, self.run.best.plan)])
        self.search(1.0)


class QuickChain(Strategy):
    """It knows no large moves, so it goes on from the best plan of any strategy."""

    stride = EXTENDING.quick_stride

    def __init__(self, stages: Stages, cooling: TimedCooling[Any]) -> None:
        super().__init__(stages)
        self.own = Stages(self.run, stages.rng, cooling)

    def search(self, share: float) -> Cost:
        assert self.run.best is not None
        return self._keep(self.own.anneal([self.run.best.plan] * self.run.threads, share))

    def finish(self) -> None:
        self.search(EXTENDING.winner_share)


class Proposals(Strategy):
    """It searches a simpler shop."""

    proposal: Plan | None = None  # the last
    loss = math.inf  # the share of its value that it has lost to the real rules

    @abstractmethod
    def simpler(self) -> Simpler: ...

    @abstractmethod
    def search_simpler(self, inner: Run) -> None: ...

    def search(self, share: float) -> Cost:
        run, left = self.run, self.run.iterations_left
        if run.is_over():
            return self.cost
        if self.problem.routing.n_operations > EXTENDING.large:
            self.stages.free_chains()
        polish_share, simpler = self.polish_share, self.simpler()
        with run.aside(simpler.problem, share * (1 - polish_share)) as inner:
            self.search_simpler(inner)
        assert inner.best is not None
        return self._take_up(simpler, inner.best.plan, run.share_for(left * share * polish_share))

    def _take_up(self, simpler: Simpler, proposal: Plan, share: float) -> Cost:
        """Make real plans of it, and polish them for this share of the budget that is left."""
        self.proposal = proposal
        starts = self._real_plans(simpler, proposal)
        return self._keep(polish(self.stages, [starts[lane % len(starts)] for lane in range(self.run.threads)], share))

    def finish(self) -> None:
        """How much a plan loses to the rules that it has not known is partly luck, so a long budget tries several."""
        sweeps = self.run.iterations_left / self.problem.routing.n_operations
        count = min(max(round(sweeps / EXTENDING.sweeps_per_proposal), self.fewest_proposals), EXTENDING.most_proposals)
        budget = Allotment(EXTENDING.winner_share, count)
        for _ in range(count):
            self.search(budget.take(1))

    @property
    def fewest_proposals(self) -> int:
        return 1

    @property
    def polish_share(self) -> float:
        return EXTENDING.polish_share

    def _real_plans(self, simpler: Simpler, proposal: Plan) -> list[Plan]:
        """The starts for the push chain: the best that keeps every rule, after one that only misses some window."""
        outcomes: list[tuple[Cost, Plan]] = []
        late: list[Plan] = []
        for plan, is_valid in self._taken_up(simpler, proposal):
            if is_valid:
                outcomes = [min([*outcomes, (self.problem.cost(plan), plan)], key=lambda outcome: outcome[0])]
            else:
                late = [plan]
            if self.run.is_over():
                break
        for outcome in outcomes:
            self.run.offer(*outcome)
        self._keep(outcomes)
        focus = self.problem.focus
        real = min((cost.ranks[focus] for cost, _ in outcomes), default=math.inf)
        self.loss = (real + 1) / (simpler.problem.cost(proposal).ranks[focus] + 1) - 1
        return [*late, *(plan for _, plan in outcomes)] or [self.plan]

    def _taken_up(self, simpler: Simpler, proposal: Plan) -> Iterator[tuple[Plan, bool]]:
        """By the gap filler and by the engine. Each plan comes with whether it keeps every rule."""
        for plan in placed_plans(self.problem, simpler, proposal):
            yield just_in_time(self.problem, plan), True
        yield from self._adopted(simpler, proposal)

    def _adopted(self, simpler: Simpler, proposal: Plan) -> Iterator[tuple[Plan, bool]]:
        budget = int(min(EXTENDING.adopting_share * self.run.iterations_left, MAX_TICKS))
        if found := adopted(self.problem.adopter(), simpler.proposal(self.problem, proposal), budget):
            yield found


class QuickProposals(Proposals):
    """By a quick chain, which the shop would have without some rules that few of its operations have."""

    stride = EXTENDING.quick_stride

    def __init__(self, stages: Stages, simpler: Simpler, cooling: TimedCooling[Any]) -> None:
        super().__init__(stages)
        self._simpler, self.cooling = simpler, cooling

    def simpler(self) -> Simpler:
        return self._simpler

    def search_simpler(self, inner: Run) -> None:
        assert self.run.best is not None
        if inner.problem.routing.n_options == self.problem.routing.n_options:
            inner.offer_plan(self.run.best.plan)
        inner.offer_plan(self.proposal or just_in_time(inner.problem, next(first_plans(inner.problem))))
        assert inner.best is not None
        Stages(inner, self.stages.rng, self.cooling).anneal([inner.best.plan] * inner.threads, 1.0)


class PlainProposals(Proposals):
    """By sweeps or tabu search, where the shop is plain but for some rules that few of its operations have."""

    stride = EXTENDING.quick_stride

    def __init__(self, stages: Stages, simpler: Simpler) -> None:
        super().__init__(stages)
        self._simpler = simpler

    def simpler(self) -> Simpler:
        return self._simpler

    def search_simpler(self, inner: Run) -> None:
        _search_afresh(inner, self.stages.rng, None)


class StandInProposals(Proposals):
    """By the whole default method for real shops, with its large moves, sweeps and prices.

    Under a total, the first plan shows which windows bind, and later stand-ins mind those. For the makespan that does
    not pay, since the kernels for a total are too far behind the sweeps.
    """

    stride = EXTENDING.stand_in_stride
    ends: Ticks | None = None

    @property
    def fewest_proposals(self) -> int:
        return 2 if self._minds_windows and self.ends is None else 1

    @property
    def _minds_windows(self) -> bool:
        return bool(self.problem.features & WINDOWS) and self.problem.guide.is_total

    def simpler(self) -> Simpler:
        """It is built each time and not kept: in a large plant, the push chain needs its memory."""
        return stand_in(self.problem, self.ends)

    def search_simpler(self, inner: Run) -> None:
        _search_afresh(inner, self.stages.rng, self.proposal if self._minds_windows else None)
        if self._minds_windows and self.ends is None and inner.best:
            self.ends = inner.problem.times(inner.best.plan)[3]


class DecidedProposals(StandInProposals):
    """The same where only the engine knows the rules. It takes the routes, the splits and the pegs of the best plan.

    Where steps compete for receipts, rationing first finds out who would best be served first.
    """

    _stand_in: Simpler | None = None  # of the decided shop, if that needs one
    _wished: State | None = None  # its plan, with the real operations
    _deliveries: Deliveries | None = None  # of the decided shop

    @property
    def fewest_proposals(self) -> int:
        sweeps = self.run.iterations_left / self.problem.routing.n_operations
        repegs = min(int(sweeps / STANDING_IN.sweeps_per_pegging), STANDING_IN.most_peggings)
        return max(super().fewest_proposals, repegs * self.problem.flat.has_stock)

    @property
    def polish_share(self) -> float:
        """Little, if the last proposal has lost nothing to the real rules. Routes and splits are soon revised."""
        is_exact = self.loss <= 0 and not self.problem.flat.has_stock
        return EXTENDING.revising_share if is_exact else EXTENDING.polish_share

    def finish(self) -> None:
        self.proposal = None  # a pilot's plan would put the large decisions on a worse track than none
        if self.problem.flat.has_stock and Deliveries.of(self.problem.shop).are_contested and not self.run.is_over():
            self._ration()
        super().finish()

    def _ration(self) -> None:
        simpler = self.simpler(shares_receipts=False)
        if self._deliveries is None or not self._deliveries.are_contested:
            return
        problem, plan, turns = Rationing(self.stages, simpler.problem, self._deliveries).search()
        if turns is None:
            self._take_up(simpler._replace(problem=problem), plan, self.polish_share)
            return
        _, option, start, _, _ = simpler.proposal(self.problem, plan)
        self._wished = self._ops[turns], option, start, start + self.problem.routing.duration[option]

    def simpler(self, *, shares_receipts: bool = True) -> Simpler:
        assert self.run.best is not None
        vars(self).update(_decided=None, _stand_in=None, _deliveries=None)
        real, (order, option, _, end) = self.problem, self._wished or self.problem.times(self.run.best.plan)
        turn, self._wished = np.zeros(len(option), np.int64), None
        turn[order] = np.arange(len(order))

        def peg(shop: Shop, ops: Indices) -> Shop:
            self._deliveries = None if shares_receipts else Deliveries.of(shop)
            with suppress(CycleError):  # which only work of no length can close
                return pegged(shop, turn[ops], end[ops] + shop.precedence.wait, unshared=self._deliveries)
            return shop.without_rules("materials")

        self._decided, self._stand_in = decided(real, option, peg), None
        self._ops = self._decided.operations(real)
        if not self._decided.problem.is_timed:
            number = np.cumsum(option != ABSENT, dtype=np.int32) - 1
            order = self._decided.problem.shop.precedence.in_order(number[order], np.arange(len(order)))
            self._start = Plan(order, np.searchsorted(self._decided.origin, option[self._ops]).astype(np.int32))
            return self._decided
        self._stand_in = stand_in(self._decided.problem, None if self.ends is None else self.ends[self._ops])
        return Simpler(self._stand_in.problem, self._decided.origin[self._stand_in.origin])

    def search_simpler(self, inner: Run) -> None:
        is_warm = self._stand_in is None and self.proposal is not None
        _search_afresh(inner, self.stages.rng, inner.problem.with_lineups(self._start) if is_warm else None)
        if self._minds_windows and self.ends is None and inner.best:
            self.ends = np.zeros(self.problem.routing.n_operations, np.int64)
            self.ends[self._ops] = inner.problem.times(inner.best.plan)[3]

    def _taken_up(self, simpler: Simpler, proposal: Plan) -> Iterator[tuple[Plan, bool]]:
        between = self._decided.problem
        if self._stand_in and without_windows(between) is between:
            with suppress(StopIteration):
                plan = just_in_time(between, next(placed_plans(between, self._stand_in, proposal)))
                yield from self._adopted(self._decided, plan)
        yield from self._adopted(simpler, proposal)


def _search_afresh(inner: Run, rng: np.random.Generator, start: Plan | None) -> None:
    inner.rate = min(inner.rate, cooling_for(inner.problem).rate)
    if start:
        inner.offer_plan(start)
    RankSearch(inner, rng).search(start)
