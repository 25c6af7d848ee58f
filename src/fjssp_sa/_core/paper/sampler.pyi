from typing import final

from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.values.ticks import Indices, Ticks

@final
class Sampler:
    def __init__(self, shop: FlatShop, seed: int) -> None: ...
    def makespans(self, count: int) -> Ticks: ...
    def schedule(self) -> tuple[Indices, Indices]: ...
