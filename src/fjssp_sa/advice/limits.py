"""How late each order may be for a promise to be safe, and who pays in a finished plan. Nothing here searches."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from fjssp_sa.model.plan.customers import CustomerOrders
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.labels import Label
from fjssp_sa.model.values.ticks import NEVER, Exact, Flags, Ticks
from fjssp_sa.replan.old_plan import OldPlan

Dates = dict[Label, Exact]  # by job, a completion


def limits_of(shop: Shop, old: OldPlan, jobs: Flags) -> Dates:
    """For those of some jobs that the plan has, the later of the due date and the date in the plan.

    A component has none, since those of its products hold it.
    """
    routing, orders, entries = shop.routing, shop.orders, old.entries
    last_end = routing.latest(np.where(old.row < 0, -NEVER, entries.end[old.row]))
    limits: Dates = {}
    for job in np.flatnonzero(jobs & routing.latest(old.row >= 0) & ~CustomerOrders.of(shop).is_component).tolist():
        planned = entries.time(last_end[job]) + Fraction(int(orders.hold[job]), shop.scale)
        due = Fraction(int(orders.due[job]), shop.scale) if orders.due[job] != NEVER else planned
        limits[routing.job_labels[job]] = max(planned, due)
    return limits


def past_limits(placement: Placement, limits: Dates) -> Dates:
    """The jobs that are complete after their limits, and when."""
    shop = placement.shop
    completions = zip(shop.routing.job_labels, placement.completion.tolist(), strict=True)
    return {
        job: Fraction(end, shop.scale) for job, end in completions if job in limits and end > limits[job] * shop.scale
    }


def latest_ends(shop: Shop, limits: Dates) -> Ticks:
    """By job, the limit on its last end in ticks, or NEVER."""
    pairs = zip(shop.routing.job_labels, shop.orders.hold.tolist(), strict=True)
    return np.array(
        [math.floor(limits[job] * shop.scale) - hold if job in limits else NEVER for job, hold in pairs], np.int64
    )
