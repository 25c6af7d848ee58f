"""What a run reports, while it goes and when it ends."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING

from fjssp_sa.api.notebook import plan_html
from fjssp_sa.api.schedule import Schedule, placement_of
from fjssp_sa.model.values.ticks import Number
from fjssp_sa.replan.old_plan import ChangeRecord, OldPlan
from fjssp_sa.search.control.incumbent import Improvement

_BOUND = "_work_out_bound"


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """The best schedule of a run, and how the run went.

    Attributes
    ----------
    objective, value
        What was minimized, and the schedule's value of its first rank.
    lower_bound
        No schedule has a lower value.
    stop_reason
        "lower_bound", "target", "time_limit", "iterations", "cooled", "callback", "stopped", "interrupted" or
        "executor".
    seed
        Repeats the run, given the same `iterations` and `threads`.
    history
        Each improvement, as ``(seconds, iterations, value)``.
    parameters
        The temperatures and sizes that the method derived from the instance and the budget, and how often it ran
        each of its kernels.
    freeze_before
        From when on a replan planned.
    changes
        Of any run with an initial plan, a dict for each operation that it moved.
    spread, on_time
        If `solve` was given a spread: by job, the chance that it is on time, or `None` if it has no due date.
    """

    schedule: Schedule
    objective: str
    value: Number
    lower_bound: Number
    stop_reason: str
    seed: int
    iterations: int
    seconds: float = field(compare=False)
    history: tuple[Improvement, ...] = field(compare=False)
    parameters: dict[str, float] = field(compare=False)
    freeze_before: Number | None = None
    changes: tuple[ChangeRecord, ...] = field(default=(), compare=False)
    spread: float | None = None
    on_time: tuple[float | None, ...] = field(default=(), compare=False)
    _old: OldPlan | None = field(default=None, compare=False)

    @property
    def makespan(self) -> Number:
        return self.schedule.makespan

    @property
    def gap(self) -> float:
        """The share of the value that may still be needless, (value − lower bound) / value. Zero proves optimality."""
        return (self.value - self.lower_bound) / self.value if self.value else 0.0

    if not TYPE_CHECKING:  # or a misspelled name would pass

        def __getattr__(self, name: str) -> Number:
            """After `with_bound_deferred`, the first look at the bound works it out."""
            if name != "lower_bound" or _BOUND not in vars(self):
                raise AttributeError(f"'Result' object has no attribute {name!r}")
            return vars(self).setdefault(name, min(vars(self)[_BOUND](), self.value))

    def __getstate__(self) -> dict[str, object]:
        return {part.name: getattr(self, part.name) for part in fields(self)}

    def __repr__(self) -> str:
        return (
            f"Result({self.objective}={self.value}, lower_bound={self.lower_bound}, stop_reason={self.stop_reason!r})"
        )

    def _repr_html_(self) -> str:
        facts = {
            "objective": self.objective,
            "value": f"{round(self.value, 3):,}",
            "lower bound": f"{round(self.lower_bound, 3):,} (gap {self.gap:.1%})",
            "stopped": f"{self.stop_reason}, after {self.seconds:.2f} s",
            "changes": None if self._old is None else len(self.changes),
        }
        return plan_html("Result", placement_of(self.schedule), facts)


def with_bound_deferred(result: Result, bound: Callable[[], Number]) -> Result:
    """For a brief call, which the best bound would make several times as long."""
    del vars(result)["lower_bound"]
    vars(result)[_BOUND] = bound
    return result


def old_plan_of(result: Result) -> OldPlan | None:
    """Of a run with an initial plan. It is not a member, since users may rely on every one of those."""
    return result._old


@dataclass(frozen=True, kw_only=True)
class Progress:
    """What a callback is told. `improved` says that the best schedule is new since the last call."""

    seconds: float
    iterations: int
    fraction: float
    value: Number
    makespan: Number
    lower_bound: Number
    improved: bool
    _build: Callable[[], Schedule] = field(repr=False, compare=False)

    @cached_property
    def schedule(self) -> Schedule:
        """The best schedule so far, built only if asked for."""
        return self._build()


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `solve`. It stops the caller like any `KeyboardInterrupt`, and carries the best `result`."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result
