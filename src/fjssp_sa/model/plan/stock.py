"""How a plan's stock rises and falls, and where each operation's materials come from."""

from __future__ import annotations

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.rules.materials import Quantities, running_totals
from fjssp_sa.model.values.ticks import Flags, Indices, Ticks


class Movement(IntEnum):
    """In the order in which those of one instant are booked."""

    ON_HAND = 0
    RECEIPT = 1
    MADE = 2
    BOUGHT = 3
    TAKEN = 4


class Ledger(NamedTuple):
    """A row for each movement of a material, by material and time."""

    material: Indices
    time: Ticks
    kind: Indices  # a Movement
    source: Indices  # an operation, a receipt or -1
    amount: Quantities  # below zero for what is taken

    @classmethod
    def of(cls, placement: Placement) -> Ledger:
        """With what must be bought, just when it is needed. Before its lead time nothing can be."""
        shop, size = placement.shop, len(placement.shop.materials.labels)
        flows, receipts = shop.flows.of_options(shop.listed_option[placement.option]), shop.materials.receipts
        times, has_begun = taking_times(placement)
        is_placed = np.isin(flows.op, placement.order)
        made = flows.only(is_placed & (flows.given > 0))
        taken = flows.only((is_placed | has_begun[flows.op]) & (flows.taken > 0) & (times[flows.op] >= 0))
        ledger = cls._joined(
            (np.arange(size), 0, Movement.ON_HAND, -1, flows.stock),
            (receipts.material, receipts.time, Movement.RECEIPT, np.arange(len(receipts.time)), receipts.quantity),
            (made.material, (placement.end + shop.precedence.wait)[made.op], Movement.MADE, made.op, made.given),
            (taken.material, times[taken.op], Movement.TAKEN, taken.op, -taken.taken),
        )
        lacking = (-ledger.levels).clip(min=0) * (ledger.time >= flows.lead_time[ledger.material])
        bought = np.zeros_like(lacking)
        for material in np.unique(ledger.material[lacking > 0]).tolist():
            rows = ledger.rows_of(material)
            bought[rows] = np.diff(np.maximum.accumulate(lacking[rows]), prepend=0)
        rows_bought = np.flatnonzero(bought)
        purchases = ledger.material[rows_bought], ledger.time[rows_bought], Movement.BOUGHT, -1, bought[rows_bought]
        return cls._joined(ledger, purchases)

    @classmethod
    def _joined(cls, *tables: Sequence[ArrayLike]) -> Ledger:
        material, time, kind, source, amount = (
            np.concatenate(columns) for columns in zip(*(np.broadcast_arrays(*table) for table in tables), strict=True)
        )
        order = np.lexsort((kind, time, material))
        return cls(material[order], time[order], kind[order], source[order], amount[order])

    @property
    def levels(self) -> Quantities:
        """After each row."""
        return running_totals(self.material, self.amount)

    def rows_of(self, material: int) -> slice:
        return slice(*np.searchsorted(self.material, [material, material + 1]))

    def pegs(self) -> tuple[Indices, Indices, Quantities]:
        """Rows of what is taken, of what covers it, and how much that is. What comes first is taken first."""
        takers, givers = (
            np.flatnonzero(side).astype(np.int32) for side in (self.kind == Movement.TAKEN, self.amount > 0)
        )
        taker, giver, amount = first_in_first_out(
            (self.material[takers], -self.amount[takers]), (self.material[givers], self.amount[givers])
        )
        return takers[taker], givers[giver], amount

    def links(self) -> tuple[Indices, Indices]:
        """Pairs of an operation that makes a material, and one that takes it from that."""
        takers, givers, _ = self.pegs()
        is_made = self.kind[givers] == Movement.MADE
        return self.source[givers[is_made]], self.source[takers[is_made]]


def taking_times(placement: Placement) -> tuple[Ticks, Flags]:
    """By operation, its start, or when it was first begun if a replan has only its rest. Also says which those are."""
    shop, times = placement.shop, placement.start.copy()
    departures, has_begun = shop.details.departures, np.zeros(len(times), bool)
    for op, step in enumerate(map(shop.listed.step, range(len(times))) if departures.rests else ()):
        if step in departures.rests and step in departures.begun_at:
            times[op], has_begun[op] = math.floor(departures.begun_at[step] * shop.scale), True
    return times, has_begun


def first_in_first_out(
    demands: tuple[Indices, Quantities], supplies: tuple[Indices, Quantities]
) -> tuple[Indices, Indices, Quantities]:
    """Rows of a demand, a supply that covers some of it, and how much.

    Both are materials with amounts above zero. They are sorted by material, and in turn within each.
    """
    material = np.append(demands[0], supplies[0])
    total = np.append(running_totals(*demands), running_totals(*supplies))
    order = np.lexsort((total, material))
    material, total, is_demand = material[order], total[order], order < len(demands[0])
    is_new = np.diff(material, prepend=-1) != 0
    amount = np.where(is_new, total, np.diff(total, prepend=0))
    demand, supply = ((flags.cumsum() - flags).astype(np.int32) for flags in (is_demand, ~is_demand))
    is_met = (np.append(demands[0], -1)[demand] == material) & (np.append(supplies[0], -1)[supply] == material)
    rows = is_met & (amount > 0)
    return demand[rows], supply[rows], amount[rows]
