"""PyJobShop's model of the published shops with resources, no-wait or blocking.

It has no ovens, and no weight for a job's earliness beside that for its tardiness.
"""

from __future__ import annotations

import math

import pyjobshop

import fjssp_sa as fj
from fjssp_sa.api.instance import shop_of


def with_pyjobshop(instance: fj.Instance, seconds: float, workers: int) -> int | None:
    """The makespan, for shops with one option per operation, in whole numbers."""
    shop, model = shop_of(instance), pyjobshop.Model()
    routing, handover = shop.routing, shop.handover
    machines = [None if is_unlimited else model.add_machine() for is_unlimited in shop.sharing.is_unlimited]
    tools = [model.add_renewable(count) for count in shop.tools.count.tolist()]
    jobs = [model.add_job() for _ in range(instance.n_jobs)]
    tasks = []
    for op in range(routing.n_operations):
        tasks.append(model.add_task(jobs[routing.job[op]], allow_idle=bool(handover.is_blocking[op])))
        needs, machine = slice(*shop.tools.first_need[op : op + 2]), machines[routing.machine[op]]
        held, amounts = [tools[tool] for tool in shop.tools.tool[needs]], shop.tools.amount[needs].tolist()
        held, amounts = (held, amounts) if machine is None else ([machine, *held], [0, *amounts])
        model.add_mode(tasks[op], held or tools[:1], int(routing.duration[op]), amounts or [0])
    for before, after in zip(shop.precedence.before, shop.precedence.after, strict=True):
        model.add_end_before_start(tasks[before], tasks[after])
        if handover.ties[before]:
            model.add_start_before_end(tasks[after], tasks[before])
    model.set_objective(weight_makespan=1)
    result = model.solve(time_limit=seconds, display=False, num_workers=workers)
    return round(result.objective) if math.isfinite(result.objective) else None
