"""When an option can run: its machine must be open, and its operator there."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import check_limit
from fjssp_sa.model.constraints.calendar import Calendar
from fjssp_sa.model.constraints.periods import Periods
from fjssp_sa.model.routing import MAX_OPTIONS, Routing, in_runs
from fjssp_sa.model.ticks import Indices, frozen


class Stations(NamedTuple):
    """A station is a machine, or a machine together with an operator whose hours are not simply the machine's."""

    calendar: Calendar  # whose owners are the machines, the operators and then those pairs
    pairs: NDArray[np.int64]  # sorted

    @classmethod
    def of(cls, routing: Routing, calendar: Calendar) -> Stations:
        size = calendar.shared
        keys = np.unique(_keys(routing)[routing.operator >= 0]) if calendar and routing.n_operators else np.arange(0)
        machine, operator = np.divmod(keys, size)
        shifts = calendar.shift_owner[machine], calendar.shift_owner[operator]
        other_shifts = (shifts[0] != shifts[1]) & (np.diff(calendar.off_shift.first)[shifts[1]] > 0)
        differs = other_shifts | (np.diff(calendar.downtime.first)[operator] > 0)
        if not differs.any():
            return cls(calendar, keys[differs])

        # The time off shift of two owners is stored once, with the first pair that has it.
        new = size + np.arange(np.count_nonzero(differs))
        shifts = shifts[0][differs], shifts[1][differs]
        _, first, same = np.unique(shifts[0] * np.int64(size + 1) + shifts[1], return_index=True, return_inverse=True)
        renumbered = np.where(calendar.shift_owner == size, size + len(new), calendar.shift_owner)
        joint = replace(
            calendar,
            downtime=_extended(calendar.downtime, len(new), new, machine[differs], operator[differs]),
            off_shift=_extended(calendar.off_shift, len(new), new[first], shifts[0][first], shifts[1][first]),
            shift_owner=frozen(np.concatenate((renumbered, new[first][same])).astype(np.int32)),
        )
        return cls(joint, keys[differs])

    def by_option(self, routing: Routing) -> Indices:
        if not len(self.pairs):
            return routing.machine
        keys = _keys(routing)
        place = np.searchsorted(self.pairs, keys).clip(max=len(self.pairs) - 1)
        is_pair = (self.pairs[place] == keys) & (routing.operator >= 0)
        return frozen(np.where(is_pair, routing.n_resources + place, routing.machine).astype(np.int32))


def _keys(routing: Routing) -> NDArray[np.int64]:
    return routing.machine.astype(np.int64) * routing.n_resources + (routing.n_machines + routing.operator)


def _extended(periods: Periods, added: int, owners: NDArray[np.integer], *sources: NDArray[np.integer]) -> Periods:
    """With so many more owners before the last, some of which get the periods of the old owners in `sources`."""
    old = np.arange(len(periods.first) - 1)
    source = np.concatenate((old, *sources))
    owner = np.concatenate((old + added * (old == old[-1]), *[owners] * len(sources)))
    counts = np.diff(periods.first)[source]
    check_limit(int(counts.sum()), MAX_OPTIONS, "closed periods, over all pairs of a machine and an operator")
    rows = in_runs(periods.first, source)
    return Periods.gather(len(old) + added, np.repeat(owner, counts), periods.start[rows], periods.end[rows])
