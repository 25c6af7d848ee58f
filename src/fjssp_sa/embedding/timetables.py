"""Many schedules of one instance, as arrays."""

from __future__ import annotations

from dataclasses import dataclass

from fjssp_sa.model.values.ticks import Indices, Times


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Timetables:
    """Each array has a row per chromosome, or per draw of durations. Times are in the instance's units.

    Attributes
    ----------
    value
        Of the objective's first rank.
    start, end
        With a column per operation.
    option
        With a column per operation: the one that it takes, as an index into `Instance.option_machines` and
        `Instance.option_durations`.
    completion
        With a column per job, final holds included.
    """

    value: Times
    start: Times
    end: Times
    option: Indices
    completion: Times

    def __repr__(self) -> str:
        return f"Timetables(rows={len(self.value)}, operations={self.start.shape[1]}, jobs={self.completion.shape[1]})"
