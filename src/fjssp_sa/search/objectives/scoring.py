"""How a search compares schedules: by the objective's ranks, and then by those that break ties."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from fjssp_sa.model.plan.objective import LARGEST_VALUE, NO_LIMIT, TIE_BREAKS, Objective, Rank
from fjssp_sa.model.plan.objective_text import ObjectiveLike, as_text
from fjssp_sa.model.plan.terms import JobTerms, Terms
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import NEVER, Ticks
from fjssp_sa.search.compiled.flat_shop import remembered

_MOST_KEPT = 16
_UNLIMITED = Terms._make(NO_LIMIT for _ in Terms._fields)
_BEYOND_LIMITS = 2**64  # for each tick, so that a plan that keeps the limits is better than any that does not


class Cost(NamedTuple):
    """In ticks. The better of two sorts first."""

    ranks: tuple[int, ...]
    terms: Terms

    @property
    def value(self) -> int:
        return self.ranks[0]

    @property
    def makespan(self) -> int:
        return self.terms.makespan


class Scoring(NamedTuple):
    ranks: tuple[Rank, ...]
    jobs: JobTerms  # of those that are to be planned
    fixed: Terms = Terms()  # of the work that is not. It adds to the sums, and bounds the peaks
    limits: Terms | None = None  # NO_LIMIT for a term that has none
    frozen_workload: Ticks | None = None  # by machine

    @classmethod
    def of(cls, shop: Shop, objective: Objective, horizon: int) -> Scoring:
        """With nothing fixed."""
        jobs, ranks = JobTerms.of(shop), list(objective.ranks)
        # Kernels sum every term. One that no rank has must not overflow on the way.
        if not any(map(objective.names, ("tardiness", "late", "earliness", "max_tardiness"))):
            jobs = jobs._replace(due=jobs.release * 0 + NEVER)
        if not objective.names("earliness"):
            jobs = jobs._replace(early_weight=jobs.weight * 0)
        if float(jobs.weight @ (float(horizon) - jobs.release).clip(min=0)) > LARGEST_VALUE:
            jobs = jobs._replace(release=jobs.release * 0 + NEVER)
        for name in TIE_BREAKS:
            if not any(rank.is_only(name) for rank in ranks) and (name != "setups" or shop.setups):
                ranks.append(Rank(Terms(**{name: 1})))
        limits = _UNLIMITED._replace(**dict(objective.limits)) if objective.limits else None
        return cls(tuple(ranks), jobs, limits=limits)

    def cost(self, values: Iterable[int]) -> Cost:
        """From the terms that a kernel gives."""
        terms = Terms._make(values)
        first, *later = (rank.of(terms) for rank in self.ranks)
        return Cost((first + self.excess(terms) * _BEYOND_LIMITS, *later), terms)

    def excess(self, terms: Terms) -> int:
        """The sum of the ticks by which terms are beyond their limits."""
        return sum(max(term - most, 0) for term, most in zip(terms, self.limits, strict=True)) if self.limits else 0


@remembered
def _known(_: Shop) -> dict[str, tuple[Objective, Scoring]]:
    return {}


def scoring_for(shop: Shop, given: ObjectiveLike) -> tuple[Objective, Scoring]:
    """Of a whole shop. The last few are kept, since other optimizers call again and again."""
    known, text = _known(shop), as_text(given)
    if found := known.get(text):
        return found
    objective = Objective.of(shop, text)
    if len(known) >= _MOST_KEPT:
        known.clear()
    return known.setdefault(text, (objective, Scoring.of(shop, objective, objective.horizon(shop))))
