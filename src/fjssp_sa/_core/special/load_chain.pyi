from typing import final

from fjssp_sa._core.common.cost import CostEvaluator, TimedChain
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.values.ticks import Floats, Indices, Ticks

@final
class LoadChain(TimedChain):
    def __init__(self, shop: FlatShop, seed: int, evaluator: CostEvaluator, slope: Floats) -> None: ...
    def load(self, order: Indices, option: Indices, start: Ticks) -> None: ...
    def run(self, iterations: int) -> None: ...
