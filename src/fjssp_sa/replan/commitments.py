"""What is settled before a search begins, and the smaller shop that is left to plan."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa._core.paper.scheduler import Scheduler
from fjssp_sa.model.features import ENGINE_ONLY, Feature
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.rounds import Attention
from fjssp_sa.model.plan.stock import taking_times
from fjssp_sa.model.plan.terms import setup_time
from fjssp_sa.model.routing import in_runs
from fjssp_sa.model.rules.materials import Materials
from fjssp_sa.model.rules.pin_order import with_lineups
from fjssp_sa.model.rules.pins import Pins
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Flags, Indices, Ticks
from fjssp_sa.replan.machine_state import FirstSetups
from fjssp_sa.replan.old_plan import OldPlan
from fjssp_sa.search.compiled.bundles import Prefix
from fjssp_sa.search.compiled.flat_shop import Leftovers
from fjssp_sa.search.compiled.plans import Plan, TimedPlan

_LINKS = {Feature.GRAPH, Feature.WAITS, Feature.TRANSPORT, Feature.OVERLAP}


@dataclass(frozen=True, eq=False)
class Commitments:
    """Arrays are by operation or by option of the whole shop."""

    frozen: Placement  # which stays as it is. It comes first on its machines and with its operators
    now: int  # in ticks. No other work and no other setup begins sooner
    pins: Pins  # with the lineups that are still to be planned
    allowed: Flags  # by option
    first_setups: FirstSetups | None = None  # what the machines that are idle now need, where that is not the usual
    prefix: Prefix | None = None  # of the smaller shop, if that is extended and some work must go first
    first: TimedPlan | None = None  # in its place where only the engine knows the rules, a plan that keeps the windows

    @classmethod
    def of(cls, frozen: Placement, now: int = 0) -> Commitments:
        return cls(frozen, now, frozen.shop.open_pins, np.ones(frozen.shop.routing.n_options, bool))

    def in_shop(self, shop: Shop) -> Commitments:
        """For one with the same operations and options."""
        return self if shop is self.frozen.shop else replace(self, frozen=self.frozen._replace(shop=shop))

    @cached_property
    def open(self) -> Flags:
        return np.equal(np.bincount(self.frozen.order, minlength=len(self.frozen.option)), 0)

    @cached_property
    def origin(self) -> Indices:
        """By option of the smaller shop, that of the whole."""
        return np.flatnonzero(self.allowed & self.open[self.frozen.shop.routing.operation]).astype(np.int32)

    @property
    def follows_frozen_arcs(self) -> bool:
        """In a linked shop, the open work may have to wait for the frozen on more than its own job's last end."""
        return bool(self.frozen.shop.features & _LINKS)

    @cached_property
    def job_end(self) -> Ticks:
        """By job, of its frozen work."""
        return self.frozen.shop.routing.latest(self.frozen.end * ~self.open)

    @property
    def setup_time(self) -> int:
        """That of the frozen work, and what is already done of the setups that are under way."""
        return setup_time(self.frozen.in_turns()) + (int(self.first_setups.done.sum()) if self.first_setups else 0)

    @cached_property
    def release(self) -> Ticks:
        """By job. A branch of a job need not wait for another, nor a step for the end of one that it overlaps."""
        shop = self.frozen.shop
        is_serial = shop.precedence.is_chain and Feature.OVERLAP not in shop.features
        return np.maximum(shop.orders.release, self.job_end * is_serial).clip(min=self.now)

    @cached_property
    def crossing(self) -> Indices:
        """The arcs from frozen work to open work."""
        precedence = self.frozen.shop.precedence
        return np.flatnonzero(~self.open[precedence.before] & self.open[precedence.after]).astype(np.int32)

    @cached_property
    def shop(self) -> Shop:
        whole = self.frozen.shop
        options = np.zeros(whole.listed.n_options, bool)
        options[np.flatnonzero(whole.usable)[self.origin]] = True
        first = self.first_setups
        setups = whole.setups if first is None else whole.setups.with_first(first.machine, first.family, first.duration)
        before, after = whole.precedence.before[self.crossing], whole.precedence.after[self.crossing]
        handover = whole.handover.counting_from(before, self.frozen.end[before], after)
        pins = replace(self.pins, start=whole.open_pins.start)  # which may have been put off since
        whole = replace(whole, pins=pins, setups=setups, handover=handover, materials=self._materials())
        return whole.released_at(self.release).subset(options)

    def _materials(self) -> Materials:
        """What frozen work has taken is gone from the stock, and what it makes is a receipt."""
        shop = self.frozen.shop
        if not shop.materials:
            return shop.materials
        flows, (times, has_begun) = (
            shop.flows.of_options(shop.listed_option[self.frozen.option]),
            taking_times(self.frozen),
        )
        has_taken, made = ~self.open | has_begun, flows.only(~self.open[flows.op] & (flows.given > 0))
        gone = flows.totals(flows.taken * (has_taken & (times >= 0))[flows.op])
        rest = replace(shop.flows.having_taken(has_taken), stock=flows.stock - gone)
        return rest.with_receipts(made.material, (self.frozen.end + shop.precedence.wait)[made.op], made.given)

    @cached_property
    def leftovers(self) -> Leftovers:
        placement, shop = self.frozen.in_turns(), self.shop
        routing, order = placement.shop.routing, placement.order
        claims, staffed = order[placement.claimed[order] >= 0], order[placement.operator[order] >= 0]
        staffed = staffed[~np.isin(placement.operator[staffed], shop.people.shared)]
        ready, last = np.zeros(routing.n_resources, np.int64), np.full(routing.n_machines, -1)
        np.maximum.at(ready, placement.machine[claims], placement.leaving_times()[claims])
        np.maximum.at(ready, routing.n_machines + placement.operator[staffed], placement.end[staffed])
        np.maximum.at(last, placement.machine[claims], np.arange(len(claims)))
        family = np.append(placement.shop.setups.family[claims], shop.setups.cold)[last]
        if self.first_setups is not None:
            family[self.first_setups.machine] = shop.setups.cold
        if shop.setups:
            ready[: routing.n_machines] = ready[: routing.n_machines].clip(min=self.now)
        arrivals = self._arrivals() if self.follows_frozen_arcs else None
        return Leftovers(ready, family, arrivals, self._held_tools(), self._blocked_machines())

    def _arrivals(self) -> Ticks:
        """By option that is still open, when the frozen work that it follows lets it start."""
        routing, precedence = self.frozen.shop.routing, self.frozen.shop.precedence
        before, after = precedence.before[self.crossing], precedence.after[self.crossing]
        options, counts = in_runs(routing.first_option, after), np.diff(routing.first_option)[after]
        arrivals = np.zeros(routing.n_options, np.int64)
        np.maximum.at(
            arrivals, options, self.frozen.starts_after(np.repeat(before, counts), options, routing.duration[options])
        )
        return arrivals[self.origin]

    def _held_tools(self) -> list[list[int]]:
        tools, (*_, start, end) = self.frozen.tools, self.frozen
        is_held = ~self.open[tools.op] & (end[tools.op] > self.now)
        held = np.column_stack((tools.tool, tools.amount, start[tools.op], end[tools.op]))[is_held].tolist()
        if (shop := self.frozen.shop).people:
            _, person, share, since, until = Attention.of(self.frozen.in_turns())
            held += np.column_stack((shop.as_tools(person), share, since, until))[until > self.now].tolist()
        return list(held)

    def _blocked_machines(self) -> list[tuple[int, int, bool]]:
        shop, number = self.frozen.shop, self.open.cumsum() - 1
        before, after = shop.precedence.before[self.crossing], shop.precedence.after[self.crossing]
        machine = self.frozen.machine[before]
        holds = shop.handover.is_blocking[before] & ~shop.sharing.is_unlimited[machine]
        columns = machine, number[after], shop.handover.is_tank[before]
        return list(zip(*(column[holds].tolist() for column in columns), strict=True))

    def inside(self, option: Indices) -> Indices:
        """From the whole shop's option of each operation to the smaller shop's of each open one, or -1."""
        number = np.full(len(self.allowed) + 1, -1, np.int32)
        number[self.origin] = np.arange(len(self.origin))
        return number[option[self.open]]

    def plan_like(self, old: OldPlan) -> Plan:
        """For the smaller shop: an old plan's order and options where they still apply. New operations come last."""
        routing, precedence, rank = self.shop.routing, self.shop.precedence, old.rank[self.open]
        option = self.inside(old.nearest_options(self.frozen.shop.routing))
        if self.shop.features & ENGINE_ONLY:  # whose problem completes the plan
            return Plan(precedence.in_order(np.flatnonzero(option >= 0), rank[option >= 0]), option)
        order = precedence.in_order(np.arange(len(rank)), np.where(rank < 0, len(self.open), rank))
        plan = Plan(order, np.where(option < 0, routing.first_option[:-1], option))
        return Plan(*with_lineups(routing, precedence, self.shop.pins, *plan)) if self.shop.pins else plan

    def times_in(self, old: OldPlan) -> tuple[Ticks, Ticks]:
        """By open operation, its start and its end in an old plan. A new one comes after all others."""
        start, end = (times[self.open] for times in old.times(self.shop.scale))
        is_new, last = old.row[self.open] < 0, end.max()
        return np.where(is_new, last, start), np.where(is_new, last + 1, end)

    def placement(self, order: Indices, option: Indices, start: Ticks, end: Ticks) -> Placement:
        """The frozen work, and after it these operations of the smaller shop."""
        shop, frozen_order, options, starts, ends = self.frozen
        options, starts, ends = options.copy(), starts.copy(), ends.copy()
        options[self.open], starts[self.open], ends[self.open] = self.origin[option], start, end
        return Placement(
            shop, np.append(frozen_order, np.flatnonzero(self.open)[order]).astype(np.int32), options, starts, ends
        )

    def with_frozen(self, ops: Indices, option: Indices) -> Commitments:
        """These open operations go first, in this order and as early as they can. Both are the smaller shop's."""
        rest = self.shop.precedence.order
        scheduler = Scheduler(FlatShop(self.shop, *self.leftovers))
        scheduler.load(np.append(ops, rest[~np.isin(rest, ops)]).astype(np.int32), option)
        frozen, first = self.placement(ops, *scheduler.state()[1:]), self.first_setups
        if first is not None:
            first = first.without(self.shop.routing.machine[option[ops]])
        return replace(self, frozen=frozen, first_setups=first)
