"""Planning again from a point in time, around the operations that have already started."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from fjssp_sa._core.shop import Shop
from fjssp_sa.errors import ScheduleError
from fjssp_sa.model.instance import Instance
from fjssp_sa.model.objective import Objective
from fjssp_sa.model.records import Placement, Record, place, summarize
from fjssp_sa.model.schedule import Schedule
from fjssp_sa.model.ticks import Exact, check_magnitude, scale_of, to_ticks
from fjssp_sa.model.validation import violations
from fjssp_sa.search.problem import Cost, Plan, Problem


def freeze(instance: Instance, records: list[Record], now: Exact) -> Placement:
    """The operations that started before `now`, where they are. Jobs that have left the instance are dropped."""
    jobs = set(map(str, instance.job_labels))
    if not any(record.job in jobs for record in records):
        raise ScheduleError("the initial schedule has none of the instance's jobs; is it a plan for another instance?")
    started = [record for record in records if record.job in jobs and record.start < now]
    frozen, named, conflicts = place(instance._rescaled(scale_of([now])), started)
    routing = instance._routing
    conflicts += [
        f"{routing.name(op)} has started, but the operation before it, {routing.operation_labels[op - 1]}, has not"
        for op in sorted(named)
        if op > routing.first_operation[routing.job[op]] and op - 1 not in named
    ]
    if conflicts := conflicts + violations(*frozen):
        heading = f"operations that started before {now} conflict with the instance; freeze earlier, or correct them"
        raise ScheduleError(summarize(heading, conflicts))
    return frozen


class Replanning(Problem):
    """The operations that are not frozen, as a smaller problem whose jobs and machines become available late."""

    def __init__(self, frozen: Placement, now: Exact, objective: str) -> None:
        instance = frozen.instance
        super().__init__(instance, Objective.of(instance, objective))
        whole, constraints = self.routing, self.constraints
        self.frozen = frozen
        self.open = np.ones(whole.n_operations, bool)
        self.open[frozen.order] = False
        open_jobs = self.open[whole.first_operation[1:] - 1]
        job_end = np.maximum.reduceat(frozen.end, whole.first_operation[:-1])
        release = np.maximum(constraints.release, job_end).clip(min=to_ticks([now], whole.scale)[0])
        check_magnitude(constraints.horizon + int(release.max()), whole.scale)

        done = self.objective.for_jobs(~open_jobs)
        self.fixed = Cost(done.value(job_end[~open_jobs]) if done.is_total else 0, int(job_end.max()))
        self.objective = self.objective.for_jobs(open_jobs)
        self.routing = whole.subset(self.open)
        self.constraints = replace(
            constraints,
            release=release[open_jobs],
            due=constraints.due[open_jobs],
            weight=constraints.weight[open_jobs],
            setups=replace(constraints.setups, family=constraints.setups.family[self.open]),
        )
        # Adding this to an option of the smaller problem gives the instance's option.
        self.option_shift = whole.first_option[:-1][self.open] - self.routing.first_option[:-1]

    @cached_property
    def shop(self) -> Shop:
        instance, order, option, start, end = self.frozen
        ready, family = np.zeros(instance.n_machines, np.int64), np.full(instance.n_machines, -1)
        for op in order[np.lexsort((end[order], start[order]))].tolist():
            machine = instance._routing.machine[option[op]]
            ready[machine], family[machine] = end[op], instance._constraints.setups.family[op]
        return Shop(self.routing, self.constraints, ready, family)

    def carry_over(self, records: list[Record]) -> Plan:
        """The old plan's order and machines where they still apply. New operations come last."""
        old = place(self.instance, records)[0]
        known = np.zeros(len(self.open), bool)
        known[old.order] = True
        start = np.where(known, old.start, np.iinfo(np.int64).max)[self.open]
        order = self.routing.in_job_order(np.arange(len(start)), start)
        return Plan(order, old.option[self.open] - self.option_shift)

    def schedule(self, plan: Plan) -> Schedule:
        order, option, start, end = self.times(plan)
        all_options, all_starts, all_ends = self.frozen.option.copy(), self.frozen.start.copy(), self.frozen.end.copy()
        all_options[self.open], all_starts[self.open], all_ends[self.open] = option + self.option_shift, start, end
        all_turns = np.concatenate((self.frozen.order, np.flatnonzero(self.open)[order])).astype(np.int32)
        return Schedule._from_kernel(self.instance, all_turns, all_options, all_starts, all_ends)

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in self.__dict__.items() if key != "shop"}
