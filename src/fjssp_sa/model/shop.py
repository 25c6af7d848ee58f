"""The one description of a shop, which the validator, the bounds, the writers and the kernels all read."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from fjssp_sa.errors import InputError, of_type
from fjssp_sa.model.clock import Clock
from fjssp_sa.model.constraints.arguments import Constraints
from fjssp_sa.model.constraints.calendar import Calendar
from fjssp_sa.model.constraints.orders import Orders
from fjssp_sa.model.constraints.setups import Setups
from fjssp_sa.model.notices import Notice
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.ticks import Flags, Ticks, check_magnitude, numbers_from_ticks, plain


@dataclass(frozen=True, eq=False)
class Shop:
    """A routing and its constraints, checked, and with all times in ticks of one scale."""

    name: str
    clock: Clock
    listed: Routing  # as it was given, with the options that no shift can hold
    orders: Orders
    setups: Setups
    calendar: Calendar
    notices: tuple[Notice, ...] = ()  # of the reader

    @classmethod
    def build(cls, routing: Routing, given: Mapping[str, object]) -> Shop:
        """From the keyword arguments of `Instance`, which are checked here."""
        clock = Clock.parse(given.get("unit"), given.get("start"))
        return cls(
            of_type("name", given.get("name", ""), str),
            clock,
            routing,
            Orders.parse(routing, clock, given.get("release"), given.get("due"), given.get("weight")),
            Setups.parse(routing, given.get("family"), given.get("setups")),
            Calendar.parse(routing, clock, given.get("downtime"), given.get("shifts"), given.get("resumable", False)),
        ).rescaled(1)

    def changed(self, changes: Mapping[str, object]) -> Shop:
        given = {"name": self.name, "unit": self.clock.unit, **self.arguments(), **changes}
        return replace(Shop.build(self.listed.coarsest(), given), notices=self.notices)

    def rescaled(self, scale: int) -> Shop:
        """With all parts at one scale, and that a multiple of the one given."""
        parts = self.listed, self.orders, self.setups, self.calendar
        scale, shop = math.lcm(scale, *(part.scale for part in parts)), self
        if any(part.scale != scale for part in parts):
            shop = replace(
                self,
                listed=self.listed.rescaled(scale),
                orders=self.orders.rescaled(scale),
                setups=self.setups.rescaled(scale),
                calendar=self.calendar.rescaled(scale),
            )
        check_magnitude(shop.horizon, scale)
        return shop

    def subset(self, operations: Flags, release: Ticks) -> Shop:
        """Only these operations and the jobs that have any of them, with new releases for all jobs."""
        jobs = np.logical_or.reduceat(operations, self.routing.first_operation[:-1])
        return replace(
            self,
            listed=self.routing.subset(operations),
            orders=replace(self.orders, release=release).subset(jobs),
            setups=self.setups.subset(operations),
        )

    @property
    def scale(self) -> int:
        return self.listed.scale

    @cached_property
    def routing(self) -> Routing:
        """With only the options that can be used."""
        listed = self.listed
        if not self.calendar.week:
            return listed
        fits = listed.duration <= self.calendar.longest_run()[listed.machine]
        for op in np.flatnonzero(listed.least(~fits)).tolist():
            takes = f"{listed.name(op)} takes {plain(Fraction(int(listed.shortest[op]), self.scale))} {self.clock.unit}"
            if self.calendar.resumable:
                raise InputError(f"{takes}, which is more than a century of shifts; correct its duration")
            raise InputError(f"{takes}, and fits no shift; let operations pause with --resumable, or lengthen a shift")
        return listed if fits.all() else listed.with_options(fits)

    @cached_property
    def horizon(self) -> int:
        """No schedule without needless idle time ends later."""
        routing, calendar = self.routing, self.calendar
        longest = np.maximum.reduceat(routing.duration, routing.first_option[:-1])
        work: int = sum(longest.tolist()) + routing.n_operations * int(self.setups.durations.max(initial=0))
        if calendar.week:  # each operation may wait for a shift, and pause
            weeks = routing.duration // calendar.open_per_week[routing.machine] + 1
            work += calendar.week * int(np.maximum.reduceat(weeks, routing.first_option[:-1]).sum())
        return work + int(max(self.orders.release.max(initial=0), calendar.downtime.end.max(initial=0)))

    def arguments(self) -> Constraints:
        """The keyword arguments that give these constraints, without those at their defaults."""
        arguments = Constraints()
        if self.clock.unit and self.clock.start:  # a unit alone is a caption, as the name is
            arguments = Constraints(unit=self.clock.unit, start=self.clock.start)
        return (
            arguments
            | self.orders.arguments()
            | self.setups.arguments(self.listed)
            | self.calendar.arguments(self.listed)
        )

    @cached_property
    def identity(self) -> tuple[object, ...]:
        """What makes two shops equal: not captions, idle machines, or whether a label is a number or its text."""
        routing, calendar, setups = self.listed, self.calendar, self.setups.arguments(self.listed)
        return (
            routing.first_operation.tobytes(),
            routing.first_option.tobytes(),
            tuple(map(str, routing.job_labels + routing.operation_labels)),
            tuple(str(routing.machine_labels[machine]) for machine in routing.machine.tolist()),
            numbers_from_ticks(routing.duration, self.scale),
            self.orders.arguments(),
            [str(name) for job in setups.get("family", ()) for name in job],
            {tuple(map(str, row)) for row in setups.get("setups", ())},
            calendar.identity(routing),
            self.clock.start and self.clock,
        )

    def __getstate__(self) -> dict[str, object]:
        return {part.name: getattr(self, part.name) for part in fields(self)}
