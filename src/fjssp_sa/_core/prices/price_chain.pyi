from typing import final

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.common.cost import Chain, CostEvaluator
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa._core.prices.state import Anchor, Tables
from fjssp_sa.model.values.ticks import Indices

@final
class PriceChain(Chain):
    def __init__(
        self,
        shop: FlatShop,
        seed: int,
        evaluator: CostEvaluator,
        importance: NDArray[np.float64],
        critical_share: float,
        tables: Tables,
    ) -> None: ...
    @property
    def terms(self) -> tuple[int, ...]: ...
    def anchor(self, rank: Indices, option: Indices, enough: int) -> Anchor: ...
    def load(self, order: Indices, option: Indices) -> None: ...
    def confine(self, first: int, stop: int, seam: int, give: int) -> None: ...
    def store_segment(self, order: Indices, option: Indices, renaming: Indices) -> None: ...
    def heat(self, smoothing: float, cold: float, hot: float, tolerance: float) -> None: ...
    def run(self, proposals: int) -> None: ...
    def prices(self) -> tuple[Indices, Indices, NDArray[np.float32]]: ...
