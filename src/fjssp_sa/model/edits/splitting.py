"""A shop with an operation for each part of its lots, and options for each way to split them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, islice, pairwise

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import check_limit
from fjssp_sa.model.details import as_cells
from fjssp_sa.model.edits.rests import STEPS_PER_UNIT
from fjssp_sa.model.routing import MAX_OPTIONS, in_runs, offsets
from fjssp_sa.model.rules.base import Subset
from fjssp_sa.model.rules.demands import ANY
from fjssp_sa.model.rules.sparse import dense
from fjssp_sa.model.rules.splits import MOST_PARTS
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.clock import UNITS
from fjssp_sa.model.values.ticks import Flags, frozen, rescale, scale_for

Partition = tuple[int, ...]  # the pieces of each part, the largest first

_MOST_VARIANTS = 64  # of one lot, beside the even ones
_SPARE_OPTIONS = 30_000  # that the uneven variants of all lots may have together
_COST_STEPS = 100  # a part's cost is in hundredths


def partitions_for(shop: Shop, known: Mapping[int, Partition]) -> dict[int, list[Partition]]:
    """By operation that may be split, the ways that a search gets: whole, as known, into even parts, and others.

    A small shop gets all others, or an even sample of them. One that is pinned or running stays whole.
    """
    listed, most = shop.listed, shop.splits.most_parts(shop.listed).clip(max=MOST_PARTS)
    ops = np.flatnonzero((most > 1) & ~shop.pins.is_pinned & ~np.isin(np.arange(len(most)), list(shop.running.ops)))
    least = dense(shop.splits.least, listed.n_operations, 1)
    room = min(_SPARE_OPTIONS // max(int(np.diff(listed.first_option)[ops] @ most[ops]), 1), _MOST_VARIANTS)
    fits, own_setup, menus = shop.stations.fits & shop.sharing.holds(listed), shop.own_setups.of(listed), {}
    for op in ops.tolist():
        options, pieces = listed.options_of(op), int(shop.splits.pieces[op])
        runs = (listed.duration[options] - own_setup[options]).tolist()
        times = sorted(dict(zip(listed.machine[options].tolist(), runs, strict=True)).values())
        counts = range(2, (int(most[op]) if room else min(int(most[op]), max(len(times), 2))) + 1)
        menu = [(pieces,), known.get(op, (pieces,)), *(in_proportion(pieces, [1] * count) for count in counts)]
        menu += [in_proportion(pieces, [1 / max(time, 1) for time in times[:count]]) for count in counts]
        menu += [one for count in counts for one in _uneven(pieces, count, int(least[op]), room // len(counts))]
        allowed = [
            one for one in dict.fromkeys(menu) if len(one) == 1 or (one[-1] >= least[op] and len(one) <= most[op])
        ]
        if shop.volumes:
            allowed = [one for one in allowed if _fits_vessels(shop, op, one, fits[options]) or len(one) == 1]
        if allowed[1:]:
            menus[op] = allowed
    return menus


def in_proportion(pieces: int, weights: Sequence[float]) -> Partition:
    """Without the parts that would have none."""
    ends = [round(pieces * total / sum(weights)) for total in accumulate(weights[:-1])]
    sizes = (stop - start for start, stop in pairwise([0, *ends, pieces]))
    return tuple(sorted(filter(None, sizes), reverse=True))


def _uneven(pieces: int, count: int, least: int, most: int) -> list[Partition]:
    """At most so many. Their smaller parts are multiples of the finest step that allows that."""
    step = 1
    while len(found := list(islice(_partitions(pieces, count, least, step), most + 1))) > most and step < pieces:
        step = max(2 * step, pieces // (2 * most * count + 1))
    return [sizes[::-1] for sizes in found[:most]]


def _partitions(pieces: int, count: int, least: int, step: int) -> Iterator[Partition]:
    """With the smallest part first."""
    if count == 1:
        yield (pieces,)
    for size in range(-(-least // step) * step, pieces // count + 1, step) if count > 1 else ():
        yield from ((size, *rest) for rest in _partitions(pieces - size, count - 1, size, step))


def _fits_vessels(shop: Shop, op: int, partition: Partition, is_open: Flags) -> bool:
    machines, volume = shop.listed.machine[shop.listed.options_of(op)][is_open], shop.volumes.volume[op]
    return all(shop.volumes.takes(machines, volume * size / sum(partition)).any() for size in set(partition))


def with_parts(shop: Shop, partitions: Mapping[int, Sequence[Partition]]) -> tuple[Shop, Subset]:
    """The partitions of an operation are its variants. Also says where the new shop's work has come from."""
    listed, is_whole = shop.listed, np.ones(shop.listed.n_operations, bool)
    is_whole[list(partitions)] = False
    # A block has the options of one part in one variant.
    blocks = [(op, 0, -1, 0, 0) for op in np.flatnonzero(is_whole).tolist()] + [
        (op, part, variant, size, sum(sizes[:part]))
        for op, variants in partitions.items()
        for variant, sizes in enumerate(variants)
        for part, size in enumerate(sizes)
    ]
    op, part, variant, pieces, before = np.array(sorted(blocks), np.int64).T
    is_first, counts = (
        (np.diff(op, prepend=-1) != 0) | (np.diff(part, prepend=-1) != 0),
        np.diff(listed.first_option)[op],
    )
    check_limit(int(counts.sum()), MAX_OPTIONS, "options, over all ways to split the lots")
    ops, source = op[is_first].astype(np.int32), in_runs(listed.first_option, op).astype(np.int32)
    labels = zip(map(listed.operation_labels.__getitem__, ops.tolist()), part[is_first].tolist(), strict=True)
    routing = replace(
        listed,
        first_operation=np.searchsorted(ops, listed.first_operation).astype(np.int32),
        first_option=offsets(np.add.reduceat(counts, np.flatnonzero(is_first))),
        machine=listed.machine[source],
        operator=listed.operator[source],
        duration=listed.duration[source],
        operation_labels=tuple(f"{name} (part {number + 1})" if number else name for name, number in labels),
    )
    kept = Subset(ops, np.arange(listed.n_jobs, dtype=np.int32), routing, source)
    split_of = np.where(is_whole, dense(shop.splits.split_of, len(is_whole), None), as_cells(list(shop.step_labels)))
    copied, variant, pieces, before = shop.copied(kept), *(np.repeat(one, counts) for one in (variant, pieces, before))
    splits = replace(copied.splits, split_of=split_of[ops], variant=variant.astype(np.int32), option_pieces=pieces)
    return _with_shares(replace(copied, splits=splits), before), kept


def _with_shares(shop: Shop, before: NDArray[np.int64]) -> Shop:
    """Of the run time, the cost and the materials. `before` is by option, the pieces in the parts before it."""
    listed, splits = shop.listed, shop.splits
    lots = splits.pieces[listed.operation]
    is_part = (splits.variant >= 0) & (splits.option_pieces < lots)

    def shares(amounts: NDArray[np.int64], options: NDArray[np.integer]) -> NDArray[np.int64]:
        """Rounded so that the parts of a lot add up."""
        amount, first, size, lot = (one.astype(object) for one in (amounts, *(one[options] for one in counts)))
        return np.asarray(amount * (first + size) // lot - amount * first // lot, np.int64)

    counts, options = (before, splits.option_pieces, lots), np.flatnonzero(is_part)
    if shop.costs and shop.costs.amount[options].any():
        factor = math.lcm(shop.costs.cost_scale, _COST_STEPS) // shop.costs.cost_scale
        amount = rescale(shop.costs.amount, 1, factor).copy()
        amount[options] = shares(amount[options], options)
        shop = replace(shop, costs=replace(shop.costs, amount=amount, cost_scale=shop.costs.cost_scale * factor))
    if shop.materials:
        flows = shop.materials.by_option(listed, listed.least(splits.variant) >= 0)
        rows, taken, given = (flows.option != ANY) & is_part[flows.option], flows.taken.copy(), flows.given.copy()
        taken[rows], given[rows] = (shares(amount[rows], flows.option[rows]) for amount in (taken, given))
        shop = replace(shop, materials=replace(flows, taken=taken, given=given).only(taken + given > 0))

    # A part's run is rounded up to steps that the shop's ticks have no say in, so that a check gets the same.
    steps = math.lcm(STEPS_PER_UNIT, UNITS[shop.clock.unit] if shop.clock.unit else 1)
    run = (listed.duration - shop.own_setups.of(listed))[options].astype(object)
    run = -(-run * splits.option_pieces[options].astype(object) * steps // (lots[options].astype(object) * shop.scale))
    shop = shop.at_scale(scale_for(steps // math.gcd(steps, *set(run.tolist()))))
    duration = shop.listed.duration.copy()
    ticks = shop.own_setups.of(listed)[options] + (run * shop.scale // steps).astype(np.int64)
    duration[options] = np.minimum(ticks, duration[options])
    return replace(shop, listed=replace(shop.listed, duration=frozen(duration)))
