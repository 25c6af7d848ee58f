from typing import final

import numpy as np

from fjssp_sa.model.values.ticks import Indices

REASON: np.dtype[np.void]

@final
class Clauses:
    def __init__(self, n_variables: int, sizes: Indices, literals: Indices, room: int) -> None: ...
