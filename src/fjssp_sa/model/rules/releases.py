"""Releases of single steps, such as one whose material comes later than the job's."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.arguments import Constraints
from fjssp_sa.model.rules.base import Fingerprint, Rule, Subset
from fjssp_sa.model.rules.names import Names, by_step, column_of
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.ticks import Ticks, rescale


@dataclass(frozen=True, eq=False)
class StepReleases(Rule):
    time: Ticks  # by operation, or 0
    scale: int

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> StepReleases:
        named = Names(routing).keyed(given.get("step_release"), "step_release")
        times = {op: clock.time(value, f"the release of {routing.name(op)}") for op, value in named.items()}
        return cls(*column_of(routing, times))

    def rescaled(self, scale: int) -> StepReleases:
        return replace(self, time=rescale(self.time, self.scale, scale), scale=scale)

    def subset(self, kept: Subset) -> StepReleases:
        return replace(self, time=self.time[kept.operations])

    def features(self) -> Features:
        return present({Feature.STEP_RELEASES: self.time.any()})

    def identity(self, routing: Routing) -> object:
        return np.flatnonzero(self.time).tobytes(), list(by_step(routing, self.time, self.scale).values())

    def fingerprint(self, routing: Routing) -> Fingerprint:
        return Fingerprint((), [self.time] * bool(self.time.any()))

    def arguments(self, routing: Routing) -> Constraints:
        return Constraints(step_release=by_step(routing, self.time, self.scale)) if self.time.any() else Constraints()
