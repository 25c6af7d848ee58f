"""The part of an instance that is not frozen, as a problem of its own."""

from __future__ import annotations

import numpy as np

from fjssp_sa.model.edits.deciding import resolved
from fjssp_sa.model.features import Feature
from fjssp_sa.model.plan.objective import Objective
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.terms import JobTerms, cost_of, workloads
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Indices, check_magnitude
from fjssp_sa.replan.commitments import Commitments
from fjssp_sa.replan.old_plan import OldPlan
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.objectives.scoring import Scoring
from fjssp_sa.search.problem import Problem

NOT_CHOSEN = -2


class Remainder(Problem):
    """Its jobs and machines become available late, and what the frozen work costs is a fixed part of every cost."""

    def __init__(self, objective: Objective, commitments: Commitments) -> None:
        self.commitments, horizon = commitments, objective.horizon(commitments.frozen.shop)
        self._pose(commitments.shop, objective, self._scoring_for(objective), horizon)
        self.leftovers, self.prefix = commitments.leftovers, commitments.prefix
        self.first = commitments.first

    def _scoring_for(self, objective: Objective) -> Scoring:
        commitments, frozen = self.commitments, self.commitments.frozen
        whole, job_end = frozen.shop, commitments.job_end
        latest = objective.horizon(whole) + max(int(commitments.release.max()), int(job_end.max()))
        check_magnitude(latest, whole.scale)
        objective.check_range(whole, latest)

        # A job is complete no sooner than its frozen work. What that costs is fixed, and only later ends cost more.
        scoring, open_jobs = Scoring.of(whole, objective, latest), whole.routing.latest(commitments.open)
        jobs, floor = scoring.jobs, np.where(open_jobs & whole.precedence.is_chain, 0, job_end)
        counted, workload = ~open_jobs | (floor > 0), workloads(whole.routing, frozen.option[frozen.order])
        fixed = jobs.subset(counted).terms(floor[counted])
        fixed = fixed._replace(
            makespan=int(job_end.max()),
            setups=commitments.setup_time,
            earliness=jobs.subset(~open_jobs).terms(floor[~open_jobs]).earliness,
            cost=cost_of(frozen),
            max_load=int(workload.max()),
        )
        due, since = (np.where(counted, np.maximum(time, floor), time) for time in (jobs.due, jobs.release))
        late_weight, incurred = jobs.late_weight * (due == jobs.due), np.multiply(jobs.weight, due - jobs.due)
        jobs = JobTerms(jobs.weight, due, since, late_weight, jobs.early_weight, floor, incurred)
        return scoring._replace(jobs=jobs.subset(open_jobs), fixed=fixed, frozen_workload=workload)

    def _asked(self) -> dict[Feature, object]:
        frozen = {Feature.FROZEN_WORK: True, Feature.FROZEN_ARCS: self.commitments.follows_frozen_arcs}
        return {**super()._asked(), **frozen}

    def plan_like(self, old: OldPlan) -> Plan:
        """An old plan's order and options where they still apply. New operations come last."""
        plan = self.commitments.plan_like(old)
        return self.timed_like(plan, *self.commitments.times_in(old)) if self.is_timed else plan

    def whole_placement(self, plan: Plan) -> Placement:
        return resolved(self.commitments.placement(*self.times(plan)))

    @property
    def whole_shop(self) -> Shop:
        return self.commitments.frozen.shop


class Replanning(Remainder):
    """A remainder with an old plan to stay near."""

    is_replan = True

    def __init__(self, objective: Objective, commitments: Commitments, old: OldPlan) -> None:
        super().__init__(objective, commitments)
        self.old = old

    def old_ranks(self) -> Indices:
        """By open operation, its place in the old plan, or -1 if it is new."""
        return self.old.rank[self.commitments.open]

    def old_options(self) -> Indices:
        """Or -1, where it is new or has lost its option, and NOT_CHOSEN where the old plan had another variant."""
        option = self.commitments.inside(self.old.option)
        if self.flat.has_choices:
            is_planned = self.routing.latest(self.old_ranks() >= 0)[self.routing.job]
            option[is_planned & (self.old_ranks() < 0) & self.shop.choices.is_optional] = NOT_CHOSEN
        return option

    def carry_over(self) -> Plan:
        return self.plan_like(self.old)
