"""The measures of a schedule that an objective is made of.

These are the values that are reported. Like the validator, they share no code with the kernels.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.placement import Placement
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.ticks import Flags, Number, Ticks, from_ticks


class Terms(NamedTuple):
    """A whole number for each: its value in ticks and scaled weights, or its factor, or its scale."""

    makespan: int = 0
    tardiness: int = 0  # the sum of weight × max(completion − due, 0)
    flowtime: int = 0  # the sum of weight × (completion − release)
    setups: int = 0  # the total time of changeovers
    late: int = 0  # the summed weight of the late jobs


class JobTerms(NamedTuple):
    """What the terms that are sums over jobs need to know about each.

    They go by a job's last end. So a final hold is taken off its due date and its release.
    """

    weight: NDArray[np.int64]
    due: Ticks
    release: Ticks
    late_weight: NDArray[np.int64]  # the weight, but 0 in a replan for a job whose frozen work is late already

    @classmethod
    def of(cls, shop: Shop) -> JobTerms:
        orders = shop.orders
        return cls(
            orders.weight, orders.due - orders.hold * orders.has_due, orders.release - orders.hold, orders.weight
        )

    def subset(self, jobs: Flags) -> JobTerms:
        return JobTerms._make(column[jobs] for column in self)

    def terms(self, last_end: Ticks) -> Terms:
        """All but the setups."""
        return Terms(
            makespan=int(last_end.max(initial=0)),
            tardiness=_weighted(self.weight, last_end - self.due),
            flowtime=_weighted(self.weight, last_end - self.release),
            late=_weighted(self.late_weight, np.sign(last_end - self.due)),
        )


def _weighted(weight: NDArray[np.int64], amounts: Ticks) -> int:
    """The weighted sum of those above zero, which may not fit 64 bits."""
    amounts = amounts.clip(min=0)
    if (weight * amounts.astype(float)).sum() < 2**62:
        return int((weight * amounts).sum())
    return sum(map(int.__mul__, weight.tolist(), amounts.tolist()))


def measure(placement: Placement) -> Terms:
    """Of a whole schedule, with its turns in order."""
    return JobTerms.of(placement.shop).terms(placement.last_end)._replace(setups=setup_time(placement))


def setup_time(placement: Placement) -> int:
    return int(placement.changeovers().length.sum()) if placement.shop.setups else 0


def count_changeovers(placement: Placement) -> int:
    """The setups that take any time."""
    return int(np.count_nonzero(placement.changeovers().length))


def scales(shop: Shop) -> Terms:
    """How many of each term's whole numbers make one of the user's units."""
    time, weight = shop.scale, shop.orders.weight_scale
    return Terms(makespan=time, tardiness=time * weight, flowtime=time * weight, setups=time, late=weight)


def reported(placement: Placement) -> dict[str, Number]:
    return as_reported(placement.shop, measure(placement))


def as_reported(shop: Shop, terms: Terms) -> dict[str, Number]:
    """Those that apply to the shop, in the user's units."""
    has_due = bool(shop.orders.has_due.any())
    applies = {"tardiness": has_due, "late": has_due, "setups": bool(shop.setups)}
    columns = zip(Terms._fields, terms, scales(shop), strict=True)
    return {name: from_ticks(value, scale) for name, value, scale in columns if applies.get(name, True)}
