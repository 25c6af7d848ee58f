from typing import final

import numpy as np

from fjssp_sa._core.chain import Chain
from fjssp_sa._core.shop import FlatShop
from fjssp_sa.model.ticks import Indices

NODE: np.dtype[np.void]
OPTION: np.dtype[np.void]

@final
class SweepChain(Chain):
    makespan: int
    def __init__(self, shop: FlatShop, seed: int) -> None: ...
    def load(self, order: Indices, option: Indices) -> None: ...
    def heat(self, smoothing: float, cold: float, hot: float, price: float) -> None: ...
    def run(self, proposals: int) -> None: ...
    def energies(self) -> tuple[float, float]: ...
