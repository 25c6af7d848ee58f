from collections.abc import Sequence
from typing import final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa.model.plan.objective import Rank
from fjssp_sa.model.plan.terms import JobTerms, Terms
from fjssp_sa.model.values.ticks import Indices, Ticks

@final
class CostEvaluator:
    counts_jobs: bool
    counts_setups: bool
    counts_earliness: bool
    counts_cost: bool
    counts_max_tardiness: bool
    counts_max_load: bool
    has_limits: bool
    def __init__(
        self,
        ranks: Sequence[Rank],
        jobs: JobTerms,
        fixed: Terms = ...,
        limits: Terms | None = None,
        frozen_workload: Ticks | None = None,
        guide: object = None,
    ) -> None: ...
    def terms(self, shop: FlatShop, order: Indices, option: Indices, completion: Ticks) -> tuple[int, ...]: ...
    def job_costs(self, completion: Ticks) -> NDArray[np.int64]: ...

@disjoint_base
class Chain:
    def __init__(self, shop: FlatShop, seed: int) -> None: ...
    def fix(self, machine: Indices, rank: Indices) -> None: ...
    @property
    def best_terms(self) -> tuple[int, ...]: ...
    def best(self) -> tuple[Indices, Indices]: ...

@disjoint_base
class TimedChain(Chain):
    temperature: float
    def __init__(self, shop: FlatShop, seed: int, evaluator: CostEvaluator) -> None: ...
    def run(self, iterations: int) -> None: ...
    def best_times(self) -> tuple[Ticks, Ticks]: ...
