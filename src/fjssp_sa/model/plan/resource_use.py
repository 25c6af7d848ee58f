"""What operations hold while they run. Resources are numbered as in the calendar: machines, operators, then tools."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.rounds import Attention, Rounds
from fjssp_sa.model.routing import split_by
from fjssp_sa.model.rules.people import WHOLE_PERSON
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.labels import Label
from fjssp_sa.model.values.ticks import Indices, Ticks

KINDS = ("machine", "operator", "resource")  # users know a tool as a resource


class Resources(NamedTuple):
    names: tuple[Label, ...]
    kinds: list[str]
    units: NDArray[np.int64]  # how many there are of each, or 0 of an unlimited machine

    @classmethod
    def of(cls, shop: Shop) -> Resources:
        groups = shop.routing.machine_labels, shop.routing.operator_labels, shop.tools.labels
        units = ~shop.sharing.is_unlimited, np.ones(len(groups[1]), np.int64), shop.tools.count
        kinds = [kind for kind, group in zip(KINDS, groups, strict=True) for _ in group]
        return cls(groups[0] + groups[1] + groups[2], kinds, np.concatenate(units))


class Holds(NamedTuple):
    """A row for each resource of each operation."""

    op: NDArray[np.integer]
    resource: NDArray[np.integer]
    amount: NDArray[np.number]  # 0 in an oven, unless the operation leads its load. Of a person, it may be a share

    @classmethod
    def of(cls, placement: Placement) -> Holds:
        routing, tools, ops = placement.shop.routing, placement.tools, np.arange(len(placement.option))
        staffed = ops[placement.operator >= 0]
        operators = routing.n_machines + placement.operator[staffed]
        shares = placement.shop.people.shares(placement.shop.listed)[placement.shop.listed_option[placement.option]]
        return cls(
            np.concatenate((ops, staffed, tools.op)),
            np.concatenate((placement.machine, operators, routing.n_resources + tools.tool)),
            np.concatenate((placement.load_leaders() == ops, shares[staffed] / WHOLE_PERSON, tools.amount)),
        )


def busy_times(placement: Placement, holds: Holds) -> Ticks:
    """By row of the holds, the work, and on a machine also the open time for which the lot blocks it afterward."""
    shop, busy = placement.shop, placement.work[holds.op]
    spans = np.column_stack((placement.end, placement.leaving_times()))
    blocking = np.flatnonzero((spans[:, 0] < spans[:, 1]) & ~shop.sharing.is_unlimited[placement.machine])
    for machine in np.unique(placement.machine[blocking]).tolist():
        ops = blocking[placement.machine[blocking] == machine]
        busy[ops] += np.diff(shop.calendar.open_before(machine, spans[ops]))[:, 0]  # the machines' rows come first
    return np.asarray(busy)


def setting_times(placement: Placement) -> Ticks:
    """By resource, the time for which it has set machines up as a setter."""
    shop, rounds, busy = placement.shop, Rounds.of(placement), np.zeros(placement.shop.calendar.shared, np.int64)
    for setter in np.unique(rounds.setter).tolist():
        spans, owner = (
            np.stack((rounds.start, rounds.end))[:, rounds.setter == setter],
            shop.routing.n_machines + setter,
        )
        spans = np.unique(spans.clip(min=0), axis=1)  # a load is set up once
        busy[owner] = np.diff(shop.calendar.open_before(owner, spans) if shop.calendar else spans, axis=0).sum()
    return busy


class UnitWaits(NamedTuple):
    """By operation, the last time before its start at which too little of some resource was free for it."""

    until: Ticks  # or 0
    resource: Indices  # or -1
    freed_by: Indices  # the operation that ended that, or -1

    @classmethod
    def of_tools(cls, placement: Placement) -> UnitWaits:
        tools, (_, _, _, start, end) = placement.tools, placement
        claims = tools.op, tools.tool, tools.amount, start[tools.op], end[tools.op]
        return cls._of(placement, claims, tools.count)

    @classmethod
    def of_people(cls, placement: Placement) -> UnitWaits:
        """Its operator or its setter. For a setter, the time includes the changeover that must then still be made."""
        shop, whole = placement.shop, np.full(placement.shop.routing.n_operators, WHOLE_PERSON, np.int32)
        before = placement.previous_on(placement.whole_operator)
        until = np.where(before < 0, 0, placement.end[before])
        found = cls(until, np.where(before < 0, -1, placement.operator), before.astype(np.int32))
        if not shop.people:
            return found
        shared = cls._of(placement, Attention.of(placement), whole)
        resource, freed_by = np.where(shared.until > until, shared[1:], found[1:])
        return cls(np.maximum(shared.until, until), resource, freed_by)

    @classmethod
    def _of(
        cls, placement: Placement, claims: tuple[Indices, Indices, Indices, Ticks, Ticks], units: Indices
    ) -> UnitWaits:
        """A claim is an operation, a resource, an amount, a start and an end."""
        (op, resource, amounts, start, end), size = claims, len(placement.start)
        found = cls(np.zeros(size, np.int64), *np.full((2, size), -1, np.int32))
        rows = np.flatnonzero(start < end)
        rows = rows[np.argsort(resource[rows], kind="stable")]
        for ours in split_by(resource[rows], rows):
            order = np.argsort(np.append(end[ours], start[ours]), kind="stable")  # of ends and starts, the ends first
            change = np.append(-amounts[ours], amounts[ours])[order].astype(np.int64)
            was_spare = units[resource[ours[0]]] - (change.cumsum() - change)
            for amount in np.unique(amounts[ours]).tolist():
                freeing, waiting = ours[order[(change < 0) & (was_spare < amount)]], ours[amounts[ours] == amount]
                last = np.append(-1, freeing)[np.searchsorted(end[freeing], start[waiting], "right")]
                until = end[last] + placement.start[op[waiting]] - start[waiting]
                is_latest = (last >= 0) & (op[last] != op[waiting]) & (until > found.until[op[waiting]])
                ops, last = op[waiting[is_latest]], last[is_latest]
                found.until[ops], found.resource[ops], found.freed_by[ops] = until[is_latest], resource[last], op[last]
        return found
