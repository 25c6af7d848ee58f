"""Annealing on the jobs' priorities, where a dispatcher makes better plans than placing job after job.

A move makes one job and its parts more urgent, or less, and the whole shop is dispatched again. That keeps machines and
crews busy as no order of whole jobs does, which suits assemblies.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from fjssp_sa.model.values.ticks import Floats
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.control.lane import Lane
from fjssp_sa.search.fast.construction import Rules
from fjssp_sa.search.fast.large.workload import Workload
from fjssp_sa.search.fast.stages import Stages
from fjssp_sa.search.objectives.scoring import Cost
from fjssp_sa.search.parameters.large import PRIORITIES


class _Shifted(NamedTuple):
    cost: Cost
    plan: Plan
    shifts: Floats  # by operation, added to the urgency that the rule gives it


class Priorities:
    def __init__(self, stages: Stages, rules: Rules, workload: Workload) -> None:
        self.stages, self.rules, self.problem, self.span = stages, rules, rules.problem, workload.span
        self.owner = workload.owner[self.problem.routing.job]  # by operation
        self.best = _Shifted(rules.cost, rules.plan, np.zeros(len(self.owner)))

    def anneal(self, share: float) -> Cost:
        tasks = [partial(self._anneal, seed) for seed in self.stages.seeds()]
        outcomes = self.stages.run.wave(tasks, share, Kernel.DISPATCHER)
        self.best = min(outcomes, key=lambda outcome: outcome.cost)
        return self.best.cost

    def _anneal(self, seed: int, lane: Lane) -> _Shifted:
        """Placing an operation counts as one iteration."""
        rng, dispatch = np.random.default_rng(seed), self.rules.dispatcher(self.rules.best)
        owners, best, current = np.unique(self.owner), self.best, self.best
        while lane.grant(1):
            shift = rng.normal() * self.span * PRIORITIES.shift.at(rng.random())
            shifts = current.shifts + shift * (self.owner == owners[rng.integers(len(owners))])
            trial = _Shifted(*dispatch(shifts), shifts)
            lane.spend(len(shifts))
            before, after = (self.problem.focus_value(version.cost, best.cost) for version in (current, trial))
            temperature = PRIORITIES.temperature * before / len(owners) * max(1 - lane.fraction, 0)
            if after <= before + temperature * rng.exponential():
                current = trial
            if trial.cost < best.cost:
                best = trial
                lane.run.offer(best.cost, best.plan, lane.iterations, lane.index)
        return best
