"""What a search keeps of a schedule."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fjssp_sa.model.values.ticks import Indices, Ticks

State = tuple[Indices, Indices, Ticks, Ticks]  # the turns, and each operation's option, start and end


class Plan(NamedTuple):
    """A schedule without its times: each operation starts as early as this order and these options let it."""

    order: Indices
    option: Indices


class TimedPlan(Plan):
    """One with its times, since work in it may wait on purpose: for a fuller load, a longest wait or a due date.

    Its order is by start, and within a load the longest comes first.
    """

    start: Ticks
    end: Ticks
    placed: Indices  # the order in which the operations were given their slots

    @classmethod
    def of(cls, placed: Indices, option: Indices, start: Ticks, end: Ticks) -> TimedPlan:
        plan = cls(placed[np.argsort(start[placed], kind="stable")], option)
        plan.start, plan.end, plan.placed = start, end, placed
        return plan


class Fixed(NamedTuple):
    """What a search may not change, by operation."""

    machine: Indices  # that it keeps, or -1 if it is free
    rank: Indices  # which orders those that keep one machine
