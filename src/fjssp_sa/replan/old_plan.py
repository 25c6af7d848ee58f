"""What a new plan changes about an old one."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple, TypedDict

import numpy as np

from fjssp_sa.model.plan.entries import Entries
from fjssp_sa.model.plan.matching import match
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.records import STRANGER, modes_of, resources_of
from fjssp_sa.model.routing import Routing, split_by
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.labels import Label
from fjssp_sa.model.values.ticks import Exact, Flags, Indices, Number, Ticks, numbers_from_ticks
from fjssp_sa.search.compiled.plans import Plan


class ChangeRecord(TypedDict):
    """An operation that a replan has moved. A later or earlier start alone is no change.

    `change` is the first that holds of "new", "machine", "operator" and "order", which is its turn on its machine.
    """

    job: Label
    operation: Label
    change: str
    old_machine: Label | None
    old_operator: Label | None
    old_start: Number | None


class OldPlan(NamedTuple):
    """A plan, and by operation of a shop that may have changed since what that plan did with it."""

    entries: Entries
    ops: Indices  # by entry, or -1 if it has left the shop
    row: Indices  # its entry, or -1 if it is new
    rank: Indices  # its place in the plan's order of time, or -1 if it is new
    machine: Indices  # -1 if it is new, or STRANGER
    operator: Indices  # the same, and -1 for nobody
    option: Indices  # or -1 if it is new, or the shop no longer has that option

    @classmethod
    def of(cls, shop: Shop, entries: Entries) -> OldPlan:
        routing, ops = shop.routing, match(shop, entries)
        row, rank = np.full((2, routing.n_operations), -1, np.int32)
        named, first = np.unique(ops, return_index=True)
        row[named[named >= 0]] = first[named >= 0]
        known = np.flatnonzero(row >= 0)
        by_turn = shop.precedence.in_order(known, entries.turn[row[known]])
        rank[by_turn[np.lexsort((entries.end[row[by_turn]], entries.start[row[by_turn]]))]] = np.arange(len(known))
        machine, operator = (np.append(side, np.int32(-1))[row] for side in resources_of(routing, entries))
        return cls(entries, ops, row, rank, machine, operator, row).in_shop(shop)

    @classmethod
    def unchanged(cls, placement: Placement) -> OldPlan:
        """A plan for the very same shop, with its turns in order."""
        ops, rank = np.arange(len(placement.order), dtype=np.int32), np.argsort(placement.order).astype(np.int32)
        entries = Entries.of(placement, placement.shop)
        return cls(entries, ops, ops, rank, placement.machine, placement.operator, placement.option)

    def in_shop(self, shop: Shop) -> OldPlan:
        """For one with the same operations, which may have other options."""
        asked = np.where(self.row >= 0, np.arange(len(self.row), dtype=np.int32), -1)
        modes = np.append(modes_of(self.entries), np.int32(-1))[self.row] if shop.routing.has_modes else None
        if modes is not None and len(shop.splits.variant):
            self._name_variants(shop, modes)
        return self._replace(option=shop.find_options(asked, self.machine, self.operator, modes))

    def _name_variants(self, shop: Shop, modes: Indices) -> None:
        """The parts of a lot get their modes in the variant that has their pieces, if there is one."""
        listed, splits, pieces = shop.listed, shop.splits, np.append(self.entries.pieces(), 0)[self.row]
        ops = np.flatnonzero((pieces > 0) & (shop.choices.of_split >= 0))
        for parts in split_by(shop.choices.of_split[ops], ops):
            runs = [listed.options_of(op) for op in parts]
            fitting = [
                splits.variant[run][splits.option_pieces[run] == pieces[op]]
                for op, run in zip(parts, runs, strict=True)
            ]
            for variant in (
                reduce(np.intersect1d, fitting)[:1] if pieces[parts].sum() == splits.pieces[parts[0]] else ()
            ):
                for op, run in zip(parts, runs, strict=True):
                    options = np.flatnonzero(splits.variant[run] == variant)
                    same = (listed.machine[run] == self.machine[op]) & (listed.operator[run] == self.operator[op])
                    is_named = 0 <= modes[op] < len(options) and same[options[modes[op]]]
                    modes[op] = options[modes[op] if is_named else same[options].argmax()]

    def plan(self) -> Plan:
        """Of the operations that still have their options."""
        ops = np.flatnonzero(self.option >= 0).astype(np.int32)
        return Plan(ops[np.argsort(self.rank[ops])], self.option)

    def nearest_options(self, routing: Routing) -> Indices:
        """Each operation's old option, or else one on its old machine, or -1."""
        option, stays = self.option.copy(), np.flatnonzero(routing.machine == self.machine[routing.operation])
        lost = stays[option[routing.operation[stays]] < 0]
        option[routing.operation[lost]] = lost
        return option

    def times(self, scale: int) -> tuple[Ticks, Ticks]:
        """By operation, its start and its end in other ticks, rounded down. Both are 0 if it is new."""
        entries = self.entries.rescaled(math.lcm(scale, self.entries.scale))
        start, end = (np.append(side, 0)[self.row] // (entries.scale // scale) for side in (entries.start, entries.end))
        return start, end

    def starts_before(self, time: Exact) -> Flags:
        """By entry."""
        return np.less(self.entries.start, math.ceil(time * self.entries.scale))

    def kinds(self, placement: Placement) -> Indices:
        """By operation, its change as an index into KINDS, or -1."""
        stays = self.machine == placement.machine
        reordered = out_of_turn(placement.order, np.where(stays, placement.machine, -1), self.rank)
        conditions = [self.rank < 0, ~stays, self.operator != placement.operator, reordered]
        return np.select(conditions, range(len(KINDS)), -1).astype(np.int32)

    def changes(self, placement: Placement) -> list[ChangeRecord]:
        """In the new order of time."""
        routing, entries, kinds = placement.shop.routing, self.entries, self.kinds(placement)
        ops = placement.order[kinds[placement.order] >= 0]
        rows = self.row[ops].tolist()

        def former(numbers: Indices, labels: tuple[Label, ...], names: Sequence[str | None]) -> list[Label | None]:
            pairs = zip(numbers[ops].tolist(), rows, strict=True)
            return [
                names[row] if number == STRANGER else labels[number] if number >= 0 else None for number, row in pairs
            ]

        columns = zip(
            routing.job[ops].tolist(),
            ops.tolist(),
            kinds[ops].tolist(),
            former(self.machine, routing.machine_labels, entries.machine),
            former(self.operator, routing.operator_labels, entries.operator),
            numbers_from_ticks(np.append(entries.start, 0)[rows], entries.scale),
            strict=True,
        )
        return [
            {
                "job": routing.job_labels[job],
                "operation": routing.operation_labels[op],
                "change": KINDS[kind],
                "old_machine": machine,
                "old_operator": operator,
                "old_start": start if kind else None,
            }
            for job, op, kind, machine, operator, start in columns
        ]


KINDS = ("new", "machine", "operator", "order")


def out_of_turn(order: Indices, machine: Indices, rank: Indices) -> Flags:
    """The fewest operations without which each machine has its old order. Those on machine -1 do not count."""
    ops = order[machine[order] >= 0]
    ops = ops[np.argsort(machine[ops], kind="stable")]
    # Ranks that rise from machine to machine make it one longest rising subsequence.
    keys = machine[ops].astype(np.int64) * (int(rank.max(initial=0)) + 1) + rank[ops]
    # One that is above all before it and below all after it is in turn for sure.
    is_sure = (keys == np.maximum.accumulate(keys)) & (keys == np.minimum.accumulate(keys[::-1])[::-1])
    ops = ops[~is_sure]
    ends: list[int] = []
    lengths = []
    for key in keys[~is_sure].tolist():
        lengths.append(bisect_left(ends, key))
        ends[lengths[-1] : lengths[-1] + 1] = [key]
    moved, wanted = np.zeros(len(rank), bool), len(ends) - 1
    for op, length in zip(ops[::-1].tolist(), reversed(lengths), strict=True):
        moved[op] = length != wanted
        wanted -= length == wanted
    return moved
