from typing import final

import numpy as np

from fjssp_sa._core.common.shop import FlatShop

LINK: np.dtype[np.void]

@final
class Graph:
    def __init__(self, shop: FlatShop) -> None: ...
