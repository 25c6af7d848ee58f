"""The routes and the splits that a plan's entries have."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fjssp_sa.model.edits.deciding import unsplittable, with_parts_named, with_routes
from fjssp_sa.model.edits.splitting import Partition, with_parts
from fjssp_sa.model.plan.entries import Entries
from fjssp_sa.model.plan.matching import match_steps, parts_by_step
from fjssp_sa.model.plan.violation import Violation, violation
from fjssp_sa.model.rules.sparse import dense
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Flags


def has_decisions(shop: Shop) -> bool:
    """Whether a plan's shop may have other operations or labels than this one."""
    return bool(shop.routes or len(shop.splits.most))


def with_settled_routes(shop: Shop) -> Shop:
    """A job that is pinned or running on one of its routes takes that."""
    if not shop.routes:
        return shop
    is_running = np.isin(np.arange(shop.listed.n_operations), list(shop.running.ops))
    return with_routes(shop, is_running | shop.pins.is_pinned)


def with_routes_of(shop: Shop, entries: Entries, rows: Flags) -> Shop:
    """The jobs of these entries take their routes."""
    if not shop.has_routes:
        return shop
    return with_routes(shop, np.isin(np.arange(shop.listed.n_operations), match_steps(shop, entries)[rows]))


def partitions_in(shop: Shop, entries: Entries) -> dict[int, list[int]]:
    """By operation that may be split, the entries of its parts, the largest first."""
    if not len(shop.splits.most) or "split_of" not in entries.facts:
        return {}
    parts = parts_by_step(entries, match_steps(shop, entries))
    return {op: rows for op, rows in parts.items() if shop.splits.most[op] > 1 and rows[1:]}


def with_splits(shop: Shop, partitions: Mapping[int, Partition], running: Mapping[int, int]) -> Shop:
    """These lots are split so. Where one is running, `running` says which of its parts is."""
    if not partitions:
        return shop
    shop, kept = with_parts(shop, {op: [sizes] for op, sizes in partitions.items()})
    moved = {int(np.searchsorted(kept.operations, op)): part for op, part in running.items()}
    whereabouts = {op + moved.get(op, 0): where for op, where in shop.running.ops.items()}
    return with_parts_named(replace(shop, running=replace(shop.running, ops=whereabouts)))


def planned_shop(shop: Shop, entries: Entries) -> tuple[Shop, list[Violation]]:
    """The shop of a whole plan, and what is wrong with its splits. A job that the plan lacks takes its first route."""
    shop = with_routes_of(with_settled_routes(shop), entries, np.ones(len(entries.job), bool))
    shop = with_routes(shop, np.isin(np.arange(shop.listed.n_operations), shop.listed.first_operation))
    pieces, partitions, running, problems = entries.pieces(), dict[int, Partition](), dict[int, int](), []
    for op, rows in partitions_in(shop, entries).items():
        sizes = tuple(pieces[row] for row in rows)
        if fault := _fault(shop, op, sizes):
            problems.append(violation("split", f"{shop.listed.name(op)} {fault}", [(shop.listed.step(op), None)]))
        if sum(sizes) == shop.splits.pieces[op]:
            partitions[op] = sizes
        if op in shop.running.ops and op in partitions:
            machines = [str(shop.listed.machine_labels[one]) for one in shop.running.machines(shop.listed, op)]
            turns = [(entries.machine[row] not in machines, entries.start[row]) for row in rows]
            running[op] = turns.index(min(turns))
    return unsplittable(with_splits(shop, partitions, running)), problems


def _fault(shop: Shop, op: int, sizes: Partition) -> str | None:
    """What is left of a lot that has begun may be any size."""
    splits, has_begun = shop.splits, op in shop.running.ops or shop.listed.step(op) in shop.details.whole_runs
    least = 1 if has_begun else int(dense(splits.least, shop.listed.n_operations, 1)[op])
    if sum(sizes) != splits.pieces[op]:
        return f"has {splits.pieces[op]} pieces, and its parts have {sum(sizes)}"
    if len(sizes) > splits.most[op]:
        return f"may be split into {splits.most[op]} parts, and has {len(sizes)}"
    return f"has a part of {sizes[-1]} pieces, and needs {least} in each" if sizes[-1] < least else None
