"""The measures of a schedule that an objective is made of.

These are the values that are reported. Like the validator, they share no code with the kernels.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Flags, Number, Ticks, from_ticks


class Terms(NamedTuple):
    """A whole number for each: its value in ticks and scaled weights, or its factor, or its scale."""

    makespan: int = 0
    tardiness: int = 0  # the sum of weight × max(completion − due, 0)
    flowtime: int = 0  # the sum of weight × (completion − release)
    setups: int = 0  # the total time of changeovers
    late: int = 0  # the summed weight of the late jobs
    earliness: int = 0  # the sum of the weight of earliness × max(due − completion, 0)
    cost: int = 0  # of the options that are chosen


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

    @classmethod
    def of(cls, shop: Shop) -> JobTerms:
        orders = shop.orders
        due, release = orders.due - orders.hold * orders.has_due, orders.release - orders.hold
        return cls(orders.weight, due, release, orders.weight, orders.earliness * orders.has_due, release * 0)

    def subset(self, jobs: Flags) -> JobTerms:
        return JobTerms._make(column[jobs] for column in self)

    def terms(self, last_end: Ticks) -> Terms:
        """All but the setups and the cost."""
        return Terms(
            makespan=int(last_end.max(initial=0)),
            tardiness=_weighted(self.weight, last_end - self.due),
            flowtime=_weighted(self.weight, last_end - self.release),
            late=_weighted(self.late_weight, np.sign(last_end - self.due)),
            earliness=_weighted(self.early_weight, self.due - np.maximum(last_end, self.settled)),
        )


def _weighted(weight: NDArray[np.int64], amounts: Ticks) -> int:
    """The weighted sum of those above zero, which may not fit 64 bits."""
    amounts = amounts.clip(min=0)
    if (weight * amounts.astype(float)).sum() < 2**62:
        return int((weight * amounts).sum())
    return sum(map(int.__mul__, weight.tolist(), amounts.tolist()))


def measure(placement: Placement) -> Terms:
    """Of a whole schedule, with its turns in order."""
    terms = JobTerms.of(placement.shop).terms(placement.last_end)
    return terms._replace(setups=setup_time(placement), cost=cost_of(placement))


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
    return Terms(time, weighted, weighted, setups=time, late=weight, earliness=weighted, cost=cost)


def reported(placement: Placement) -> dict[str, Number]:
    return as_reported(placement.shop, measure(placement))


def as_reported(shop: Shop, terms: Terms) -> dict[str, Number]:
    """Those that apply to the shop, in the user's units."""
    has_due = bool(shop.orders.has_due.any())
    applies = {
        "tardiness": has_due,
        "late": has_due,
        "earliness": has_due,
        "setups": bool(shop.setups),
        "cost": bool(shop.costs),
    }
    columns = zip(Terms._fields, terms, scales(shop), strict=True)
    return {name: from_ticks(value, scale) for name, value, scale in columns if applies.get(name, True)}
