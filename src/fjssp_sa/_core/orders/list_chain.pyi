from typing import final

from fjssp_sa._core.common.cost import TimedChain
from fjssp_sa._core.gaps.placer import Placer
from fjssp_sa.model.values.ticks import Floats

@final
class ListChain(TimedChain):
    placer: Placer
    acceptance: float
    def __init__(
        self, placer: Placer, seed: int, slope: Floats, doubt: float, shares: tuple[float, float], unit: float
    ) -> None: ...
    def load(self) -> None: ...
    def run(self, iterations: int) -> None: ...
