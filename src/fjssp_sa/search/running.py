"""The work that is running at time zero, with its machines, operators and times."""

from __future__ import annotations

import numpy as np

from fjssp_sa.errors import InputError
from fjssp_sa.model.changes import OldPlan
from fjssp_sa.model.constraints.running import one_machine_each
from fjssp_sa.model.features import Feature
from fjssp_sa.model.placement import Placement
from fjssp_sa.model.records import summarize
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.validation import violations


def running_work(shop: Shop, old: OldPlan | None) -> Placement:
    """From time zero on. Where the floor has not said on which machine or with whom, the old plan is believed."""
    routing, calendar, release = shop.routing, shop.stations.calendar, shop.release
    option, (start, end) = routing.first_option[:-1].copy(), np.zeros((2, routing.n_operations), np.int64)
    machines, free = _machines(shop, old), np.zeros(routing.n_operators + 1, np.int64)
    order = sorted(machines, key=lambda op: shop.running.ops[op].operator < 0)  # known operators are taken first
    if Feature.OVERLAP in shop.features:
        order = shop.precedence.in_order(np.array(order, np.int32), np.arange(len(order))).tolist()
    placement, work = Placement(shop, np.array(order, np.int32), option, start, end), _work_of_loads(shop, machines)
    for op in order:
        wanted, runs = (shop.running.ops[op].operator, -1 if old is None else old.operator[op]), []
        before = shop.precedence.before[slice(*shop.precedence.first_arc[op : op + 2])]
        for candidate in range(routing.n_options)[routing.options_of(op)]:
            if routing.machine[candidate] == machines[op]:
                operator = routing.operator[candidate]
                duration = max(int(routing.duration[candidate]), work.get(machines[op], 0))
                ready = int(max(release[op], free[operator] * (operator >= 0)))
                if len(before):  # which are running too, and overlap it
                    ready = max(
                        ready, *placement.starts_after(before, before * 0 + candidate, start[before] * 0 + duration)
                    )
                run = calendar.earliest_run(int(shop.station[candidate]), ready, duration, resumable=True)
                runs.append((run[0], operator != wanted[0], operator != wanted[1], run[1], candidate))
        start[op], _, _, end[op], option[op] = min(runs)
        free[routing.operator[option[op]]] = end[op]
    if work:
        _check_loads(placement)
    return placement


def _machines(shop: Shop, old: OldPlan | None) -> dict[int, int]:
    routing = shop.routing
    choices = {
        op: sorted(
            routing.machine[routing.options_of(op)].tolist(), key=(-1 if old is None else int(old.machine[op])).__ne__
        )
        for op in shop.going_on
    }
    return one_machine_each(choices, shop.sharing.is_shared)


def _work_of_loads(shop: Shop, machines: dict[int, int]) -> dict[int, int]:
    """By oven, the longest that any of its running operations still takes."""
    routing, work = shop.routing, dict[int, int]()
    for op, machine in machines.items():
        if shop.sharing.capacity[machine]:
            options = routing.options_of(op)
            least = routing.duration[options][routing.machine[options] == machine].min()
            work[machine] = max(work.get(machine, 0), int(least))
    return work


def _check_loads(placement: Placement) -> None:
    if problems := violations(placement):
        raise InputError(summarize("the work that is running in an oven cannot go on as one load", problems))
