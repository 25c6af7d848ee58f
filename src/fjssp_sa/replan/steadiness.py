"""After a replan's search: of the plans that are good enough, the one nearest the old plan."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from itertools import product
from typing import NamedTuple

import numpy as np

from fjssp_sa._core.gaps.members import keep_members
from fjssp_sa._core.prices.price_chain import PriceChain
from fjssp_sa.model.choices import ABSENT
from fjssp_sa.model.features import ENGINE_ONLY, Feature
from fjssp_sa.model.plan.terms import JobTerms
from fjssp_sa.model.values.ticks import NEVER, Flags, Indices, Ticks
from fjssp_sa.replan.anchoring import Anchoring
from fjssp_sa.replan.mending import Mending
from fjssp_sa.replan.old_plan import out_of_turn
from fjssp_sa.replan.remainder import Replanning
from fjssp_sa.search.compiled.flat_shop import kernel_seed
from fjssp_sa.search.compiled.grouping import components
from fjssp_sa.search.compiled.plans import Plan, TimedPlan
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.control.incumbent import Find
from fjssp_sa.search.control.lane import BATCH_SECONDS, Lane
from fjssp_sa.search.control.limits import Limits
from fjssp_sa.search.control.run import Run
from fjssp_sa.search.fast.cooling.prices import PriceCooling
from fjssp_sa.search.objectives.scoring import Cost
from fjssp_sa.search.parameters.steadying import MENDING, STEADYING


class _Timed(NamedTuple):
    plan: Plan
    start: Ticks
    end: Ticks
    cost: Cost
    moved: Flags


def steady(run: Run, problem: Replanning, given: Limits, max_loss: float) -> None:
    """Replace the run's best plan. `given` are the limits of the whole call."""
    if run.best and not problem.scoring.excess(run.best.cost.terms):  # a plan beyond a limit is not reported
        _Steadying(run, problem, max_loss).search(given)


class _Steadying:
    def __init__(self, run: Run, problem: Replanning, max_loss: float) -> None:
        assert run.best is not None
        self.run, self.problem = run, problem
        self.rank, self.option = problem.old_ranks(), problem.old_options()
        self.old, self.best = self.timed(problem.carry_over()), self.timed(run.best.plan)
        self.counts_changes = bool(problem.objective.whole_ranks[0].changes)  # in the value itself
        self.may_lose = max_loss > 0 or self.counts_changes
        # Value is given up for fewer changes, but never a due date that the best plan keeps.
        due = JobTerms.of(problem.shop).due
        self.kept_due = np.where(
            (problem.job_ends(self.best.plan.option, self.best.end) <= due) & (max_loss > 0), due, NEVER
        )
        self.value = self.values(self.best)[0]
        value, target = self.value * (not self.counts_changes), run.limits.target
        self.enough = min(value + int(value * min(max_loss, 1e9)), 2**62)
        if target is not None and value <= target:
            self.enough = min(self.enough, target)

    @cached_property
    def delay_cost(self) -> int:
        return max(self.problem.objective.ranks[0].delay_cost(int(self.problem.scoring.jobs.weight.sum())), 1)

    def timed(self, plan: Plan) -> _Timed:
        order, option, start, end = self.problem.times(
            plan if isinstance(plan, TimedPlan) else self.problem.with_lineups(plan)
        )
        plan = TimedPlan.of(order, option, start, end) if self.problem.is_timed else Plan(order, option)
        return _Timed(plan, start, end, self.problem.cost(plan, end), self.moved(plan))

    def moved(self, plan: Plan) -> Flags:
        (order, option), routing, known = plan, self.problem.routing, self.option >= 0
        machine = routing.machine[option]
        stays = known & (machine == routing.machine[self.option])
        is_other: Flags = (self.option != -1) & (option != ABSENT) & (option != self.option)
        return out_of_turn(order, np.where(stays, machine, -1), self.rank) | is_other

    def values(self, timed: _Timed) -> list[int]:
        """Of the ranks that are named, without the changes that every plan has."""
        changes = int(timed.moved.sum())
        return [rank.of(timed.cost.terms) + rank.changes * changes for rank in self.problem.objective.whole_ranks]

    def merit(self, timed: _Timed) -> tuple[int, bool, int, list[int], int, Cost]:
        """The lowest is best."""
        value, *named = self.values(timed)
        is_newly_late = value > self.value and bool(
            (self.problem.job_ends(timed.plan.option, timed.end) > self.kept_due).any()
        )
        excess = self.problem.scoring.excess(timed.cost.terms)
        return excess, is_newly_late, max(value, self.enough), named, int(timed.moved.sum()), timed.cost

    def consider(self, plan: Plan) -> None:
        timed = self.with_old_members(self.with_old_parts(self.timed(plan)))
        self.best = min(self.best, timed, key=self.merit)

    def consider_all(self, plans: Iterable[Plan | None]) -> None:
        for plan in filter(None, plans):
            self.consider(plan)

    def search(self, given: Limits) -> None:
        run, size = self.run, self.problem.routing.n_operations
        self.best = min(self.with_old_members(self.with_old_parts(self.best)), self.best, self.old, key=self.merit)
        has_changes = self.counts_changes or self.best.moved.any() or (self.option == -1).any()
        if has_changes and not run.is_called_off:
            limits = run.limits  # the search has set its own, if none were given
            iterations = given.iterations if given.iterations < np.inf else limits.iterations / run.share
            sweeps = min(STEADYING.most_sweeps, STEADYING.sweeps_per_operation * size)
            iterations = min(iterations, run.iterations + STEADYING.anneals * sweeps * size)
            seconds = given.seconds if given.seconds < np.inf else limits.seconds / run.share
            with run.extended(Limits(seconds, iterations if iterations == np.inf else int(iterations))):
                self.anneal()
        run.incumbent.adopt(Find(self.best.cost, self.best.plan, (run.waves, 0, 0)))

    def anneal(self) -> None:
        """Change the old plan sparingly, and pull the best plan toward it. Then tidy the nearer."""
        run, rng = self.run, np.random.default_rng(self.run.seed)
        start = self.old
        if (
            self.may_lose
            and self.problem.prefix is None
            and not self.problem.features & {Feature.POSITIONS, *ENGINE_ONLY}
        ):
            start = min(start, run.wave([self.mend], MENDING.share)[0], key=self.merit)
        anchoring = Anchoring(self.problem, self.enough, self.kept_due)
        cooling = PriceCooling(self.problem) if Kernel.PRICES.supports(self.problem.features) else None
        run.rate = (cooling or anchoring.cooling).rate

        def anchored(timed: _Timed) -> Callable[[Lane], Plan | None]:
            plan = TimedPlan.of(*timed.plan, timed.start, timed.end)
            return partial(anchoring.anneal, kernel_seed(rng), plan, timed.moved)

        def pulled() -> Callable[[Lane], Plan | None]:
            return partial(self.pulled, cooling, kernel_seed(rng), self.best.plan) if cooling else anchored(self.best)

        tasks = [anchored(start), pulled()]
        in_turn = [([task], share) for task, share in zip(tasks, STEADYING.lone_shares, strict=True)]
        for wave, share in [(tasks, STEADYING.both_share)] if run.threads > 1 else in_turn:
            self.consider_all(run.wave(wave, share))
        self.consider_all(run.wave([pulled(), anchored(self.best)][: run.threads], STEADYING.last_share))
        if not self.problem.flat.has_choices:
            run.wave([self.put_back], 1.0)

    def mend(self, lane: Lane) -> _Timed:
        """Returns the old plan if it cannot be mended."""
        size = self.problem.routing.n_operations
        if lane.nominal_iterations < MENDING.fewest_sweeps * size or not lane.grant(1):
            return self.old
        plan = Mending(self.problem, self.old.plan, self.run.seed).mend(self.enough, lane)
        if plan is None:
            return self.old
        self.consider(plan)
        return self.timed(plan)

    def put_back(self, lane: Lane) -> None:
        """Try each moved operation beside its old neighbors, however far away. In a tiny shop, try every one change."""
        routing, moved = self.problem.routing, self.best.moved
        for op in self.best.plan.order[moved[self.best.plan.order]][: STEADYING.most_tries].tolist():
            if not lane.grant(1):
                return
            plan, turn = self.best.plan, np.argsort(self.best.plan.order)
            others = (routing.machine[plan.option] == routing.machine[self.option[op]]) & (self.rank >= 0) & ~moved
            earliest = turn[others & (self.rank < self.rank[op])].max(initial=-1) + 1
            latest = turn[others & (self.rank > self.rank[op])].min(initial=len(turn))
            if moved[op] and any(self.relocate(plan, op, self.option[op], spot, lane) for spot in (earliest, latest)):
                moved = self.best.moved
        if moved.sum() > 1 and routing.n_options * routing.n_operations <= STEADYING.most_tries:
            for option, place in product(range(routing.n_options), range(routing.n_operations + 1)):
                self.relocate(self.old.plan, routing.operation[option], option, place, lane)

    def relocate(self, plan: Plan, op: int, option: int, turn: int, lane: Lane) -> bool:
        """Whether the plan is the best yet with an operation on this option, and before that turn."""
        size = len(plan.order)
        if lane.grant(size) < size:
            return False
        lane.iterations += size
        keys, options = np.where(plan.order == op, turn - 0.5, np.arange(size)), plan.option.copy()
        options[op] = option
        timed = self.timed(Plan(self.problem.shop.precedence.in_order(plan.order, keys), options))
        if is_best := self.merit(timed) < self.merit(self.best):
            self.best = timed
        return is_best

    def batches(self, chain: PriceChain, lane: Lane) -> Iterator[int]:
        """Runs the chain, a batch after each step of the loop. Yields the value that it is at."""
        size = self.problem.routing.n_operations
        sweeps = min(PriceCooling.rate * BATCH_SECONDS, lane.nominal_iterations / STEADYING.batches) / size
        while granted := lane.grant(size * max(round(sweeps), 1)):
            yield self.problem.scoring.cost(chain.terms).value
            chain.run(granted)
            lane.iterations += granted

    def pulled(self, cooling: PriceCooling, seed: int, start: Plan, lane: Lane) -> Plan | None:
        """From a plan that is good enough. It lets no job cost more than the value allows, and pulls ever harder."""
        if not lane.grant(1):
            return None
        chain = cooling.price_chain(seed)
        enough = self.best.cost.value if self.counts_changes else self.enough
        if (self.kept_due != NEVER).any():  # which it cannot mind, so it may give up no value
            enough = self.value
        anchor = chain.anchor(self.rank, self.option, enough)
        chain.load(*start)
        for value in self.batches(chain, lane):
            left = max(1 - lane.fraction, 0)
            smoothing = cooling.settings(1 - STEADYING.warmth * left)["smoothing"]
            anchor.pull = STEADYING.rising_pull.at(1 - left)
            heat = STEADYING.safe_heat * left * anchor.pull * smoothing
            chain.heat(smoothing, heat, heat, max(enough - value, 0) / self.delay_cost)
        return Plan(*chain.best())

    def with_old_parts(self, timed: _Timed) -> _Timed:
        """Parts of the shop that share no job and no resource go back to the old plan whole, where the value allows."""
        problem, old, evaluator = self.problem, self.old, self.problem.evaluator
        if problem.flat.engine_only:
            return timed
        part = _parts(problem, old.plan.option, timed.plan.option)
        before, now = (problem.routing.latest(version.end) for version in (old, timed))
        by_job, loss = part[problem.routing.first_operation[:-1]], np.zeros(len(part), np.int64)
        if not problem.objective.ranks[0].is_only("makespan"):
            np.add.at(loss, by_job, evaluator.job_costs(before) - evaluator.job_costs(now))
            cheapest = np.argsort(loss, kind="stable")
            goes_back = np.zeros(len(part), bool)
            goes_back[cheapest] = (loss[cheapest] <= 0) | (timed.cost.value + loss[cheapest].cumsum() <= self.enough)
        else:
            np.maximum.at(loss, by_job, before)
            goes_back = loss <= self.enough // problem.objective.ranks[0].factors.makespan
        back = goes_back[part] & (np.bincount(part, self.option < 0)[part] == 0)  # the old plan has new work last
        order = np.concatenate((old.plan.order[back[old.plan.order]], timed.plan.order[~back[timed.plan.order]]))
        return self.timed(Plan(order, np.where(back, old.plan.option, timed.plan.option))) if back.any() else timed

    def with_old_members(self, timed: _Timed) -> _Timed:
        """Within a crew, work goes to the person who had it if they are free, and else to whoever is needed last."""
        if not self.problem.routing.n_operators or self.problem.flat.engine_only:
            return timed
        (order, option), flat = timed.plan, self.problem.flat
        return self.timed(Plan(order, keep_members(flat, order, option, timed.start, timed.end, self.option)))


def _parts(problem: Replanning, *choices: Indices) -> Indices:
    """By operation, a number for all that it is coupled to, by its job and under any of these choices of options."""
    routing, precedence = problem.routing, problem.shop.precedence
    job, couplings = routing.job, [(routing.job[precedence.before], routing.job[precedence.after])]
    for option in choices:
        staffed = routing.operator[option] >= 0
        couplings.append((job, routing.n_jobs + routing.machine[option]))
        couplings.append((job[staffed], routing.n_jobs + routing.n_machines + routing.operator[option][staffed]))
    one, other = (np.concatenate(side) for side in zip(*couplings, strict=True))
    return components(routing.n_jobs + routing.n_resources, one, other)[job]
