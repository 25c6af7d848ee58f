from typing import final

from fjssp_sa._core.common.cost import CostEvaluator, TimedChain
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.values.ticks import Indices, Ticks

@final
class PunctualChain(TimedChain):
    def __init__(self, shop: FlatShop, seed: int, evaluator: CostEvaluator, mean_duration: float) -> None: ...
    def load(self, order: Indices, option: Indices, start: Ticks, end: Ticks) -> None: ...
    def run(self, iterations: int) -> None: ...
