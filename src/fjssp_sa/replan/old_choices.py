"""Which of an old plan's routes and splits a replan must keep, and the shop in which it may choose the others anew."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fjssp_sa.model.edits.deciding import unsplittable
from fjssp_sa.model.edits.rests import Rest, amended, listed_option, run_time
from fjssp_sa.model.edits.splitting import Partition, in_proportion, partitions_for, with_parts
from fjssp_sa.model.plan.decisions import partitions_in, with_routes_of, with_splits
from fjssp_sa.model.plan.entries import Entries
from fjssp_sa.model.plan.matching import match_steps
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.records import resources_of
from fjssp_sa.model.rules.running import Whereabouts
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Exact, Flags
from fjssp_sa.replan.edited_times import is_edited


def with_binding_choices(shop: Shop, entries: Entries, until: Exact | None, also: Flags | bool = False) -> Shop:
    """Those of the work that the old plan starts before a time, that was edited in it, or that is running."""
    is_binding = is_edited(entries) | also | (until is not None and entries.start < math.ceil(until * entries.scale))
    shop = with_routes_of(shop, entries, is_binding)
    pieces, partitions, running, going_on = entries.pieces(), dict[int, Partition](), dict[int, int](), list[int]()
    for op, rows in partitions_in(shop, entries).items():
        if op in shop.running.ops:
            rows = _still_running(entries, rows)
            sizes = in_proportion(int(shop.splits.pieces[op]), (entries.end - entries.start.clip(min=0))[rows].tolist())
            if len(sizes) == len(rows) > 1:
                machines = [str(shop.listed.machine_labels[one]) for one in shop.running.machines(shop.listed, op)]
                is_there = [entries.machine[row] in machines for row in rows]
                partitions[op], running[op] = sizes, is_there.index(any(is_there))
                going_on += [row for row in rows if entries.start[row] < 0]
        elif is_binding[rows].any() and not shop.pins.is_pinned[op]:
            partitions[op] = in_proportion(int(shop.splits.pieces[op]), [pieces[row] for row in rows])
    shop = _with_parts_running(with_splits(shop, partitions, running), entries, going_on)
    if not len(most := shop.splits.most.copy()):
        return shop
    ops = match_steps(shop, entries)[is_binding]
    most[ops[ops >= 0]] = 1
    return replace(shop, splits=replace(shop.splits, most=most))


def _still_running(entries: Entries, rows: list[int]) -> list[int]:
    """The parts that the old plan has not ended by time zero, with the most work left first."""
    left = {row: int(entries.end[row]) - max(int(entries.start[row]), 0) for row in rows if entries.end[row] > 0}
    return sorted(left, key=left.__getitem__, reverse=True)


def _with_parts_running(shop: Shop, entries: Entries, rows: list[int]) -> Shop:
    """The floor reports a lot as a whole. Its other parts run where the old plan began them, if nothing else does."""
    if not rows:
        return shop
    listed, running, steps = shop.listed, dict(shop.running.ops), match_steps(shop, entries)
    machines, rests, begun_at = resources_of(listed, entries)[0], dict[int, Rest](), dict[int, Exact]()
    for row in rows:
        machine, parts = int(machines[row]), shop.parts_of(steps[row])
        is_free = machine not in (where.machine for where in running.values())
        for op in [op for op in parts if op not in running][:1] if is_free else ():
            if machine in listed.machine[listed.options_of(op)] and not shop.calendar.is_down(machine, 0):
                option = listed_option(listed, op, machine, -1)
                running[op], rests[op] = Whereabouts(machine), Rest(option, run_time(shop, option))
                begun_at[op] = entries.time(entries.start[row])
    return amended(replace(shop, running=replace(shop.running, ops=running)), rests, list(rests), begun_at).rescaled(1)


def with_open_splits(frozen: Placement, entries: Entries | None) -> Placement:
    """The same frozen work, in a shop with all the parts that the other lots could have, also as in these entries."""
    shop, order, _, start, end = frozen
    if not len(shop.splits.most):
        return frozen
    known, pieces = partitions_in(shop, entries) if entries else {}, entries.pieces() if entries else []
    sizes = {
        op: in_proportion(int(shop.splits.pieces[op]), [pieces[row] for row in rows]) for op, rows in known.items()
    }
    menus = partitions_for(shop, sizes)
    if not (menus := {op: menus[op] for op in menus.keys() - set(order.tolist())}):
        return frozen._replace(shop=unsplittable(shop))
    wide, kept = with_parts(shop, menus)
    wide = unsplittable(wide).rescaled(1)
    ops, factor = np.searchsorted(kept.operations, order).astype(np.int32), wide.scale // shop.scale
    options = wide.routing.first_option[:-1].copy()
    options[ops] = wide.usable_option[wide.listed.first_option[ops] + frozen.mode[order]]
    return Placement(wide, ops, options, start[kept.operations] * factor, end[kept.operations] * factor)
