from typing import final

import numpy as np

from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa._core.prices.working_time import WorkingTime

MOMENT: np.dtype[np.void]
NODE: np.dtype[np.void]
TIES: np.dtype[np.void]
OPTION: np.dtype[np.void]
STAFFING: np.dtype[np.void]

@final
class Network:
    def __init__(self, shop: FlatShop, axis: WorkingTime, longest_move: int) -> None: ...
