"""A lower bound on each term of an objective."""

from __future__ import annotations

import numpy as np

from fjssp_sa.model.plan.objective import Objective
from fjssp_sa.model.plan.terms import Terms
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Ticks
from fjssp_sa.search.bounds.makespan import makespan_bound
from fjssp_sa.search.bounds.relaxation import relaxations
from fjssp_sa.search.bounds.setups import least_setups
from fjssp_sa.search.bounds.totals import queueing_bound
from fjssp_sa.search.objectives.scoring import Scoring


def alone_bounds(shop: Shop, scoring: Scoring, earliest_end: Ticks) -> Terms:
    """What the jobs cost if each ends at its earliest, or as late as it likes, and on its cheapest options."""
    alone = scoring.jobs.terms(shop.routing.latest(earliest_end))
    alone = alone._replace(earliness=0, cost=int(shop.routing.least(shop.option_costs).sum()) if shop.costs else 0)
    return alone.plus(scoring.fixed)


def term_bounds(shop: Shop, objective: Objective, scoring: Scoring, earliest_end: Ticks) -> Terms:
    """The same, and for the terms that are named what queueing must add."""
    jobs, earliest, alone = scoring.jobs, shop.routing.latest(earliest_end), alone_bounds(shop, scoring, earliest_end)

    def queueing(name: str, due: Ticks) -> int:
        return queueing_bound(shop, jobs.weight, due.clip(min=earliest)) if objective.names(name) else 0

    machines = relaxations(shop)[0]
    setups = least_setups(machines, machines.setups) if machines.setups and objective.names("setups") else 0
    return alone._replace(
        makespan=max(makespan_bound(shop), alone.makespan),
        tardiness=alone.tardiness + queueing("tardiness", jobs.due),
        flowtime=alone.flowtime + queueing("flowtime", jobs.release),
        setups=alone.setups + setups,
        max_load=max(alone.max_load, _least_peak(shop.routing) if objective.names("max_load") else 0),
    )


def _least_peak(routing: Routing) -> int:
    """The longest operation, an even share of all work, or the work that has no other machine."""
    has_one = routing.least(routing.machine) == -routing.least(-routing.machine)
    bound = np.zeros(routing.n_machines, np.int64)
    np.add.at(bound, routing.least(routing.machine)[has_one], routing.shortest[has_one])
    return int(max(bound.max(), routing.shortest.max(), -(-routing.shortest.sum() // routing.n_machines)))
