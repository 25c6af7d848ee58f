"""The one description of a shop, which the validator, the bounds, the writers and the kernels all read."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from fjssp_sa.errors import of_type
from fjssp_sa.model.constraints.arguments import Constraints
from fjssp_sa.model.constraints.calendar import Calendar
from fjssp_sa.model.constraints.orders import Orders
from fjssp_sa.model.constraints.setups import Setups
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.ticks import Flags, Ticks, check_magnitude, numbers_from_ticks


@dataclass(frozen=True, eq=False)
class Shop:
    """A routing and its constraints, checked, and with all times in ticks of one scale."""

    name: str
    routing: Routing
    orders: Orders
    setups: Setups
    calendar: Calendar

    @classmethod
    def build(cls, routing: Routing, given: Mapping[str, object]) -> Shop:
        """From the keyword arguments of `Instance`, which are checked here."""
        return cls(
            of_type("name", given.get("name", ""), str),
            routing,
            Orders.parse(routing, given.get("release"), given.get("due"), given.get("weight")),
            Setups.parse(routing, given.get("family"), given.get("setups")),
            Calendar.parse(routing, given.get("downtime"), given.get("resumable", False)),
        ).rescaled(1)

    def changed(self, changes: Mapping[str, object]) -> Shop:
        return Shop.build(self.routing.coarsest(), {"name": self.name, **self.arguments(), **changes})

    def rescaled(self, scale: int) -> Shop:
        """With all parts at one scale, and that a multiple of the one given."""
        parts = routing, orders, setups, calendar = self.routing, self.orders, self.setups, self.calendar
        scale, shop = math.lcm(scale, *(part.scale for part in parts)), self
        if any(part.scale != scale for part in parts):
            shop = Shop(
                self.name,
                routing.rescaled(scale),
                orders.rescaled(scale),
                setups.rescaled(scale),
                calendar.rescaled(scale),
            )
        check_magnitude(shop.horizon, scale)
        return shop

    def subset(self, operations: Flags, release: Ticks) -> Shop:
        """Only these operations and the jobs that have any of them, with new releases for all jobs."""
        jobs = np.logical_or.reduceat(operations, self.routing.first_operation[:-1])
        return replace(
            self,
            routing=self.routing.subset(operations),
            orders=replace(self.orders, release=release).subset(jobs),
            setups=self.setups.subset(operations),
        )

    @property
    def scale(self) -> int:
        return self.routing.scale

    @cached_property
    def horizon(self) -> int:
        """No schedule without needless idle time ends later."""
        routing = self.routing
        work: int = sum(np.maximum.reduceat(routing.duration, routing.first_option[:-1]).tolist())
        work += routing.n_operations * int(self.setups.durations.max(initial=0))
        return work + int(max(self.orders.release.max(initial=0), self.calendar.end.max(initial=0)))

    def arguments(self) -> Constraints:
        """The keyword arguments that give these constraints, without those at their defaults."""
        return self.orders.arguments() | self.setups.arguments(self.routing) | self.calendar.arguments(self.routing)

    @cached_property
    def identity(self) -> tuple[object, ...]:
        """What makes two shops equal: not names, idle machines, or whether a label is a number or its text."""
        routing, arguments = self.routing, self.arguments()
        tables = arguments.get("setups", ()), arguments.get("downtime", ())
        return (
            routing.first_operation.tobytes(),
            routing.first_option.tobytes(),
            tuple(map(str, routing.job_labels + routing.operation_labels)),
            tuple(str(routing.machine_labels[machine]) for machine in routing.machine.tolist()),
            numbers_from_ticks(routing.duration, self.scale),
            [{tuple(map(str, row)) for row in table} for table in tables],
            [str(name) for job in arguments.get("family", ()) for name in job],
            self.orders.arguments(),
            self.calendar.resumable,
        )

    def __getstate__(self) -> dict[str, object]:
        return {part.name: getattr(self, part.name) for part in fields(self)}
