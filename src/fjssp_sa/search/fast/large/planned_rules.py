"""Dispatching rules that go by a rough-cut capacity plan."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fjssp_sa.model.values.ticks import Floats
from fjssp_sa.search.fast.construction import Rules
from fjssp_sa.search.fast.large.rough_cut import RoughCut
from fjssp_sa.search.parameters.dispatching import DispatchRule
from fjssp_sa.search.parameters.large import ROUGH_CUT


class PlannedRules(Rules):
    """The operation goes first that should start soonest, for its job to be complete when the plan says."""

    def __init__(self, rough_cut: RoughCut, excess: Floats) -> None:
        super().__init__(rough_cut.workload.problem, excess)
        self.rough_cut = rough_cut

    @property
    def parameters(self) -> list[str]:
        shared = [name for name in super().parameters if name not in ("reach", "stretch", "bottleneck")]
        return ["reach", *shared[:1], "stretch", "reserve", *shared[1:]]

    def _rules(self) -> Iterator[DispatchRule]:
        yield ROUGH_CUT.rule
        yield from self._changed(ROUGH_CUT.changes)

    def _urgency(self, rule: DispatchRule) -> tuple[Floats, float]:
        completion = self.rough_cut.completions(rule.reserve)[self.problem.routing.job]
        start = completion - rule.stretch * self.rough_cut.workload.tail
        return np.asarray(start + self._by_weight(rule)), 0.0
