"""What the coolings of the chains that keep times have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import partial
from typing import Generic, TypeVar

from fjssp_sa._core.common.cost import TimedChain
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.fast.cooling.heated import Heated
from fjssp_sa.search.parameters.curves import ColdStart, Ramp
from fjssp_sa.search.parameters.extended import EXTENDING
from fjssp_sa.search.problem import Problem

C = TypeVar("C", bound=TimedChain)


class TimedCooling(ABC, Generic[C]):
    """An iteration takes about as long as the filler needs to place one operation."""

    kernel: Kernel
    rate, rounds, breadth = EXTENDING.rate, 1, 0.0
    temperature: Ramp | None = None  # in mean durations. A chain that does not anneal has none
    start: ColdStart | None = None  # without one, every anneal begins at the hot end

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.stride = min(EXTENDING.batch_sweeps * problem.routing.n_operations, EXTENDING.largest_batch)

    @abstractmethod
    def make(self, seed: int) -> C: ...

    @abstractmethod
    def load(self, chain: C, plan: Plan, iterations: float) -> bool:
        """For an anneal of so many iterations. False if the chain cannot take the plan up."""

    def chain(self, seed: int) -> Heated:
        chain = self.make(seed)
        return Heated(chain, partial(self._heat, chain))

    def first_coldness(self, iterations: float) -> float:
        return self.start.at(max(iterations / self.problem.routing.n_operations, 1)) if self.start else 0.0

    def settings(self, coldness: float) -> dict[str, float]:
        return {"temperature": self.problem.mean_duration * self.temperature.at(coldness)} if self.temperature else {}

    def _heat(self, chain: C, coldness: float, markup: float) -> None:
        chain.temperature = self.settings(coldness).get("temperature", 0.0)
