from typing import final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.objective import Objective
from fjssp_sa.model.ticks import Indices, Ticks

@final
class CostEvaluator:
    is_total: bool
    def __init__(self, objective: Objective, frozen_until: int = 0) -> None: ...
    def cost(self, completion: Ticks) -> tuple[int, int]: ...
    def job_costs(self, completion: Ticks) -> NDArray[np.int64]: ...

@disjoint_base
class Chain:
    def __init__(self, shop: FlatShop, seed: int) -> None: ...
    @property
    def best_value(self) -> int: ...
    @property
    def best_makespan(self) -> int: ...
    def best(self) -> tuple[Indices, Indices]: ...
