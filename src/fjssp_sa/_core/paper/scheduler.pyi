from typing import final

from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.values.ticks import Indices, Ticks

@final
class Scheduler:
    makespan: int
    def __init__(self, shop: FlatShop) -> None: ...
    def load(self, order: Indices, option: Indices) -> None: ...
    def state(self) -> tuple[Indices, Indices, Ticks, Ticks]: ...
