"""Releases of single steps, such as one whose material comes later than the job's."""

from __future__ import annotations

from dataclasses import dataclass

from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.rules.columns import ColumnRule
from fjssp_sa.model.rules.fields import Field, Key, Kind, Scope
from fjssp_sa.model.values.ticks import Ticks


@dataclass(frozen=True, eq=False)
class StepReleases(ColumnRule):
    FIELDS = (
        Field("step_release", Key.STEP, Kind.MOMENT, "time", what="the release", scope=Scope.START, saved_as="release"),
    )

    time: Ticks
    scale: int

    def features(self) -> Features:
        return present({Feature.STEP_RELEASES: self.time.any()})
