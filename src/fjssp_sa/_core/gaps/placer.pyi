from typing import final

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.common.cost import CostEvaluator
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa._core.gaps.filler import Filler
from fjssp_sa.model.values.ticks import Floats, Indices

GENE: np.dtype[np.void]

@final
class Placer:
    filler: Filler
    is_lenient: bool
    stuck: int
    def __init__(
        self,
        shop: FlatShop,
        evaluator: CostEvaluator,
        bundles: object,
        by_machine: bool = False,
        fill_gaps: bool = True,
    ) -> None: ...
    def choose_by(self, handicap: Floats, thrift: float, fill_gaps: bool) -> None: ...
    def run(self, order: Indices, genes: NDArray[np.void]) -> bool: ...
    def placed(self) -> Indices: ...
    def run_prefix(self, genes: NDArray[np.void]) -> bool: ...
