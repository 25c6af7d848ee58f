from typing import final

import numpy as np

from fjssp_sa._core.common.cost import Chain
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa._core.paper.neighborhood import Evaluator
from fjssp_sa.model.values.ticks import Indices, Ticks

MOVE: np.dtype[np.void]

@final
class PaperChain(Chain):
    evaluator: Evaluator
    def __init__(self, shop: FlatShop, seed: int, scorer: int, balance: bool, keep_turns: bool = False) -> None: ...
    def load(self, order: Indices, option: Indices) -> None: ...
    def run(self, temperature: float, cutoff: float, max_accepted: int, max_attempts: int) -> tuple[int, int]: ...
    def walk(self, steps: int) -> Ticks: ...
    def draw_sample(self, size: int) -> Ticks: ...
    def score_sample(self, scorer: int) -> None: ...
