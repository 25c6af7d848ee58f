"""What an order says about its job: the release, the due date, the weight and the final hold."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.arguments import Constraints, by_job
from fjssp_sa.model.rules.base import Fingerprint, Rule, Subset
from fjssp_sa.model.rules.fields import Field, Key, Kind
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.frames import is_missing
from fjssp_sa.model.values.ticks import (
    NEVER,
    Exact,
    Flags,
    Ticks,
    exact,
    frozen,
    numbers_from_ticks,
    rescale,
    rescale_limits,
    scale_of,
    to_ticks,
)


class Scaled(NamedTuple):
    """A number for each job, as a reader of large tables hands them over, checked."""

    ticks: Ticks
    scale: int
    given: Flags


@dataclass(frozen=True, eq=False)
class Orders(Rule):
    FIELDS = (
        Field("release", Key.JOB, Kind.MOMENT, "release"),
        Field("due", Key.JOB, Kind.DUE, "due", NEVER),
        Field("weight", Key.JOB, array="weight"),
        Field("hold", Key.JOB, Kind.LENGTH, "stated_hold"),
        Field("earliness", Key.JOB, array="earliness"),
    )

    release: Ticks  # by job
    due: Ticks
    weight: NDArray[np.int64]  # by job, times weight_scale
    weight_scale: int
    hold: Ticks  # from the job's last end to its completion: the stated one, or the wait of its last step
    stated_hold: Ticks
    earliness: NDArray[np.int64]  # the weight of ending early, times weight_scale
    scale: int

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Orders:
        releases, release_scale = _column(routing, given.get("release"), "release", clock.time, 0)
        dues, due_scale = _column(
            routing, given.get("due"), "due", partial(clock.time, day_ends=True, signed=True), None
        )
        weights, weight_scale = _column(routing, given.get("weight"), "weight", exact, 1)
        holds, hold_scale = _column(routing, given.get("hold"), "hold", exact, 0)
        earliness, early_scale = _column(routing, given.get("earliness"), "earliness", exact, None)
        both = math.lcm(weight_scale, early_scale)
        weights, earliness = rescale(weights, weight_scale, both), rescale_limits(earliness, early_scale, both)
        scale = math.lcm(release_scale, due_scale, hold_scale)
        return cls(
            rescale(releases, release_scale, scale),
            rescale_limits(dues, due_scale, scale),
            weights,
            both,
            holds := rescale(holds, hold_scale, scale),
            holds,
            frozen(np.where(earliness == NEVER, weights, earliness)),
            scale,
        )

    @property
    def has_due(self) -> Flags:
        return np.not_equal(self.due, NEVER)

    def rescaled(self, scale: int) -> Orders:
        return replace(super().rescaled(scale), hold=rescale(self.hold, self.scale, scale))

    def subset(self, kept: Subset) -> Orders:
        return replace(super().subset(kept), hold=self.hold[kept.jobs])

    def features(self) -> Features:
        return present({Feature.RELEASES: self.release.any()})  # the rest counts only in the objective

    def identity(self, routing: Routing) -> object:
        """A hold may also be written as the last step's wait."""
        return replace(self, stated_hold=self.hold).arguments(routing)

    def fingerprint(self, routing: Routing) -> Fingerprint:
        later = [self.hold] * bool(self.hold.any()) + [self.earliness] * bool((self.earliness != self.weight).any())
        return Fingerprint((self.weight_scale,), (self.release, self.due, self.weight, *later))

    def arguments(self, routing: Routing) -> Constraints:
        arguments = Constraints()
        if self.release.any():
            arguments["release"] = numbers_from_ticks(self.release, self.scale)
        if self.has_due.any():
            dues = zip(numbers_from_ticks(self.due, self.scale), self.has_due.tolist(), strict=True)
            arguments["due"] = [due if given else None for due, given in dues]
        if (self.weight != self.weight_scale).any():
            arguments["weight"] = numbers_from_ticks(self.weight, self.weight_scale)
        if self.stated_hold.any():
            arguments["hold"] = numbers_from_ticks(self.stated_hold, self.scale)
        if (differs := self.earliness != self.weight).any():
            weights = zip(numbers_from_ticks(self.earliness, self.weight_scale), differs.tolist(), strict=True)
            arguments["earliness"] = [weight if given else None for weight, given in weights]
        return arguments


def _column(
    routing: Routing, given: object, what: str, read: Callable[[object, str], Exact], default: int | None
) -> tuple[Ticks, int]:
    """By job and at its own scale, with `NEVER` where there is neither a value nor a default."""
    if given is None:
        return frozen(np.full(routing.n_jobs, NEVER if default is None else default, np.int64)), 1
    if not isinstance(given, Scaled):
        is_blank = is_missing if what in ("release", "due") else partial(operator.is_, None)  # NaN is no weight
        pairs = zip(routing.job_labels, by_job(routing, given, what), strict=True)
        values = [None if is_blank(value) else read(value, f"{what} of job {job}") for job, value in pairs]
        scale = scale_of(values)
        given = Scaled(
            to_ticks([value or 0 for value in values], scale),
            scale,
            np.array([value is not None for value in values], bool),
        )
    return frozen(np.where(given.given, given.ticks, NEVER if default is None else default * given.scale)), given.scale
