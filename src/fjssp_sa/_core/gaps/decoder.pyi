from typing import final

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.common.cost import CostEvaluator
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa._core.engine.engine import Engine
from fjssp_sa.model.values.ticks import Indices, Ticks

@final
class Decoder:
    stuck: int
    def __init__(
        self,
        shop: FlatShop,
        evaluator: CostEvaluator,
        by_machine: bool,
        fill_gaps: bool,
        keep: bool,
        bundles: object = None,
        listed: tuple[Indices, Indices] | None = None,
        settled: tuple[Indices, Indices, Ticks, Ticks] | None = None,
        engine: Engine | None = None,
    ) -> None: ...
    def state(self) -> tuple[Indices, Indices, Ticks, Ticks]: ...
    def run(
        self,
        sequences: NDArray[np.int64],
        machines: NDArray[np.int64],
        terms: NDArray[np.int64],
        start: Ticks | None = None,
        end: Ticks | None = None,
        option: Indices | None = None,
        last_end: Ticks | None = None,
    ) -> int: ...
