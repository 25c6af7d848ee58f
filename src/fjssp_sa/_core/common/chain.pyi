from typing_extensions import disjoint_base

from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.ticks import Indices

@disjoint_base
class Chain:
    best_value: int
    best_makespan: int
    def __init__(self, shop: FlatShop, seed: int) -> None: ...
    def best(self) -> tuple[Indices, Indices]: ...
