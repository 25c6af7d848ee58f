"""Work whose changeover has begun when a plan is frozen, on a machine that has a setter for any of its work.

A setter changes over just before the operation, so a replan cannot give such a machine credit for what is done. The
work stays instead, or that time would be lost.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.plan.departures import place_whole
from fjssp_sa.model.plan.entries import Entries
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.records import place
from fjssp_sa.model.plan.resource_use import Holds
from fjssp_sa.model.plan.rounds import Rounds
from fjssp_sa.model.plan.validation import violations
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Exact, Flags, Indices, Ticks
from fjssp_sa.replan.old_plan import OldPlan
from fjssp_sa.replan.urgent_work import with_all_needed


def begun_by_setters(shop: Shop, entries: Entries, now: Exact) -> Flags:
    """By entry: such work, and all that the old plan needs to have done before it."""
    is_begun = np.zeros(len(entries.job), bool)
    if shop.setting is None or not (shop.setups and now):
        return is_begun
    plan = place_whole(shop, entries)[0].in_turns()
    rounds, ticks, ops = Rounds.of(plan), math.ceil(now * plan.shop.scale), np.zeros(len(plan.start), bool)
    ops[rounds.op] = (rounds.start >= 0) & (rounds.start < ticks) & (plan.start[rounds.op] >= ticks)
    ops[_begun_alone(plan, shop.listed.machine[shop.people.setters(shop.listed) >= 0], ticks)] = True
    neighbors = np.stack([plan.previous_on(side) for side in (plan.claimed, plan.operator)])
    user, resource, since = _shared_uses(plan, rounds)
    while True:
        more = with_all_needed(plan.shop, plan.by_load(ops.astype(np.int64)) > 0)
        more[neighbors[(neighbors >= 0) & more]] = True
        last = np.zeros(resource.max(initial=0) + 1, np.int64)  # frozen work goes first on all that it holds
        np.maximum.at(last, resource, since * more[user])
        more[user[since < last[resource]]] = True
        if (ops == (ops := more)).all():
            break
    rows = OldPlan.of(plan.shop, entries).row[ops & (plan.start >= ticks)]
    is_begun[rows[rows >= 0]] = True
    return is_begun


def _shared_uses(plan: Placement, rounds: Rounds) -> tuple[NDArray[np.integer], NDArray[np.integer], Ticks]:
    """A row for each use of a person or a tool: the operation, the resource, and since when."""
    holds, n_machines = Holds.of(plan), plan.shop.routing.n_machines
    rows = (holds.resource >= n_machines) & np.isin(holds.op, plan.order)
    ops, resources = np.append(holds.op[rows], rounds.op), np.append(holds.resource[rows], n_machines + rounds.setter)
    return ops, resources, np.append(plan.start[holds.op[rows]], rounds.start)


def _begun_alone(plan: Placement, machines: Indices, now: int) -> list[int]:
    """The work on these machines that has no setter, and would start later if its changeover began only now."""
    shop, (_, length, start, _) = plan.shop, plan.changeovers()
    is_alone = np.isin(plan.machine, machines) & (shop.people.setters(shop.listed)[shop.listed_option[plan.option]] < 0)

    def ready(op: int) -> int:
        machine, work = int(plan.machine[op]), int(length[op])
        return shop.stations.earliest_run(machine, now, work)[1] if shop.setups_need_shifts else now + work

    ops = np.flatnonzero(is_alone & (length > 0) & (start < now) & (plan.start >= now))
    return [op for op in ops.tolist() if ready(op) > plan.start[op]]


def with_entries_frozen(frozen: Placement, old: OldPlan, rows: Flags) -> Placement:
    """With these besides, unless the shop has changed so that they cannot stay. Their changeovers then begin anew."""
    if not rows.any():
        return frozen
    more, problems = place(frozen.shop, old.entries, np.where(rows & ~np.isin(old.ops, frozen.order), old.ops, -1))
    is_new, precedence = np.isin(np.arange(len(more.start)), more.order), frozen.shop.precedence
    if problems or more.shop.scale != frozen.shop.scale:
        return frozen
    start, end = np.where(is_new, (more.start, more.end), (frozen.start, frozen.end))
    option = np.where(is_new, more.option, frozen.option)
    both = Placement(frozen.shop, np.append(frozen.order, more.order), option, start, end)
    is_whole = np.isin(precedence.before[is_new[precedence.after]], both.order).all()
    return both if is_whole and not violations(both) else frozen
