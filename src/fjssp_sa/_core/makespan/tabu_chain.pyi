from typing import final

from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa._core.makespan.tabu_search import TabuSearch
from fjssp_sa.model.values.ticks import Indices

@final
class TabuChain(TabuSearch):
    makespan: int
    def __init__(self, shop: FlatShop, seed: int) -> None: ...
    def load(self, order: Indices, option: Indices) -> None: ...
    def state(self) -> tuple[Indices, Indices, float]: ...
