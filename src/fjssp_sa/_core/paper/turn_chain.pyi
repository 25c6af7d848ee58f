from typing import final

from fjssp_sa._core.common.cost import Chain, CostEvaluator
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.ticks import Indices

@final
class TurnChain(Chain):
    def __init__(
        self, shop: FlatShop, seed: int, evaluator: CostEvaluator, least_value: int, typical_weight: float
    ) -> None: ...
    def load(self, order: Indices, option: Indices) -> None: ...
    def heat(self, temperature: float, slope: float) -> None: ...
    def run(self, proposals: int) -> None: ...
