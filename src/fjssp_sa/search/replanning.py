"""Planning again, with an old plan to stay near."""

from __future__ import annotations

from fjssp_sa.model.changes import OldPlan
from fjssp_sa.model.instance import Instance
from fjssp_sa.model.objective import Objective
from fjssp_sa.model.ticks import Indices
from fjssp_sa.search.commitments import Commitments
from fjssp_sa.search.plans import Plan
from fjssp_sa.search.remainder import Remainder


class Replanning(Remainder):
    def __init__(self, instance: Instance, objective: Objective, commitments: Commitments, old: OldPlan) -> None:
        super().__init__(instance, objective, commitments)
        self.old = old

    def old_ranks(self) -> Indices:
        """By open operation, its place in the old plan, or -1 if it is new."""
        return self.old.rank[self.commitments.open]

    def old_options(self) -> Indices:
        """Or -1, where it is new or has lost its option."""
        return self.commitments.inside(self.old.option)

    def carry_over(self) -> Plan:
        return self.plan_like(self.old)
