"""The work that is running at time zero, with its machines, operators and times."""

from __future__ import annotations

import numpy as np

from fjssp_sa._core.engine.engine import Engine, Outcome
from fjssp_sa.errors import InputError
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.records import summarize
from fjssp_sa.model.plan.validation import violations
from fjssp_sa.model.rules.running import one_machine_each
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Flags
from fjssp_sa.replan.old_plan import OldPlan
from fjssp_sa.search.compiled.orders import AFTER_ALL, engine_for


def running_work(shop: Shop, old: OldPlan | None) -> Placement:
    """From time zero on. Where the floor has not said on which machine or with whom, the old plan is believed."""
    routing, machines = shop.routing, _machines(shop, old)
    option, (start, end) = routing.first_option[:-1].copy(), np.zeros((2, routing.n_operations), np.int64)
    order = np.array(sorted(machines, key=lambda op: shop.running.ops[op].operator < 0), np.int32)  # known ones first
    if not machines:
        return Placement(shop, order, option, start, end)
    order, ops = shop.precedence.in_order(order, np.arange(len(order))), np.sort(order)
    machine = np.full(routing.n_operations, -1)
    machine[list(machines)] = list(machines.values())
    origin = np.flatnonzero(routing.machine == machine[routing.operation])  # by option of a shop of only this work
    alone = shop.subset(np.isin(np.arange(shop.listed.n_options), shop.listed_option[origin]))
    engine = engine_for(alone)
    for op in order.tolist():
        wanted = (shop.running.ops[op].operator, -1 if old is None else int(old.operator[op]))
        was = -1 if old is None else int(old.option[op])
        if not _go_on(engine, alone, int(np.searchsorted(ops, op)), wanted, origin == was):
            raise InputError(f"{routing.name(op)} is running, and cannot go on together with the other work that is")
    _, chosen, start[ops], end[ops] = engine.state()
    option[ops] = origin[chosen]
    placement = Placement(shop, order, option, start, end)
    if shop.sharing.is_oven[list(machines.values())].any() and (problems := violations(placement)):
        raise InputError(summarize("the work that is running in an oven cannot go on as one load", problems))
    return placement


def _go_on(engine: Engine, shop: Shop, op: int, wanted: tuple[int, int], is_old: Flags) -> bool:
    """With the option that starts soonest. Among those, a wanted operator comes first, and then the old option."""
    routing, runs = shop.routing, []
    is_oven = bool(shop.sharing.is_oven[routing.machine[routing.first_option[op]]])
    for joins in (True, False) if is_oven else (False,):
        for option in range(routing.n_options)[routing.options_of(op)]:
            if engine.insert(op, option, AFTER_ALL, joins) == Outcome.SETTLED:
                _, _, start, end = engine.state()
                is_wanted = [routing.operator[option] == person for person in wanted]
                runs.append((start[op], not is_wanted[0], not is_wanted[1], not is_old[option], end[op], option))
                engine.undo()
        if runs:
            return engine.insert(op, min(runs)[-1], AFTER_ALL, joins) == Outcome.SETTLED
    return False


def _machines(shop: Shop, old: OldPlan | None) -> dict[int, int]:
    routing = shop.routing
    choices = {
        op: sorted(
            routing.machine[routing.options_of(op)].tolist(), key=(-1 if old is None else int(old.machine[op])).__ne__
        )
        for op in shop.going_on
    }
    return one_machine_each(choices, shop.sharing.is_shared)
