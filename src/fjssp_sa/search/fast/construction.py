"""Starting schedules from dispatching rules."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.common.longest_paths import earliest_ends, tails
from fjssp_sa._core.engine.dispatcher import Dispatcher
from fjssp_sa.model.ticks import Floats, Indices, Ticks
from fjssp_sa.search.bounds.relaxation import Relaxation, relaxations
from fjssp_sa.search.parameters.dispatching import DISPATCHING, DispatchRule
from fjssp_sa.search.problem import Plan, Problem
from fjssp_sa.search.scoring import Cost
from fjssp_sa.search.support import Kernel


class Rules:
    def __init__(self, problem: Problem) -> None:
        Kernel.DISPATCHER.require(problem.features)
        self.problem, routing = problem, problem.routing
        self.precedes_sweeps = Kernel.SWEEPS.supports(problem.features)  # which need less of a start
        self.work_left = self._tails(routing.shortest)
        cost = routing.duration * relaxations(problem.shop)[0].prices[routing.machine] * routing.n_machines
        self.excess = cost - routing.least(cost)[routing.operation]
        self.best = DispatchRule()
        self.best_cost: Cost | None = None

    def portfolio(self) -> Iterator[tuple[Cost, Plan]]:
        """The schedules of several rules, the usually best first."""
        for rule in self._plain_rules() if self.precedes_sweeps else self._other_rules():
            cost, plan = self.dispatch(rule)
            self.consider(rule, cost)
            yield cost, plan

    def paced(self, option: Indices) -> Plan | None:
        """With these options, all jobs advance at one pace, and each operation waits for its turn by that clock.

        It is a start only for jobs that are nearly as long as the whole plan. A delay then is final, and a rule that
        never lets a machine idle causes many. Its makespan is poor, and says little until it has been annealed.
        """
        problem, routing = self.problem, self.problem.routing
        mean_job = routing.latest(self.work_left).mean()
        if not self.precedes_sweeps or mean_job < DISPATCHING.long_jobs * problem.bound.makespan:
            return None
        head, tail = earliest_ends(problem.flat) - routing.shortest / 2, self.work_left - routing.shortest / 2
        return Plan(problem.shop.precedence.in_order(np.arange(len(head)), head / (head + tail).clip(min=1)), option)

    def consider(self, rule: DispatchRule, cost: Cost) -> bool:
        """Whether the rule is the best so far."""
        if is_best := self.best_cost is None or cost < self.best_cost:
            self.best, self.best_cost = rule, cost
        return is_best

    def random(self, rng: np.random.Generator) -> Plan:
        """The best rule's schedule, with each job's urgency shifted by chance."""
        routing = self.problem.routing
        return self.dispatch(self.best, rng.normal(0, self.work_left.mean(), routing.n_jobs)[routing.job])[1]

    @property
    def parameters(self) -> list[str]:
        """Those that matter in this shop, the most telling first."""
        problem = self.problem
        matters = {
            "impatience": problem.flat.constrained,
            "reach": problem.guide.minds_due,
            "thrift": bool(problem.shop.setups) and self.excess.any(),
            "stretch": problem.guide.minds_due,
            "after": True,
            "bottleneck": True,
            "handicap": self.excess.any(),
            "tolerance": self.excess.any(),
            "duration": not problem.guide.is_total,
        }
        return [name for name in matters if matters[name]]

    def _plain_rules(self) -> Iterator[DispatchRule]:
        choices = DISPATCHING.plain_choices * bool(self.excess.any())
        for duration in DISPATCHING.plain_durations:
            for handicap, tolerance in (*choices, (0.0, np.inf)):
                yield DispatchRule(duration=duration, handicap=handicap, tolerance=tolerance)

    def _other_rules(self) -> Iterator[DispatchRule]:
        """Each differs in one way from the best before it."""
        is_total, has_setups = self.problem.guide.is_total, bool(self.problem.shop.setups)
        first = DISPATCHING.for_total if is_total else DISPATCHING.for_makespan
        yield first._replace(reach=DISPATCHING.reach_with_setups) if has_setups else first
        for change in DISPATCHING.changes:
            if next(iter(change)) in self.parameters:
                yield self.best._replace(**change)

    def dispatch(self, rule: DispatchRule, noise: Floats | float = 0.0) -> tuple[Cost, Plan]:
        problem, step = self.problem, self.problem.unit / DISPATCHING.resolution
        urgency, lead = self._urgency(rule)
        urgency = urgency + noise
        late, early = (
            ((key - urgency.min()) / step).clip(max=2**62).astype(np.int64) for key in (urgency, urgency + lead)
        )
        handicap = np.where(self.excess <= rule.tolerance * problem.unit, rule.handicap * self.excess, np.inf)
        impatience = rule.impatience / step * problem.flat.constrained
        order, option, end = Dispatcher(problem.flat).run(late, early, 1 / step, impatience, handicap, rule.thrift)
        return problem.cost(Plan(order, option), end), Plan(order, option)

    def _urgency(self, rule: DispatchRule) -> tuple[Floats, Floats | float]:
        """In ticks, the lowest first, and the time until which slack adds to that."""
        problem, routing, guide = self.problem, self.problem.routing, self.problem.guide
        duration, after = self._work(rule.bottleneck) if rule.bottleneck else self._plain_work
        if not guide.is_total:
            return (rule.duration - 1) * duration - rule.after * after, 0.0
        work = rule.duration * duration + rule.after * after + DISPATCHING.least_work * problem.unit
        urgency = rule.reach * (self.work_left.mean() + problem.unit) * np.log(work / self._weight)
        due = guide.due.clip(max=problem.horizon)
        return urgency, (-self._tails(rule.stretch * routing.shortest, -due, waits=1.0)).clip(min=0)

    def _work(self, bottleneck: float) -> tuple[Floats, Floats]:
        """By operation, its own and that which follows it. Work on scarce machines counts for more."""
        duration = self.problem.routing.shortest.astype(float)
        if bottleneck:
            duration *= (1 + bottleneck * self._scarcity) / (1 + bottleneck)
        return duration, self._tails(duration, waits=1.0) - duration

    @cached_property
    def _plain_work(self) -> tuple[Floats, Floats]:
        return self._work(0.0)

    def _tails(self, lengths: NDArray[np.floating] | Ticks, by_job: Ticks | int = 0, *, waits: float = 0.0) -> Floats:
        """By operation, the longest path from its start to a job's completion, plus that job's term."""
        routing, gaps = self.problem.routing, waits * self.problem.shop.precedence.wait
        scale = 2.0 ** (60 - math.frexp(lengths.sum() + gaps.sum() + np.abs(by_job).max())[1])
        terms = (np.full(routing.n_jobs, by_job), lengths, gaps)
        return tails(self.problem.flat.arcs, *((term * scale).astype(np.int64) for term in terms)) / scale

    @cached_property
    def _weight(self) -> Floats:
        """By operation, that of its job and of those that it holds up, with 1 for a typical job."""
        problem = self.problem
        weight = problem.guide.importance.clip(DISPATCHING.least_weight)[problem.routing.job]
        return self._tails(weight * problem.shop.precedence.is_final)

    @cached_property
    def _scarcity(self) -> Floats:
        """By operation, how busy its machines or its operators are. It is 1 on average."""
        kinds = [(relaxed.routing, *_loads(relaxed)) for relaxed in relaxations(self.problem.shop)]
        busiest, power = max(load.max() for _, _, load in kinds), DISPATCHING.scarcity_exponent
        scarcity = sum(
            np.add.reduceat(share * ((load / busiest) ** power)[routing.machine], routing.first_option[:-1])
            for routing, share, load in kinds
        )
        return np.asarray(scarcity / np.mean(scarcity))


def _loads(shop: Relaxation) -> tuple[Floats, Floats]:
    """If all work is shared by speed: each option's share of its operation, and each machine's load per open time."""
    routing, week = shop.routing, shop.calendar.week
    share = 1 / (routing.duration + 1e-9)
    share /= np.add.reduceat(share, routing.first_option[:-1])[routing.operation]
    load = np.bincount(routing.machine, share * routing.duration, routing.n_machines) + 1e-9
    opened = np.append(shop.calendar.open_per_week, week)[shop.first_owner :][: routing.n_machines]
    return share, load / opened.clip(min=1)
