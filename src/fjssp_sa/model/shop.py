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
from fjssp_sa.model.constraints.precedence import Precedence
from fjssp_sa.model.constraints.setups import Setups
from fjssp_sa.model.constraints.stations import Stations
from fjssp_sa.model.constraints.transport import Transport
from fjssp_sa.model.notices import Notice
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.ticks import Flags, Indices, Ticks, check_magnitude, numbers_from_ticks, plain


@dataclass(frozen=True, eq=False)
class Shop:
    """A routing and its constraints, checked, and with all times in ticks of one scale."""

    name: str
    clock: Clock
    listed: Routing  # as it was given, with the options that no shift can hold
    orders: Orders
    setups: Setups
    calendar: Calendar
    precedence: Precedence
    transport: Transport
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
            Setups.parse(routing, given.get("family"), given.get("setups"), given.get("staffed_setups", False)),
            Calendar.parse(routing, clock, given.get("downtime"), given.get("shifts"), given.get("resumable", False)),
            Precedence.parse(routing, given.get("after"), given.get("wait")),
            Transport.parse(routing, given.get("transport")),
        ).rescaled(1)

    def changed(self, changes: Mapping[str, object]) -> Shop:
        given = {"name": self.name, "unit": self.clock.unit, **self.arguments(), **changes}
        return replace(Shop.build(self.listed.coarsest(), given), notices=self.notices)

    def rescaled(self, scale: int) -> Shop:
        """With all parts at one scale, and that a multiple of the one given."""
        parts = self.listed, self.orders, self.setups, self.calendar, self.precedence, self.transport
        scale, shop = math.lcm(scale, *(part.scale for part in parts)), self
        if any(part.scale != scale for part in parts):
            shop = replace(
                self,
                listed=self.listed.rescaled(scale),
                orders=self.orders.rescaled(scale),
                setups=self.setups.rescaled(scale),
                calendar=self.calendar.rescaled(scale),
                precedence=self.precedence.rescaled(scale),
                transport=self.transport.rescaled(scale),
            )
        check_magnitude(shop.horizon, scale)
        return shop

    def subset(self, operations: Flags, release: Ticks) -> Shop:
        """Only these operations and the jobs that have any of them, with new releases for all jobs."""
        jobs = np.logical_or.reduceat(operations, self.routing.first_operation[:-1])
        routing = self.routing.subset(operations)
        return replace(
            self,
            listed=routing,
            orders=replace(self.orders, release=release).subset(jobs),
            setups=self.setups.subset(operations),
            precedence=self.precedence.subset(operations, routing),
        )

    @property
    def scale(self) -> int:
        return self.listed.scale

    @cached_property
    def stations(self) -> Stations:
        return Stations.of(self.listed, self.calendar)

    @cached_property
    def station(self) -> Indices:
        """By option that can be used."""
        return self.stations.by_option(self.routing)

    @property
    def setups_need_shifts(self) -> bool:
        return self.setups.staffed and bool(self.setups) and bool(self.calendar)

    @property
    def links(self) -> list[str]:
        """The names of its constraints that tie an operation to more than its job's and its machine's previous one."""
        present = {
            "precedence graphs": not self.precedence.is_chain,
            "waits": self.precedence.wait.any(),
            "transport": self.transport,
            "operators": self.listed.n_operators,
            "staffed setups": self.setups_need_shifts,
        }
        return [name for name, given in present.items() if given]

    @cached_property
    def routing(self) -> Routing:
        """With only the options that can be used."""
        listed = self.listed
        if not self.calendar.week:
            return listed
        longest = self.stations.calendar.longest_run()
        fits = listed.duration <= longest[self.stations.by_option(listed)]
        for op in np.flatnonzero(listed.least(~fits)).tolist():
            raise self._misfit(op, longest)
        routing = listed if fits.all() else listed.with_options(fits)
        too_short = longest[: routing.n_machines] < self.setups.durations.max(initial=0) * self.setups.staffed
        for machine in np.flatnonzero(too_short).tolist():
            if setup := self.setups.longer_than(
                longest[machine], machine, routing.operation[routing.machine == machine]
            ):
                remedy = (
                    "correct it" if self.calendar.resumable else "let it pause with --resumable, or lengthen a shift"
                )
                raise InputError(f"{setup} is staffed, and fits no shift of {routing.resource_name(machine)}; {remedy}")
        return routing

    def _misfit(self, op: int, longest: Ticks) -> InputError:
        listed, resumable = self.listed, self.calendar.resumable
        takes = f"{listed.name(op)} takes {plain(Fraction(int(listed.shortest[op]), self.scale))} {self.clock.unit}"
        for option in np.flatnonzero((listed.operation == op) & (listed.duration <= longest[listed.machine])):
            machine, operator = listed.machine[option], listed.n_machines + listed.operator[option]
            both = f"{listed.resource_name(machine)} and {listed.resource_name(operator)}"
            pause = ", or let operations pause with --resumable" * (not resumable)
            return InputError(f"{takes}, and {both} are never free together for that long; change their shifts{pause}")
        if resumable:
            return InputError(f"{takes}, which is more than a century of shifts; correct its duration")
        return InputError(f"{takes}, and fits no shift; let operations pause with --resumable, or lengthen a shift")

    @cached_property
    def horizon(self) -> int:
        """No schedule without needless idle time ends later."""
        routing, calendar = self.routing, self.stations.calendar
        longest = np.maximum.reduceat(routing.duration, routing.first_option[:-1])
        setup, move = int(self.setups.durations.max(initial=0)), int(self.transport.durations.max(initial=0))
        work: int = sum((longest + self.precedence.wait).tolist()) + routing.n_operations * (setup + move)
        if calendar.week:  # each operation may wait for a shift, and pause, as may a staffed setup
            weeks = routing.duration // calendar.open_per_week[self.station] + 1
            weeks += (setup // calendar.open_per_week[routing.machine] + 1) * self.setups_need_shifts
            work += calendar.week * sum(np.maximum.reduceat(weeks, routing.first_option[:-1]).tolist())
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
            | self.precedence.arguments(self.listed)
            | self.transport.arguments(self.listed)
        )

    @cached_property
    def identity(self) -> tuple[object, ...]:
        """What makes two shops equal: not captions, idle machines, or whether a label is a number or its text."""
        routing, calendar, setups = self.listed, self.calendar, self.setups.arguments(self.listed)
        moves = self.transport.arguments(routing).get("transport", ())
        used = {routing.machine_labels[machine] for machine in np.unique(routing.machine)} if moves else set()
        return (
            routing.first_operation.tobytes(),
            routing.first_option.tobytes(),
            tuple(map(str, routing.job_labels + routing.operation_labels)),
            tuple(str(routing.machine_labels[machine]) for machine in routing.machine.tolist()),
            [str(routing.operator_labels[operator]) for operator in routing.operator[routing.operator >= 0].tolist()],
            np.flatnonzero(routing.operator >= 0).tobytes(),
            numbers_from_ticks(routing.duration, self.scale),
            self.orders.arguments(),
            [str(name) for job in setups.get("family", ()) for name in job],
            {tuple(map(str, row)) for row in setups.get("setups", ())},
            self.setups.staffed,
            calendar.identity(routing),
            (self.precedence.before.tobytes(), self.precedence.after.tobytes()),
            numbers_from_ticks(self.precedence.wait, self.scale),
            {tuple(map(str, row)) for row in moves if {row[0], row[1]} <= used},
            self.clock.start and self.clock,
        )

    def __getstate__(self) -> dict[str, object]:
        return {part.name: getattr(self, part.name) for part in fields(self)}
