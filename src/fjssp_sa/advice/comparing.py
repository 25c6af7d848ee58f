"""Comparing two plans."""

from __future__ import annotations

import math

from fjssp_sa.api.instance import Instance, shop_of
from fjssp_sa.api.result import Result, old_plan_of
from fjssp_sa.api.schedule import Initial, Schedule, placement_of, unwrapped
from fjssp_sa.errors import InputError
from fjssp_sa.model.plan.entries import Entries
from fjssp_sa.model.shop import Shop
from fjssp_sa.replan.comparison import Comparison, comparison_of
from fjssp_sa.replan.old_plan import OldPlan
from fjssp_sa.replan.preparation import entries_of


def compare(old: Initial | Result, new: Initial | Result, *, instance: Instance | None = None) -> Comparison:
    """Each term's old and new value, and each job's old and new completion.

    The plans may be of different days, with other orders. Neither need be valid.

    Parameters
    ----------
    old, new
        Each a schedule, a result or records.
    instance
        Whose clock, due dates and weights count. By default it is that of the new schedule.
    """
    plans = [plan.schedule if isinstance(plan, Result) else plan for plan in (old, new)]
    if instance is None:
        if not isinstance(plans[1], Schedule):
            raise InputError("records do not say when their jobs are due; give the instance too")
        instance = plans[1].instance
    shop = shop_of(instance)
    return compared(shop, *(OldPlan.of(shop, entries_of(unwrapped(plan), shop)) for plan in plans))


def against_old_plan(result: Result) -> Comparison | None:
    """For a run with an initial plan."""
    placement = placement_of(result.schedule)
    if (old := old_plan_of(result)) is None:
        return None
    return compared(placement.shop, old, OldPlan.of(placement.shop, Entries.of(placement, placement.shop)))


def compared(shop: Shop, old: OldPlan, new: OldPlan) -> Comparison:
    return comparison_of(shop.rescaled(math.lcm(old.entries.scale, new.entries.scale)), old, new)
