from typing import final

import numpy as np

from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa._core.prices.working_time import WorkingTime

WINDOW: np.dtype[np.void]
LEEWAY: np.dtype[np.void]

@final
class Outlook:
    def __init__(self, shop: FlatShop, axis: WorkingTime) -> None: ...
