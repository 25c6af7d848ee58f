"""Mending an old plan, with all that a disturbance has not hit left at its old time.

Keeping the old order instead passes a delay on to everything behind it. In a shop whose days are packed, that pushes
work over the night on every machine, and only a new plan gets the value back. Here the jobs that were hit go into the
gaps, and then trade places with jobs that can better afford to wait.
"""

from __future__ import annotations

import numpy as np

from fjssp_sa._core.gaps.placer import Placer
from fjssp_sa._core.gaps.stepper import Stepper
from fjssp_sa.model.values.ticks import MAX_TICKS, Indices
from fjssp_sa.replan.remainder import Replanning
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.compiled.timing import by_time
from fjssp_sa.search.control.lane import Lane
from fjssp_sa.search.parameters.steadying import MENDING


class Mending:
    def __init__(self, problem: Replanning, carried_over: Plan, seed: int) -> None:
        self.problem, self.routing, self.rng = problem, problem.routing, np.random.default_rng(seed)
        self.option, (self.start, self.end) = problem.old_options(), problem.commitments.times_in(problem.old)
        self.order = by_time(problem.shop, *carried_over, self.start, self.end)
        self.stepper = Stepper(Placer(problem.flat, problem.evaluator, problem.bundles), MAX_TICKS)
        self._rivals: dict[int, Indices] = {}

    def mend(self, enough: int, lane: Lane) -> Plan | None:
        """Trade until the value is enough. None if the disturbance has hit too much of the plan."""
        stepper, routing = self.stepper, self.routing
        stepper.restore(self.order, self.option, self.start, self.end)
        lane.spend(routing.n_operations)
        missing = self.order[stepper.filler.state()[1][self.order] < 0]
        displaced = list(dict.fromkeys(routing.job[missing].tolist()))
        if not 0 < len(displaced) <= MENDING.most_jobs or not all(map(stepper.place_job, displaced)):
            return None
        while stepper.value > enough and len(displaced) < 2 * MENDING.most_jobs and lane.grant(MENDING.iterations):
            lane.spend(MENDING.iterations)
            job = displaced[self.rng.integers(len(displaced))]
            rival = int(self.rng.choice(self.rivals(job)))
            if self.trade(job, rival, MENDING.least_gain * (stepper.value - enough) * (rival not in displaced)):
                displaced += [rival] * (rival not in displaced)
        return self.problem.plan_in(stepper.filler)

    def trade(self, job: int, rival: int, least_gain: float) -> bool:
        """Take both out, and place the job first. Whether that has gained enough to stand."""
        stepper, before = self.stepper, self.stepper.value
        stepper.begin()
        others = self.routing.job[stepper.remove(np.array([job, rival], np.int32))].tolist()
        if all(map(stepper.place_job, dict.fromkeys([job, *others]))) and before - stepper.value > least_gain:
            return True
        stepper.undo()
        return False

    def rivals(self, job: int) -> Indices:
        """The jobs that the old plan has on a machine which this one could use, at about the time when it would."""
        if job not in self._rivals:
            routing, found = self.routing, [np.array([job], np.int32)]
            machine = np.where(self.option < 0, -1, routing.machine[self.option])
            for op in range(*routing.first_operation[job : job + 2]):
                ops = np.flatnonzero(np.isin(machine, routing.machine[routing.options_of(op)]))
                nearest = np.argsort(np.abs(self.start[ops] - self.start[op]), kind="stable")[: MENDING.rivals]
                found.append(routing.job[ops[nearest]])
            self._rivals[job] = np.concatenate(found)
        return self._rivals[job]
