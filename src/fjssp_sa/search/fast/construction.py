"""Starting schedules from dispatching rules."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.common.longest_paths import earliest_ends, onward_lengths, tails
from fjssp_sa._core.gaps.dispatcher import Dispatcher
from fjssp_sa.model.values.ticks import Floats, Indices, Ticks
from fjssp_sa.search.bounds.relaxation import Relaxation, relaxations
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.objectives.scoring import Cost
from fjssp_sa.search.parameters.dispatching import DISPATCHING, DispatchRule
from fjssp_sa.search.problem import Problem


class Rules:
    def __init__(self, problem: Problem, excess: Floats | None = None) -> None:
        Kernel.DISPATCHER.require(problem.features)
        self.problem, routing = problem, problem.routing
        self.precedes_sweeps = Kernel.SWEEPS.supports(problem.features)  # which need less of a start
        self.work_left = self._tails(routing.shortest)
        self.excess = _excess(problem) if excess is None else excess
        self.best = DispatchRule()
        self._found: tuple[Cost, Plan] | None = None

    @property
    def cost(self) -> Cost:
        """Of the best rule's plan. Some rule must have been tried."""
        assert self._found is not None
        return self._found[0]

    @property
    def plan(self) -> Plan:
        assert self._found is not None
        return self._found[1]

    def portfolio(self) -> Iterator[tuple[Cost, Plan]]:
        """The schedules of several rules, the usually best first."""
        for rule in self._rules():
            cost, plan = self.dispatch(rule)
            self.consider(rule, cost, plan)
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

    def consider(self, rule: DispatchRule, cost: Cost, plan: Plan) -> bool:
        """Whether the rule is the best so far."""
        if is_best := self._found is None or cost < self.cost:
            self.best, self._found = rule, (cost, plan)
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

    def _rules(self) -> Iterator[DispatchRule]:
        return self._plain_rules() if self.precedes_sweeps else self._other_rules()

    def _plain_rules(self) -> Iterator[DispatchRule]:
        choices = DISPATCHING.plain_choices * bool(self.excess.any())
        for duration in DISPATCHING.plain_durations:
            for handicap, tolerance in (*choices, (0.0, np.inf)):
                yield DispatchRule(duration=duration, handicap=handicap, tolerance=tolerance)

    def _other_rules(self) -> Iterator[DispatchRule]:
        is_total, has_setups = self.problem.guide.is_total, bool(self.problem.shop.setups)
        first = DISPATCHING.for_total if is_total else DISPATCHING.for_makespan
        yield first._replace(reach=DISPATCHING.reach_with_setups) if has_setups else first
        yield from self._changed(DISPATCHING.changes)

    def _changed(self, changes: Iterable[dict[str, float]]) -> Iterator[DispatchRule]:
        """Each differs in one way from the best before it."""
        for change in changes:
            if next(iter(change)) in self.parameters:
                yield self.best._replace(**change)

    def dispatch(self, rule: DispatchRule, noise: Floats | float = 0.0) -> tuple[Cost, Plan]:
        return self.dispatcher(rule)(noise)

    def dispatcher(self, rule: DispatchRule) -> Callable[[Floats | float], tuple[Cost, Plan]]:
        """For one thread: it dispatches by the rule, with so much added to each operation's urgency."""
        problem, step, kernel = (
            self.problem,
            self.problem.mean_duration / DISPATCHING.resolution,
            Dispatcher(self.problem.flat),
        )
        urgency, lead = self._urgency(rule)
        handicap = np.multiply(rule.handicap, self.excess, dtype=float)
        handicap[self.excess > rule.tolerance * problem.mean_duration] = np.inf
        impatience = rule.impatience / step * problem.flat.constrained

        def dispatch(shifts: Floats | float) -> tuple[Cost, Plan]:
            keys = urgency + shifts
            late, early = (((key - keys.min()) / step).clip(max=2**62).astype(np.int64) for key in (keys, keys + lead))
            order, option, end = kernel.run(late, early, 1 / step, impatience, handicap, rule.thrift)
            plan = problem.with_lineups(Plan(order, option))
            return problem.cost(plan, end if plan.order is order else None), plan

        return dispatch

    def _urgency(self, rule: DispatchRule) -> tuple[Floats, Floats | float]:
        """In ticks, the lowest first, and the time until which slack adds to that."""
        problem, routing, guide = self.problem, self.problem.routing, self.problem.guide
        if not guide.is_total:
            duration, after = self._work(rule.bottleneck) if rule.bottleneck else self._plain_work
            return (rule.duration - 1) * duration - rule.after * after, 0.0
        due = guide.due.clip(max=problem.horizon)
        return self._by_weight(rule), (-self._tails(rule.stretch * routing.shortest, -due, waits=1.0)).clip(min=0)

    def _by_weight(self, rule: DispatchRule) -> Floats:
        """The part of an urgency that lets short and heavy work go first."""
        duration, after = self._work(rule.bottleneck) if rule.bottleneck else self._plain_work
        work = rule.duration * duration + rule.after * after + DISPATCHING.least_work * self.problem.mean_duration
        return np.asarray(
            rule.reach * (self.work_left.mean() + self.problem.mean_duration) * np.log(work / self._weight)
        )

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


def _excess(problem: Problem) -> Floats:
    """By option, what it costs beyond the operation's cheapest: in machine time, money and transport."""
    routing = problem.routing
    cost = routing.duration * relaxations(problem.shop)[0].prices[routing.machine] * routing.n_machines
    cost = cost + problem.cost_as_delay
    if problem.shop.transport:
        path = earliest_ends(problem.flat, of_options=True) + onward_lengths(problem.flat)
        detour = path - routing.least(path)[routing.operation]
        cost = cost + np.minimum(detour, problem.shop.transport.longest) * (
            detour > DISPATCHING.detour * problem.mean_duration
        )
    return np.asarray(cost - routing.least(cost)[routing.operation])


def _loads(shop: Relaxation) -> tuple[Floats, Floats]:
    """If all work is shared by speed: each option's share of its operation, and each machine's load per open time."""
    routing = shop.routing
    share = 1 / (routing.duration + 1e-9)
    share /= np.add.reduceat(share, routing.first_option[:-1])[routing.operation]
    load = np.bincount(routing.machine, share * routing.duration, routing.n_machines) + 1e-9
    opened = np.append(shop.calendar.open_share, 1.0)[shop.first_owner :][: routing.n_machines]
    return share, load / opened.clip(min=1e-9)
