from typing import final

from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.values.ticks import Floats

@final
class Simulator:
    def __init__(self, shop: FlatShop, graph: object, scale: float, longest: float) -> None: ...
    def run(self, durations: Floats, start: Floats, end: Floats, last_end: Floats) -> int: ...
