from typing import final

import numpy as np

from fjssp_sa._core.makespan.clauses import Clauses
from fjssp_sa.model.values.ticks import Ticks

ARC: np.dtype[np.void]
RECORD: np.dtype[np.void]

@final
class Paths:
    def __init__(
        self, clauses: Clauses, n_nodes: int, source: Ticks, target: Ticks, length: Ticks, literal: Ticks, room: int
    ) -> None: ...
