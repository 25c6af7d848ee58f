"""What an order says about its job: the release, the due date and the weight."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.clock import Clock
from fjssp_sa.model.constraints.arguments import Constraints, by_job
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.ticks import (
    MAX_TICKS,
    Exact,
    Flags,
    Number,
    Ticks,
    exact,
    frozen,
    numbers_from_ticks,
    rescale,
    scale_of,
    to_ticks,
)

NEVER = 2 * MAX_TICKS  # the due date of a job that has none
JOB_FIELDS = ("release", "due", "weight")


@dataclass(frozen=True, eq=False)
class Orders:
    release: Ticks  # by job
    due: Ticks
    weight: NDArray[np.int64]  # by job, times weight_scale
    weight_scale: int
    scale: int

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, release: object, due: object, weight: object) -> Orders:
        releases = [value or 0 for value in _numbers(routing, release, "release", clock.time)]
        dues = _numbers(routing, due, "due", partial(clock.time, day_ends=True, signed=True))
        weights = [1 if value is None else value for value in _numbers(routing, weight, "weight", exact)]
        scale, weight_scale = scale_of([*releases, *dues]), scale_of(weights)
        due_ticks = np.where([value is None for value in dues], NEVER, to_ticks([value or 0 for value in dues], scale))
        return cls(to_ticks(releases, scale), frozen(due_ticks), to_ticks(weights, weight_scale), weight_scale, scale)

    @property
    def has_due(self) -> Flags:
        return np.not_equal(self.due, NEVER)

    def rescaled(self, scale: int) -> Orders:
        due = frozen(np.where(self.has_due, rescale(self.due * self.has_due, self.scale, scale), NEVER))
        return replace(self, release=rescale(self.release, self.scale, scale), due=due, scale=scale)

    def subset(self, jobs: Flags) -> Orders:
        return replace(self, release=self.release[jobs], due=self.due[jobs], weight=self.weight[jobs])

    def arguments(self) -> Constraints:
        arguments = Constraints()
        if self.release.any():
            arguments["release"] = numbers_from_ticks(self.release, self.scale)
        if self.has_due.any():
            dues = zip(numbers_from_ticks(self.due, self.scale), self.has_due.tolist(), strict=True)
            arguments["due"] = [due if given else None for due, given in dues]
        if (self.weight != self.weight_scale).any():
            arguments["weight"] = numbers_from_ticks(self.weight, self.weight_scale)
        return arguments

    def columns(self) -> dict[str, list[Number | None]]:
        """The same, for code that treats all of them alike."""
        return cast("dict[str, list[Number | None]]", self.arguments())


def _numbers(routing: Routing, values: object, what: str, read: Callable[[object, str], Exact]) -> list[Exact | None]:
    if values is None:
        return [None] * routing.n_jobs
    return [
        None if value is None else read(value, f"{what} of job {job}")
        for job, value in zip(routing.job_labels, by_job(routing, values, what), strict=True)
    ]
