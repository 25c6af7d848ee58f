"""After a replan's search: of the plans that are good enough, the one nearest the old plan."""

from __future__ import annotations

from functools import cached_property, partial
from itertools import product
from typing import NamedTuple

import numpy as np

from fjssp_sa._core.engine.members import keep_members
from fjssp_sa.model.changes import out_of_turn
from fjssp_sa.model.terms import Terms
from fjssp_sa.model.ticks import Flags, Indices, Ticks
from fjssp_sa.search.fast.cooling.prices import PriceCooling
from fjssp_sa.search.grouping import components
from fjssp_sa.search.incumbent import Find
from fjssp_sa.search.kernels import kernel_seed
from fjssp_sa.search.lane import BATCH_SECONDS, Lane
from fjssp_sa.search.limits import Limits
from fjssp_sa.search.parameters.steadying import STEADYING
from fjssp_sa.search.problem import Plan
from fjssp_sa.search.replanning import Replanning
from fjssp_sa.search.run import Run
from fjssp_sa.search.scoring import Cost
from fjssp_sa.search.support import Kernel


class _Timed(NamedTuple):
    plan: Plan
    start: Ticks
    end: Ticks
    cost: Cost


def steady(run: Run, problem: Replanning, given: Limits, max_loss: float) -> None:
    """Replace the run's best plan. `given` are the limits of the whole call."""
    _Steadying(run, problem, max_loss).search(given)


class _Steadying:
    def __init__(self, run: Run, problem: Replanning, max_loss: float) -> None:
        assert run.best is not None
        self.run, self.problem = run, problem
        self.rank, self.option = problem.old_ranks(), problem.old_options()
        self.old, self.best = self.timed(problem.carry_over()), self.timed(run.best.plan)
        value, target = self.best.cost.value, run.limits.target
        self.enough = min(value + int(value * min(max_loss, 1e9)), 2**62)
        if target is not None and value <= target:
            self.enough = min(self.enough, target)

    @cached_property
    def delay_cost(self) -> int:
        """The most that the value rises if all jobs end a tick later, but for any that become late."""
        weight = int(self.problem.scoring.jobs.weight.sum())
        return max(self.problem.objective.ranks[0].of(Terms(makespan=1, tardiness=weight, flowtime=weight)), 1)

    def timed(self, plan: Plan) -> _Timed:
        order, option, start, end = self.problem.times(plan)
        return _Timed(Plan(order, option), start, end, self.problem.cost(plan, end))

    def moved(self, plan: Plan) -> Flags:
        (order, option), routing, known = plan, self.problem.routing, self.option >= 0
        machine = routing.machine[option]
        stays = known & (machine == routing.machine[self.option])
        is_other: Flags = known & (option != self.option)
        return out_of_turn(order, np.where(stays, machine, -1), self.rank) | is_other

    def merit(self, timed: _Timed) -> tuple[int, tuple[int, ...], int, Cost]:
        """The lowest is best."""
        named = timed.cost.ranks[1 : len(self.problem.objective.ranks)]
        return max(timed.cost.value, self.enough), named, int(self.moved(timed.plan).sum()), timed.cost

    def consider(self, plan: Plan) -> None:
        timed = self.with_old_members(self.with_old_parts(self.timed(plan)))
        self.best = min(self.best, timed, key=self.merit)

    def search(self, given: Limits) -> None:
        run, size = self.run, self.problem.routing.n_operations
        self.consider(self.best.plan)
        self.consider(self.old.plan)
        has_changes = self.moved(self.best.plan).any() or (self.option < 0).any()
        if has_changes and run.stop_reason not in ("callback", "interrupted"):
            limits = run.limits  # the search has set its own, if none were given
            iterations = given.iterations if given.iterations < np.inf else limits.iterations / STEADYING.search_share
            sweeps = min(STEADYING.most_sweeps, STEADYING.sweeps_per_operation * size)
            iterations = min(iterations, run.iterations + STEADYING.anneals * sweeps * size)
            seconds = given.seconds if given.seconds < np.inf else limits.seconds / STEADYING.search_share
            with run.extended(Limits(seconds, iterations if iterations == np.inf else int(iterations))):
                self.anneal()
        run.incumbent.adopt(Find(self.best.cost, self.best.plan, (run.waves, 0, 0)))

    def anneal(self) -> None:
        """Pull the best plan toward the old, and push the old one toward the value. Then tidy the nearer."""
        run, rng = self.run, np.random.default_rng(self.run.seed)
        if not Kernel.PRICES.supports(self.problem.features):
            run.wave([self.put_back], 1.0)
            return
        cooling = PriceCooling(self.problem)
        run.rate = cooling.rate
        tasks = [
            partial(self.pulled, cooling, kernel_seed(rng), start.plan, is_safe)
            for start, is_safe in ((self.best, True), (self.old, False))
        ]
        in_turn = [([task], share) for task, share in zip(tasks, STEADYING.lone_shares, strict=True)]
        waves = [(tasks, STEADYING.both_share)] if run.threads > 1 else in_turn
        for wave, share in waves:
            for plan in run.wave(wave, share):
                self.consider(plan)
        last = partial(self.pulled, cooling, kernel_seed(rng), self.best.plan, True)
        self.consider(*run.wave([last], STEADYING.last_share))
        run.wave([self.put_back], 1.0)

    def put_back(self, lane: Lane) -> None:
        """Try each moved operation beside its old neighbors, however far away. In a tiny shop, try every one change."""
        routing, moved = self.problem.routing, self.moved(self.best.plan)
        for op in self.best.plan.order[moved[self.best.plan.order]][: STEADYING.most_tries].tolist():
            if not lane.grant(1):
                return
            plan, turn = self.best.plan, np.argsort(self.best.plan.order)
            others = (routing.machine[plan.option] == routing.machine[self.option[op]]) & (self.rank >= 0) & ~moved
            earliest = turn[others & (self.rank < self.rank[op])].max(initial=-1) + 1
            latest = turn[others & (self.rank > self.rank[op])].min(initial=len(turn))
            if moved[op] and any(self.relocate(plan, op, self.option[op], spot, lane) for spot in (earliest, latest)):
                moved = self.moved(self.best.plan)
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
        if is_best := timed.cost.value <= self.enough and self.merit(timed) < self.merit(self.best):
            self.best = timed
        return is_best

    def pulled(self, cooling: PriceCooling, seed: int, start: Plan, is_safe: bool, lane: Lane) -> Plan:
        """A safe anneal lets no job cost more than the value allows, and pulls ever harder.

        The other pulls less while its value is too high, and more while it is not.
        """
        if not lane.grant(1):
            return start
        chain, size = cooling.price_chain(seed), len(start.order)
        anchor = chain.anchor(self.rank, self.option, self.enough)
        chain.load(*start)
        batch = size * max(
            round(min(cooling.rate * BATCH_SECONDS, lane.nominal_iterations / STEADYING.batches) / size), 1
        )
        anchor.pull = STEADYING.rising_pull.hot
        while granted := lane.grant(batch):
            left = max(1 - lane.fraction, 0)
            smoothing, cold, hot, tolerance = cooling.settings(1 - STEADYING.warmth * left).values()
            value = self.problem.scoring.cost(chain.terms).value
            if is_safe:
                anchor.pull = STEADYING.rising_pull.at(1 - left)
                tolerance = max(self.enough - value, 0) / self.delay_cost
                cold = hot = STEADYING.safe_heat * left * anchor.pull * smoothing
            else:
                anchor.pull *= STEADYING.tighten if value <= self.enough else STEADYING.ease
                anchor.pull = min(max(anchor.pull, STEADYING.least_pull), STEADYING.rising_pull.cold)
                cold = min(cold, STEADYING.ordinary_heat * anchor.pull * smoothing)
                hot = min(hot, anchor.pull * smoothing)
            chain.heat(smoothing, cold, hot, tolerance)
            chain.run(granted)
            lane.iterations += granted
        return Plan(*chain.best())

    def with_old_parts(self, timed: _Timed) -> _Timed:
        """Parts of the shop that share no job and no resource go back to the old plan whole, where the value allows."""
        problem, old, evaluator = self.problem, self.old, self.problem.evaluator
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
        if not self.problem.routing.n_operators:
            return timed
        (order, option), flat = timed.plan, self.problem.flat
        return self.timed(Plan(order, keep_members(flat, order, option, timed.start, timed.end, self.option)))


def _parts(problem: Replanning, *choices: Indices) -> Indices:
    """By operation, a number for all that it is tied to, by its job and under any of these choices of options."""
    routing, precedence = problem.routing, problem.shop.precedence
    job, ties = routing.job, [(routing.job[precedence.before], routing.job[precedence.after])]
    for option in choices:
        staffed = routing.operator[option] >= 0
        ties.append((job, routing.n_jobs + routing.machine[option]))
        ties.append((job[staffed], routing.n_jobs + routing.n_machines + routing.operator[option][staffed]))
    one, other = (np.concatenate(side) for side in zip(*ties, strict=True))
    return components(routing.n_jobs + routing.n_resources, one, other)[job]
