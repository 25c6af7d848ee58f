from typing import final

from fjssp_sa._core.common.cost import CostEvaluator, TimedChain
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.values.ticks import Indices, Ticks

@final
class NoWaitBeam(TimedChain):
    def __init__(
        self,
        shop: FlatShop,
        seed: int,
        evaluator: CostEvaluator,
        offset: Ticks,
        length: Ticks,
        beat: int,
        parameters: object,
    ) -> None: ...
    def forbid(self, placed: Indices, coming: Indices) -> None: ...
    def load(self, start: Ticks) -> None: ...
    def run(self, iterations: int) -> None: ...
