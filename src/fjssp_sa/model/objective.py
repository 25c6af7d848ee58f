"""What a schedule is judged by."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import one_of
from fjssp_sa.errors import InputError
from fjssp_sa.model.constraints.orders import NEVER
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.ticks import Flags, Ticks

OBJECTIVES = ("makespan", "tardiness", "flowtime")


@dataclass(frozen=True, eq=False)
class Objective:
    """The makespan, or the sum over jobs of weight × max(completion − due, 0).

    Flow time is that sum with each job due at its release, so that kernels know only one form of total.
    """

    name: str
    weight: NDArray[np.int64]  # by job; empty for the makespan
    due: Ticks
    scale: int  # of its values

    @classmethod
    def of(cls, shop: Shop, name: str) -> Objective:
        orders, scale = shop.orders, shop.scale
        if one_of("objective", name, OBJECTIVES) == "makespan":
            return cls(name, np.empty(0, np.int64), np.empty(0, np.int64), scale)
        due = orders.due if name == "tardiness" else orders.release
        if (due == NEVER).all():
            raise InputError("tardiness needs due dates, and no job has one; give `due` for some jobs")
        objective = cls(name, orders.weight, due, scale * orders.weight_scale)
        objective.check_range(shop.horizon)
        return objective

    def check_range(self, horizon: int) -> None:
        """Refuse a total that 64 bits could not hold, if jobs were to end as late as this."""
        if (self.weight * (horizon - self.due).clip(min=0).astype(float)).sum() > 4e18:
            raise InputError(f"the weighted {self.name} could overflow; use smaller weights or a coarser time unit")

    @property
    def is_total(self) -> bool:
        return self.name != "makespan"

    @property
    def typical_weight(self) -> float:
        """The median of those above zero, which a rush job does not move."""
        positive = self.weight[self.weight > 0]
        return float(np.median(positive)) if len(positive) else 1.0

    def value(self, completion: Ticks) -> int:
        """What is reported. Like the validator, it shares no code with the kernels, which have a `CostEvaluator`."""
        if not self.is_total:
            return int(completion.max())
        late = (completion - self.due).clip(min=0).tolist()
        return int(sum(weight * ticks for weight, ticks in zip(self.weight.tolist(), late, strict=True)))

    def for_jobs(self, jobs: Flags) -> Objective:
        return Objective(self.name, self.weight[jobs], self.due[jobs], self.scale) if self.is_total else self
