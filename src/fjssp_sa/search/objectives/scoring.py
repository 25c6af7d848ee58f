"""How a search compares schedules: by the objective's ranks, and then by those that break ties."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from fjssp_sa.model.plan.objective import LARGEST_VALUE, TIE_BREAKS, Objective, Rank, worst_terms
from fjssp_sa.model.plan.terms import JobTerms, Terms
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import NEVER
from fjssp_sa.search.compiled.flat_shop import remembered

_MOST_KEPT = 16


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
    fixed: Terms  # of the work that is not. It adds to the sums, and bounds the makespan

    @classmethod
    def of(cls, shop: Shop, objective: Objective, horizon: int) -> Scoring:
        """With nothing fixed."""
        jobs, ranks = JobTerms.of(shop), list(objective.ranks)
        # Kernels sum every term. One that no rank has must not overflow on the way.
        if not any(map(objective.names, ("tardiness", "late", "earliness"))):
            jobs = jobs._replace(due=jobs.release * 0 + NEVER)
        if not objective.names("earliness"):
            jobs = jobs._replace(early_weight=jobs.weight * 0)
        if worst_terms(jobs, horizon).flowtime > LARGEST_VALUE:
            jobs = jobs._replace(release=jobs.release * 0 + NEVER)
        for name in TIE_BREAKS:
            if not any(rank.is_only(name) for rank in ranks) and (name != "setups" or shop.setups):
                ranks.append(Rank(Terms(**{name: 1})))
        return cls(tuple(ranks), jobs, Terms())

    def cost(self, values: Iterable[int]) -> Cost:
        """From the terms that a kernel gives."""
        terms = Terms._make(values)
        return Cost(tuple(rank.of(terms) for rank in self.ranks), terms)


@remembered
def _known(_: Shop) -> dict[str, tuple[Objective, Scoring]]:
    return {}


def scoring_for(shop: Shop, text: str) -> tuple[Objective, Scoring]:
    """Of a whole shop. The last few are kept, since other optimizers call again and again."""
    known = _known(shop)
    if isinstance(text, str) and (found := known.get(text)):
        return found
    objective = Objective.of(shop, text)
    if len(known) >= _MOST_KEPT:
        known.clear()
    return known.setdefault(text, (objective, Scoring.of(shop, objective, objective.horizon(shop))))
