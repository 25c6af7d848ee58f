"""Which operations are placed together, as one piece: those that longest waits or blocking tie to each other."""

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


class Pieces(NamedTuple):
    first: Indices  # by piece, with an end marker
    ops: Indices  # piece by piece, and each after its predecessors
    of_operation: Indices
    prefix_genes: Genes | None  # if the first piece is a prefix

    @classmethod
    def of(cls, shop: Shop, prefix: Prefix | None = None) -> Pieces:
        order, root = shop.precedence.order, tied_roots(shop)
        if prefix is not None:
            order, root = np.append(prefix.ops, order[~np.isin(order, prefix.ops)]), root.copy()
            root[prefix.ops] = -1
        piece = np.unique(root, return_inverse=True)[1].astype(np.int32)
        ops = order[np.argsort(piece[order], kind="stable")].astype(np.int32)
        return cls(offsets(np.bincount(piece)), ops, piece, None if prefix is None else prefix.genes)


@remembered
def tied_roots(shop: Shop) -> Indices:
    """By operation, a number for its piece."""
    precedence = shop.precedence
    is_tied = shop.handover.ties[precedence.before]
    root = components(len(precedence.order), precedence.before[is_tied], precedence.after[is_tied])
    return _without_cycles(shop, root) if is_tied.any() else root


def _without_cycles(shop: Shop, root: Indices) -> Indices:
    """Pieces that follow each other in a circle become one. If A is tied to C, a B between them joins them."""
    if shop.precedence.is_chain:
        return root
    return strong_components(len(root), root[shop.precedence.before], root[shop.precedence.after])[root]
