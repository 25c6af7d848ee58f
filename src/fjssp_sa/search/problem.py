"""What a search is given: the operations still to be planned, an objective, and what is known about its optimum."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.scheduler import Scheduler
from fjssp_sa._core.shop import Shop
from fjssp_sa.model.constraints import Constraints
from fjssp_sa.model.instance import Instance
from fjssp_sa.model.objective import Objective
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.schedule import Schedule
from fjssp_sa.model.ticks import Indices, Ticks
from fjssp_sa.search.bounds import job_bounds, machine_prices, makespan_bound


class Plan(NamedTuple):
    """A schedule without its times: each operation starts as early as this order and these options let it."""

    order: Indices
    option: Indices


class Cost(NamedTuple):
    """In ticks. Tuples compare in order, so the makespan breaks ties."""

    value: int
    makespan: int


class Problem:
    """A whole instance. `Replanning` is the part of one that is not frozen."""

    def __init__(self, instance: Instance, objective: Objective) -> None:
        self.instance = instance
        self.routing: Routing = instance._routing
        self.constraints: Constraints = instance._constraints
        self.objective = objective
        self.fixed = Cost(0, 0)  # the cost of what is not planned here: it adds to a total and bounds the makespan

    @classmethod
    def of(cls, instance: Instance, objective: str) -> Problem:
        """The instance keeps its problems, so that a caller who solves it many times pays for the bounds once."""
        measure = Objective.of(instance, objective)
        return instance._derived.setdefault(objective, cls(instance, measure))  # type: ignore[no-any-return]

    @property
    def shop(self) -> Shop:
        return self.instance._shop

    @cached_property
    def prices(self) -> NDArray[np.float64]:
        return machine_prices(self.routing)

    @cached_property
    def bound(self) -> Cost:
        release = self.constraints.release
        makespan = max(makespan_bound(self.routing, release, self.prices), self.fixed.makespan)
        if not self.objective.is_total:
            return Cost(makespan, makespan)
        return Cost(self.objective.value(job_bounds(self.routing, release)), makespan)

    @cached_property
    def unit(self) -> float:
        """The mean shortest duration, which temperatures are multiples of."""
        return float(self.routing.shortest.mean()) or 1.0

    def cost(self, end: Ticks) -> Cost:
        completion = end[self.routing.first_operation[1:] - 1]
        makespan = max(int(completion.max()), self.fixed.makespan)
        return Cost(self.objective.value(completion) if self.objective.is_total else makespan, makespan)

    def times(self, plan: Plan) -> tuple[Indices, Indices, Ticks, Ticks]:
        """The turns, and each operation's option, start and end."""
        scheduler = Scheduler(self.shop)
        scheduler.load(*plan)
        return scheduler.state()

    def schedule(self, plan: Plan) -> Schedule:
        return Schedule._from_kernel(self.instance, *self.times(plan))
