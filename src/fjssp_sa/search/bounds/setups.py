"""The setups that no order avoids, and the makespan with them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.routing import Routing, split_by
from fjssp_sa.model.rules.setups import Setups
from fjssp_sa.model.values.ticks import Indices, Ticks
from fjssp_sa.search.bounds.relaxation import Relaxation

_EFFORT = 1_000_000  # pairs of families. Machines beyond it count as having no setups


class _Machine(NamedTuple):
    number: int
    options: NDArray[np.intp]
    entry: Ticks  # by option, its cheapest setup
    confined: Indices  # the operations that no other machine can run
    changes: int  # the least that their setups take


def setup_bound(shop: Relaxation, setups: Setups) -> int:
    """Every operation but a machine's first pays its cheapest setup, and every family must be changed to once."""
    routing, prices, head, tail = shop.routing, shop.prices, shop.head, shop.tail
    bound, spared, entry = 0, 0.0, np.zeros(routing.n_options, np.int64)
    for machine in _machines(routing, setups):
        entry[machine.options], ops = machine.entry, routing.operation[machine.options]
        spared += prices[machine.number] * machine.entry.max()
        if len(machine.confined):
            workload = routing.shortest[machine.confined].sum() + machine.changes
            bound = max(bound, int(head[ops].min() + workload + tail[ops].min()))
    workload = routing.least(prices[routing.machine] * (routing.duration + entry)).sum()
    return max(bound, int(head.min() + tail.min()) + math.ceil(workload * (1 - 1e-9) - spared * (1 + 1e-9)))


def least_setups(shop: Relaxation, setups: Setups) -> int:
    """Their total time, for the operations that have no choice of machine."""
    return sum(machine.changes for machine in _machines(shop.routing, setups))


def _machines(routing: Routing, setups: Setups) -> Iterator[_Machine]:
    dedicated, effort = np.diff(routing.first_option) == 1, _EFFORT
    by_machine = np.argsort(routing.machine, kind="stable")
    for options in split_by(routing.machine[by_machine], by_machine):
        machine, ops = int(routing.machine[options[0]]), routing.operation[options]
        families, family, counts = np.unique(setups.family[ops], return_inverse=True, return_counts=True)
        if (effort := effort - len(families) ** 2 - 1000) < 0:
            return
        change, cheapest = _entries(setups, machine, families, counts)
        confined = family[dedicated[ops]]
        present = np.unique(confined)
        changes = cheapest[confined].sum() + (change - cheapest)[present].sum() - change[present].max(initial=0)
        yield _Machine(machine, options, cheapest[family], ops[dedicated[ops]], int(changes))


def _entries(setups: Setups, machine: int, families: Indices, counts: NDArray[np.intp]) -> tuple[Ticks, Ticks]:
    """By family, the cheapest setup from another family, and the cheapest from any other operation."""
    size = len(families)
    before, after = np.repeat(families, size), np.tile(families, size)
    table = setups.between_families(np.full(size * size, machine, np.int32), before, after).reshape(size, size)
    within = table.diagonal().copy()
    np.fill_diagonal(table, table.max())
    change = table.min(axis=0)
    return change, np.where(counts > 1, np.minimum(change, within), change)
