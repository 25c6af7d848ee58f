"""What a search is given: the operations still to be planned, an objective, and what is known about its optimum."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from fjssp_sa._core.common.cost import CostEvaluator
from fjssp_sa._core.common.longest_paths import earliest_ends
from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa._core.paper.scheduler import Scheduler
from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.instance import Instance, shop_of
from fjssp_sa.model.objective import Objective
from fjssp_sa.model.placement import Placement
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.schedule import Schedule, schedule_of
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.ticks import Indices, Number, Ticks, from_ticks
from fjssp_sa.search.bounds.makespan import makespan_bound
from fjssp_sa.search.bounds.totals import total_bound
from fjssp_sa.search.kernels import flat_shop, remembered
from fjssp_sa.search.support import Kernel


class Plan(NamedTuple):
    """A schedule without its times: each operation starts as early as this order and these options let it."""

    order: Indices
    option: Indices


class Cost(NamedTuple):
    """In ticks. Tuples compare in order, so the makespan breaks ties."""

    value: int
    makespan: int


@remembered
def _bounds(_: Shop) -> dict[str, Cost]:
    """By objective, so that repeated calls on one instance do not work them out again."""
    return {}


class Problem:
    """A whole instance. `Replanning` is the part of one that is not frozen."""

    def __init__(self, instance: Instance, objective: str) -> None:
        self.instance = instance
        self.shop = shop_of(instance)  # what is to be planned
        self.objective = Objective.of(self.shop, objective)
        Kernel.SCHEDULER.require(self.shop.features)  # it times every plan
        self.horizon = self.shop.horizon
        self.fixed = Cost(0, 0)  # the cost of what is not planned here: it adds to a total and bounds the makespan

    @property
    def routing(self) -> Routing:
        return self.shop.routing

    @property
    def flat(self) -> FlatShop:
        return flat_shop(self.shop)

    @property
    def features(self) -> Features:
        return self.shop.features | present({Feature.TOTAL: self.objective.is_total})

    @cached_property
    def bound(self) -> Cost:
        known, name = _bounds(self.shop), self.objective.name
        return known[name] if name in known else known.setdefault(name, self._bound())

    def _bound(self) -> Cost:
        earliest = self.routing.latest(earliest_ends(self.flat))
        makespan = max(makespan_bound(self.shop), int(earliest.max()), self.fixed.makespan)
        return Cost(total_bound(self.shop, self.objective, earliest) if self.objective.is_total else makespan, makespan)

    @cached_property
    def unit(self) -> float:
        """The mean shortest duration, which temperatures are multiples of."""
        return float(self.routing.shortest.mean()) or 1.0

    @property
    def evaluator(self) -> CostEvaluator:
        return CostEvaluator(self.objective, self.fixed.makespan)

    def cost(self, end: Ticks) -> Cost:
        """Given each operation's end."""
        return Cost(*self.evaluator.cost(self.routing.latest(end)))

    def value(self, cost: Cost) -> Number:
        """As users see it: of the whole plan, and in their unit."""
        return from_ticks(cost.value + self.fixed.value, self.objective.scale)

    def times(self, plan: Plan) -> tuple[Indices, Indices, Ticks, Ticks]:
        """The turns, and each operation's option, start and end."""
        scheduler = Scheduler(self.flat)
        scheduler.load(*plan)
        return scheduler.state()

    def schedule(self, plan: Plan) -> Schedule:
        return schedule_of(self.instance, Placement(self.shop, *self.times(plan)))
