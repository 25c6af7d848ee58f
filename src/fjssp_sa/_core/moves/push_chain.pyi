from typing import final

from fjssp_sa._core.common.cost import CostEvaluator, TimedChain
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa._core.engine.engine import Engine
from fjssp_sa.model.values.ticks import Floats, Indices, Ticks

MOVES: list[str]

@final
class PushChain(TimedChain):
    engine: Engine
    has_best: bool
    stuck: int
    change_penalty: float
    def __init__(
        self,
        shop: FlatShop,
        seed: int,
        evaluator: CostEvaluator,
        latest: int,
        order: Indices,
        coupled: Indices,
        slope: Floats,
        priors: Floats,
        tuning: dict[str, float],
        mean_duration: float,
        minds_makespan: bool,
    ) -> None: ...
    def adopt(
        self, order: Indices, option: Indices, start: Ticks, floor: Ticks, budget: int, has_setters: bool = True
    ) -> bool: ...
    def load(self) -> None: ...
    def accounts_by_move(self) -> dict[str, dict[str, float]]: ...
