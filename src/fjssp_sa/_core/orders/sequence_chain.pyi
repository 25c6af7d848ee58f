from typing import final

from fjssp_sa._core.orders.sequences import Sequences
from fjssp_sa.model.values.ticks import Indices

@final
class SequenceChain:
    def __init__(
        self,
        stage: Sequences,
        seed: int,
        near: Indices,
        streak_share: float,
        makespan_weight: float,
        load_weight: float,
    ) -> None: ...
    def heat(self, temperature: float, sharpness: int, shortage_price: float) -> None: ...
    @property
    def value(self) -> float: ...
    def run(self, proposals: int) -> None: ...
