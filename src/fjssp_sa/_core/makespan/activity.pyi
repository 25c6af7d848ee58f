from typing import final

import numpy as np
from numpy.typing import NDArray

@final
class Activity:
    def __init__(self, score: NDArray[np.float64]) -> None: ...
