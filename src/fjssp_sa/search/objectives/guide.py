"""What a search follows while it works on one rank of the objective.

Ranks are compared exactly, one after the other, but annealing needs one number. The guide gives each term a weight,
scaled so that a tick of delay to a typical job, or to the makespan, costs about 1. Temperatures then mean the same
under any objective. Earlier ranks are *guarded*: they are not to rise.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fjssp_sa.model.plan.objective import NO_LIMIT, Rank
from fjssp_sa.model.plan.terms import PEAKS, Terms
from fjssp_sa.model.values.ticks import Floats, Ticks
from fjssp_sa.search.objectives.scoring import Scoring
from fjssp_sa.search.parameters.ranks import GUIDING

_BY_JOB = ("tardiness", "flowtime", "late", "earliness", "max_tardiness")  # the terms that have the jobs' weights


class Weights(NamedTuple):
    """Of the terms. Those of the sums over jobs are for a job of typical weight."""

    makespan: float = 0.0
    tardiness: float = 0.0
    flowtime: float = 0.0
    setups: float = 0.0
    late: float = 0.0
    earliness: float = 0.0
    cost: float = 0.0
    max_tardiness: float = 0.0
    max_load: float = 0.0


class Guide(NamedTuple):
    weights: Weights
    guard: Weights  # of the earlier ranks
    restraint: Weights  # at first, of the amounts by which terms are beyond their limits
    strictness: float  # a factor on those, so that no gain in this rank pays for a loss in them
    is_total: bool  # the energy is spread over many jobs or setups, and is not mostly the makespan
    typical_weight: float
    # Each job as if the objective were plain tardiness, for the rules and models that know only that.
    importance: Floats  # 1 for a typical job
    due: Ticks
    minds_due: bool  # otherwise a job is due at its release

    @classmethod
    def of(cls, scoring: Scoring, focus: int, job_length: float, *, is_total: bool = False) -> Guide:
        """`is_total` has the rank searched as a total, however much of it is the makespan."""
        jobs, n_jobs = scoring.jobs, len(scoring.jobs.weight)
        weight = np.maximum(jobs.weight, jobs.early_weight)
        typical = _median(np.sort(weight[weight > 0]))  # which a rush job does not move
        scaled = [_scaled(rank, typical, job_length, n_jobs, False) for rank in scoring.ranks[:focus]]
        weights, is_total = _scaled(scoring.ranks[focus], typical, job_length, n_jobs, is_total)
        guard = Weights._make(map(sum, zip(Weights(), *(earlier for earlier, _ in scaled), strict=True)))
        restraint = _restraint(scoring.limits, job_length, n_jobs if is_total else 1)
        minds_due = weights.tardiness + weights.max_tardiness + weights.late / job_length > weights.flowtime
        strictness = GUIDING.strictness * (n_jobs if is_total else 1)
        due = jobs.due if minds_due else jobs.release
        return cls(weights, guard, restraint, strictness, is_total, typical, weight / typical, due, minds_due)

    def blended(self, strictness: float) -> Weights:
        """With the earlier ranks and the limits added, for a model that cannot guard them."""
        columns = zip(self.weights, self.guard, self.restraint, strict=True)
        return Weights._make(weight + strictness * guard + restraint for weight, guard, restraint in columns)

    @property
    def is_by_jobs(self) -> bool:
        """Whether it matters when each job ends, and not only how long the machines' sequences are."""
        return self.is_total and self.weights.tardiness + self.weights.flowtime + self.weights.late > 0

    @property
    def is_makespan(self) -> bool:
        """Whether there is nothing else to mind."""
        return self.weights == Weights(makespan=1.0) and not any(self.guard) and not any(self.restraint)


def _median(ordered: Ticks) -> float:
    """1 if there are none. NumPy's own takes ten times as long, which a short call feels."""
    return (int(ordered[(len(ordered) - 1) // 2]) + int(ordered[len(ordered) // 2])) / 2 if len(ordered) else 1.0


def _scaled(rank: Rank, typical_weight: float, job_length: float, n_jobs: int, is_total: bool) -> tuple[Weights, bool]:
    """The rank's weights, and whether it is a total. To be late at all counts like being late by a job's length."""
    factors = rank.factors
    by_job = {name: getattr(factors, name) * typical_weight for name in _BY_JOB}
    per_job = by_job["tardiness"] + by_job["flowtime"] + by_job["late"] / job_length or by_job["earliness"]
    peaks = factors.makespan + by_job["max_tardiness"] + factors.max_load
    is_total |= not peaks or per_job * n_jobs > GUIDING.makespan_reach * peaks or factors.setups > peaks
    divisor = max(per_job, factors.setups / (n_jobs if per_job else 1)) or factors.cost or peaks if is_total else peaks
    return Weights._make(weight / divisor for weight in Weights(*factors)._replace(**by_job)), is_total


def _restraint(limits: Terms | None, job_length: float, n_delayed: int) -> Weights:
    """A tick beyond a limit counts like a tick of delay, and for a peak like one for each job that the rank minds."""
    limited = [name for name, most in zip(Terms._fields, limits or (), strict=False) if most != NO_LIMIT]
    return Weights(**{name: n_delayed if name in PEAKS else job_length if name == "late" else 1.0 for name in limited})
