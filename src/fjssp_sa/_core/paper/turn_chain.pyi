from typing import final

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.common.chain import Chain
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.ticks import Indices, Ticks

@final
class TurnChain(Chain):
    def __init__(self, shop: FlatShop, seed: int, weight: NDArray[np.int64], due: Ticks, least_value: int) -> None: ...
    def load(self, order: Indices, option: Indices) -> None: ...
    def heat(self, temperature: float, slope: float) -> None: ...
    def run(self, proposals: int) -> None: ...
