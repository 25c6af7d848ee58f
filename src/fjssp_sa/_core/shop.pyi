from typing import Any, final

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.constraints import Constraints
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.ticks import Ticks

LARGEST_TABLE: int
FRONT: np.dtype[Any]
JOB_FRONT: np.dtype[Any]

@final
class Shop:
    n_jobs: int
    n_operations: int
    n_machines: int
    constrained: bool
    def __init__(
        self,
        routing: Routing,
        constraints: Constraints,
        machine_ready: Ticks | None = None,
        machine_family: NDArray[Any] | None = None,
    ) -> None: ...
