"""Finding the jobs and operations that a rule names."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from fjssp_sa.checks import as_list, is_list
from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.fields import Field, Scope
from fjssp_sa.model.values.labels import Step, find, index_by_text
from fjssp_sa.model.values.ticks import Exact, Number, Ticks, frozen, numbers_from_ticks, scale_of, to_ticks


class Names:
    """Finds jobs and operations by their labels."""

    def __init__(self, routing: Routing) -> None:
        self.routing = routing
        self.steps: dict[int, dict[str, int]] = {}

    @cached_property
    def jobs(self) -> dict[str, int]:
        return index_by_text(self.routing.job_labels)

    def find(self, name: object, asker: str) -> tuple[int, int | None]:
        """The job of a label, or the job and the operation of a pair of labels."""
        if not is_list(name):
            return find(self.jobs, name, "job", asker), None
        job_name, step = as_list(name, f"in {asker}, a (job, operation) pair", 2)
        job = find(self.jobs, job_name, "job", asker)
        first, stop = self.routing.first_operation[job : job + 2].tolist()
        if job not in self.steps:
            self.steps[job] = index_by_text(self.routing.operation_labels[first:stop])
        if str(step) not in self.steps[job]:
            raise InputError(
                f"{asker} names operation {brief(step)}, which job {job_name} does not have; check its spelling"
            )
        return job, first + self.steps[job][str(step)]

    def operation(self, name: tuple[object, object], asker: str) -> int:
        op = self.find(name, asker)[1]
        assert op is not None
        return op

    def keyed(self, field: Field, given: Mapping[str, object]) -> dict[int, object]:
        """A field's values by operation. A job alone stands for the job as a whole, and gives way to its own steps."""
        what, mapping = field.keyword, given.get(field.keyword)
        if mapping is None:
            return {}
        if not isinstance(mapping, Mapping):
            raise InputError(f"{what} must be a mapping from jobs or (job, operation) pairs, not {brief(mapping)}")
        values: dict[int, object] = {}
        throughout: dict[int, object] = {}
        for key, value in mapping.items():
            job, op = self.find(key, what)
            if op is None:
                ops = range(*self.routing.first_operation[job : job + 2].tolist())
                if field.scope is Scope.EVERY:
                    throughout |= dict.fromkeys(ops, value)
                    continue
                op = ops[0 if field.scope is Scope.START else -1]
            if op in values:
                raise InputError(f"{what} names {self.routing.name(op)} twice; keep one")
            values[op] = value
        return {op: value for op, value in (throughout | values).items() if value is not None}


def column_of(routing: Routing, times: Mapping[int, Exact]) -> tuple[Ticks, int]:
    """By operation, with 0 for those that are not listed, and its scale."""
    scale, ticks = scale_of(times.values()), np.zeros(routing.n_operations, np.int64)
    ticks[list(times)] = to_ticks(times.values(), scale)
    return frozen(ticks), scale


def by_step(routing: Routing, column: Ticks, scale: int) -> dict[Step, Number]:
    """The entries of such a column that are not 0."""
    ops = np.flatnonzero(column)
    return dict(zip(map(routing.step, ops.tolist()), numbers_from_ticks(column[ops], scale), strict=True))
