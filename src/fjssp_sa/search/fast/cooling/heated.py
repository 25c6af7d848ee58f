"""What a cooling hands to an annealer."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from fjssp_sa._core.common.cost import TimedChain
from fjssp_sa._core.makespan.sweep_chain import SweepChain
from fjssp_sa._core.orders.one_machine_chain import OneMachineChain
from fjssp_sa._core.paper.turn_chain import TurnChain
from fjssp_sa._core.prices.price_chain import PriceChain


class Heated(NamedTuple):
    chain: SweepChain | PriceChain | TurnChain | OneMachineChain | TimedChain
    heat: Callable[[float, float], None]  # sets the chain's coldness and markup
