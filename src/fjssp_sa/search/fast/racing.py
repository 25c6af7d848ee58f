"""Which way of searching suits a shop is found by trying: each gets a pilot, and more for as long as it may win."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from fjssp_sa.search.control.run import Run
from fjssp_sa.search.objectives.scoring import Cost
from fjssp_sa.search.parameters.large import RACE


@dataclass
class Entrant:
    """One way of searching, and how it has fared."""

    search: Callable[[float], Cost]  # for a share of the budget. It returns the best that it has found so far
    value: float
    stride: float = 1.0  # a factor on the length of its runs
    hope: float = RACE.hope  # how many times its last gain it may yet gain
    gain: float = 0.0  # in its last run

    def could_beat(self, rival: float) -> bool:
        return self.value - self.hope * self.gain <= rival


def value_of(run: Run, cost: Cost) -> float:
    assert run.best is not None
    return run.problem.focus_value(cost, run.best.cost)


def race(run: Run, entrants: list[Entrant], pilot: float, reserve: float, rival: float | None = None) -> Entrant | None:
    """Ever longer runs, for the leader and each entrant that one more gain like its last would put ahead.

    The first has so many iterations as the pilot, and the race ends when no more than the reserve is left. A rival is
    the value that some other use of the budget would reach. Without one, the race also ends when one entrant is left.
    Returns the leader, if any is left.
    """
    iterations, fewest, least = pilot, 2 if rival is None else 1, math.inf if rival is None else rival
    while len(entrants) >= fewest and (left := run.iterations_left - reserve) > pilot:
        for entrant in entrants:
            if run.is_over():
                return None
            value = value_of(run, entrant.search(run.share_for(min(entrant.stride * iterations, left / len(entrants)))))
            entrant.value, entrant.gain = value, entrant.value - value
        least = min(least, *(entrant.value for entrant in entrants))
        entrants = [entrant for entrant in entrants if entrant.could_beat(least)]
        iterations *= RACE.growth
    return min(entrants, key=lambda entrant: entrant.value, default=None)
