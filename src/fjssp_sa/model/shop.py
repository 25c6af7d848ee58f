"""The one description of a shop, which the validator, the bounds, the writers and the kernels all read."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import of_type
from fjssp_sa.errors import InputError, listing
from fjssp_sa.model.clock import Clock
from fjssp_sa.model.conflicts import check_handover, check_running, check_sizes
from fjssp_sa.model.constraints.arguments import Constraints, in_usual_order
from fjssp_sa.model.constraints.base import Constraint, Subset
from fjssp_sa.model.constraints.calendar import Calendar
from fjssp_sa.model.constraints.costs import Costs
from fjssp_sa.model.constraints.handover import Handover
from fjssp_sa.model.constraints.orders import Orders
from fjssp_sa.model.constraints.pausing import Pausing
from fjssp_sa.model.constraints.pins import Pins
from fjssp_sa.model.constraints.precedence import Precedence, reached
from fjssp_sa.model.constraints.releases import StepReleases
from fjssp_sa.model.constraints.running import Running
from fjssp_sa.model.constraints.setups import Setups
from fjssp_sa.model.constraints.sharing import Sharing
from fjssp_sa.model.constraints.stations import Stations
from fjssp_sa.model.constraints.tools import Tools
from fjssp_sa.model.constraints.transport import Transport
from fjssp_sa.model.details import NO_DETAILS, Departures, Details
from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.lines import Head
from fjssp_sa.model.notices import Notice
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.ticks import Exact, Flags, Indices, Ticks, check_magnitude, frozen, numbers_from_ticks, plain


@dataclass(frozen=True, eq=False)
class Shop:
    """A routing and its constraints, checked, and with all times in ticks of one scale."""

    name: str
    clock: Clock
    listed: Routing  # as it was given, with the options that no shift can hold
    # The constraints. The methods below find them by their type, and a campaign's digest takes them in this order.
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
    notices: tuple[Notice, ...] = ()  # of the reader, and of a replan
    details: Details = NO_DETAILS
    elapsed: Exact = 0  # since the time zero that it was first given, if it has no date for one

    @classmethod
    def build(cls, routing: Routing, given: Mapping[str, object]) -> Shop:
        """From the keyword arguments of `Instance`, which are checked here."""
        return cls.assemble(routing, given).rescaled(1)

    @classmethod
    def assemble(cls, routing: Routing, given: Mapping[str, object]) -> Shop:
        """Each constraint is checked, but not yet whether the work can be done under all of them."""
        clock, name = Clock.parse(given.get("unit"), given.get("start")), of_type("name", given.get("name", ""), str)
        records: dict[str, Any] = {field: kind.parse(routing, clock, given) for field, kind in _CONSTRAINTS.items()}
        return cls(name, clock, routing, **records).at_scale(1)._with_final_waits()

    def _with_final_waits(self) -> Shop:
        """The wait of a step that nothing follows delays its job's completion."""
        if not self.precedence.wait.any():
            return self
        waits = self.listed.latest(self.precedence.wait * ~self.precedence.has_successor)
        return replace(self, orders=replace(self.orders, hold=frozen(np.maximum(self.orders.stated_hold, waits))))

    @property
    def constraints(self) -> list[Constraint]:
        return [getattr(self, field) for field in _CONSTRAINTS]

    def _mapped(self, listed: Routing, change: Callable[[Constraint], Constraint]) -> Shop:
        """With another routing, and each constraint changed."""
        records: dict[str, Any] = {field: change(getattr(self, field)) for field in _CONSTRAINTS}
        return replace(self, listed=listed, **records)

    def changed(self, changes: Mapping[str, object]) -> Shop:
        return self.reassembled(self.listed, changes).rescaled(1)

    def reassembled(self, listed: Routing, changes: Mapping[str, object]) -> Shop:
        """With other durations and some other keyword arguments, and as unchecked as from `assemble`."""
        clock = {"unit": self.clock.unit, "start": self.clock.start}
        given = {"name": self.name, **self.arguments(), **clock, **changes}
        shop = Shop.assemble(listed.coarsest(), given)
        return replace(shop, notices=self.notices, details=self.details, elapsed=self.elapsed)

    def rescaled(self, scale: int) -> Shop:
        """As `at_scale`, and checked."""
        shop = self.at_scale(scale)
        check_magnitude(shop.horizon, shop.scale)
        return shop

    def at_scale(self, scale: int) -> Shop:
        """With all parts at one scale, and that a multiple of the one given."""
        scales = {self.listed.scale, *(record.scale for record in self.constraints)}
        if scales == {scale := math.lcm(scale, *scales)}:
            return self
        return self._mapped(self.listed.rescaled(scale), lambda record: record.rescaled(scale))

    def written_out(self, most: float = math.inf) -> Shop:
        """With a row for each machine where setups or transport name several, unless that makes too many."""
        setups = self.setups.written_out() if self.setups.n_rows <= most else self.setups
        return replace(
            self,
            setups=setups,
            transport=self.transport.written_out() if self.transport.n_pairs <= most else self.transport,
        )

    def released_at(self, release: Ticks) -> Shop:
        """With other releases for its jobs."""
        return replace(self, orders=replace(self.orders, release=release))

    def departing(self, departures: Departures) -> Shop:
        """With these besides its own."""
        return replace(self, details=replace(self.details, departures=self.details.departures | departures))

    def without(self, ops: Flags) -> Shop:
        """What followed one of these operations follows its predecessors instead."""
        return replace(self, precedence=self.precedence.bypassing(self.listed, ops)).subset(~ops[self.listed.operation])

    def subset(self, options: Flags) -> Shop:
        """Only these of the options that are listed, and the operations and the jobs that have any of them."""
        operations = np.logical_or.reduceat(options, self.listed.first_option[:-1])
        routing = self.listed.with_options(options).subset(operations)
        kept = Subset(operations, self.listed.latest(operations), routing, options)
        shop = self._mapped(kept.routing, lambda record: record.subset(kept))
        return replace(shop, details=self.details.subset(operations, options))

    @property
    def scale(self) -> int:
        return self.listed.scale

    @property
    def release(self) -> Ticks:
        """By operation, the later of its own and its job's."""
        return np.maximum(self.orders.release[self.listed.job], self.step_releases.time)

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
        return Stations.of(self.listed, self.calendar, self.pausing, self.tools, self.going_on)

    @cached_property
    def station(self) -> Indices:
        """By option that can be used."""
        station = self.stations.of_option
        return station if self.routing is self.listed else station[self.usable]

    @cached_property
    def option_costs(self) -> NDArray[np.int64]:
        """By option that can be used."""
        return self.costs.amount[self.usable] if self.costs else np.zeros(self.routing.n_options, np.int64)

    @property
    def setups_need_shifts(self) -> bool:
        return self.setups.staffed and bool(self.setups) and bool(self.calendar)

    @cached_property
    def features(self) -> Features:
        shared = {
            Feature.OPERATORS: self.listed.n_operators,
            Feature.STAFFED_SETUPS: self.setups_need_shifts,
            Feature.RUNNING: self.going_on,
            Feature.ZERO_DURATIONS: not self.listed.duration.all(),
        }
        return present(shared).union(self.stations.features(), *(record.features() for record in self.constraints))

    @cached_property
    def usable(self) -> Flags:
        """By option that is listed: a shift and its machine hold it, and no pin or running elsewhere rules it out."""
        if not (self.pins or self.going_on or self.sharing):
            return self.stations.fits
        listed, usable = (
            self.listed,
            self.stations.fits & self.pins.allow(self.listed) & self.sharing.holds(self.listed),
        )
        for op, machines in self.going_on.items():
            usable[listed.options_of(op)] &= np.isin(listed.machine[listed.options_of(op)], machines)
        return usable

    @cached_property
    def routing(self) -> Routing:
        """With only the options that can be used."""
        routing = self.listed
        if (self.calendar.week or self.pins or self.going_on or self.sharing) and not self.usable.all():
            for op in np.flatnonzero(routing.least(~self.usable)).tolist():
                check_sizes(self, op)
                raise self._misfit(op)
            routing = routing.with_options(self.usable)
        if self.calendar.week and self.setups.staffed:
            self._check_staffed_setups(routing)
        if self.going_on:
            check_running(self, routing)
        check_handover(self, routing)
        if self.pins:
            pins = self.open_pins
            Head(routing, self.precedence, pins, pins.position, routing.first_option[:-1], done=self.going_on)
        return routing

    @cached_property
    def listed_option(self) -> Indices:
        """By option that can be used, its number among those that are listed."""
        is_whole = self.routing is self.listed
        return (np.arange(self.listed.n_options) if is_whole else np.flatnonzero(self.usable)).astype(np.int32)

    @cached_property
    def usable_option(self) -> Indices:
        """The way back. An option that cannot be used stands for its operation's shortest that can."""
        routing = self.routing
        shortest = np.lexsort((routing.duration, routing.operation))[routing.first_option[:-1]]
        option = shortest[self.listed.operation].astype(np.int32)
        option[self.listed_option] = np.arange(routing.n_options)
        return option

    @property
    def open_pins(self) -> Pins:
        """Running work comes before every position, and so has none."""
        return self.pins.without_positions(np.isin(np.arange(self.listed.n_operations), list(self.going_on)))

    def _check_staffed_setups(self, routing: Routing) -> None:
        resumable = self.pausing.on_machines
        longest = self._longest_runs(np.arange(routing.n_machines), resumable)
        too_short = longest < self.setups.durations.max(initial=0)
        for machine in np.flatnonzero(too_short).tolist():
            if setup := self.setups.longer_than(
                longest[machine], machine, routing.operation[routing.machine == machine]
            ):
                remedy = "correct it" if resumable[machine] else "let it pause with --resumable, or lengthen a shift"
                raise InputError(
                    f"{setup} fits no shift of {routing.resource_name(machine)}; {remedy}. "
                    "If setups can run while a machine is closed, give --no-staffed-setups"
                )

    def _longest_runs(self, machine: NDArray[np.integer], resumable: Flags) -> Ticks:
        whole, in_parts = (self.stations.calendar.longest_run(resumable=answer)[machine] for answer in (False, True))
        return np.asarray(np.where(resumable, in_parts, whole))

    def owners_of(self, routing: Routing, option: int) -> list[int]:
        """In the calendar: an option's machine, its operator if it has one, and its tools."""
        op, operator, first = routing.operation[option], int(routing.operator[option]), self.tools.first_need
        tools = routing.n_resources + self.tools.tool[first[op] : first[op + 1]]
        return [int(routing.machine[option]), *[routing.n_machines + operator] * (operator >= 0), *tools.tolist()]

    def _misfit(self, op: int) -> InputError:
        listed, may_pause = self.listed, self.pausing.of_options(self.listed)
        resumable, longest = may_pause[listed.first_option[op]], self._longest_runs(listed.machine, may_pause)
        # The flag would not overrule what is said of the operation or its machine.
        pause = "let it pause" if self.pausing.has_exceptions else "let operations pause with --resumable"
        takes = f"{listed.name(op)} takes {plain(Fraction(int(listed.shortest[op]), self.scale))} {self.clock.unit}"
        if (pinned := int(self.pins.machine[op])) >= 0 and self.stations.fits[listed.options_of(op)].any():
            fault = "fits no shift there" if pinned in self.going_on.get(op, [pinned]) else "is running on another"
            return InputError(
                f"{listed.name(op)} is pinned to {listed.resource_name(pinned)}, and {fault}; correct the pin"
            )
        for option in np.flatnonzero((listed.operation == op) & (listed.duration <= longest)).tolist():
            both = listing([self.calendar.owner_name(listed, owner) for owner in self.owners_of(listed, option)])
            remedy = "change their shifts" + f", or {pause}" * (not resumable)
            return InputError(f"{takes}, and {both} are never free together for that long; {remedy}")
        if self.calendar.open_per_week[listed.machine[listed.first_option[op]]] == 0:
            return InputError(f"{takes}, and no shift is left that holds it; give one a later last date")
        if resumable:
            return InputError(f"{takes}, which is more than a century of shifts; correct its duration")
        return InputError(f"{takes}, and fits no shift; {pause}, or lengthen a shift")

    @cached_property
    def horizon(self) -> int:
        """No schedule without needless idle time ends later."""
        routing, calendar = self.routing, self.stations.calendar
        longest = np.maximum.reduceat(routing.duration, routing.first_option[:-1])
        setup, move = int(self.setups.durations.max(initial=0)), self.transport.longest
        work: int = sum((longest + self.precedence.wait).tolist()) + routing.n_operations * (setup + move)
        if calendar.week:  # each operation may wait for a shift, and pause, as may a staffed setup
            weeks = routing.duration // calendar.open_per_week[self.station] + 1
            weeks += (setup // calendar.open_per_week[routing.machine] + 1) * self.setups_need_shifts
            work += calendar.week * sum(np.maximum.reduceat(weeks, routing.first_option[:-1]).tolist())
        work += int(self.orders.hold.max(initial=0))
        return work + int(max(self.release.max(initial=0), calendar.downtime.end.max(initial=0), calendar.since))

    def arguments(self) -> Constraints:
        """The keyword arguments that give these constraints, without those at their defaults."""
        arguments = Constraints()
        if self.clock.unit and self.clock.start:  # a unit alone is a caption, as the name is
            arguments = Constraints(unit=self.clock.unit, start=self.clock.start)
        for record in self.constraints:
            arguments |= record.arguments(self.listed)
        return in_usual_order(arguments)

    @cached_property
    def identity(self) -> tuple[object, ...]:
        """What makes two shops equal: not captions, idle machines, or whether a label is a number or its text."""
        routing = self.listed
        return (
            routing.first_operation.tobytes(),
            routing.first_option.tobytes(),
            tuple(map(str, routing.job_labels + routing.operation_labels)),
            tuple(str(routing.machine_labels[machine]) for machine in routing.machine.tolist()),
            [str(routing.operator_labels[operator]) for operator in routing.operator[routing.operator >= 0].tolist()],
            np.flatnonzero(routing.operator >= 0).tobytes(),
            numbers_from_ticks(routing.duration, self.scale),
            *(record.identity(routing) for record in self.constraints),
            self.clock.start and self.clock,
            self.setups_need_shifts,
        )

    def __getstate__(self) -> dict[str, object]:
        return {part.name: getattr(self, part.name) for part in fields(self)}


_CONSTRAINTS: dict[str, type[Constraint]] = {
    field: kind
    for field, kind in get_type_hints(Shop).items()
    if get_origin(kind) is None and issubclass(kind, Constraint)
}
