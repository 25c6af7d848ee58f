"""The work that is running at time zero, with its machines, operators and times."""

from __future__ import annotations

import numpy as np

from fjssp_sa.errors import InputError
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.records import summarize
from fjssp_sa.model.plan.validation import violations
from fjssp_sa.model.rules.hours.calendar import Calendar
from fjssp_sa.model.rules.running import one_machine_each
from fjssp_sa.model.shop import Shop
from fjssp_sa.replan.old_plan import OldPlan


def running_work(shop: Shop, old: OldPlan | None) -> Placement:
    """From time zero on. Where the floor has not said on which machine or with whom, the old plan is believed."""
    machines, (start, end) = _machines(shop, old), np.zeros((2, shop.routing.n_operations), np.int64)
    order = np.array(sorted(machines, key=lambda op: shop.running.ops[op].operator < 0), np.int32)  # known ones first
    order = shop.precedence.in_order(order, np.arange(len(order))) if len(order) else order
    placement = Placement(shop, order, shop.routing.first_option[:-1].copy(), start, end)
    work = _work_of_loads(shop, machines)
    load_ends = dict.fromkeys(work, 0)  # by oven. A load that is being fed ends later than its work alone would
    for _ in range(len(work) + 1):
        _time(placement, machines, work, load_ends, old)
        loads = [op for op in machines if machines[op] in work]
        if all(end[op] == load_ends[machines[op]] for op in loads):
            break
    if work:
        _check_loads(placement)
    return placement


def _time(
    placement: Placement, machines: dict[int, int], work: dict[int, int], load_ends: dict[int, int], old: OldPlan | None
) -> None:
    """Give each operation of the placement's order its option and its times."""
    shop, order, option, start, end = placement
    routing, precedence, calendar = shop.routing, shop.precedence, shop.stations.calendar
    free, release = np.zeros(routing.n_operators + 1, np.int64), shop.release if machines else start
    for op in order.tolist():
        wanted, runs = (shop.running.ops[op].operator, -1 if old is None else old.operator[op]), []
        before = precedence.before[slice(*precedence.first_arc[op : op + 2])]  # which are running too
        for candidate in range(routing.n_options)[routing.options_of(op)]:
            if routing.machine[candidate] == machines[op]:
                operator, station = routing.operator[candidate], int(shop.station[candidate])
                duration = max(int(routing.duration[candidate]), work.get(machines[op], 0))
                ready, fed = max(release[op], free[operator] * (operator >= 0)), load_ends.get(machines[op], 0)
                if len(before):
                    after = placement.starts_after(before, before * 0 + candidate, start[before] * 0 + duration)
                    overlaps = shop.handover.overlaps[before]
                    ready, fed = max(ready, *np.where(overlaps, after, start[before])), max(fed, *after * ~overlaps)
                begins, ends = calendar.earliest_run(station, int(ready), duration, resumable=True)
                ends = ends if fed <= ends else _end_from(calendar, station, int(fed))
                runs.append((begins, operator != wanted[0], operator != wanted[1], ends, candidate))
        start[op], _, _, end[op], option[op] = min(runs)
        free[routing.operator[option[op]]] = end[op]
        if machines[op] in work:
            load_ends[machines[op]] = int(end[op])


def _end_from(calendar: Calendar, station: int, time: int) -> int:
    """The first moment from this one on at which work can end: while the station is open, or just as it closes."""
    return max(calendar.next_open(station, time - 1)[0], time)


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
