"""The options that rows offer, as a routing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.errors import check_limit, listing
from fjssp_sa.io.tables.columns.table import Table, grouped, numbered, repeated
from fjssp_sa.io.tables.rows.jobs import Jobs
from fjssp_sa.io.tables.rows.steps import Steps
from fjssp_sa.io.tables.values.names import alike, look_alikes
from fjssp_sa.io.tables.values.numbers import Rationals, is_number
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.routing import MAX_MACHINES, MAX_OPERATIONS, Routing, offsets, unmanned
from fjssp_sa.model.ticks import Indices, frozen, plain, rescale, scale_for


class Offered(NamedTuple):
    """One for each machine that a row names, sorted by operation."""

    row: Indices
    op: Indices
    machine: Indices  # into `names`
    names: list[str]

    @classmethod
    def of(cls, steps: Steps, offers: list[list[str]], offer: Indices) -> Offered:
        index: dict[str, int] = {}
        members = np.array([index.setdefault(name, len(index)) for own in offers for name in own], np.int32)
        check_limit(len(index), MAX_MACHINES, "machines")
        check_limit(len(steps.labels), MAX_OPERATIONS, "operations")
        sizes = np.array([len(own) for own in offers], np.int32)
        row, nth = repeated(sizes[offer])
        options = cls(row, steps.of_row[row], members[offsets(sizes)[offer[row]] + nth], list(index))
        return options.take(np.argsort(options.op, kind="stable")) if (np.diff(options.op) < 0).any() else options

    def take(self, which: NDArray[np.integer]) -> Offered:
        return Offered(self.row[which], self.op[which], self.machine[which], self.names)

    def refuse_look_alikes(self, table: Table, remedy: str) -> None:
        for code, first in enumerate(look_alikes(self.names) or ()):
            if first != code:
                row = self.row[self.machine == code].min()
                raise table.error(row, alike("machines", self.names[first], self.names[code], remedy))

    def without_repeats(self, table: Table, durations: Rationals, notices: Notices) -> Offered:
        """A machine may be listed twice only if nothing is lost by reading it once."""
        keys = self.op * np.int64(len(self.names))
        keys += self.machine
        keys.sort()
        if not (keys[1:] == keys[:-1]).any():
            return self
        option, kept = grouped(self.op, self.machine)
        first_row = self.row[kept][option]
        for i in np.flatnonzero(durations.numerators[first_row] != durations.numerators[self.row])[:1]:
            both = listing([plain(time) for time in durations.take(np.array([first_row[i], self.row[i]])).exact()])
            cause = f"machine {self.names[self.machine[i]]} is listed twice, with durations {both}; keep one of them"
            raise table.error(self.row[i], cause)
        if (again := np.isin(np.arange(len(table)), self.row[kept], invert=True)).any():
            notices.doubt(f"left out: {table.place(again)}, the same job, operation and machine as an earlier row")
        return self.take(kept)

    def routing(self, jobs: Jobs, steps: Steps, durations: Rationals, listed: Sequence[str]) -> Routing:
        """Machines are shown as listed, by number, or else as they occur when the rows are taken job by job."""
        job, first_option = jobs.of_row[steps.first_row], offsets(np.bincount(self.op))
        as_met = np.lexsort((steps.first_row, job))
        op, nth = repeated(np.diff(first_option)[as_met])
        machines = self.machine[first_option[as_met][op] + nth]
        del op, nth  # a table may fill the memory
        labels = [self.names[code] for code in machines[numbered(machines, len(self.names))[1]].tolist()]
        if not listed and all(map(is_number, labels)):
            labels.sort(key=lambda name: float(name.replace(",", ".")))
        position = {name: place for place, name in enumerate(dict.fromkeys([*listed, *labels]))}
        scale = scale_for(durations.denominator)
        return Routing(
            offsets(np.bincount(job)),
            first_option,
            frozen(np.array([position[name] for name in self.names], np.int32)[self.machine]),
            unmanned(len(self.row)),
            rescale(durations.numerators[self.row], durations.denominator, scale),
            scale,
            tuple(jobs.labels),
            tuple(steps.labels),
            tuple(position),
        )
