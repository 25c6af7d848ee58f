"""The chain of operations that leads up to the makespan."""

from __future__ import annotations

from collections.abc import Iterator
from operator import itemgetter

import numpy as np

from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.resource_use import Shortages


def critical_path(placement: Placement) -> list[int]:
    """From first to last. Needs a whole placement, with its turns in order."""
    shop, order, _, _, end = placement
    changeovers, earliest, first_arc = placement.changeovers(), placement.earliest_starts(), shop.precedence.first_arc
    by_operator, release, shortages = placement.previous_on(placement.operator), shop.release, Shortages.of(placement)
    leader, loads = placement.load_leaders(), dict[int, list[int]]()
    for op in np.flatnonzero(leader != np.arange(len(leader))).tolist():
        loads.setdefault(int(leader[op]), [int(leader[op])]).append(op)

    def causes(op: int) -> Iterator[tuple[np.integer, np.integer | int]]:
        """Until when it waits for which operation, or for none. The first wins a tie."""
        if changeovers.before[op] >= 0:
            yield changeovers.end[op], changeovers.before[op]
        arcs = slice(first_arc[op], first_arc[op + 1])
        yield from zip(earliest[arcs], shop.precedence.before[arcs], strict=True)
        for other in (by_operator[op], shortages.freed_by[op]):
            if other >= 0:
                yield end[other], other
        yield max(release[op], changeovers.end[op]), -1

    path = [int(order[::-1][end[order[::-1]].argmax()])]
    while (op := path[-1]) >= 0:  # a load waits for whatever any of its operations waits for
        waits = [cause for member in loads.get(int(leader[op]), [op]) for cause in causes(member)]
        path.append(int(max(waits, key=itemgetter(0))[1]))
    return path[-2::-1]
