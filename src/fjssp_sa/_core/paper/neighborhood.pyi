from enum import IntEnum
from typing import final

from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa._core.paper.scheduler import Scheduler
from fjssp_sa.model.values.ticks import Indices

class Scorer(IntEnum):
    TOTAL = 0
    PARTIAL = 1
    INCREMENTAL = 2

@final
class Evaluator:
    schedule: Scheduler
    turns_visited: int
    def __init__(self, shop: FlatShop, incremental: bool = False, graph_only: bool = False) -> None: ...
    def load(self, order: Indices, option: Indices) -> None: ...
    def candidates(self) -> list[int]: ...
    def allows(self, op: int, option: int) -> bool: ...
    def score_move(self, op: int, option: int, scorer: int) -> int: ...
    def apply_move(self, op: int, option: int, scorer: int) -> None: ...
