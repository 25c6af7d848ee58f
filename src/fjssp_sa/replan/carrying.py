"""An old plan in a shop that has changed, without a search."""

from __future__ import annotations

from fjssp_sa.model.plan.departures import place_whole
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.records import Records
from fjssp_sa.model.shop import Shop
from fjssp_sa.replan.preparation import Past, entries_of, pose


def valid_plan(shop: Shop, plan: Placement | Records) -> Placement | None:
    placement, problems = place_whole(shop, entries_of(plan, shop))
    return None if problems else placement.in_turns()


def carried_over(shop: Shop, old: Placement | Records, objective: str, freeze_before: object) -> Placement:
    """The old plan if it is still valid. Or else its machines and its turns as far as they apply, and new work last."""
    if plan := valid_plan(shop, old):
        return plan
    posed = pose(shop, objective, Past(old, freeze_before))
    if posed.problem and posed.start:
        return posed.problem.whole_placement(posed.start).in_turns()
    assert posed.commitments is not None
    return posed.commitments.frozen.in_turns()
