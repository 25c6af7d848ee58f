"""One anneal of the default method: a chain, cooled step by step over a lane's allowance."""

from __future__ import annotations

import math

from fjssp_sa._core.common.cost import TimedChain
from fjssp_sa._core.makespan.sweep_chain import SweepChain
from fjssp_sa._core.prices.price_chain import PriceChain
from fjssp_sa.model.values.ticks import Indices
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.control.lane import BATCH_SECONDS, Lane
from fjssp_sa.search.fast.cooling.choice import Cooling
from fjssp_sa.search.fast.cooling.heated import Heated
from fjssp_sa.search.fast.cooling.timed import TimedCooling
from fjssp_sa.search.objectives.scoring import Cost
from fjssp_sa.search.parameters.chains import PACING
from fjssp_sa.search.parameters.strategy import PRICE_SEAMS


class Annealer:
    """One thread's chain, reused from anneal to anneal."""

    def __init__(self, cooling: Cooling, seed: int, *, is_relaxed: bool = False) -> None:
        """The schedules of a relaxed problem are not the run's, and are not offered to it."""
        self.cooling, self.seed, self.is_relaxed = cooling, seed, is_relaxed
        self.size = cooling.problem.routing.n_operations
        self.heated: Heated | None = None  # made in the thread that uses it

    def anneal(self, start: Plan, first: float, last: float, markup: float, lane: Lane) -> tuple[Cost, Plan] | None:
        """Cool from one coldness to another. Returns the best schedule seen, or None if there was no time to begin."""
        if not lane.grant(1):
            return None
        chain, heat = self._heated()
        if not isinstance(chain, TimedChain):
            chain.load(*start)
        elif not (isinstance(self.cooling, TimedCooling) and self.cooling.load(chain, start, lane.nominal_iterations)):
            return None
        steps, batch = self._pace(lane.nominal_iterations)
        current = -1
        while granted := lane.grant(batch):
            step = min(int(lane.fraction * steps), steps - 1)
            if step != current:
                current = step
                heat(first + (last - first) * (step + 1) / steps, markup)
            chain.run(granted)
            if self.is_relaxed:
                lane.iterations += granted
            else:
                lane.report(chain, granted)
        return self.cooling.problem.best_of(chain)

    def sweep(self, start: Plan, segment: tuple[int, int], coldness: float, lane: Lane) -> bool:
        """Sweep a segment of the start's turns at one coldness. False if there was no time to begin."""
        if not lane.grant(1):
            return False
        chain, heat = self._heated()
        size = segment[1] - segment[0]
        if isinstance(chain, SweepChain):
            chain.load_segment(*start, *segment)
            heat(coldness, 1.0)
        elif isinstance(chain, PriceChain):
            chain.load(*start)
            heat(coldness, 1.0)
            problem, is_last = self.cooling.problem, segment[1] == self.size
            seam = min(PRICE_SEAMS.width * problem.routing.n_machines, size // 4) * (not is_last)
            give = PRICE_SEAMS.give * self.cooling.settings(coldness)["tolerance"] * (not problem.shop.calendar)
            chain.confine(*segment, seam, round(give))
            size -= seam
        batch = size * math.ceil(self.cooling.rate * BATCH_SECONDS / size)
        while granted := lane.grant(batch):
            chain.run(granted)
            lane.report(chain, granted)
        return True

    def store_segment(self, plan: Plan, renaming: Indices) -> None:
        """Write the segment that was swept into a plan. `renaming` is carried from segment to segment, for crews."""
        assert self.heated
        if isinstance(chain := self.heated.chain, SweepChain):
            chain.store_segment(*plan)
        elif isinstance(chain, PriceChain):
            chain.store_segment(*plan, renaming)

    def _heated(self) -> Heated:
        if self.heated is None:
            self.heated = self.cooling.chain(self.seed)
            if fixed := self.cooling.problem.fixed:
                self.heated.chain.fix(*fixed)
        return self.heated

    def _pace(self, iterations: float) -> tuple[int, int]:
        """How many temperatures to take, and the iterations per batch."""
        sweeps, stride = iterations / self.size, self.cooling.stride
        few = min(sweeps / PACING.least_sweeps_per_step, PACING.few_steps, iterations / PACING.least_step)
        steps = round(min(max(sweeps / PACING.sweeps_per_step, few, 1), PACING.most_steps))
        batch = stride * max(round(min(self.cooling.rate * BATCH_SECONDS, iterations / steps) / stride), 1)
        return steps, min(batch, max(self.size, PACING.largest_batch))
