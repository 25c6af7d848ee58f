from typing import final

import numpy as np
from numpy.typing import NDArray

@final
class Stakes:
    def __init__(self, importance: NDArray[np.float64], n_nodes: int) -> None: ...
