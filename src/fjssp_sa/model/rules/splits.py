"""Lots that may be split: a step may run as several parts of whole pieces, each on a machine of its own."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import whole
from fjssp_sa.errors import InputError
from fjssp_sa.model.details import Cells
from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.base import Subset
from fjssp_sa.model.rules.fields import Field, Key
from fjssp_sa.model.rules.sparse import SparseRule, dense, given_values, sparse_array
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.labels import Label, label
from fjssp_sa.model.values.ticks import Floats, Indices

MOST_PARTS = 16  # a step that allows more gets no more
_MOST_PIECES = 10**12
_PIECES = Field("pieces", Key.STEP, array="pieces", what="the pieces")
_MAX_SPLITS = Field("max_splits", Key.STEP, array="most", absent=1, what="the max_splits")
_MIN_PIECES = Field("min_pieces", Key.STEP, array="least", absent=1, what="the min_pieces")
_SPLIT_OF = Field("split_of", Key.STEP, array="split_of", absent=None, what="the split_of")


@dataclass(frozen=True, eq=False)
class Splits(SparseRule):
    """A plan's shop has each part as an operation, which names the step that it is a `split_of`.

    A search gets all the parts that a step could have, with options for each *variant*, or way to split it.
    """

    FIELDS = (_PIECES, _MAX_SPLITS, _MIN_PIECES, _SPLIT_OF)

    pieces: NDArray[np.int64]  # by operation
    most: NDArray[np.int64]  # parts
    least: NDArray[np.int64]  # pieces in a part
    split_of: Cells
    variant: Indices = field(default_factory=lambda: np.zeros(0, np.int32))  # by option, or -1 if it has none
    option_pieces: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    scale: int = 1

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Splits:
        def count(value: object, what: str) -> int:
            return whole(what, value, 1, _MOST_PIECES)

        pieces, most, least = (given_values(one, routing, given, count) for one in cls.FIELDS[:3])
        for op in (op for op in most if most[op] > 1 and op not in pieces):
            raise InputError(f"{routing.name(op)} may be split, and has no number of pieces; give its quantity")
        counts = zip(cls.FIELDS, (pieces, most, least), strict=False)
        pieces_array, most_array, least_array = (sparse_array(one, routing, values, np.int64) for one, values in counts)
        split_of = sparse_array(_SPLIT_OF, routing, given_values(_SPLIT_OF, routing, given, label), object)
        return cls(pieces_array, most_array, least_array, split_of)

    def most_parts(self, routing: Routing) -> NDArray[np.int64]:
        """By operation, as far as its pieces go."""
        size = routing.n_operations
        if not len(self.most):
            return dense(self.most, size, 1)
        return np.asarray(np.minimum(self.most, self.pieces // dense(self.least, size, 1)).clip(min=1))

    def shares(self, routing: Routing) -> Floats | float:
        """By option, of its lot."""
        if not len(self.variant):
            return 1.0
        return np.where(self.variant < 0, 1.0, self.option_pieces / self.pieces[routing.operation].clip(min=1))

    def subset(self, kept: Subset) -> Splits:
        splits = super().subset(kept)
        if not len(self.variant):
            return splits
        return replace(splits, variant=self.variant[kept.options], option_pieces=self.option_pieces[kept.options])

    def features(self) -> Features:
        can_split = len(self.most) and ((self.most > 1) & (self.pieces > 1)).any()
        return present({Feature.SPLITS: can_split or (self.variant >= 0).any()})


def part_label(step: Label, number: int, count: int, pieces: int) -> str:
    return f"{step} ({number} of {count}, {pieces} piece{'s' if pieces > 1 else ''})"
