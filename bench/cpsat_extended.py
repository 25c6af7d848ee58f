"""PyJobShop's model of a shop with resources, longest waits or blocking, in whole numbers."""

from __future__ import annotations

import math
from itertools import permutations

import numpy as np
import pyjobshop
from cpsat import WEIGHTS

import fjssp_sa as fj
from fjssp_sa.api.instance import shop_of
from fjssp_sa.model.features import Feature
from fjssp_sa.model.plan.terms import JobTerms
from fjssp_sa.model.shop import Shop

LACKING = {Feature.LOADS, Feature.OVERLAP, Feature.OPERATORS}


def can_state(instance: fj.Instance, objective: str) -> bool:
    """It has no ovens, and no weight for a job's earliness beside that for its tardiness."""
    return objective in WEIGHTS and not shop_of(instance).features & LACKING


def with_pyjobshop(instance: fj.Instance, objective: str, seconds: float, workers: int) -> int | None:
    """A lot that blocks may stay on a machine while that is closed, which one task cannot say. So there the machine
    has no breaks, and a second task beside the first takes the machine's hours. Setups may run in closed time.
    """
    shop, model = shop_of(instance), pyjobshop.Model()
    routing, handover, terms = shop.routing, shop.handover, JobTerms.of(shop)
    until = 3 * int(fj.solve(instance, objective=objective, iterations=0).makespan)
    machines = [None if is_unlimited else model.add_machine() for is_unlimited in shop.sharing.is_unlimited]
    hours = [model.add_renewable(1, breaks=_breaks(shop, machine, until)) for machine in range(routing.n_machines)]
    tools = [model.add_renewable(count) for count in shop.tools.count.tolist()]
    dates = zip(terms.release.tolist(), terms.due.clip(max=until).tolist(), terms.weight.tolist(), strict=True)
    jobs = [model.add_job(release_date=release, due_date=due, weight=weight) for release, due, weight in dates]
    tasks, runs = [], []
    for op in range(routing.n_operations):
        tasks.append(model.add_task(jobs[routing.job[op]], allow_idle=bool(handover.is_blocking[op]), latest_end=until))
        is_twofold = handover.is_blocking[op] and (
            shop.calendar or shop.tools or routing.n_options > len(handover.is_coupling)
        )
        runs.append(model.add_task(latest_end=until) if is_twofold else tasks[op])
        needs = shop.tools.op == op
        used, amounts = [tools[tool] for tool in shop.tools.tool[needs]], shop.tools.amount[needs].tolist()
        for option in range(*routing.first_option[op : op + 2]):
            machine, duration = routing.machine[option], int(routing.duration[option])
            held = [machines[machine]] if machines[machine] else []
            if is_twofold:
                run = model.add_mode(runs[op], [hours[machine], *used], duration, [0, *amounts])
                model.add_mode_dependency(model.add_mode(tasks[op], held, duration), [run])
            else:
                model.add_mode(tasks[op], [*held, hours[machine], *used], duration, [0] * (len(held) + 1) + amounts)
        if is_twofold:
            model.add_start_before_start(tasks[op], runs[op])
            model.add_start_before_start(runs[op], tasks[op])
    for before, after in zip(shop.precedence.before, shop.precedence.after, strict=True):
        model.add_end_before_start(tasks[before], tasks[after])
        if handover.is_blocking[before]:
            model.add_start_before_end(tasks[after], tasks[before])
        if handover.has_max_wait[before]:
            model.add_start_before_end(tasks[after], runs[before], -int(handover.max_wait[before]))
    for machine in range(routing.n_machines if shop.setups else 0):
        pairs = np.array(list(permutations(routing.operation[routing.machine == machine], 2)), np.int32).reshape(-1, 2)
        setups = shop.setups.between(np.full(len(pairs), machine, np.int32), *pairs.T)
        for (before, after), setup in zip(pairs[setups > 0], setups[setups > 0].tolist(), strict=True):
            model.add_setup_time(machines[machine], tasks[before], tasks[after], setup)
    model.set_objective(**{WEIGHTS[objective]: 1})
    result = model.solve(time_limit=seconds, display=False, num_workers=workers)
    return round(result.objective) if math.isfinite(result.objective) else None


def _breaks(shop: Shop, machine: int, until: int) -> list[tuple[int, int]]:
    starts, ends = shop.calendar.closed_between(machine, 0, until)
    return list(zip(starts.tolist(), ends.tolist(), strict=True))
