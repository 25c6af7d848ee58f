from typing import final

from fjssp_sa._core.common.cost import CostEvaluator, TimedChain
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa._core.engine.engine import Engine
from fjssp_sa.model.values.ticks import Indices

@final
class PushChain(TimedChain):
    engine: Engine
    has_best: bool
    def __init__(
        self,
        shop: FlatShop,
        seed: int,
        evaluator: CostEvaluator,
        latest: int,
        job_order: Indices,
        moves: object,
        unit: float,
        minds_makespan: bool,
    ) -> None: ...
    def load(self) -> None: ...
