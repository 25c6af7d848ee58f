from typing import final

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.common.cost import CostEvaluator
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.values.ticks import Indices, Ticks

OPENING: np.dtype[np.void]
LEEWAY: np.dtype[np.void]
MOMENT: np.dtype[np.void]
NODE: np.dtype[np.void]
CONTACTS: np.dtype[np.void]
OPTION: np.dtype[np.void]
STAFFING: np.dtype[np.void]
EXPONENTIALS: NDArray[np.float32]

@final
class WorkingTime:
    def __init__(self, start: Ticks, end: Ticks) -> None: ...

@final
class OpenHours:
    def __init__(self, shop: FlatShop, axis: WorkingTime) -> None: ...

@final
class Tables:
    def __init__(self, shop: FlatShop, axis: WorkingTime) -> None: ...

@final
class Network:
    def __init__(self, shop: FlatShop, tables: Tables, longest_move: int) -> None: ...

@final
class JobShares:
    def __init__(self, importance: NDArray[np.float64], n_nodes: int) -> None: ...

@final
class Pricing:
    def __init__(
        self, net: Network, evaluator: CostEvaluator, importance: NDArray[np.float64], slope: float
    ) -> None: ...

@final
class Anchor:
    pull: float
    def __init__(self, net: Network, rank: Indices, option: Indices, enough: int) -> None: ...
