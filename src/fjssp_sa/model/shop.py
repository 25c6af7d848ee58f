"""A shop that can be planned, which the validator, the bounds, the writers and the kernels all read."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import of_type
from fjssp_sa.model.choices import Choices
from fjssp_sa.model.conflicts import (
    check_handover,
    check_pinned_starts,
    check_routes,
    check_running,
    check_sizes,
    check_staffed_setups,
    check_volume,
    check_whole_jobs,
    misfit,
)
from fjssp_sa.model.description import FIELDS, RULES, Description
from fjssp_sa.model.details import Departures
from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.base import Rule, Subset
from fjssp_sa.model.rules.materials import Quantities
from fjssp_sa.model.rules.people import WHOLE_PERSON, with_setters
from fjssp_sa.model.rules.pin_order import PinnedOrder
from fjssp_sa.model.rules.routes import Routes
from fjssp_sa.model.rules.sparse import dense
from fjssp_sa.model.rules.tools import Tools
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.ticks import NEVER, Flags, Indices, Ticks, check_magnitude, frozen
from fjssp_sa.model.windows import Windows

# By keyword, the rules that no other rule reads, and that read no other.
_SELF_CONTAINED = {
    field.keyword: name
    for name in ("orders", "deadlines", "step_releases", "setups", "transport", "costs")
    for field in RULES[name].FIELDS
}


@dataclass(frozen=True, eq=False)
class Shop(Description):
    """A description with what follows from it: the options that can be used, and the features that a kernel needs."""

    @classmethod
    def build(cls, routing: Routing, given: Mapping[str, object]) -> Shop:
        """From the keyword arguments of `Instance`, which are checked here."""
        return cls.assemble(routing, given).rescaled(1)

    @classmethod
    def assemble(cls, routing: Routing, given: Mapping[str, object]) -> Shop:
        """Each constraint is checked, but not yet whether the work can be done under all of them."""
        clock, name = Clock.parse(given.get("unit"), given.get("start")), of_type("name", given.get("name", ""), str)
        routing, routes = with_setters(routing, given), Routes.parse(routing, clock, given)
        spelled = routes.spelled_out(routing, given, FIELDS.values()) if routes else given
        records: dict[str, Any] = {
            field: routes if kind is Routes else kind.parse(routing, clock, spelled) for field, kind in RULES.items()
        }
        shop = cls(name, clock, routing, **records).at_scale(1).with_final_waits()
        check_whole_jobs(shop, given)
        check_routes(shop)
        return shop

    def with_final_waits(self) -> Shop:
        """The wait of a step that nothing follows delays its job's completion."""
        if not self.precedence.wait.any():
            return self
        first_routes = self.route[self.listed.first_operation[:-1]]
        return replace(
            self, orders=replace(self.orders, hold=frozen(np.minimum.reduceat(self.route_holds, first_routes)))
        )

    def _mapped(self, listed: Routing, change: Callable[[Rule], Rule]) -> Shop:
        """With another routing, and each constraint changed."""
        records: dict[str, Any] = {field: change(getattr(self, field)) for field in RULES}
        return replace(self, listed=listed, **records)

    def changed(self, changes: Mapping[str, object]) -> Shop:
        return self.reassembled(self.listed, changes).rescaled(1)

    def reassembled(self, listed: Routing, changes: Mapping[str, object]) -> Shop:
        """With another routing and some other keyword arguments, and as unchecked as from `assemble`."""
        clock = {"unit": self.clock.unit, "start": self.clock.start}
        given = {"name": self.name, **self.arguments(), **clock, **changes}
        shop = Shop.assemble(listed.coarsest(), given)
        return replace(shop, notices=self.notices, details=self.details, elapsed=self.elapsed)

    def amended(self, listed: Routing, changes: Mapping[str, object]) -> Shop | None:
        """The same for its own operations and options, if only the rules that change need be read again.

        An outer optimizer asks for that at every step.
        """
        listed = listed.coarsest()
        fields = {_SELF_CONTAINED.get(keyword, "") for keyword in changes}
        if "" in fields or self.routes or self.splits or self.people or self.own_setups:
            return None
        records: dict[str, Any] = {
            field: RULES[field].parse(listed, self.clock, {**getattr(self, field).arguments(self.listed), **changes})
            for field in RULES
            if field in fields
        }
        if math.lcm(listed.scale, *(record.scale for record in records.values())) % self.scale:
            return None  # since coarser ticks may now do
        return replace(self, listed=listed, **records).at_scale(1).with_final_waits()

    def rescaled(self, scale: int) -> Shop:
        """As `at_scale`, and checked."""
        shop = self.at_scale(scale)
        check_magnitude(shop.horizon, shop.scale)
        return shop

    def at_scale(self, scale: int) -> Shop:
        """With all parts at one scale, and that a multiple of the one given."""
        scales = {self.listed.scale, *(record.scale for record in self.rules)}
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

    def noting(self, notices: Notices) -> Shop:
        """With these besides its own."""
        return replace(self, notices=(*self.notices, *notices.all())) if notices.all() else self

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
        ops, jobs, kept = (
            np.flatnonzero(flags).astype(np.int32) for flags in (operations, self.listed.latest(operations), options)
        )
        return self.copied(Subset(ops, jobs, routing, kept))

    def copied(self, kept: Subset) -> Shop:
        """Each operation and each option has the rules of its original."""
        shop = self._mapped(kept.routing, lambda record: record.subset(kept))
        return replace(shop, details=self.details.subset(kept.operations, kept.options))

    def without_rules(self, *fields: str) -> Shop:
        """As if it had been given none of these."""
        records: dict[str, Any] = {
            field: RULES[field].parse(self.listed, self.clock, {}).rescaled(self.scale) for field in fields
        }
        return replace(self, **records)

    @cached_property
    def station(self) -> Indices:
        """By option that can be used."""
        station = self.stations.of_option
        return station if self.routing is self.listed else station[self.usable]

    @cached_property
    def option_costs(self) -> NDArray[np.int64]:
        """By option that can be used."""
        return self.costs.amount[self.usable] if self.costs else np.zeros(self.routing.n_options, np.int64)

    @cached_property
    def windows(self) -> Windows:
        return Windows.of(self)

    @property
    def needs_by_option(self) -> tuple[Indices, Indices, Indices]:
        """For each need, an option that can be used, a tool and an amount. A share of a person is one too."""
        needs = self.with_people_as_tools(self.people.shared)
        kept = self.usable[needs.option]
        return self.usable_option[needs.option[kept]], needs.tool[kept], needs.amount[kept]

    @property
    def counts(self) -> Indices:
        """By tool, and then for each person whose time is counted in shares."""
        return np.append(self.tools.count, np.full(len(self.people.shared), WHOLE_PERSON, np.int32))

    def as_tools(self, people: Indices) -> Indices:
        """The numbers that such people have there."""
        return (len(self.tools.count) + np.searchsorted(self.people.shared, people)).astype(np.int32)

    def with_people_as_tools(self, people: Indices) -> Tools:
        """The needs by option, and beside them the share that each option takes of its operator, if that is listed."""
        listed, needs, share = self.listed, self.tools.by_option(self.listed), self.people.shares(self.listed)
        if not len(self.people.shared):
            return needs
        options = np.flatnonzero(np.isin(listed.operator, people) & (share > 0)).astype(np.int32)
        more = listed.operation[options], options, self.as_tools(listed.operator[options]), share[options]
        columns: dict[str, Any] = {
            name: np.append(getattr(needs, name), rows) for name, rows in zip(needs.COLUMNS, more, strict=True)
        }
        labels = (*needs.labels, *(listed.operator_labels[person] for person in self.people.shared))
        needs = replace(needs, **columns, labels=labels, count=self.counts)
        return needs.only(np.argsort(needs.option, kind="stable"))

    @property
    def scarce_flows(self) -> tuple[Indices, Indices, Quantities, Quantities]:
        """For each, an option that can be used, a material among the scarce ones, and what is taken and given."""
        is_scarce = self.flows.is_scarce
        flows = self.flows.only(is_scarce[self.flows.material]).by_option(self.listed)
        flows, number = flows.only(self.usable[flows.option]), (is_scarce.cumsum() - 1).astype(np.int32)
        return self.usable_option[flows.option], number[flows.material], flows.taken, flows.given

    @cached_property
    def choices(self) -> Choices:
        variant = dense(self.splits.variant, self.listed.n_options, -1)[self.listed_option]
        return Choices.of(self.routing, self.route, variant)

    def find_options(self, ops: Indices, machine: Indices, operator: Indices, mode: Indices | None = None) -> Indices:
        """Those that run some operations with these resources, or -1. An operator of -1 is nobody.

        Where several do, it is the one that is listed at the place `mode` among the operation's, or else the first.
        """
        routing = self.routing
        found = routing.find_options(ops, machine, operator)
        if mode is not None and routing.has_modes:
            listed = self.listed.first_option[ops] + mode
            named = self.usable_option[listed.clip(0, self.listed.n_options - 1)]
            fits = (
                (found >= 0) & (mode >= 0) & (self.listed_option[named] == listed) & (routing.operation[named] == ops)
            )
            found = np.where(
                fits & (routing.machine[named] == machine) & (routing.operator[named] == operator), named, found
            )
        return found

    @cached_property
    def features(self) -> Features:
        shared = {
            Feature.OPERATORS: self.listed.n_operators,
            Feature.STAFFED_SETUPS: self.setups_need_shifts,
            Feature.RUNNING: self.going_on,
            Feature.MODES: self.listed.has_modes,
            Feature.ROUTES: self.has_routes,
            Feature.MATERIALS: self.flows and self.flows.is_scarce.any(),
            Feature.ZERO_DURATIONS: not self.listed.duration.all(),
        }
        return present(shared).union(self.stations.features(), *(record.known_features for record in self.rules))

    @cached_property
    def usable(self) -> Flags:
        """By option that is listed: a shift and its machine hold it, and no pin or running elsewhere rules it out."""
        if not (self.pins or self.going_on or self.sharing or self.volumes):
            return self.stations.fits
        listed = self.listed
        usable = self.stations.fits & self.pins.allow(listed) & self.sharing.holds(listed)
        if self.volumes:
            usable &= self.volumes.holds(listed, self.splits.shares(listed)) | self.is_running[listed.operation]
        for op, machines in self.going_on.items():
            usable[listed.options_of(op)] &= np.isin(listed.machine[listed.options_of(op)], machines)
        return usable

    @cached_property
    def routing(self) -> Routing:
        """With only the options that can be used."""
        routing = self.listed
        if (self.calendar.week or self.pins or self.going_on or self.sharing or self.volumes) and not self.usable.all():
            for op in np.flatnonzero(routing.least(~self.usable)).tolist():
                check_volume(self, op)
                check_sizes(self, op)
                raise misfit(self, op)
            routing = routing.with_options(self.usable)
        if self.calendar.week and self.setups.staffed:
            check_staffed_setups(self, routing)
        if self.going_on:
            check_running(self, routing)
        check_handover(self, routing)
        if self.pins:
            pins = self.open_pins
            PinnedOrder(routing, self.precedence, pins, pins.position, routing.first_option[:-1], done=self.going_on)
            check_pinned_starts(self, routing)
        return routing

    @cached_property
    def listed_option(self) -> Indices:
        """By option that can be used, its number among those that are listed."""
        is_whole = self.routing is self.listed
        return (np.arange(self.listed.n_options) if is_whole else np.flatnonzero(self.usable)).astype(np.int32)

    @cached_property
    def usable_option(self) -> Indices:
        """By option that is listed, its number among those that can be used. An option that cannot be used stands for
        its operation's shortest that can.
        """
        routing = self.routing
        shortest = np.lexsort((routing.duration, routing.operation))[routing.first_option[:-1]]
        option = shortest[self.listed.operation].astype(np.int32)
        option[self.listed_option] = np.arange(routing.n_options)
        return option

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
        if self.people and calendar.week:  # it may wait for a setter's shift, and pause with that
            stations = np.union1d(self.stations.to_start, self.stations.to_change)
            hours = calendar.open_per_week[stations][calendar.open_per_week[stations] > 0].min(initial=calendar.week)
            weeks_each = (setup + int(self.own_setups.time.max(initial=0))) // int(hours) + 2
            work += calendar.week * routing.n_operations * weeks_each
        work += int(self.orders.hold.max(initial=0))
        if self.materials:
            lead_time = self.materials.lead_time
            work += int(max(lead_time[lead_time < NEVER].max(initial=0), self.materials.receipts.time.max(initial=0)))
        return work + int(max(self.release.max(initial=0), calendar.downtime.end.max(initial=0), calendar.since))
