"""Which operations are placed together, as one bundle: those that longest waits or blocking couple to each other."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.gaps.placer import GENE
from fjssp_sa.model.routing import offsets
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Indices, Ticks
from fjssp_sa.search.compiled.flat_shop import remembered
from fjssp_sa.search.compiled.grouping import components, strong_components

Genes = NDArray[np.void]
ANY_OPTION = -1


def genes_of(size: int, option: Indices | int = ANY_OPTION, floor: Ticks | int = 0) -> Genes:
    """By operation, the option that it is to take and a time before which it does not start."""
    genes = np.zeros(size, GENE)
    genes["option"], genes["floor"] = option, floor
    return genes


class Prefix(NamedTuple):
    """The work that is placed before all other, with genes under which it is known to fit."""

    ops: Indices  # in order
    genes: Genes


class Bundles(NamedTuple):
    first: Indices  # by bundle, with an end marker
    ops: Indices  # bundle by bundle, and each after its predecessors
    of_operation: Indices
    prefix_genes: Genes | None  # if the first bundle is a prefix

    @classmethod
    def of(cls, shop: Shop, prefix: Prefix | None = None) -> Bundles:
        order, root = shop.precedence.order, coupled_roots(shop)
        if prefix is not None:
            order, root = np.append(prefix.ops, order[~np.isin(order, prefix.ops)]), root.copy()
            root[prefix.ops] = -1
        bundle = np.unique(root, return_inverse=True)[1].astype(np.int32)
        ops = order[np.argsort(bundle[order], kind="stable")].astype(np.int32)
        return cls(offsets(np.bincount(bundle)), ops, bundle, None if prefix is None else prefix.genes)


@remembered
def coupled_roots(shop: Shop) -> Indices:
    """By operation, a number for its bundle."""
    precedence = shop.precedence
    is_coupled = shop.handover.is_coupling[precedence.before]
    root = components(len(precedence.order), precedence.before[is_coupled], precedence.after[is_coupled])
    return _without_cycles(shop, root) if is_coupled.any() else root


def _without_cycles(shop: Shop, root: Indices) -> Indices:
    """Bundles that follow each other in a circle become one. If A is coupled to C, a B between them joins them."""
    if shop.precedence.is_chain:
        return root
    return strong_components(len(root), root[shop.precedence.before], root[shop.precedence.after])[root]
