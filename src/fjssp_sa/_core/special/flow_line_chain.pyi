from typing import final

from fjssp_sa._core.common.cost import CostEvaluator, TimedChain
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.values.ticks import Indices

@final
class FlowLineChain(TimedChain):
    def __init__(self, shop: FlatShop, seed: int, evaluator: CostEvaluator, is_no_wait: bool) -> None: ...
    def load(self, jobs: Indices) -> None: ...
    def run(self, iterations: int) -> None: ...
