"""The bound on the makespan."""

from __future__ import annotations

import math

import numpy as np

from fjssp_sa.model.routing import Routing, split_by
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Flags, Ticks
from fjssp_sa.search.bounds.calendars import calendar_bound
from fjssp_sa.search.bounds.relaxation import Relaxation, relaxations
from fjssp_sa.search.bounds.resources import machine_sets
from fjssp_sa.search.bounds.setups import setup_bound
from fjssp_sa.search.compiled.flat_shop import remembered


@remembered
def makespan_bound(shop: Shop) -> int:
    return max(*map(_bound, relaxations(shop)), _tool_bound(shop, relaxations(shop)[0]))


def _tool_bound(shop: Shop, machines: Relaxation) -> int:
    """All the work that needs a tool shares its units, between the earliest head and the shortest tail."""
    tools, bound = shop.tools.unavoidable(shop.listed), 0
    order = np.argsort(tools.tool, kind="stable")
    for needs in split_by(tools.tool[order], order):
        ops, count = tools.op[needs], int(tools.count[tools.tool[needs[0]]])
        work = sum(map(int.__mul__, shop.routing.shortest[ops].tolist(), tools.amount[needs].tolist()))
        bound = max(bound, int(machines.head[ops].min() + machines.tail[ops].min()) - (-work // count))
    return bound


def _bound(shop: Relaxation) -> int:
    """The best of the bounds from single machines, sets of machines, priced workload, setups and calendars."""
    routing, head, tail = shop.routing, shop.head, shop.tail
    flexible = np.flatnonzero(np.diff(routing.first_option) > 1)
    return max(
        _dedicated_bound(routing, head, tail),
        _dedicated_bound(routing, tail, head),
        *(_set_bound(routing, members, head, tail) for members in machine_sets(routing, flexible)),
        int(head.min() + tail.min()) + math.ceil(shop.priced_work.sum()),
        setup_bound(shop, shop.setups) if shop.setups else 0,
        calendar_bound(shop) if shop.calendar else 0,
    )


def _dedicated_bound(routing: Routing, head: Ticks, tail: Ticks) -> int:
    """From any head on, a machine must still run its own operations that begin no sooner, and one tail follows."""
    ops = np.flatnonzero(np.diff(routing.first_option) == 1)
    machine = routing.machine[routing.first_option[ops]]
    order = np.lexsort((-head[ops], machine))
    bound = 0
    for queue in split_by(machine[order], ops[order]):
        bound = max(
            bound, int((head[queue] + routing.shortest[queue].cumsum() + np.minimum.accumulate(tail[queue])).max())
        )
    return bound


def _set_bound(routing: Routing, members: Flags, head: Ticks, tail: Ticks) -> int:
    """Work confined to a set: if k of its machines do any, each waits for a head first and leaves a tail after."""
    inside = routing.least(members[routing.machine])
    count = min(int(members.sum()), int(inside.sum()))
    heads, tails = (np.sort(np.partition(times[inside], count - 1)[:count]).tolist() for times in (head, tail))
    total, bounds = int(routing.shortest[inside].sum()), []
    for used in range(count):
        total += heads[used] + tails[used]
        bounds.append(-(-total // (used + 1)))
    return int(min(bounds))
