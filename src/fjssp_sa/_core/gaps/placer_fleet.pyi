from collections.abc import Sequence
from typing import final

from fjssp_sa._core.gaps.fleet import Fleet
from fjssp_sa._core.gaps.placer import Placer
from fjssp_sa.model.values.ticks import Indices, Ticks

@final
class PlacerFleet(Fleet):
    def __init__(self, placers: Sequence[Placer], scale: float, columns: tuple[Indices, ...]) -> None: ...
    def state(self, plan: int) -> tuple[Indices, Indices, Ticks, Ticks]: ...
    def times(self) -> Ticks: ...
