"""Work that a setter has begun to change over for when a plan is frozen. It stays, or that time would be lost."""

from __future__ import annotations

import math

import numpy as np

from fjssp_sa.model.plan.departures import place_whole
from fjssp_sa.model.plan.entries import Entries
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.records import place
from fjssp_sa.model.plan.rounds import Rounds
from fjssp_sa.model.plan.validation import violations
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Exact, Flags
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
    neighbors = np.stack([plan.previous_on(side) for side in (plan.claimed, plan.operator)])
    while True:
        more = with_all_needed(plan.shop, plan.by_load(ops.astype(np.int64)) > 0)
        more[neighbors[(neighbors >= 0) & more]] = True
        if (ops == (ops := more)).all():
            break
    rows = OldPlan.of(plan.shop, entries).row[ops & (plan.start >= ticks)]
    is_begun[rows[rows >= 0]] = True
    return is_begun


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
