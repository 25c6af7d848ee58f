"""A rough-cut capacity plan: when each job should be complete, if work could be poured into the busy resources.

The work that is done by any time must have fitted into each pool by then. A Lagrangian relaxation lifts that limit, and
has each job pay for its work at prices that fall as time passes. Each job then picks its own best time, and the prices
are adjusted until the pools are not overbooked. So a job that is light on the scarce fixture goes early, and one that
would hold up ten others is let go late, which no rule that looks at one queue can see.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.values.ticks import Floats
from fjssp_sa.search.fast.large.workload import Workload
from fjssp_sa.search.parameters.large import ROUGH_CUT

Table = NDArray[np.float32]


class RoughCut:
    """Times are in periods from the first release. A job chooses among the borders between them."""

    def __init__(self, workload: Workload) -> None:
        self.workload, routing = workload, workload.problem.routing
        self.period = ROUGH_CUT.horizon * workload.span / ROUGH_CUT.periods
        self.borders = np.arange(ROUGH_CUT.periods + 1)
        self.jobs, self.row = np.unique(workload.owner, return_inverse=True)
        self.earliest = self._periods(routing.latest(workload.head + workload.length)[self.jobs])
        self.weight = workload.problem.guide.importance[self.jobs].clip(
            1 / ROUGH_CUT.weight_range, ROUGH_CUT.weight_range
        )
        self.work, self.lateness = self._work(), self._lateness()
        self._known: dict[float, Floats] = {}

    @staticmethod
    def iterations(n_jobs: int) -> int:
        """About as many as take the same time."""
        return ROUGH_CUT.fixed_iterations + ROUGH_CUT.iterations_per_job * min(n_jobs, ROUGH_CUT.sample)

    def completions(self, reserve: float) -> Floats:
        """By job, in ticks. So much of each pool's capacity is left unused."""
        if reserve not in self._known:
            prices = self._fit(self._capacity() * (1 - min(reserve, ROUGH_CUT.most_reserve)))
            times = self._choices(slice(None), prices, ROUGH_CUT.softness.cold) @ self.borders
            self._known[reserve] = self.workload.begin + self.period * times[self.row]
        return self._known[reserve]

    def _periods(self, times: NDArray[np.number]) -> Floats:
        return np.asarray((times - self.workload.begin) / self.period, float)

    def _work(self) -> Table:
        """By job, pool, and how many periods before the job's completion it is done."""
        workload, routing = self.workload, self.workload.problem.routing
        leads = [(workload.tail - workload.length / pool.size)[pool.ops] / self.period for pool in workload.pools]
        longest = min(max(lead.max() for lead in leads), ROUGH_CUT.longest_lead)
        work = np.zeros((len(self.jobs), len(leads), int(longest) + 2), np.float32)
        for number, (pool, lead) in enumerate(zip(workload.pools, leads, strict=True)):
            part, whole = np.modf(lead.clip(0, longest))
            for step, share in ((0, 1 - part), (1, part)):
                cells = self.row[routing.job[pool.ops]], whole.astype(np.intp) + step
                np.add.at(work[:, number], cells, share * pool.work / self.period)
        return work

    def _lateness(self) -> Table:
        """By job and border, the objective's part."""
        problem, guide = self.workload.problem, self.workload.problem.guide
        jobs, weights = problem.scoring.jobs, guide.blended(ROUGH_CUT.guard)
        late = self.borders - np.maximum(self._periods(jobs.due[self.jobs]), self.earliest)[:, None]
        cost = weights.flowtime * self.borders + weights.tardiness * late.clip(min=0)
        cost = (cost + weights.late / self.period * late.clip(0, 1)) * self.weight[:, None]
        cost += min(weights.makespan, ROUGH_CUT.guard) * (self.borders - ROUGH_CUT.periods / ROUGH_CUT.horizon).clip(0)
        is_too_soon = self.borders < self.earliest[:, None].clip(max=self.borders[-1]) - 0.5
        return np.where(is_too_soon, 1e9, cost).astype(np.float32)

    def _capacity(self) -> Floats:
        """By pool and border, the most that it can have done. Time in which no work has arrived is lost."""
        rows = []
        for pool in self.workload.pools:
            head = self._periods(self.workload.head[pool.ops])
            arrivals = np.bincount(
                head.clip(0, self.borders[-1]).astype(np.intp), pool.work / self.period, len(self.borders)
            )
            elapsed = self.borders - head.min()
            starved = np.minimum.accumulate(arrivals.cumsum() - arrivals + 1 - elapsed).clip(max=0)
            rows.append((elapsed + starved).clip(min=0))
        return np.array(rows)

    def _choices(self, jobs: slice, prices: Floats, softness: float) -> Table:
        """By job and border, the chance that it ends there."""
        work = self.work[jobs]
        when = (self.borders - np.arange(work.shape[2])[:, None]).clip(min=0)
        cost = work.reshape(len(work), -1) @ prices[:, when].reshape(-1, len(self.borders)).astype(np.float32)
        cost += self.lateness[jobs]
        cost -= cost.min(axis=1, keepdims=True)
        chance = np.exp(np.maximum(cost / (-softness * self.weight[jobs, None]).astype(np.float32), -30))
        return np.asarray(chance / chance.sum(axis=1, keepdims=True))

    def _fit(self, capacity: Floats) -> Floats:
        """By pool and border, the price of work: gradient ascent by Adam, on how much it falls in each period."""
        sample = slice(None, None, -(-len(self.jobs) // ROUGH_CUT.sample))
        work, (_, n_pools, n_leads) = self.work[sample], self.work.shape
        sampled = (work.sum(axis=(0, 2)) + 1e-9) / (self.work.sum(axis=(0, 2)) + 1e-9)
        typical = 1 / (self.work.sum(axis=2).mean(axis=0) * (n_pools + 1) + 1e-9)[:, None]
        drops, momentum, variance = np.zeros((3, *capacity.shape))
        prices = mean = drops
        for step in range(ROUGH_CUT.steps):
            softness = ROUGH_CUT.softness.at(step / ROUGH_CUT.steps)
            by_end = work.reshape(len(work), -1).T @ self._choices(sample, prices, softness)
            done = by_end.reshape(n_pools, n_leads, -1).cumsum(axis=2)
            ends = np.minimum(self.borders + np.arange(n_leads)[:, None], self.borders[-1])
            excess = np.take_along_axis(done, ends[None], axis=2).sum(axis=1) / sampled[:, None] - capacity
            momentum += ROUGH_CUT.momentum_rate * (excess - momentum)
            variance += ROUGH_CUT.variance_rate * (excess**2 - variance)
            stride = ROUGH_CUT.stride * (drops + typical) * softness
            drops = (drops + stride * momentum / np.sqrt(variance + 1e-3)).clip(min=0)
            prices = drops[:, ::-1].cumsum(axis=1)[:, ::-1]
            mean = mean + ROUGH_CUT.averaging_rate * (prices - mean)
        return np.asarray(mean)
