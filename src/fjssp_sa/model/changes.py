"""What a new plan changes about an old one."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping
from typing import NamedTuple, TypedDict

import numpy as np

from fjssp_sa.model.labels import Label, index_by_text, respelled
from fjssp_sa.model.placement import Placement
from fjssp_sa.model.records import Record, place
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.ticks import Flags, Indices, Number, plain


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
    """By operation of a shop that may have changed since."""

    rank: Indices  # its place in the plan's order of time, or -1 if it is new
    option: Indices  # or -1 if it is new, or the shop no longer has that option
    records: Mapping[int, Record]

    @classmethod
    def of(cls, shop: Shop, records: list[Record]) -> OldPlan:
        placement, named, _ = place(shop, records)
        rank, option = np.full((2, shop.routing.n_operations), -1, np.int32)
        option[placement.order] = placement.option[placement.order]
        by_turn = shop.precedence.in_order(
            np.array(list(named), np.int32), np.array([entry.turn for entry in named.values()])
        )
        rank[sorted(by_turn.tolist(), key=lambda op: (named[op].start, named[op].end))] = np.arange(len(named))
        return cls(rank, option, named)

    def changes(self, placement: Placement) -> list[ChangeRecord]:
        """In the new order of time."""
        routing = placement.shop.routing
        names = [index_by_text(labels) for labels in (routing.machine_labels, routing.operator_labels)]
        old = np.full((2, routing.n_operations), -1)
        for op, record in self.records.items():
            for side, name in enumerate((record.machine, record.operator if routing.n_operators else None)):
                old[side, op] = -1 if name is None else names[side].get(name, names[side].get(respelled(name), -2))
        stays = old[0] == placement.machine
        reordered = out_of_turn(placement.order, np.where(stays, placement.machine, -1), self.rank)
        kinds = np.select([self.rank < 0, ~stays, old[1] != placement.operator, reordered], _KINDS, "").tolist()

        def former(op: int, side: int, labels: tuple[Label, ...]) -> Label | None:
            gone = self.records[op].operator if side else self.records[op].machine
            return labels[old[side, op]] if old[side, op] >= 0 else gone if old[side, op] == -2 else None

        return [
            ChangeRecord(
                job=routing.step(op)[0],
                operation=routing.step(op)[1],
                change=kinds[op],
                old_machine=former(op, 0, routing.machine_labels) if op in self.records else None,
                old_operator=former(op, 1, routing.operator_labels) if op in self.records else None,
                old_start=plain(self.records[op].start) if op in self.records else None,
            )
            for op in placement.order.tolist()
            if kinds[op]
        ]


_KINDS = ("new", "machine", "operator", "order")


def out_of_turn(order: Indices, machine: Indices, rank: Indices) -> Flags:
    """The fewest operations without which each machine has its old order. Those on machine -1 do not count."""
    ops = order[machine[order] >= 0]
    ops = ops[np.argsort(machine[ops], kind="stable")]
    # Ranks that rise from machine to machine make it one longest rising subsequence.
    keys = (machine[ops].astype(np.int64) * (int(rank.max(initial=0)) + 1) + rank[ops]).tolist()
    ends: list[int] = []
    lengths = []
    for key in keys:
        lengths.append(bisect_left(ends, key))
        ends[lengths[-1] : lengths[-1] + 1] = [key]
    moved, wanted = np.zeros(len(rank), bool), len(ends) - 1
    for op, length in zip(ops[::-1].tolist(), reversed(lengths), strict=True):
        moved[op] = length != wanted
        wanted -= length == wanted
    return moved
