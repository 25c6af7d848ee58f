"""A shop in which routes or splits have been decided. The shop of a plan has nothing of that left open."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby

import numpy as np

from fjssp_sa.errors import InputError, listing
from fjssp_sa.model.features import CHOICES
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.rules.sparse import dense
from fjssp_sa.model.rules.splits import Splits, part_label
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.labels import Label
from fjssp_sa.model.values.ticks import Flags


def with_routes(shop: Shop, ops: Flags) -> Shop:
    """A job with any of these operations keeps only their route."""
    if not shop.routes:
        return shop
    is_kept = in_routes_of(shop, ops)
    return named_as_planned(shop if is_kept.all() else shop.subset(is_kept[shop.listed.operation]))


def in_routes_of(shop: Shop, ops: Flags) -> Flags:
    """By operation, whether a plan that has these operations can have it."""
    routing, is_named = shop.listed, np.bincount(shop.route, ops) > 0
    jobs = routing.job[shop.first_of_route[:-1]]
    for job in np.flatnonzero(np.bincount(jobs, is_named) > 1)[:1].tolist():
        names = shop.routes.names(routing)
        both = listing([names[op] for op in shop.first_of_route[:-1][is_named & (jobs == job)]])
        raise InputError(
            f"job {routing.job_labels[job]} has work that is pinned or has begun on its routes {both}, "
            "and can take only one; correct the pin or the booking"
        )
    return np.asarray(is_named[shop.route] | ~routing.latest(ops)[routing.job])


def named_as_planned(shop: Shop) -> Shop:
    """The steps of a job that has one route left get the labels that they have in it, and the job that route's hold."""
    if not shop.routes:
        return shop
    routing = shop.listed
    is_decided = (shop.route[routing.first_operation[:-1]] == shop.route[routing.last_operation])[routing.job]
    own = shop.routes.own_labels(routing)
    return _relabeled(shop, {op: own[op] for op in np.flatnonzero(is_decided).tolist()}).with_final_waits()


def with_parts_named(shop: Shop) -> Shop:
    """For a shop in which each lot has one variant left. Its parts become operations like any other."""
    routing, splits = shop.listed, shop.splits
    if not len(splits.variant):
        return shop
    ops = np.flatnonzero(splits.variant[routing.first_option[:-1]] >= 0).tolist()
    pieces, split_of, labels = splits.pieces.copy(), splits.split_of.copy(), dict[int, Label]()
    pieces[ops] = splits.option_pieces[routing.first_option[ops]]
    for (_, step), run in groupby(ops, lambda op: (shop.route[op], split_of[op])):
        parts = list(run)
        assert pieces[parts].sum() == splits.pieces[parts[0]]
        for number, op in enumerate(parts, 1) if parts[1:] else ():
            labels[op] = part_label(step, number, len(parts), int(pieces[op]))
    split_of[[op for op in ops if op not in labels]] = None
    known, volumes, parts = dict(shop.details.known), shop.volumes, list(labels)
    if "quantity" in known:
        known["quantity"] = known["quantity"].copy()
        known["quantity"][parts] = pieces[parts].tolist()
    if volumes:
        share = np.where((splits.pieces > 0) & (volumes.volume >= 0), pieces / splits.pieces.clip(min=1), 1)
        volumes = replace(volumes, volume=volumes.volume * share)
    most = np.where(np.isin(np.arange(len(pieces)), ops), 1, splits.most) if len(splits.most) else splits.most
    splits = Splits(pieces, most, splits.least, split_of, scale=splits.scale)
    shop = replace(shop, splits=splits, volumes=volumes, details=replace(shop.details, known=known))
    if shop.routes:  # a part's label must hold within its route
        route = shop.routes.route.copy()
        for op in (op for op in parts if route[op]):
            route[op] = route[op]._replace(label=labels[op])
        shop = replace(shop, routes=replace(shop.routes, route=route))
    return _relabeled(shop, labels)


def unsplittable(shop: Shop) -> Shop:
    """No lot that is whole may still be split."""
    splits = shop.splits
    if not (len(splits.most) or len(splits.least)):
        return shop
    return replace(shop, splits=replace(splits, most=splits.most[:0], least=splits.least[:0]))


def resolved(placement: Placement) -> Placement:
    """A whole plan in the shop that has only its routes and its parts."""
    shop, order, option, start, end = placement
    if not shop.features & CHOICES:
        return placement
    listed, is_there = shop.listed, np.isin(np.arange(len(option)), order)
    taken, variant = shop.listed_option[option], dense(shop.splits.variant, listed.n_options, -1)
    kept = is_there[listed.operation] & (variant == variant[taken][listed.operation])
    planned = named_as_planned(with_parts_named(shop.subset(kept)))
    ops, options = (flags.cumsum(dtype=np.int32) - 1 for flags in (is_there, kept))
    return Placement(
        planned, ops[order], planned.usable_option[options[taken[is_there]]], start[is_there], end[is_there]
    )


def _relabeled(shop: Shop, labels: Mapping[int, Label]) -> Shop:
    old, details = shop.listed, shop.details
    if not (labels := {op: name for op, name in labels.items() if name != old.operation_labels[op]}):
        return shop
    routing = replace(old, operation_labels=tuple(labels.get(op, name) for op, name in enumerate(old.operation_labels)))
    steps = {old.step(op): routing.step(op) for op in labels} if details.departures or details.whole_runs else {}
    whole_runs = {steps.get(step, step): run for step, run in details.whole_runs.items()}
    details = replace(details, whole_runs=whole_runs, departures=details.departures.renamed(steps))
    return replace(shop, listed=routing, details=details)
