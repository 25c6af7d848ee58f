"""Which jobs make up each customer's order."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.labels import Label
from fjssp_sa.model.values.ticks import Flags, Indices


class CustomerOrders(NamedTuple):
    """Jobs that a sheet gives one order number are one order, and any other job is an order of its own.

    A *component* is none: it has no due date, and all its work goes into other jobs, as a predecessor or a material.
    """

    names: list[Label]
    of_job: Indices  # or -1 for a component

    @classmethod
    def of(cls, shop: Shop) -> CustomerOrders:
        routing, precedence, numbers = shop.listed, shop.precedence, shop.details.known.get("order")
        flows, goes_on = shop.materials, precedence.has_successor.copy()
        goes_on[flows.op[(flows.given > 0) & (flows.totals(flows.taken) > 0)[flows.material]]] = True
        is_delivered = routing.latest(~goes_on) | shop.orders.has_due
        is_delivered |= not is_delivered.any()
        given = [None] * routing.n_jobs if numbers is None else numbers[routing.first_operation[:-1]].tolist()
        of_job, index = np.full(routing.n_jobs, -1, np.int32), dict[Label, int]()
        for job in np.flatnonzero(is_delivered).tolist():
            number = given[job]
            of_job[job] = index.setdefault(routing.job_labels[job] if number is None else number, len(index))
        return cls(list(index), of_job)

    @property
    def is_component(self) -> Flags:
        return np.less(self.of_job, 0)

    def having(self, jobs: Flags) -> list[Label]:
        """The orders to which any of these jobs belongs."""
        return [self.names[order] for order in np.unique(self.of_job[jobs & ~self.is_component]).tolist()]
