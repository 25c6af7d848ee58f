"""A solution: a machine and a time for every operation."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.errors import ScheduleError, of_type
from fjssp_sa.model.constraints import NEVER
from fjssp_sa.model.instance import Instance
from fjssp_sa.model.objective import Objective
from fjssp_sa.model.records import Placement, place_all, summarize
from fjssp_sa.model.routing import Label
from fjssp_sa.model.ticks import Indices, Number, Ticks, from_ticks, frozen
from fjssp_sa.model.validation import violations


class Schedule:
    """A feasible schedule, checked by the validator when it is made. It never changes, and compares by value.

    Arrays have an entry per operation, job by job, and times are in the instance's units.

    Parameters
    ----------
    instance
        What is scheduled.
    records
        A mapping per operation with its `job`, `operation`, `machine`, `start` and `end`, as from `records`.
    """

    def __init__(self, instance: Instance, records: Iterable[Mapping[str, Any]]) -> None:
        of_type("instance", instance, Instance)
        placement, problems = place_all(instance, records)
        if problems:
            raise ScheduleError(summarize("the schedule is not valid", problems))
        self._adopt(placement)

    @classmethod
    def _from_kernel(cls, instance: Instance, order: Indices, option: Indices, start: Ticks, end: Ticks) -> Schedule:
        problems = violations(instance, order, option, start, end)
        if problems or len(order) != instance.n_operations:
            raise AssertionError(summarize("fjssp-sa made an invalid schedule, which is a bug", problems))
        schedule = cls.__new__(cls)
        schedule._adopt(Placement(instance, order, option, start, end))
        return schedule

    def _adopt(self, placement: Placement) -> None:
        self._instance, order, self._option, self._start, self._end = placement
        self._order = order[np.lexsort((self._end[order], self._start[order]))]  # the turns

    @property
    def instance(self) -> Instance:
        return self._instance

    @property
    def makespan(self) -> Number:
        return self._time(int(self._end.max()))  # type: ignore[no-any-return]

    @property
    def start(self) -> NDArray[Any]:
        return frozen(self._time(self._start.copy()))

    @property
    def end(self) -> NDArray[Any]:
        return frozen(self._time(self._end.copy()))

    @property
    def machine(self) -> NDArray[Any]:
        """Each operation's machine, by label."""
        labels = self.instance.machine_labels
        numeric = all(isinstance(label, int) for label in labels)
        return frozen(np.array(labels, np.int64 if numeric else object)[self._machine])

    @property
    def completion(self) -> NDArray[Any]:
        """When each job ends."""
        return frozen(self._time(self._completion))

    @property
    def lateness(self) -> NDArray[np.float64]:
        """Each job's completion less its due date, or NaN without one."""
        due = self.instance._constraints.due
        return frozen(np.where(due == NEVER, np.nan, self._time(self._completion - due)))

    def value(self, objective: str = "makespan") -> Number:
        """The makespan, the weighted tardiness or the weighted flow time."""
        measure = Objective.of(self.instance, objective)
        return from_ticks(measure.value(self._completion), measure.scale)  # type: ignore[no-any-return]

    def machine_sequences(self) -> dict[Label, list[int]]:
        """Each machine's operations, in the order in which it runs them."""
        sequences: list[list[int]] = [[] for _ in self.instance.machine_labels]
        for op, machine in zip(self._order.tolist(), self._machine[self._order].tolist(), strict=True):
            sequences[machine].append(op)
        return dict(zip(self.instance.machine_labels, sequences, strict=True))

    def machine_loads(self) -> dict[Label, Number]:
        """Each machine's processing time, without setups and pauses."""
        loads = np.zeros(self.instance.n_machines, np.int64)
        np.add.at(loads, self._machine, self.instance._routing.duration[self._option])
        return dict(zip(self.instance.machine_labels, self._time(loads).tolist(), strict=True))

    def critical_path(self) -> list[int]:
        """Operations, first to last, each of which is what the next one waits for, up to the makespan."""
        job, release = self.instance._routing.job, self.instance._constraints.release
        before, setup = self._machine_links()
        path = [int(self._order[::-1][self._end[self._order[::-1]].argmax()])]
        while True:
            op = path[-1]
            has_job_predecessor = op > 0 and job[op - 1] == job[op]
            job_ready = self._end[op - 1] if has_job_predecessor else release[job[op]]
            if before[op] >= 0 and self._end[before[op]] + setup[op] >= job_ready:
                path.append(int(before[op]))
            elif has_job_predecessor:
                path.append(op - 1)
            else:
                return path[::-1]

    def encode(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The `sequence` and `machines` from which `decode` gives this schedule, or one that ends no job later."""
        routing = self.instance._routing
        return routing.job[self._order].astype(np.int64), (self._option - routing.first_option[:-1]).astype(np.int64)

    def records(self) -> list[dict[str, Any]]:
        """A dict per operation, in the user's labels. `pandas.DataFrame` takes the list."""
        routing = self.instance._routing
        columns = {
            "job": [routing.job_labels[job] for job in routing.job.tolist()],
            "operation": routing.operation_labels,
            "machine": self.machine.tolist(),
            "start": self.start.tolist(),
            "end": self.end.tolist(),
        }
        if len(self.instance._constraints.setups.keys) and (self._start == self._end).any():
            columns["turn"] = np.argsort(self._order).tolist()  # setups depend on an order that times do not show
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def job_records(self) -> list[dict[str, Any]]:
        """A dict per job with its `completion`, `due` date and `lateness`. The last two may be `None`."""
        rows = zip(
            self.instance.job_labels, self._completion.tolist(), self.instance._constraints.due.tolist(), strict=True
        )
        return [
            {
                "job": job,
                "completion": self._time(end),
                "due": None if due == NEVER else self._time(due),
                "lateness": None if due == NEVER else self._time(end - due),
            }
            for job, end, due in rows
        ]

    def _time(self, ticks: Any) -> Any:
        return from_ticks(ticks, self.instance._routing.scale)

    @property
    def _machine(self) -> Indices:
        return self.instance._routing.machine[self._option]

    @property
    def _completion(self) -> Ticks:
        return self._end[self.instance._routing.first_operation[1:] - 1]

    def _machine_links(self) -> tuple[NDArray[np.int64], Ticks]:
        """Each operation's machine predecessor, or -1, and the setup that it needs after it."""
        machine = self._machine
        ops = self._order[np.argsort(machine[self._order], kind="stable")]
        linked = machine[ops[:-1]] == machine[ops[1:]]
        earlier, later = ops[:-1][linked], ops[1:][linked]
        before, setup = np.full(len(ops), -1), np.zeros(len(ops), np.int64)
        before[later] = earlier
        setup[later] = self.instance._constraints.setups.between(
            machine[later], earlier, later, self.instance.n_machines
        )
        return before, setup

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Schedule)
            and self.instance == other.instance
            and np.array_equal(self._option, other._option)
            and np.array_equal(self.start, other.start)
            and np.array_equal(self.end, other.end)
        )

    def __hash__(self) -> int:
        return hash((self._option.tobytes(), self.start.astype(float).tobytes()))

    def __repr__(self) -> str:
        return f"Schedule(makespan={self.makespan}, operations={self.instance.n_operations})"


def check(instance: Instance, schedule: Schedule | Iterable[Mapping[str, Any]]) -> list[str]:
    """List every way in which a schedule, or records of one, breaks the instance's rules. Empty means feasible."""
    of_type("instance", instance, Instance)
    return place_all(instance, schedule.records() if isinstance(schedule, Schedule) else schedule)[1]
