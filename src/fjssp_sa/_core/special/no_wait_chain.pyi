from typing import final

from fjssp_sa._core.common.cost import CostEvaluator, TimedChain
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.values.ticks import Indices, Ticks

@final
class NoWaitChain(TimedChain):
    def __init__(
        self,
        shop: FlatShop,
        seed: int,
        evaluator: CostEvaluator,
        offset: Ticks,
        length: Ticks,
        first_span: Indices,
        spans: Ticks,
    ) -> None: ...
    def load(self, jobs: Indices) -> None: ...
    def run(self, iterations: int) -> None: ...
