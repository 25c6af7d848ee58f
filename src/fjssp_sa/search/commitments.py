"""What is settled before a search begins, and the smaller shop that is left to plan."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa._core.paper.scheduler import Scheduler
from fjssp_sa.model.constraints.pins import Pins
from fjssp_sa.model.features import Feature
from fjssp_sa.model.machine_state import FirstSetups
from fjssp_sa.model.placement import Placement
from fjssp_sa.model.routing import in_runs
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.terms import setup_time
from fjssp_sa.model.ticks import Flags, Indices, Ticks

_LINKS = {Feature.GRAPH, Feature.WAITS, Feature.TRANSPORT}


@dataclass(frozen=True, eq=False)
class Commitments:
    """Arrays are by operation or by option of the whole shop."""

    frozen: Placement  # which stays as it is. It comes first on its machines and with its operators
    now: int  # in ticks. No other work and no other setup begins sooner
    pins: Pins  # with the lines that are still to be planned
    allowed: Flags  # by option
    first_setups: FirstSetups | None = None  # what the machines that are idle now need, where that is not the usual

    @classmethod
    def of(cls, frozen: Placement, now: int = 0) -> Commitments:
        return cls(frozen, now, frozen.shop.open_pins, np.ones(frozen.shop.routing.n_options, bool))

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
        """By job. A branch of a job need not wait for another."""
        shop = self.frozen.shop
        return np.maximum(shop.orders.release, self.job_end * shop.precedence.is_chain).clip(min=self.now)

    @cached_property
    def shop(self) -> Shop:
        whole = self.frozen.shop
        options = np.zeros(whole.listed.n_options, bool)
        options[np.flatnonzero(whole.usable)[self.origin]] = True
        first = self.first_setups
        setups = whole.setups if first is None else whole.setups.with_first(first.machine, first.family, first.duration)
        return replace(whole, pins=self.pins, setups=setups).released_at(self.release).subset(options)

    def flat(self, shop: Shop) -> FlatShop:
        """Of the smaller shop, or of one that differs from it only by its pins."""
        placement = self.frozen.in_turns()
        routing, order = placement.shop.routing, placement.order
        machine, operator, end = placement.machine[order], placement.operator[order], placement.end[order]
        ready, last = np.zeros(routing.n_resources, np.int64), np.full(routing.n_machines, -1)
        np.maximum.at(
            ready, np.append(machine, routing.n_machines + operator[operator >= 0]), np.append(end, end[operator >= 0])
        )
        np.maximum.at(last, machine, np.arange(len(order)))
        family = np.append(placement.shop.setups.family[order], shop.setups.cold)[last]
        if self.first_setups is not None:
            family[self.first_setups.machine] = shop.setups.cold
        if shop.setups:
            ready[: routing.n_machines] = ready[: routing.n_machines].clip(min=self.now)
        return FlatShop(shop, ready, family, self._arrivals() if self.follows_frozen_arcs else None)

    def _arrivals(self) -> Ticks:
        """By option that is still open, when the frozen work that it follows is at its machine."""
        shop, end = self.frozen.shop, self.frozen.end
        routing, precedence = shop.routing, shop.precedence
        crossing = ~self.open[precedence.before] & self.open[precedence.after]
        before, after = precedence.before[crossing], precedence.after[crossing]
        options, counts = in_runs(routing.first_option, after), np.diff(routing.first_option)[after]
        before, arrivals = np.repeat(before, counts), np.zeros(routing.n_options, np.int64)
        moving = shop.transport.between(self.frozen.machine[before], routing.machine[options])
        np.maximum.at(arrivals, options, end[before] + precedence.wait[before] + moving)
        return arrivals[self.origin]

    def inside(self, option: Indices) -> Indices:
        """From the whole shop's option of each operation to the smaller shop's of each open one, or -1."""
        number = np.full(len(self.allowed) + 1, -1, np.int32)
        number[self.origin] = np.arange(len(self.origin))
        return number[option[self.open]]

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
        scheduler = Scheduler(self.flat(self.shop))
        scheduler.load(np.append(ops, rest[~np.isin(rest, ops)]).astype(np.int32), option)
        frozen, first = self.placement(ops, *scheduler.state()[1:]), self.first_setups
        if first is not None:
            first = first.without(self.shop.routing.machine[option[ops]])
        return replace(self, frozen=frozen, first_setups=first)
