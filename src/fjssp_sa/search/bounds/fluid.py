"""A bound on weighted totals from prices of machine time that fall as time passes.

The jobs that are complete at any time must have fitted into each set of machines or operators by then. A Lagrangian
relaxation lifts that limit, and makes each job pay for its work at the prices of the moment when it ends. Any prices
give a true bound, so they are fitted roughly and on a sample of the jobs.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.routing import Routing
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Floats, Ticks
from fjssp_sa.search.bounds.makespan import makespan_bound
from fjssp_sa.search.bounds.relaxation import Relaxation, relaxations
from fjssp_sa.search.bounds.resources import machine_sets

_PERIODS = 24  # within each of which prices fall linearly
_PROBES = 16  # of the calendars, per period
_MOST_RESOURCES = 16
_MOST_MACHINES = 64  # whose calendars are read for one resource. The others count as always open
_SAMPLE = 1500  # jobs
_STEPS = 40


class _Jobs(NamedTuple):
    weight: Floats
    grace: Floats  # until when each ends for free, in periods from the first release
    work: Floats  # by job and resource, in periods

    def costs(self, drops: Floats) -> Floats:
        """By job and border between periods: what it pays for ending there, or at its grace if that is later."""
        prices = np.zeros((len(drops), _PERIODS + 1))
        prices[:, :-1] = drops[:, ::-1].cumsum(axis=1)[:, ::-1]
        paid, late = self.work @ prices, np.arange(_PERIODS + 1) - self.grace[:, None]
        rows, before = np.arange(len(late)), self.grace.astype(np.intp)
        part = self.grace - before
        at_grace = paid[rows, before] * (1 - part) + paid[rows, before + 1] * part
        costs = np.where(late > 0, paid + self.weight[:, None] * late, np.inf)
        costs[rows, before] = at_grace
        return costs


def fluid_bound(shop: Shop, weight: NDArray[np.int64], grace: Ticks) -> float:
    """The least sum of weight × max(completion - grace, 0)."""
    start = int(shop.orders.release.min())
    period = 1.05 * max(makespan_bound(shop) - start, 1) / _PERIODS
    counted = np.flatnonzero((weight > 0) & (grace - start < (_PERIODS - 1e-6) * period))
    if not len(counted):
        return 0.0
    kinds = [(relaxed, *_resources(relaxed.routing)) for relaxed in relaxations(shop)]
    work = np.hstack([work for _, _, work in kinds])
    jobs = _Jobs(weight[counted].astype(float), (grace[counted] - start) / period, work[counted] / period)
    capacity = np.vstack([_capacity(relaxed, shares, start, period) for relaxed, shares, _ in kinds])
    sample = _Jobs(*(column[:: -(-len(counted) // _SAMPLE)] for column in jobs))
    drops = _fit(sample, capacity * ((sample.work.sum(axis=0) + 1e-9) / (jobs.work.sum(axis=0) + 1e-9))[:, None])
    paid, earned = jobs.costs(drops).min(axis=1).sum(), (drops * capacity).sum()
    rounding = 1e-10 * (paid + earned + (jobs.work @ drops).sum() + _PERIODS * jobs.weight.sum())
    return float(paid - earned - rounding) * period


def _resources(routing: Routing) -> tuple[Floats, Floats]:
    """For the busiest sets of machines: each machine's share in the set, by its speed, and each job's work there."""
    shares, works = [], []
    for members in machine_sets(routing, np.arange(routing.n_operations)):
        confined = routing.least(members[routing.machine])[routing.operation]
        machine, duration = routing.machine[confined], routing.duration[confined]
        speed = np.bincount(machine, routing.shortest[routing.operation[confined]], routing.n_machines)
        speed = speed / (np.bincount(machine, duration, routing.n_machines) + 1e-9) + 1e-9 * members
        shares.append(share := speed / speed.sum())
        least = routing.least(share[routing.machine] * routing.duration)
        works.append(np.add.reduceat(least, routing.first_operation[:-1]))
    busiest = np.argsort([-work.sum() for work in works], kind="stable")[:_MOST_RESOURCES]
    return np.array(shares)[busiest], np.array(works)[busiest].T


def _capacity(shop: Relaxation, shares: Floats, start: int, period: float) -> Floats:
    """By resource and period: at least the mean, over the period, of the time that it has been open."""
    elapsed = np.arange(_PERIODS * _PROBES + 1) * period / _PROBES
    times = start + np.ceil(elapsed).astype(np.int64)
    opened = np.tile(elapsed, (len(shares), 1))
    for machine in np.argsort(-shares.max(axis=0), kind="stable")[: _MOST_MACHINES * bool(shop.calendar)].tolist():
        before = shop.open_before(machine, times)
        opened -= shares[:, machine, None] * (elapsed - (before - before[0])).clip(min=0)
    means = np.minimum(opened[:, 1:], opened[:, :-1] + period / _PROBES / 2)
    return np.asarray(means.reshape(len(shares), _PERIODS, _PROBES).mean(axis=2) / period)


def _fit(jobs: _Jobs, capacity: Floats) -> Floats:
    """How much each price falls in each period: gradient ascent by Adam, with the jobs' choices softened."""
    scale = float(np.median(jobs.weight)) / (jobs.work.mean(axis=0) * (len(capacity) + 1) + 1e-9)[:, None]
    drops, momentum, variance = np.zeros((3, *capacity.shape))
    best, best_value = drops, 0.0
    border, part = np.arange(_PERIODS + 1), (jobs.grace % 1)[:, None]
    is_grace = border == jobs.grace.astype(np.intp)[:, None]
    for step in range(_STEPS):
        costs, cooled = jobs.costs(drops), 0.1 ** (step / _STEPS)
        least = costs.min(axis=1, keepdims=True)
        if (value := least.sum() - (drops * capacity).sum()) > best_value:
            best, best_value = drops, value
        chance = 1 / (1 + (costs - least) / (jobs.weight[:, None] * cooled)) ** 4
        chance /= chance.sum(axis=1, keepdims=True)
        done = chance.cumsum(axis=1) - chance * is_grace * part
        excess = jobs.work.T @ done[:, :-1] - capacity
        momentum += 0.3 * (excess - momentum)
        variance += 0.1 * (excess**2 - variance)
        stride = (0.2 * drops + 0.2 * scale) * cooled
        drops = (drops + stride * momentum / np.sqrt(variance + 1e-12)).clip(min=0)
    return np.asarray(best)
