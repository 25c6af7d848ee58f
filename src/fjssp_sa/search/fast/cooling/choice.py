"""Which chain the default method anneals a problem with."""

from __future__ import annotations

from fjssp_sa.search.fast.cooling.prices import PriceCooling
from fjssp_sa.search.fast.cooling.sweeps import SweepCooling
from fjssp_sa.search.fast.cooling.turns import TurnCooling
from fjssp_sa.search.problem import Problem
from fjssp_sa.search.support import Kernel, choose

_SMALL = 60  # operations, up to which exact scores are worth more than quick ones
_SMALL_SEQUENCE = 300  # the same where jobs have one operation each, so that prices say little and long moves much


Cooling = SweepCooling | PriceCooling | TurnCooling
_COOLINGS: dict[Kernel, type[Cooling]] = {
    Kernel.SWEEPS: SweepCooling,
    Kernel.PRICES: PriceCooling,
    Kernel.TURNS: TurnCooling,
}


def cooling_for(problem: Problem) -> Cooling:
    routing = problem.routing
    is_small = routing.n_operations <= (_SMALL_SEQUENCE if routing.n_jobs == routing.n_operations else _SMALL)
    preferred = (Kernel.TURNS, Kernel.PRICES) if is_small else (Kernel.PRICES, Kernel.TURNS)
    return _COOLINGS[choose(problem.features, Kernel.SWEEPS, *preferred)](problem)
