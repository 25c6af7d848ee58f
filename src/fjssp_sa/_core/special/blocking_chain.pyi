from typing import final

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.common.cost import CostEvaluator, TimedChain
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.values.ticks import Indices, Ticks

@final
class BlockingChain(TimedChain):
    def __init__(
        self, shop: FlatShop, seed: int, evaluator: CostEvaluator, entry: Indices, job: Indices, length: Ticks
    ) -> None: ...
    def load(self, before: NDArray[np.int64]) -> None: ...
    def run(self, iterations: int) -> None: ...
