from enum import IntEnum
from typing import final

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.common.cost import CostEvaluator
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.values.ticks import Flags, Indices, Ticks

class Reason(IntEnum):
    WINDOW = 0
    PREDECESSOR = 1
    LONGEST_WAIT = 2
    QUEUE = 3
    BLOCKING = 4
    COUNT = 5
    MATERIAL = 6

class Outcome(IntEnum):
    SETTLED = 0
    CYCLE = 1
    TOO_LATE = 2
    NO_LOAD = 3
    TOO_COSTLY = 4

@final
class Engine:
    effort: int
    cycle: list[tuple[int, Reason, int]]
    def __init__(self, shop: FlatShop, evaluator: CostEvaluator, latest: int) -> None: ...
    @property
    def overrun(self) -> int: ...
    @property
    def shortage(self) -> int: ...
    @property
    def changes(self) -> int: ...
    def anchor(self, option: Indices, rank: Indices, is_change: Flags) -> None: ...
    def load(
        self, order: Indices, option: Indices, joins: NDArray[np.int8] | None = None, floor: Ticks | None = None
    ) -> Outcome: ...
    def set_durations(self, duration: Ticks, may_pause: NDArray[np.uint8]) -> None: ...
    def insert(self, op: int, option: int, time: int, joins: bool = False, floor: int = 0) -> Outcome: ...
    def remove(self, op: int) -> Outcome: ...
    def move(self, op: int, option: int, time: int, joins: bool = False, floor: int = 0) -> Outcome: ...
    def undo(self) -> bool: ...
    def forget(self) -> None: ...
    def waits_for(self, op: int) -> tuple[Reason, int]: ...
    def terms(self) -> tuple[int, ...]: ...
    def state(self) -> tuple[Indices, Indices, Ticks, Ticks]: ...
