"""Stretches of time, listed by owner."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.routing import offsets
from fjssp_sa.model.values.ticks import Indices, Ticks, frozen, rescale


class Periods(NamedTuple):
    """Each owner's periods are sorted, and apart from each other."""

    first: Indices  # by owner, with an end marker
    start: Ticks
    end: Ticks

    @classmethod
    def gather(cls, n_owners: int, owner: NDArray[np.integer], start: Ticks, end: Ticks) -> Periods:
        """From periods in any order, which may be empty, touch or overlap."""
        filled = start < end
        owner, start, end = owner[filled], start[filled], end[filled]
        # Sorted apart from each other, the k-th end comes before the next start only where nothing spans the gap.
        by_start, by_end = np.lexsort((start, owner)), np.lexsort((end, owner))
        owner, start, end = owner[by_start], start[by_start], end[by_end]
        begins = np.ones(len(owner), bool)
        begins[1:] = (owner[1:] != owner[:-1]) | (start[1:] > end[:-1])
        first = offsets(np.bincount(owner[begins], minlength=n_owners))
        return cls(first, frozen(start[begins]), frozen(end[np.roll(begins, -1)]))

    def of(self, owner: int) -> tuple[Ticks, Ticks]:
        run = slice(self.first[owner], self.first[owner + 1])
        return self.start[run], self.end[run]

    @property
    def owner(self) -> Indices:
        """By period."""
        return np.repeat(np.arange(len(self.first) - 1, dtype=np.int32), np.diff(self.first))

    @property
    def lengths(self) -> Ticks:
        """By owner, of all its periods together."""
        return np.diff(np.concatenate(([0], np.cumsum(self.end - self.start)))[self.first])

    def between(self, earliest: int, latest: int) -> Periods:
        """Cut down to what lies between two times."""
        start, end = self.start.clip(earliest, latest), self.end.clip(earliest, latest)
        return Periods.gather(len(self.first) - 1, self.owner, start, end)

    def gaps(self, owners: NDArray[np.integer], latest: int) -> Periods:
        """For these owners, which include all that have periods, the rest of the time from 0 to the latest."""
        inside = self.between(0, latest)
        start, end = np.append(inside.end, 0 * owners), np.append(inside.start, 0 * owners + np.int64(latest))
        owner = np.append(inside.owner, owners)
        by_start, by_end = np.lexsort((start, owner)), np.lexsort((end, owner))
        return Periods.gather(len(self.first) - 1, owner[by_start], start[by_start], end[by_end])

    def rescaled(self, old: int, new: int) -> Periods:
        return Periods(self.first, rescale(self.start, old, new), rescale(self.end, old, new))


def union(*lists: tuple[Ticks, Ticks]) -> tuple[Ticks, Ticks]:
    filled = [periods for periods in lists if len(periods[0])] or [lists[0]]
    if len(filled) == 1:
        return filled[0]
    start, end = (np.concatenate(side) for side in zip(*filled, strict=True))
    return Periods.gather(1, np.zeros(len(start), np.int32), start, end).of(0)


def covered_before(start: Ticks, end: Ticks, times: Ticks) -> Ticks:
    """How much of the time before each of these times lies in the periods."""
    begun = np.searchsorted(start, times)
    total = np.concatenate(([0], np.cumsum(end - start)))
    return np.asarray(total[begun] - (np.concatenate(([0], end))[begun] - times).clip(min=0) * (begun > 0))
