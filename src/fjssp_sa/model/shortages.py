"""Materials of which there is too little, whatever the plan."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.errors import InputError, listing
from fjssp_sa.model.features import Feature
from fjssp_sa.model.rules.demands import ANY
from fjssp_sa.model.rules.materials import Quantities, shown_quantity
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import NEVER, Indices

_MOST_NAMED = 200  # shortages


def least_needs(shop: Shop) -> tuple[Indices, Indices, Quantities]:
    """Rows of a job, a material, and the least by which any of the job's routes and options lowers its stock."""
    listed, flows, size = shop.listed, shop.flows, np.int64(len(shop.flows.labels))
    flows = flows.only((flows.option == ANY) | shop.usable[flows.option])
    n_options = np.add.reduceat(shop.usable, listed.first_option[:-1], dtype=np.int64)
    keys, least = _least(
        flows.op * size + flows.material,
        flows.taken - flows.given,
        np.where(flows.option == ANY, 1, n_options[flows.op]),
    )
    keys, group = np.unique(shop.route[keys // size] * size + keys % size, return_inverse=True)
    by_route, job_of = np.zeros(len(keys), np.int64), listed.job[shop.first_of_route[:-1]]
    np.add.at(by_route, group, least)
    job = job_of[keys // size]
    keys, least = _least(job * size + keys % size, by_route, np.bincount(job_of)[job])
    return (keys // size).astype(np.int32), (keys % size).astype(np.int32), least


def _least(
    keys: NDArray[np.integer], amounts: Quantities, n_ways: NDArray[np.integer]
) -> tuple[Quantities, Quantities]:
    """Each key with its least amount. Of the ways that it has, those without a row need nothing."""
    order = np.lexsort((amounts, keys))
    distinct, first, counts = np.unique(keys[order], return_index=True, return_counts=True)
    least = amounts[order[first]]
    return distinct.astype(np.int64), np.where(counts < n_ways[order[first]], least.clip(max=0), least)


def check_shortages(shop: Shop) -> None:
    """Refuse the shop with all of them. Its lots must be whole."""
    if Feature.MATERIALS not in shop.features:
        return
    materials, (job, material, amount) = shop.flows, least_needs(shop)
    needed, supply = np.zeros(len(materials.labels), np.int64), materials.supply()
    np.add.at(needed, material, amount.clip(min=0))
    np.add.at(supply, material, -amount.clip(max=0))

    def line(one: int) -> str:
        jobs = [shop.listed.job_labels[number] for number in job[(material == one) & (amount > 0)].tolist()]
        counts = f"{shown_quantity(needed[one])} needed, {shown_quantity(supply[one])} on hand, coming or made"
        lacking = shown_quantity(needed[one] - supply[one])
        return f"{materials.labels[one]}: {lacking} short ({counts}), for {listing(jobs)}"

    if short := np.flatnonzero((needed > supply) & (materials.lead_time == NEVER)).tolist():
        more = [f"and {len(short) - _MOST_NAMED:,} more"] if short[_MOST_NAMED:] else []
        heading = "there is too little material; add stock or a receipt, or give a lead time so that it can be bought:"
        raise ShortageError("\n  ".join([heading, *map(line, short[:_MOST_NAMED]), *more]))


class ShortageError(InputError):
    """The stock, the receipts and what is made do not cover the orders."""
