"""The bounds of a shop with a choice of routes or splits.

A lot counts as only its largest part, which is at least as long as in an even split. A job that has several routes
counts with the least that any of them costs in an empty shop, and takes no machine time from the others.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fjssp_sa._core.common.longest_paths import earliest_ends
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.plan.objective import Objective
from fjssp_sa.model.plan.terms import Terms
from fjssp_sa.model.shop import Shop
from fjssp_sa.search.bounds.terms import term_bounds
from fjssp_sa.search.compiled.flat_shop import Leftovers
from fjssp_sa.search.compiled.restricting import restricted
from fjssp_sa.search.objectives.scoring import Scoring


def bounds_with_choices(shop: Shop, leftovers: Leftovers, objective: Objective, scoring: Scoring) -> Terms:
    routing, choices, fixed = shop.routing, shop.choices, scoring.fixed
    is_step, has_routes = choices.first_part == np.arange(routing.n_operations), choices.of_route >= 0
    before, after = shop.precedence.before, shop.precedence.after
    is_sure = ~has_routes[before] | (routing.job[before] == routing.job[after])
    loose = replace(shop, precedence=shop.precedence.only(shop.listed, is_sure))
    steps, left = restricted(loose, leftovers, is_step[routing.operation])
    earliest = earliest_ends(FlatShop(steps, *left))

    first = np.flatnonzero(np.diff(choices.route[is_step], prepend=-1))
    first_route = choices.route[routing.first_operation[:-1]]
    ends = np.maximum.reduceat(earliest, first)
    completion = np.minimum.reduceat(ends + shop.further_hold[is_step][first], first_route)
    costs = np.minimum.reduceat(np.add.reduceat(steps.routing.least(steps.option_costs), first), first_route)
    is_open = routing.latest(has_routes)
    alone = (
        scoring.jobs.subset(is_open).terms(completion[is_open])._replace(earliness=0, cost=int(costs[is_open].sum()))
    )
    fixed = alone._replace(makespan=int(np.minimum.reduceat(ends, first_route).max())).plus(fixed)
    if is_open.all():
        return fixed
    # Setups are left out. With no triangle inequality, fewer operations might need longer ones.
    is_settled = ~has_routes[is_step]
    rest = steps.subset(is_settled[steps.listed.operation]).without_rules("setups")
    return term_bounds(
        rest, objective, Scoring(scoring.ranks, scoring.jobs.subset(~is_open), fixed), earliest[is_settled]
    )
