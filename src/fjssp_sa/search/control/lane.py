"""What one thread may spend on a task, and how it reports to the run."""

from __future__ import annotations

import math
from time import perf_counter

from fjssp_sa._core.common.cost import Chain
from fjssp_sa.search.control.budget import Budget

BATCH_SECONDS = 0.001  # of a call to a kernel, between which a lane looks at the clock and notices Ctrl-C


class Lane:
    """One task's allowance, and its line to the run."""

    def __init__(self, run: Budget, index: int, seconds: float, allowance: float) -> None:
        self.run, self.index = run, index
        self.iterations = 0
        self._started, self._seconds, self._allowance = perf_counter(), seconds, allowance
        self._offered: tuple[int, ...] = ()  # the terms

    @property
    def fraction(self) -> float:
        """How much of the allowance is used, by the measure that paces the run."""
        if self._seconds < math.inf:
            return (perf_counter() - self._started) / self._seconds if self._seconds > 0 else 1.0
        return self.iterations / self._allowance if self._allowance else 1.0

    @property
    def nominal_iterations(self) -> float:
        return min(self._seconds * self.run.rate, self._allowance)

    def grant(self, iterations: int) -> int:
        """How many of these iterations to run next. Zero means that the task must end."""
        run = self.run
        if self.index == 0:
            run.poll()
        best = run.best
        # Once the goal is reached, a lane goes on only while it could still have reached it in fewer iterations.
        beaten = best and run.reached_goal and (run.paced_by_clock or best.when < (run.waves, self.iterations + 1, 0))
        if run.stop_reason or beaten or self.fraction >= 1:
            return 0
        return int(min(iterations, self._allowance - self.iterations))

    def spend(self, iterations: int) -> None:
        """Count work that cannot be cut short, as far as the allowance goes."""
        self.iterations += int(min(iterations, self._allowance - self.iterations))

    def report(self, chain: Chain, iterations: int) -> None:
        """Count a batch, and offer the chain's best schedule if it is new."""
        self.iterations += iterations
        if chain.best_terms != self._offered:
            self._offered = chain.best_terms
            self.run.offer(*self.run.problem.best_of(chain), self.iterations, self.index)
