from typing import final

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.common.cost import CostEvaluator, TimedChain
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.values.ticks import Indices

@final
class ProjectChain(TimedChain):
    def __init__(self, shop: FlatShop, seed: int, evaluator: CostEvaluator, needs: NDArray[np.int64]) -> None: ...
    def load(self, order: Indices, population: int) -> None: ...
    def run(self, iterations: int) -> None: ...
