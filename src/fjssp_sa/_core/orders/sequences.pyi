from typing import final

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.orders.supplies import Supplies
from fjssp_sa.model.values.ticks import Floats, Indices

TASK: np.dtype[np.void]

@final
class Sequences:
    def __init__(
        self,
        duration: NDArray[np.float32],
        setup: NDArray[np.float32],
        setup_rate: float,
        ready: Floats,
        supplies: Supplies | None = None,
    ) -> None: ...
    def load(self, tasks: NDArray[np.void], order: NDArray[np.integer], machine: NDArray[np.integer]) -> None: ...
    def state(self) -> tuple[Indices, Floats]: ...
    @property
    def cost(self) -> float: ...
