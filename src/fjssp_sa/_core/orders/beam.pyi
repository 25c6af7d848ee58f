from typing import final

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.values.ticks import Indices

@final
class Beam:
    length: int
    def __init__(
        self,
        duration: NDArray[np.float32],
        weight: NDArray[np.float32],
        widest: int,
        idle_weight: float,
        upstream: float,
    ) -> None: ...
    def extend(self, width: int) -> None: ...
    def best(self) -> Indices: ...
