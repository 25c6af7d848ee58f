"""When machines cannot work, and whether an operation may pause until they can."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fjssp_sa.errors import InputError, as_list, of_type
from fjssp_sa.model.constraints.arguments import Constraints, rows_of
from fjssp_sa.model.labels import find, index_by_text
from fjssp_sa.model.routing import Routing, offsets
from fjssp_sa.model.ticks import Exact, Indices, Ticks, exact, numbers_from_ticks, plain, rescale, scale_of, to_ticks

DOWNTIME_FIELDS = ("machine", "start", "end")


@dataclass(frozen=True, eq=False)
class Calendar:
    first: Indices  # by machine, with an end marker
    start: Ticks  # of downtimes, sorted on each machine, with those that touch merged
    end: Ticks
    resumable: bool
    scale: int

    @classmethod
    def parse(cls, routing: Routing, downtime: object, resumable: object) -> Calendar:
        """From rows, or from the mapping {machine: [(start, end), ...]}."""
        if isinstance(downtime, Mapping):
            downtime = [
                [machine, *as_list(period, "a downtime (start, end)", 2)]
                for machine, periods in downtime.items()
                for period in as_list(periods, f"the downtime of machine {machine}")
            ]
        periods = _periods(routing, rows_of(downtime, "downtime", DOWNTIME_FIELDS))
        starts, ends = [period[1] for period in periods], [period[2] for period in periods]
        owners, scale = np.array([period[0] for period in periods], np.int64), scale_of(starts + ends)
        first = offsets(np.bincount(owners, minlength=routing.n_machines))
        return cls(first, to_ticks(starts, scale), to_ticks(ends, scale), of_type("resumable", resumable, bool), scale)

    def __bool__(self) -> bool:
        return len(self.start) > 0

    def of(self, machine: int) -> tuple[Ticks, Ticks]:
        run = slice(self.first[machine], self.first[machine + 1])
        return self.start[run], self.end[run]

    def rescaled(self, scale: int) -> Calendar:
        start, end = rescale(self.start, self.scale, scale), rescale(self.end, self.scale, scale)
        return replace(self, start=start, end=end, scale=scale)

    def arguments(self, routing: Routing) -> Constraints:
        arguments = Constraints()
        if self:
            owners = np.repeat(np.array(routing.machine_labels, object), np.diff(self.first))
            starts, ends = numbers_from_ticks(self.start, self.scale), numbers_from_ticks(self.end, self.scale)
            arguments["downtime"] = list(zip(owners, starts, ends, strict=True))
        if self.resumable:
            arguments["resumable"] = True
        return arguments


def _periods(routing: Routing, rows: list[list[object]]) -> list[tuple[int, Exact, Exact]]:
    machines = index_by_text(routing.machine_labels)
    periods: list[tuple[int, Exact, Exact]] = []
    for machine, first, last in rows:
        start, end = exact(first, "the start of a downtime"), exact(last, "the end of a downtime")
        if end < start:
            raise InputError(f"a downtime ends at {plain(end)}, before it starts at {plain(start)}")
        owners = range(routing.n_machines) if machine is None else [find(machines, machine, "machine", "a downtime")]
        periods += [(owner, start, end) for owner in owners if start < end]
    merged: list[tuple[int, Exact, Exact]] = []
    for owner, start, end in sorted(periods):
        if merged and merged[-1][0] == owner and start <= merged[-1][2]:
            merged[-1] = (owner, merged[-1][1], max(end, merged[-1][2]))
        else:
            merged.append((owner, start, end))
    return merged
