"""A shop as it was given, before anyone has asked whether its work can be done."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property
from typing import cast, get_origin, get_type_hints

import numpy as np

from fjssp_sa.model.details import NO_DETAILS, Details
from fjssp_sa.model.notices import Notice
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.arguments import Constraints, in_usual_order
from fjssp_sa.model.rules.base import Rule
from fjssp_sa.model.rules.costs import Costs
from fjssp_sa.model.rules.deadlines import Deadlines
from fjssp_sa.model.rules.fields import Field, Key
from fjssp_sa.model.rules.handover import Handover
from fjssp_sa.model.rules.hours.calendar import Calendar
from fjssp_sa.model.rules.hours.pausing import Pausing
from fjssp_sa.model.rules.hours.stations import Setting, Stations
from fjssp_sa.model.rules.materials import Materials
from fjssp_sa.model.rules.orders import Orders
from fjssp_sa.model.rules.own_setups import OwnSetups
from fjssp_sa.model.rules.people import People
from fjssp_sa.model.rules.pins import Pins
from fjssp_sa.model.rules.precedence import Precedence, reached
from fjssp_sa.model.rules.releases import StepReleases
from fjssp_sa.model.rules.routes import Routes
from fjssp_sa.model.rules.running import Running
from fjssp_sa.model.rules.setups import Setups
from fjssp_sa.model.rules.sharing import Sharing
from fjssp_sa.model.rules.splits import Splits
from fjssp_sa.model.rules.tools import Tools
from fjssp_sa.model.rules.transport import Transport
from fjssp_sa.model.rules.volumes import Volumes
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.labels import Label
from fjssp_sa.model.values.ticks import Exact, Flags, Indices, Ticks, numbers_from_ticks


@dataclass(frozen=True, eq=False)
class Description:
    """A routing and its rules, with all times in ticks of one scale."""

    name: str
    clock: Clock
    listed: Routing  # as it was given, with the options that no shift can hold
    # The rules. The methods below find them by their type, and a campaign's digest takes them in this order.
    orders: Orders
    precedence: Precedence
    setups: Setups
    transport: Transport
    calendar: Calendar
    pausing: Pausing
    step_releases: StepReleases
    pins: Pins
    running: Running
    tools: Tools
    sharing: Sharing
    handover: Handover
    costs: Costs
    deadlines: Deadlines
    materials: Materials
    routes: Routes
    splits: Splits
    own_setups: OwnSetups
    people: People
    volumes: Volumes
    notices: tuple[Notice, ...] = ()  # of the reader, and of a replan
    details: Details = NO_DETAILS
    elapsed: Exact = 0  # since the time zero that it was first given, if it has no date for one

    @property
    def rules(self) -> list[Rule]:
        return [getattr(self, field) for field in RULES]

    @property
    def scale(self) -> int:
        return self.listed.scale

    @property
    def release(self) -> Ticks:
        """By operation, the later of its own and its job's."""
        return np.maximum(self.orders.release[self.listed.job], self.step_release)

    @cached_property
    def step_release(self) -> Ticks:
        """By operation, its own release or the time of its pin."""
        return np.maximum(self.step_releases.time, self.open_pins.earliest) if self.pins else self.step_releases.time

    @property
    def is_running(self) -> Flags:
        """By operation."""
        flags = np.zeros(self.listed.n_operations, bool)
        flags[list(self.going_on)] = True
        return flags

    @cached_property
    def going_on(self) -> dict[int, list[int]]:
        """The running operations, each with the machines that it may be on.

        One whose machine is down does not count, and nor does one that it feeds.
        """
        able = self.running.not_down(self.listed, self.calendar, self.sharing)
        if len(able) in (0, len(self.running.ops)):
            return able
        stands = np.isin(np.arange(self.listed.n_operations), list(self.running.ops.keys() - able))
        is_starved = reached(self.precedence.before, self.precedence.after, stands)
        return {op: machines for op, machines in able.items() if not is_starved[op]}

    @property
    def feeding(self) -> Flags:
        """By arc, whether it joins two running operations without an overlap. The later one then ends no sooner."""
        return np.isin(self.precedence.after, list(self.going_on)) & ~self.handover.overlaps[self.precedence.before]

    @cached_property
    def stations(self) -> Stations:
        return Stations.of(self.listed, self.calendar, self.pausing, self.tools, self.going_on, self.setting)

    @cached_property
    def setting(self) -> Setting | None:
        """Running work has been set up."""
        if not self.people:
            return None
        routing, is_open = self.listed, ~self.is_running[self.listed.operation]
        return Setting(
            np.where(is_open, self.people.setters(routing), -1).astype(np.int32),
            self.own_setups.of(routing) * is_open,
            self.people.shares(routing) == 0,
            is_open,
            self.setups.staffed if self.setups else None,
        )

    @cached_property
    def flows(self) -> Materials:
        """Running work has taken its share."""
        if not (self.materials and self.running.ops):
            return self.materials
        return self.materials.having_taken(np.isin(np.arange(self.listed.n_operations), list(self.running.ops)))

    @cached_property
    def first_of_route(self) -> Indices:
        """By route, its first operation, with an end marker. A job that has no routes counts as one."""
        return self.routes.first_steps(self.listed)

    @cached_property
    def route(self) -> Indices:
        """By operation."""
        first = self.first_of_route
        return np.repeat(np.arange(len(first) - 1, dtype=np.int32), np.diff(first))

    @property
    def has_routes(self) -> bool:
        """Whether some job has more than one."""
        return len(self.first_of_route) > len(self.listed.first_operation)

    @cached_property
    def step_labels(self) -> tuple[Label, ...]:
        """By operation, what the floor calls it: its label within its route, or that of the step it is a part of."""
        own = self.routes.own_labels(self.listed)
        if not len(steps := self.splits.split_of):
            return own
        return tuple(name if step is None else step for name, step in zip(own, steps.tolist(), strict=True))

    def parts_of(self, op: int) -> list[int]:
        """Those of the lot that an operation is a part of. One that is whole has only itself."""
        ops = range(*self.first_of_route[self.route[op] : self.route[op] + 2])
        return [other for other in ops if self.step_labels[other] == self.step_labels[op]]

    @property
    def route_holds(self) -> Ticks:
        """By route, the time from its last end to its job's completion."""
        final_waits = self.precedence.wait * ~self.precedence.has_successor
        first = self.first_of_route[:-1]
        return np.maximum(np.maximum.reduceat(final_waits, first), self.orders.hold[self.listed.job[first]])

    @property
    def further_hold(self) -> Ticks:
        """By operation, how much longer its route's hold is than its job's, which is the shortest among its routes."""
        return self.route_holds[self.route] - self.orders.hold[self.listed.job]

    @property
    def setups_need_shifts(self) -> bool:
        return self.setups.staffed and bool(self.setups) and bool(self.calendar)

    @property
    def open_pins(self) -> Pins:
        """Running work has begun, so it has no position and no time to start at."""
        return (
            self.pins.without_positions(self.is_running).without_times(self.is_running) if self.going_on else self.pins
        )

    def owners_of(self, routing: Routing, option: int) -> list[int]:
        """In the calendar: a listed option's machine, its operator if it has one, and its tools."""
        operator, needs = int(routing.operator[option]), self.tools.by_option(routing)
        operator = operator if self.people.shares(routing)[option] else -1
        tools = routing.n_resources + needs.tool[needs.option == option]
        return [int(routing.machine[option]), *[routing.n_machines + operator] * (operator >= 0), *tools.tolist()]

    def arguments(self) -> Constraints:
        """The keyword arguments that give these constraints, without those at their defaults."""
        arguments = Constraints()
        if self.clock.unit and self.clock.start:  # a unit alone is a caption, as the name is
            arguments = Constraints(unit=self.clock.unit, start=self.clock.start)
        for record in self.rules:
            arguments |= record.arguments(self.listed)
        return in_usual_order(arguments)

    @cached_property
    def identity(self) -> tuple[object, ...]:
        """What makes two shops equal: not captions, idle machines, or whether a label is a number or its text."""
        routing = self.listed
        return (
            routing.first_operation.tobytes(),
            routing.first_option.tobytes(),
            tuple(map(str, routing.job_labels + self.routes.own_labels(routing))),
            tuple(str(routing.machine_labels[machine]) for machine in routing.machine.tolist()),
            [str(routing.operator_labels[operator]) for operator in routing.operator[routing.operator >= 0].tolist()],
            np.flatnonzero(routing.operator >= 0).tobytes(),
            numbers_from_ticks(routing.duration, self.scale),
            *(record.identity(routing) for record in self.rules),
            self.clock.start and self.clock,
            self.setups_need_shifts,
        )

    def is_like(self, other: Description) -> bool:
        return self is other or self.identity == other.identity

    def __getstate__(self) -> dict[str, object]:
        return {part.name: getattr(self, part.name) for part in fields(self)}


RULES: dict[str, type[Rule]] = {
    field: kind
    for field, kind in get_type_hints(Description).items()
    if get_origin(kind) is None and issubclass(kind, Rule)
}
FIELDS = {field.keyword: field for rule in RULES.values() for field in rule.FIELDS}


def fields_by(key: Key) -> list[Field]:
    return [field for field in FIELDS.values() if field.key is key]


def side_rows(constraints: Constraints) -> dict[str, list[tuple[object, ...]]]:
    """The constraints that are tables, for code that treats all of them alike."""
    given = cast("dict[str, list[tuple[object, ...]]]", constraints)
    return {key: rows for key, rows in given.items() if key in FIELDS and FIELDS[key].key is Key.ROWS}
