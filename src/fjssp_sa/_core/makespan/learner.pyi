from enum import IntEnum
from typing import final

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.makespan.activity import Activity
from fjssp_sa._core.makespan.clauses import Clauses
from fjssp_sa._core.makespan.paths import Paths
from fjssp_sa.model.values.ticks import Flags, Ticks

class Verdict(IntEnum):
    OPEN = 0
    FOUND = 1
    REFUTED = 2
    STUCK = 3

@final
class Learner:
    conflicts: int
    def __init__(self, clauses: Clauses, paths: Paths, activity: Activity) -> None: ...
    def aim(self, limit: int, guide: NDArray[np.uint8]) -> None: ...
    def run(self, iterations: int) -> Verdict: ...
    def solution(self) -> tuple[Flags, Ticks]: ...
