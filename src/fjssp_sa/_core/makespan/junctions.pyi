from typing import final

from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.values.ticks import Indices, Ticks

@final
class Junctions:
    def __init__(self, owner: Indices, neighbor: Indices, lag: Ticks, n_nodes: int, start: int) -> None: ...

def both_sides(shop: FlatShop) -> tuple[Junctions, Junctions]: ...
