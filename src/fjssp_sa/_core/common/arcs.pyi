from typing import final

from fjssp_sa.model.shop import Shop
from fjssp_sa.model.ticks import Ticks

@final
class FlatArcs:
    def __init__(self, shop: Shop, largest_table: int = 0) -> None: ...
    def heads(self, least: Ticks, lengths: Ticks) -> Ticks: ...
    def tails(self, by_job: Ticks, lengths: Ticks, gaps: Ticks) -> Ticks: ...
