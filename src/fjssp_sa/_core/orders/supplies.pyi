from typing import Any, final

import numpy as np
from numpy.typing import NDArray

PERIOD: np.dtype[np.void]
TAKING: np.dtype[np.void]

@final
class Supplies:
    @property
    def shortage(self) -> float: ...
    def __init__(self, periods: NDArray[Any], takings: NDArray[Any], first_taking: NDArray[np.int32]) -> None: ...
