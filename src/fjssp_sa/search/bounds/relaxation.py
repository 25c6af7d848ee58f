"""A shop with one kind of resource, so that each bound need only know machines."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.common.balancing import machine_prices
from fjssp_sa._core.common.longest_paths import heads, tails
from fjssp_sa._core.common.shop import FlatArcs
from fjssp_sa.model.routing import Routing, in_runs, offsets, unmanned
from fjssp_sa.model.rules.hours.calendar import Calendar
from fjssp_sa.model.rules.hours.periods import Periods
from fjssp_sa.model.rules.people import WHOLE_PERSON
from fjssp_sa.model.rules.setups import Setups
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Indices, Ticks
from fjssp_sa.search.compiled.flat_shop import remembered

_MOST_PERIODS = 1_000_000  # off shift, beyond which operators are taken at their own hours


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The machines without the operators, or the operators as if they were the machines."""

    routing: Routing
    calendar: Calendar
    first_owner: int  # in the calendar, of the routing's first machine
    setups: Setups | None
    head: Ticks  # by operation, no sooner than which it starts
    tail: Ticks  # and how long it is at least from its end to the makespan
    horizon: int

    @cached_property
    def prices(self) -> NDArray[np.float64]:
        return machine_prices(self.routing)

    @cached_property
    def priced_work(self) -> NDArray[np.float64]:
        """By operation, the least that it adds to the weighted mean of the loads, and a hair less for rounding."""
        return self.routing.least(self.prices[self.routing.machine] * self.routing.duration) * (1 - 1e-9)

    def open_before(self, machine: int, times: Ticks) -> Ticks:
        owner = self.first_owner + machine
        return (
            self.calendar.open_before(owner, times)
            if owner < self.calendar.shared - len(self.calendar.tool_labels)
            else times
        )


@remembered
def relaxations(shop: Shop) -> list[Relaxation]:
    """That of the machines comes first."""
    routing, setups = shop.routing, shop.setups if shop.setups and not shop.sharing else None
    taken = replace(routing, duration=machine_time(shop)) if shop.sharing else routing
    machines = Relaxation(taken, shop.calendar, 0, setups, *_heads_and_tails(shop), shop.horizon)
    needed = routing.operator >= 0
    if not routing.n_operators:
        return [machines]
    # Where nobody is needed, a further operator does it in no time.
    operator = np.where(needed, routing.operator, routing.n_operators)
    work = routing.duration * needed
    if len(shop.people.attendance):
        work = (
            work // WHOLE_PERSON * (share := shop.people.attendance[shop.listed_option])
            + work % WHOLE_PERSON * share // WHOLE_PERSON
        )
    operators = _projected(routing, operator, work, int(operator.max()) + 1)
    return [
        replace(machines, routing=_projected(routing, routing.machine, taken.duration, routing.n_machines)),
        replace(machines, routing=operators, calendar=_manned_hours(shop), first_owner=routing.n_machines, setups=None),
    ]


def machine_time(shop: Shop) -> Ticks:
    """By option, the least that it takes of its machine: its share of a full load, and nothing of an unlimited one."""
    routing, sharing = shop.routing, shop.sharing
    capacity, size = sharing.capacity[routing.machine], sharing.size[routing.operation]
    in_load = (routing.duration * (size / capacity.clip(min=1)) * (1 - 1e-15)).round(6).astype(np.int64)
    return np.where(capacity > 0, in_load, routing.duration * ~sharing.is_unlimited[routing.machine])


def _heads_and_tails(shop: Shop) -> tuple[Ticks, Ticks]:
    """With overlap, a successor waits only for a share of the work, and may have next to nothing left at its end."""
    shortest, arcs, precedence = shop.routing.shortest, FlatArcs(shop), shop.precedence
    sent, hidden = shortest, np.zeros(len(shortest), np.int64)
    if (overlaps := shop.handover.overlaps).any():
        sent = shop.handover.share_of(np.arange(len(shortest)), shortest)
        np.maximum.at(hidden, precedence.before, shortest[precedence.after] * overlaps[precedence.before])
    tail = tails(arcs, np.zeros(shop.routing.n_jobs, np.int64), shortest, precedence.wait - hidden) - shortest
    return heads(arcs, shop.release, sent + precedence.wait), tail.clip(min=0)


def _manned_hours(shop: Shop) -> Calendar:
    """The calendar, with each operator off shift whenever all the machines that they work at are.

    A fixture is there around the clock, and still gets only the sixteen hours of its mills.
    """
    routing, calendar = shop.routing, shop.calendar
    if not calendar.week:
        return calendar
    needed, size = routing.operator >= 0, calendar.shared + 1
    pairs = np.unique(routing.operator[needed].astype(np.int64) * size + calendar.shift_owner[routing.machine[needed]])
    operator, hours = np.divmod(pairs, size)
    first, start, end = calendar.off_shift
    if np.diff(first)[hours].sum() + np.diff(first)[calendar.shift_owner].sum() > _MOST_PERIODS:
        return calendar
    # Go through the time off shift, counting how many of an operator's sets of machine hours are closed.
    rows = in_runs(first, hours)
    owner, time = np.tile(np.repeat(operator, np.diff(first)[hours]), 2), np.append(end[rows], start[rows])
    order = np.lexsort((time, owner))
    owner, time, closed = owner[order], time[order], np.repeat([-1, 1], len(rows))[order].cumsum()
    idle = np.flatnonzero(closed == np.bincount(operator)[owner])

    whose = np.append(calendar.shift_owner, calendar.shared)
    kept = in_runs(first, whose)
    off_shift = Periods.gather(
        size,
        np.append(np.repeat(np.arange(size), np.diff(first)[whose]), routing.n_machines + owner[idle]),
        np.append(start[kept], time[idle]),
        np.append(end[kept], time[idle + 1]),
    )
    return replace(calendar, off_shift=off_shift, shift_owner=np.arange(calendar.shared, dtype=np.int32))


def _projected(routing: Routing, resource: Indices, duration: Ticks, count: int) -> Routing:
    """With these resources for its machines, and each operation's shortest option on each."""
    order = np.lexsort((duration, resource, routing.operation))
    kept = order[np.diff(routing.operation[order] * np.int64(count) + resource[order], prepend=-1) != 0]
    return replace(
        routing,
        first_option=offsets(np.bincount(routing.operation[kept])),
        machine=resource[kept].astype(np.int32),
        operator=unmanned(len(kept)),
        duration=duration[kept],
        machine_labels=tuple(range(count)),
        operator_labels=(),
    )
