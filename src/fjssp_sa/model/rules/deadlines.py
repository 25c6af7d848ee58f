"""Times by which jobs must be complete. Unlike a due date, a deadline is never traded against other goals."""

from __future__ import annotations

from dataclasses import dataclass

from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.rules.columns import ColumnRule
from fjssp_sa.model.rules.fields import Field, Key, Kind
from fjssp_sa.model.values.ticks import NEVER, Ticks


@dataclass(frozen=True, eq=False)
class Deadlines(ColumnRule):
    FIELDS = (Field("deadline", Key.JOB, Kind.DUE, "time", absent=NEVER, what="the deadline"),)

    time: Ticks
    scale: int

    def features(self) -> Features:
        return present({Feature.DEADLINES: (self.time != NEVER).any()})
