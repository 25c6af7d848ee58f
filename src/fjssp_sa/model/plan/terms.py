"""The measures of a schedule that an objective is made of.

These are the values that are reported. Like the validator, they share no code with the kernels.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Flags, Indices, Number, Ticks, from_ticks


class Terms(NamedTuple):
    """A whole number for each: its value in ticks and scaled weights, or its factor, or its scale."""

    makespan: int = 0
    tardiness: int = 0  # the sum of weight × max(completion − due, 0)
    flowtime: int = 0  # the sum of weight × (completion − release)
    setups: int = 0  # the total time of changeovers
    late: int = 0  # the summed weight of the late jobs
    earliness: int = 0  # the sum of the weight of earliness × max(due − completion, 0)
    cost: int = 0  # of the options that are chosen
    max_tardiness: int = 0  # the greatest of weight × max(completion − due, 0)
    max_load: int = 0  # the greatest workload, which is the sum of the durations on a machine

    def plus(self, other: Terms) -> Terms:
        """Of two parts of a plan together. If they share machines, `max_load` is only a lower bound."""
        pairs = zip(self._fields, self, other, strict=True)
        return Terms._make(max(one, two) if name in PEAKS else one + two for name, one, two in pairs)


PEAKS = ("makespan", "max_tardiness", "max_load")  # the terms that are a maximum. The others are sums
TIMES = frozenset(Terms._fields) - {"late", "cost"}  # those that have the unit of time


class JobTerms(NamedTuple):
    """What the terms that are sums over jobs need to know about each.

    They go by a job's last end. So a final hold is taken off its due date and its release.
    """

    weight: NDArray[np.int64]
    due: Ticks
    release: Ticks
    late_weight: NDArray[np.int64]  # the weight, but 0 in a replan for a job whose frozen work is late already
    early_weight: NDArray[np.int64]  # 0 without a due date
    settled: Ticks  # in a replan, the end of its frozen work: a job is no earlier than that
    incurred: NDArray[np.int64]  # in a replan, the weighted tardiness of its frozen work

    @classmethod
    def of(cls, shop: Shop) -> JobTerms:
        orders = shop.orders
        due, release = orders.due - orders.hold * orders.has_due, orders.release - orders.hold
        zeros = release * 0
        return cls(orders.weight, due, release, orders.weight, orders.earliness * orders.has_due, zeros, zeros)

    def subset(self, jobs: Flags) -> JobTerms:
        return JobTerms._make(column[jobs] for column in self)

    def terms(self, last_end: Ticks) -> Terms:
        """Those that depend only on when the jobs end."""
        tardiness = _weighted(self.weight, last_end - self.due)
        return Terms(
            makespan=int(last_end.max(initial=0)),
            tardiness=int(tardiness.sum()),
            flowtime=int(_weighted(self.weight, last_end - self.release).sum()),
            late=int(_weighted(self.late_weight, np.sign(last_end - self.due)).sum()),
            earliness=int(_weighted(self.early_weight, self.due - np.maximum(last_end, self.settled)).sum()),
            max_tardiness=int((tardiness + self.incurred).max(initial=0)),
        )


def _weighted(weight: NDArray[np.int64], amounts: Ticks) -> NDArray[Any]:
    """Those above zero. They are Python's integers if their sum may not fit 64 bits."""
    amounts = np.maximum(amounts, 0)
    return weight * amounts if (weight * amounts.astype(float)).sum() < 2**62 else weight * amounts.astype(object)


def measure(placement: Placement) -> Terms:
    """Of a whole schedule, with its turns in order."""
    terms = JobTerms.of(placement.shop).terms(placement.last_end)
    max_load = int(workloads(placement.shop.routing, placement.option[placement.order]).max())
    return terms._replace(setups=setup_time(placement), cost=cost_of(placement), max_load=max_load)


def workloads(routing: Routing, options: Indices) -> Ticks:
    """By machine, the sum of the durations of those of the options that are on it."""
    workload = np.zeros(routing.n_machines, np.int64)
    np.add.at(workload, routing.machine[options], routing.duration[options])
    return workload


def cost_of(placement: Placement) -> int:
    shop = placement.shop
    return int(shop.option_costs[placement.option[placement.order]].sum()) if shop.costs else 0


def setup_time(placement: Placement) -> int:
    return int(placement.changeovers().length.sum()) if placement.shop.setups else 0


def count_changeovers(placement: Placement) -> int:
    """The setups that take any time."""
    return int(np.count_nonzero(placement.changeovers().length))


def scales(shop: Shop) -> Terms:
    """How many of each term's whole numbers make one of the user's units."""
    time, weight = shop.scale, shop.orders.weight_scale
    weighted, cost = time * weight, shop.costs.cost_scale
    return Terms(
        time,
        weighted,
        weighted,
        setups=time,
        late=weight,
        earliness=weighted,
        cost=cost,
        max_tardiness=weighted,
        max_load=time,
    )


def reported(placement: Placement) -> dict[str, Number]:
    return as_reported(placement.shop, measure(placement))


def as_reported(shop: Shop, terms: Terms) -> dict[str, Number]:
    """Those that a plan's summary shows, in the user's units."""
    has_due = bool(shop.orders.has_due.any())
    applies = {
        "makespan": True,
        "flowtime": True,
        "tardiness": has_due,
        "late": has_due,
        "earliness": has_due,
        "setups": bool(shop.setups),
        "cost": bool(shop.costs),
    }
    columns = zip(Terms._fields, terms, scales(shop), strict=True)
    return {name: from_ticks(value, scale) for name, value, scale in columns if applies.get(name)}
