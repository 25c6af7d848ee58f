"""Planning again from a point in time, around the operations that have already started."""

from __future__ import annotations

from datetime import datetime
from functools import cached_property

import numpy as np

from fjssp_sa._core.shop import FlatShop
from fjssp_sa.errors import ScheduleError
from fjssp_sa.model.clock import show_date
from fjssp_sa.model.instance import Instance, instance_of, shop_of
from fjssp_sa.model.labels import respelled
from fjssp_sa.model.placement import Placement
from fjssp_sa.model.records import Record, place, summarize
from fjssp_sa.model.schedule import Schedule, schedule_of
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.ticks import Exact, check_magnitude, plain, scale_of, to_ticks
from fjssp_sa.model.validation import violations
from fjssp_sa.search.problem import Cost, Plan, Problem


def freeze(shop: Shop, records: list[Record], now: Exact) -> Placement:
    """The operations that started before `now`, where they are. Jobs that have left the instance are dropped."""
    jobs = set(map(str, shop.routing.job_labels))
    records = [record if record.job in jobs else record._replace(job=respelled(record.job)) for record in records]
    if not any(record.job in jobs for record in records):
        raise ScheduleError("the initial schedule has none of the instance's jobs; is it a plan for another instance?")
    started = [record for record in records if record.job in jobs and record.start < now]
    if shop.clock.start and (first := min((record.start for record in started), default=0)) < 0:
        began = show_date(shop.clock.date(first) or datetime.min)
        raise ScheduleError(f"work that is to be frozen began at {began}, before time zero; start from then or earlier")
    frozen, named, conflicts = place(shop.rescaled(scale_of([now])), started)
    routing = shop.routing
    conflicts += [
        f"{routing.name(op)} has started, but the operation before it, {routing.operation_labels[op - 1]}, has not"
        for op in sorted(named)
        if op > routing.first_operation[routing.job[op]] and op - 1 not in named
    ]
    if conflicts := conflicts + violations(frozen):
        heading = (
            f"operations that started before {plain(now)} conflict with the instance; freeze earlier, or correct them"
        )
        raise ScheduleError(summarize(heading, conflicts))
    return frozen


class Replanning(Problem):
    """The operations that are not frozen, as a smaller problem whose jobs and machines become available late."""

    def __init__(self, instance: Instance, frozen: Placement, now: Exact, objective: str) -> None:
        super().__init__(instance if frozen.shop is shop_of(instance) else instance_of(frozen.shop), objective)
        shop, whole = self.shop, self.routing
        self.frozen = frozen
        self.open = np.ones(whole.n_operations, bool)
        self.open[frozen.order] = False
        open_jobs = self.open[whole.last_operation]
        job_end = np.maximum.reduceat(frozen.end, whole.first_operation[:-1])
        release = np.maximum(shop.orders.release, job_end).clip(min=to_ticks([now], whole.scale)[0])
        check_magnitude(shop.horizon + int(release.max()), whole.scale)

        done = self.objective.for_jobs(~open_jobs)
        self.fixed = Cost(done.value(job_end[~open_jobs]) if done.is_total else 0, int(job_end.max()))
        self.objective = self.objective.for_jobs(open_jobs)
        self.shop = shop.subset(self.open, release)
        # Adding this to an option of the smaller problem gives the instance's option.
        self.option_shift = whole.first_option[:-1][self.open] - self.routing.first_option[:-1]

    @cached_property
    def flat(self) -> FlatShop:
        shop, order, option, _, end = self.frozen.in_turns()
        ready, family = np.zeros(shop.routing.n_machines, np.int64), np.full(shop.routing.n_machines, shop.setups.cold)
        for op in order.tolist():
            machine = shop.routing.machine[option[op]]
            ready[machine], family[machine] = end[op], shop.setups.family[op]
        return FlatShop(self.shop, ready, family)

    def carry_over(self, records: list[Record]) -> Plan:
        """The old plan's order and machines where they still apply. New operations come last."""
        old = place(self.frozen.shop, records)[0].in_turns()
        turn = np.full(len(self.open), len(self.open))
        turn[old.order] = np.arange(len(old.order))
        order = self.routing.in_job_order(np.arange(self.routing.n_operations), turn[self.open])
        return Plan(order, old.option[self.open] - self.option_shift)

    def schedule(self, plan: Plan) -> Schedule:
        order, option, start, end = self.times(plan)
        all_options, all_starts, all_ends = self.frozen.option.copy(), self.frozen.start.copy(), self.frozen.end.copy()
        all_options[self.open], all_starts[self.open], all_ends[self.open] = option + self.option_shift, start, end
        all_turns = np.concatenate((self.frozen.order, np.flatnonzero(self.open)[order])).astype(np.int32)
        return schedule_of(self.instance, Placement(self.frozen.shop, all_turns, all_options, all_starts, all_ends))

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in self.__dict__.items() if key != "flat"}
