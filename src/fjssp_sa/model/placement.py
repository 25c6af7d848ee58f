"""Operations with their machines and times, as arrays in ticks. Nothing says that they are feasible."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.shop import Shop
from fjssp_sa.model.ticks import Indices, Ticks


class Placement(NamedTuple):
    """The operations in `order`, each with an option and times. Entries of other operations mean nothing."""

    shop: Shop  # in ticks fine enough for the times
    order: Indices  # decides between operations that take no time at one instant
    option: Indices  # by operation, as are the times
    start: Ticks
    end: Ticks

    def in_turns(self) -> Placement:
        """With the order sorted by time."""
        return self._replace(order=self.order[np.lexsort((self.end[self.order], self.start[self.order]))])

    @property
    def machine(self) -> Indices:
        return self.shop.routing.machine[self.option]

    @property
    def completion(self) -> Ticks:
        return self.end[self.shop.routing.last_operation]

    def machine_links(self) -> tuple[NDArray[np.int64], Ticks]:
        """Each operation's machine predecessor, or -1, and the setup that it needs after it. Needs turns in order."""
        machine = self.machine
        ops = self.order[np.argsort(machine[self.order], kind="stable")]
        linked = machine[ops[:-1]] == machine[ops[1:]]
        before = np.full(len(ops), -1)
        before[ops[1:][linked]] = ops[:-1][linked]
        return before, self.shop.setups.between(machine, before, np.arange(len(ops), dtype=np.int32))
