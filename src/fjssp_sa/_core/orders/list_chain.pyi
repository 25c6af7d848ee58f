from typing import final

from fjssp_sa._core.common.cost import Chain
from fjssp_sa._core.engine.placer import Placer
from fjssp_sa.model.ticks import Floats, Ticks

@final
class ListChain(Chain):
    placer: Placer
    acceptance: float
    temperature: float
    def __init__(
        self, placer: Placer, seed: int, slope: Floats, doubt: float, shares: tuple[float, float], unit: float
    ) -> None: ...
    def load(self) -> None: ...
    def run(self, placements: int) -> None: ...
    def best_times(self) -> tuple[Ticks, Ticks]: ...
