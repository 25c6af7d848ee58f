"""Planning again from a point in time, around the operations that have already started."""

from __future__ import annotations

from datetime import datetime
from functools import cached_property

import numpy as np

from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.errors import ScheduleError
from fjssp_sa.model.changes import OldPlan
from fjssp_sa.model.clock import show_date
from fjssp_sa.model.entries import Entries
from fjssp_sa.model.features import FIRST_VERSION, Feature, Features, present
from fjssp_sa.model.instance import Instance, instance_of, shop_of
from fjssp_sa.model.placement import Placement
from fjssp_sa.model.records import place, summarize
from fjssp_sa.model.routing import in_runs
from fjssp_sa.model.schedule import Schedule, schedule_of
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.terms import JobTerms, setup_time
from fjssp_sa.model.ticks import Exact, Indices, Ticks, check_magnitude, plain, scale_of, to_ticks
from fjssp_sa.model.validation import violations
from fjssp_sa.search.problem import Plan, Problem
from fjssp_sa.search.scoring import Scoring


def freeze(shop: Shop, old: OldPlan, now: Exact) -> Placement:
    """The operations that started before `now`, where they are. Those that have left the instance are dropped."""
    if (old.ops < 0).all():
        raise ScheduleError("the initial schedule has none of the instance's jobs; is it a plan for another instance?")
    started = old.starts_before(now) & (old.ops >= 0)
    if shop.clock.start and (first := old.entries.start[started].min(initial=0)) < 0:
        began = show_date(shop.clock.date(old.entries.time(first)) or datetime.min)
        raise ScheduleError(f"work that is to be frozen began at {began}, before time zero; start from then or earlier")
    frozen, conflicts = place(shop.rescaled(scale_of([now])), old.entries, np.where(started, old.ops, -1))
    routing, precedence = shop.routing, shop.precedence
    has_started = np.isin(np.arange(routing.n_operations), old.ops[started])
    for arc in np.flatnonzero(has_started[precedence.after] & ~has_started[precedence.before]):
        op, before = precedence.after[arc], precedence.before[arc]
        other = routing.operation_labels[before] if routing.job[before] == routing.job[op] else routing.name(before)
        conflicts.append(f"{routing.name(op)} has started, but the operation before it, {other}, has not")
    if conflicts := conflicts + violations(frozen):
        heading = (
            f"operations that started before {plain(now)} conflict with the instance; freeze earlier, or correct them"
        )
        raise ScheduleError(summarize(heading, conflicts))
    return frozen


class Replanning(Problem):
    """The operations that are not frozen, as a smaller problem whose jobs and machines become available late."""

    def __init__(self, instance: Instance, entries: Entries, now: Exact, name: str) -> None:
        old = OldPlan.of(shop_of(instance), entries)
        frozen = freeze(shop_of(instance), old, now)
        super().__init__(instance if frozen.shop is shop_of(instance) else instance_of(frozen.shop), name)
        shop, whole = self.shop, self.routing
        self.frozen, self.now, self.old = frozen, now, old
        self.open = np.ones(whole.n_operations, bool)
        self.open[frozen.order] = False
        open_jobs, job_end = whole.latest(self.open), whole.latest(frozen.end)
        in_line = job_end * shop.precedence.is_chain  # a branch of a job need not wait for another
        release = np.maximum(shop.orders.release, in_line).clip(min=to_ticks([now], whole.scale)[0])
        latest = shop.horizon + max(int(release.max()), int(job_end.max()))
        check_magnitude(latest, whole.scale)
        self.objective.check_range(JobTerms.of(shop), latest)

        # A job is complete no sooner than its frozen work. What that costs is fixed, and only later ends cost more.
        ranks, jobs, _ = Scoring.of(shop, self.objective, latest)
        floor = np.where(open_jobs, job_end - in_line, job_end)
        counted = ~open_jobs | (floor > 0)
        fixed = jobs.subset(counted).terms(floor[counted])
        fixed = fixed._replace(makespan=int(job_end.max()), setups=setup_time(frozen.in_turns()))
        due, since = (np.where(counted, np.maximum(time, floor), time) for time in (jobs.due, jobs.release))
        jobs = JobTerms(jobs.weight, due, since, jobs.late_weight * (due == jobs.due))
        self.scoring = Scoring(ranks, jobs.subset(open_jobs), fixed)
        self.shop = shop.released_at(release).subset(shop.usable & self.open[shop.listed.operation])
        # Adding this to an option of the smaller problem gives the instance's option.
        self.option_shift = whole.first_option[:-1][self.open] - self.routing.first_option[:-1]

    @property
    def features(self) -> Features:
        """In a linked shop, the open work may have to wait for the frozen on more than its own job's last end."""
        replanning = {Feature.FROZEN_WORK: True, Feature.FROZEN_ARCS: self.frozen.shop.features - FIRST_VERSION}
        return super().features | present(replanning)

    @cached_property
    def flat(self) -> FlatShop:
        shop, order, option, _, end = self.frozen.in_turns()
        routing = shop.routing
        ready, family = np.zeros(routing.n_resources, np.int64), np.full(routing.n_machines, shop.setups.cold)
        for op in order.tolist():
            machine, operator = routing.machine[option[op]], routing.operator[option[op]]
            ready[machine], family[machine] = end[op], shop.setups.family[op]
            if operator >= 0:
                ready[routing.n_machines + operator] = end[op]
        return FlatShop(self.shop, ready, family, self._arrivals() if Feature.FROZEN_ARCS in self.features else None)

    def _arrivals(self) -> Ticks:
        """By option that is still open, when the frozen work that it follows is at its machine."""
        shop, end = self.frozen.shop, self.frozen.end
        routing, precedence = shop.routing, shop.precedence
        crossing = ~self.open[precedence.before] & self.open[precedence.after]
        before, after = precedence.before[crossing], precedence.after[crossing]
        options, counts = in_runs(routing.first_option, after), np.diff(routing.first_option)[after]
        before, arrivals = np.repeat(before, counts), np.zeros(routing.n_options, np.int64)
        moving = shop.transport.between(self.frozen.machine[before], routing.machine[options])
        np.maximum.at(arrivals, options, end[before] + precedence.wait[before] + moving)
        return arrivals[self.open[routing.operation]]

    def old_ranks(self) -> Indices:
        """By open operation, its place in the old plan, or -1 if it is new."""
        return self.old.rank[self.open]

    def old_options(self) -> Indices:
        """Or -1, where it is new or has lost its option."""
        option = self.old.option[self.open]
        return np.where(option < 0, -1, option - self.option_shift).astype(np.int32)

    def carry_over(self) -> Plan:
        """The old plan's order and options where they still apply. New operations come last."""
        rank, option, routing = self.old_ranks(), self.old_options(), self.routing
        order = self.shop.precedence.in_order(np.arange(len(rank)), np.where(rank < 0, len(self.open), rank))
        return Plan(order, np.where(option < 0, routing.first_option[:-1], option))

    def schedule(self, plan: Plan) -> Schedule:
        order, option, start, end = self.times(plan)
        all_options, all_starts, all_ends = self.frozen.option.copy(), self.frozen.start.copy(), self.frozen.end.copy()
        all_options[self.open], all_starts[self.open], all_ends[self.open] = option + self.option_shift, start, end
        all_turns = np.concatenate((self.frozen.order, np.flatnonzero(self.open)[order])).astype(np.int32)
        return schedule_of(self.instance, Placement(self.frozen.shop, all_turns, all_options, all_starts, all_ends))
