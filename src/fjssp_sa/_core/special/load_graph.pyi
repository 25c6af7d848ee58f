from typing import final

from fjssp_sa._core.common.cost import CostEvaluator
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.values.ticks import Floats

@final
class LoadGraph:
    def __init__(self, shop: FlatShop, evaluator: CostEvaluator, slope: Floats) -> None: ...
