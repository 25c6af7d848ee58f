from typing import final

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.common.chain import Chain
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa._core.prices.state import Anchor, WorkingTime
from fjssp_sa.model.ticks import Indices, Ticks

@final
class PriceChain(Chain):
    value: int
    makespan: int
    def __init__(
        self,
        shop: FlatShop,
        seed: int,
        weight: NDArray[np.int64],
        due: Ticks,
        least_value: int,
        importance: NDArray[np.float64],
        critical_share: float,
        axis: WorkingTime,
    ) -> None: ...
    def anchor(self, rank: Indices, option: Indices, enough: int) -> Anchor: ...
    def load(self, order: Indices, option: Indices) -> None: ...
    def heat(self, smoothing: float, cold: float, hot: float, tolerance: float) -> None: ...
    def run(self, proposals: int) -> None: ...
    def prices(self) -> tuple[Indices, Indices, NDArray[np.float32]]: ...
