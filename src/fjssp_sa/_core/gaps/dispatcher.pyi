from typing import final

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.values.ticks import Indices, Ticks

ENTRY: np.dtype[np.void]
HEAP: np.dtype[np.void]

@final
class Dispatcher:
    def __init__(self, shop: FlatShop) -> None: ...
    def run(
        self,
        urgency: NDArray[np.int64],
        early: NDArray[np.int64],
        pace: float,
        impatience: float,
        handicap: NDArray[np.float64],
        thrift: float,
    ) -> tuple[Indices, Indices, Ticks]: ...
