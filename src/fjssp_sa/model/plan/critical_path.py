"""The chain of operations that leads up to the makespan."""

from __future__ import annotations

from collections.abc import Iterator
from operator import itemgetter

import numpy as np

from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.resource_use import UnitWaits
from fjssp_sa.model.plan.supplies import LastSupplies


def critical_path(placement: Placement) -> list[int]:
    """From first to last. Needs a whole placement, with its turns in order."""
    shop, order, _, _, end = placement
    changeovers, earliest, first_arc = placement.changeovers(), placement.earliest_starts(), shop.precedence.first_arc
    release, supplies = shop.release, LastSupplies.of(placement)
    people, tools = UnitWaits.of_people(placement), UnitWaits.of_tools(placement)
    leader, loads = placement.load_leaders(), dict[int, list[int]]()
    for op in np.flatnonzero(leader != np.arange(len(leader))).tolist():
        loads.setdefault(int(leader[op]), [int(leader[op])]).append(op)

    def causes(op: int) -> Iterator[tuple[np.integer, np.integer | int]]:
        """Until when it waits for which operation, or for none. The first wins a tie."""
        if changeovers.before[op] >= 0:
            yield changeovers.end[op], changeovers.before[op]
        arcs = slice(first_arc[op], first_arc[op + 1])
        yield from zip(earliest[arcs], shop.precedence.before[arcs], strict=True)
        for until, other in ((people.until, people.freed_by), (tools.until, tools.freed_by), supplies[:2]):
            if other[op] >= 0:
                yield until[op], other[op]
        yield max(release[op], changeovers.end[op], supplies.time[op]), -1

    path = [int(order[::-1][end[order[::-1]].argmax()])]
    met: set[int] = set()
    while (op := path[-1]) >= 0:  # a load waits for whatever any of its operations waits for
        waits = [one for member in loads.get(int(leader[op]), [op]) for one in causes(member) if one[1] not in met]
        path.append(int(max(waits, key=itemgetter(0))[1]))
        met.add(op)
    return path[-2::-1]
