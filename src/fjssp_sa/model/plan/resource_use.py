"""What operations hold while they run. Resources are numbered as in the calendar: machines, operators, then tools."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.routing import split_by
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
    amount: NDArray[np.integer]  # 0 in an oven, unless the operation leads its load

    @classmethod
    def of(cls, placement: Placement) -> Holds:
        routing, tools, ops = placement.shop.routing, placement.tools, np.arange(len(placement.option))
        staffed = ops[placement.operator >= 0]
        operators = routing.n_machines + placement.operator[staffed]
        return cls(
            np.concatenate((ops, staffed, tools.op)),
            np.concatenate((placement.machine, operators, routing.n_resources + tools.tool)),
            np.concatenate((placement.load_leaders() == ops, np.ones_like(staffed), tools.amount)),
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


class Shortages(NamedTuple):
    """By operation, the last time before its start at which one of its tools was too short for it."""

    until: Ticks  # or 0
    tool: Indices  # or -1
    freed_by: Indices  # the operation whose end ended that, or -1

    @classmethod
    def of(cls, placement: Placement) -> Shortages:
        tools, (_, _, _, start, end) = placement.tools, placement
        found = cls(np.zeros(len(start), np.int64), *np.full((2, len(start)), -1, np.int32))
        needs = np.flatnonzero((start < end)[tools.op])
        needs = needs[np.argsort(tools.tool[needs], kind="stable")]
        for ours in split_by(tools.tool[needs], needs):
            ops, amounts, tool = tools.op[ours], tools.amount[ours].astype(np.int64), tools.tool[ours[0]]
            order = np.argsort(np.append(end[ops], start[ops]), kind="stable")  # of ends and starts, the ends first
            change = np.append(-amounts, amounts)[order]
            was_spare = tools.count[tool] - (change.cumsum() - change)
            for amount in np.unique(amounts).tolist():
                freeing, waiting = ops[order[(change < 0) & (was_spare < amount)]], ops[amounts == amount]
                last = np.append(-1, freeing)[np.searchsorted(end[freeing], start[waiting], "right")]
                is_latest = (last >= 0) & (end[last] > found.until[waiting])
                waiting, last = waiting[is_latest], last[is_latest]
                found.until[waiting], found.tool[waiting], found.freed_by[waiting] = end[last], tool, last
        return found
