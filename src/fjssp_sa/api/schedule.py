"""A solution: a machine and a time for every operation."""

from __future__ import annotations

from typing import cast

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.api.instance import Instance, ScheduleBase, instance_of, shop_of
from fjssp_sa.api.notebook import plan_html
from fjssp_sa.checks import of_type
from fjssp_sa.errors import InputError, ScheduleError
from fjssp_sa.model.plan.critical_path import critical_path
from fjssp_sa.model.plan.delays import DelayRecord, Delays
from fjssp_sa.model.plan.departures import place_all
from fjssp_sa.model.plan.entries import decisions_of, departures_of
from fjssp_sa.model.plan.objective import Objective
from fjssp_sa.model.plan.objective_text import ObjectiveLike
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.records import (
    Columns,
    JobRecord,
    OperationRecord,
    Records,
    SavedRecords,
    records_by_row,
    summarize,
)
from fjssp_sa.model.plan.resource_use import Holds, busy_times
from fjssp_sa.model.plan.supplies import ShortageRecord, shortages_of
from fjssp_sa.model.plan.terms import measure
from fjssp_sa.model.plan.validation import violations
from fjssp_sa.model.plan.violation import Violation
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.labels import Label
from fjssp_sa.model.values.ticks import NEVER, Number, Ticks, Times, from_ticks, frozen


class Schedule(ScheduleBase):
    """A feasible schedule, checked by the validator when it is made. It never changes, and compares by value.

    Arrays have an entry per operation, job by job, and times are in the instance's units.

    Parameters
    ----------
    instance
        What is scheduled.
    records
        A mapping per operation with its `job`, `operation`, `machine`, `start` and `end`, and its `operator` if it
        has one, as from `records`. A DataFrame with such columns will do too.
    """

    def __init__(self, instance: Instance, records: Records) -> None:
        placement, problems = place_all(shop_of(instance), records)
        if problems:
            raise ScheduleError(summarize("the schedule is not valid", problems))
        self._adopt(instance, placement, objective_of(records))

    def _adopt(self, instance: Instance, placement: Placement, objective: str | None) -> None:
        self._objective = objective
        self._instance = instance if placement.shop is shop_of(instance) else instance_of(placement.shop)
        self._placement = placement.in_turns()

    @property
    def instance(self) -> Instance:
        return self._instance

    @property
    def makespan(self) -> Number:
        return from_ticks(int(self._placement.end.max()), self._shop.scale)

    @property
    def start(self) -> Times:
        return self._times(self._placement.start.copy())

    @property
    def end(self) -> Times:
        return self._times(self._placement.end.copy())

    @property
    def machine(self) -> NDArray[np.int64] | NDArray[np.object_]:
        """Each operation's machine, by label."""
        labels = self.instance.machine_labels
        numeric = all(isinstance(label, int) for label in labels)
        return frozen(np.array(labels, np.int64 if numeric else object)[self._placement.machine])

    @property
    def operator(self) -> NDArray[np.object_]:
        """Each operation's operator, by label, or `None`."""
        return frozen(np.array([*self.instance.operator_labels, None], object)[self._placement.operator])

    @property
    def completion(self) -> Times:
        """When each job ends, with its final hold if it has one."""
        return self._times(self._placement.completion)

    @property
    def lateness(self) -> NDArray[np.float64]:
        """Each job's completion less its due date, or NaN without one."""
        orders = self._shop.orders
        return frozen(np.where(orders.has_due, self._times(self._placement.completion - orders.due), np.nan))

    def value(self, objective: ObjectiveLike = "makespan") -> Number:
        """That of the objective's first rank, such as "flowtime" or "tardiness+2*setups"."""
        if isinstance(objective, str) and objective == "makespan":
            return self.makespan
        return Objective.of(self._shop, objective).value(measure(self._placement))

    def machine_sequences(self) -> dict[Label, list[int]]:
        """Each machine's operations, in the order in which it runs them."""
        order = self._placement.order
        sequences: list[list[int]] = [[] for _ in self.instance.machine_labels]
        for op, machine in zip(order.tolist(), self._placement.machine[order].tolist(), strict=True):
            sequences[machine].append(op)
        return dict(zip(self.instance.machine_labels, sequences, strict=True))

    def machine_loads(self) -> dict[Label, Number]:
        """Each machine's processing and blocked time, without setups and pauses. An oven's load counts once."""
        placement, loads = self._placement, np.zeros(self.instance.n_machines, np.int64)
        leaders = np.unique(placement.load_leaders())
        np.add.at(loads, placement.machine[leaders], busy_times(placement, Holds.of(placement))[leaders])
        return dict(zip(self.instance.machine_labels, self._times(loads).tolist(), strict=True))

    def critical_path(self) -> list[int]:
        """Operations, first to last, each of which is what the next one waits for, up to the makespan."""
        return critical_path(self._placement)

    def shortages(self) -> list[ShortageRecord]:
        """The materials that are neither in stock nor made, each with the receipt that covers it or what to buy."""
        return shortages_of(self._placement)

    def explain(self) -> list[DelayRecord]:
        """A dict per job that says where its time went, from its release to its completion."""
        return Delays(self._placement).records()

    def encode(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The `sequence` and `machines` from which `decode` gives this schedule, or one that ends no job later.

        With ovens, an order does not settle the loads, and `decode` may give other ones.
        """
        routing, order = self._shop.routing, self._placement.order
        as_listed = (np.diff(order[np.argsort(routing.job[order], kind="stable")]) > 0).all()
        sequence = routing.job[order] if as_listed else routing.n_jobs + order
        return sequence.astype(np.int64), self._placement.mode.astype(np.int64)

    def records(self) -> list[OperationRecord]:
        """A dict per operation, in the user's labels. `pandas.DataFrame` takes the list."""
        return cast("list[OperationRecord]", list(records_by_row(columns_of(self))))

    def job_records(self) -> list[JobRecord]:
        """A dict per job with its `completion`, `due` date and `lateness`. The last two may be `None`."""
        ends, dues, scale = self._placement.completion.tolist(), self._shop.orders.due.tolist(), self._shop.scale
        records: list[JobRecord] = [
            {
                "job": job,
                "completion": from_ticks(end, scale),
                "due": None if due == NEVER else from_ticks(due, scale),
                "lateness": None if due == NEVER else from_ticks(end - due, scale),
            }
            for job, end, due in zip(self.instance.job_labels, ends, dues, strict=True)
        ]
        if self._shop.routes:
            routes = self._shop.routes.names(self._shop.listed)
            for record, op in zip(records, self._shop.listed.first_operation.tolist(), strict=False):
                record["route"] = routes[op]
        if (clock := self._shop.clock).start:
            for record in records:
                record["completion_date"] = clock.date(record["completion"])
                record["due_date"] = None if record["due"] is None else clock.date(record["due"])
        return records

    @property
    def _shop(self) -> Shop:
        return self._placement.shop

    def _times(self, ticks: Ticks) -> Times:
        return frozen(from_ticks(ticks, self._shop.scale))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Schedule)
            and self.instance == other.instance
            and np.array_equal(self._placement.option, other._placement.option)
            and np.array_equal(self.start, other.start)
            and np.array_equal(self.end, other.end)
        )

    def __hash__(self) -> int:
        return hash((self._placement.option.tobytes(), self.start.astype(float).tobytes()))

    def __repr__(self) -> str:
        return f"Schedule(makespan={self.makespan}, operations={self.instance.n_operations})"

    def _repr_html_(self) -> str:
        return plan_html("Schedule", self._placement, {})


Initial = Schedule | Records  # a plan that a caller gives


def unwrapped(plan: Initial) -> Placement | Records:
    return placement_of(plan) if isinstance(plan, Schedule) else plan


def placement_of(schedule: object) -> Placement:
    """The arrays behind a schedule, with the turns in order of time."""
    return of_type("schedule", schedule, Schedule)._placement


def objective_of(plan: object) -> str | None:
    """What a schedule, or the records of a saved one, was planned for, if that is known."""
    return plan._objective if isinstance(plan, Schedule) else plan.objective if isinstance(plan, SavedRecords) else None


def schedule_of(instance: Instance, placement: Placement, objective: str | None = None) -> Schedule:
    """What a kernel has placed, once the validator has passed it."""
    for op in placement.beyond_shifts()[:1].tolist():
        routing, machine = placement.shop.routing, int(placement.machine[op])
        who = routing.resource_name(machine) + (" and its operator" if placement.operator[op] >= 0 else "")
        raise InputError(
            f"{routing.name(op)} found no room before the last shift or overtime of {who} that could hold it; "
            "add hours, or give a shift a later last date"
        )
    problems = violations(placement)
    if problems or len(placement.order) != placement.shop.routing.n_operations:
        raise AssertionError(summarize("fjssp-sa made an invalid schedule, which is a bug", problems))
    schedule = Schedule.__new__(Schedule)
    schedule._adopt(instance, placement, objective)
    return schedule


def check(instance: Instance, schedule: Schedule | Records) -> list[Violation]:
    """List every way in which a schedule, or records of one, breaks the instance's rules. Empty means feasible.

    Each `Violation` is a sentence, and also has its `rule`, `operations` and `times`.
    """
    return place_all(shop_of(instance), schedule.records() if isinstance(schedule, Schedule) else schedule)[1]


def columns_of(schedule: Schedule) -> Columns:
    """What `Schedule.records` holds, as a list for each key."""
    placement = placement_of(schedule)
    shop, routing = placement.shop, placement.shop.routing
    start, end = schedule.start.tolist(), schedule.end.tolist()
    columns: Columns = {
        "job": np.array(routing.job_labels, object)[routing.job].tolist(),
        "operation": routing.operation_labels,
        "machine": schedule.machine.tolist(),
        **({"operator": schedule.operator.tolist()} if routing.n_operators else {}),
        **({"option": placement.mode.tolist()} if shop.listed.has_modes else {}),
        "start": start,
        "end": end,
    }
    order_matters = shop.setups or shop.handover.is_blocking.any()
    if order_matters and (placement.start == placement.end).any():  # times do not show the order
        columns["turn"] = np.argsort(placement.order).tolist()
    if shop.clock.start:
        columns |= {"start_date": list(map(shop.clock.date, start)), "end_date": list(map(shop.clock.date, end))}
    return columns | decisions_of(placement) | departures_of(placement)
