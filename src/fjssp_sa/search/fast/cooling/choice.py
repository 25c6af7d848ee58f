"""Which chain the default method anneals a problem with."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from fjssp_sa.search.compiled.support import Kernel, choose
from fjssp_sa.search.fast.cooling.one_machine import OneMachineCooling
from fjssp_sa.search.fast.cooling.prices import PriceCooling
from fjssp_sa.search.fast.cooling.pushes import PushCooling
from fjssp_sa.search.fast.cooling.sweeps import SweepCooling
from fjssp_sa.search.fast.cooling.timed import TimedCooling
from fjssp_sa.search.fast.cooling.turns import TurnCooling
from fjssp_sa.search.parameters.chains import TURNS
from fjssp_sa.search.problem import Problem

Cooling = SweepCooling | PriceCooling | TurnCooling | OneMachineCooling | TimedCooling[Any]
_COOLINGS: dict[Kernel, Callable[[Problem], Cooling]] = {
    Kernel.SWEEPS: SweepCooling,
    Kernel.PRICES: PriceCooling,
    Kernel.TURNS: TurnCooling,
    Kernel.ONE_MACHINE: OneMachineCooling,
    Kernel.PUSHES: PushCooling,
}


def cooling_for(problem: Problem) -> Cooling:
    return _COOLINGS[chain_for(problem)](problem)


def chain_for(problem: Problem) -> Kernel:
    routing = problem.routing
    is_sequence = routing.n_jobs == routing.n_operations
    is_small = routing.n_operations <= (TURNS.sequence_up_to if is_sequence else TURNS.alone_up_to)
    preferred = (Kernel.TURNS,) if is_small else (Kernel.PRICES, Kernel.TURNS)
    special = (Kernel.ONE_MACHINE,) * (is_sequence and OneMachineCooling.suits(problem))
    return choose(problem.features, Kernel.SWEEPS, *special, *preferred, Kernel.PUSHES)
