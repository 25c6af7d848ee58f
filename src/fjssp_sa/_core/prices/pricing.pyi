from typing import final

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.prices.network import Network
from fjssp_sa.model.ticks import Ticks

EXPONENTIALS: NDArray[np.float32]

@final
class Pricing:
    def __init__(
        self, net: Network, weight: NDArray[np.int64], due: Ticks, importance: NDArray[np.float64], slope: float
    ) -> None: ...
