from typing import final

from fjssp_sa._core.prices.network import Network
from fjssp_sa.model.ticks import Indices

@final
class Anchor:
    pull: float
    def __init__(self, net: Network, rank: Indices, option: Indices, enough: int) -> None: ...
