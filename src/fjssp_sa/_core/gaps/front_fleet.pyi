from typing import final

from fjssp_sa._core.common.cost import CostEvaluator
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa._core.gaps.fleet import Fleet
from fjssp_sa.model.values.ticks import Indices, Ticks

@final
class FrontFleet(Fleet):
    def __init__(
        self, shop: FlatShop, evaluator: CostEvaluator, count: int, scale: float, columns: tuple[Indices, ...]
    ) -> None: ...
    def state(self, plan: int) -> tuple[Indices, Indices, Ticks, Ticks]: ...
    def times(self) -> Ticks: ...
