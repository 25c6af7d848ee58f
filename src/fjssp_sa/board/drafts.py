"""A plan on the board, and the ways to get one without a search."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import count

from fjssp_sa.api.instance import instance_of
from fjssp_sa.api.result import Result
from fjssp_sa.api.schedule import Schedule, objective_of, placement_of, schedule_of
from fjssp_sa.model.plan.objective import Objective
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.records import Records
from fjssp_sa.model.plan.terms import measure
from fjssp_sa.model.plan.validation import violations
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.clock import UNITS
from fjssp_sa.model.values.ticks import Exact, scale_of
from fjssp_sa.replan.moving.exchanges import Footing, ManualMove, MoveError
from fjssp_sa.replan.moving.giving_way import moved, retimed
from fjssp_sa.replan.old_plan import OldPlan
from fjssp_sa.replan.preparation import entries_of
from fjssp_sa.search.control.incumbent import Improvement

_STAMPS = count(1)


@dataclass(frozen=True, eq=False)
class Draft:
    """A search's plans are built only if somebody looks at them."""

    build: Callable[[], Schedule]
    freeze_before: object = None
    result: Result | None = None  # of the search that has found it
    stamp: int = field(default_factory=lambda: next(_STAMPS))  # by which a page knows whether it has this one

    @classmethod
    def of(cls, plan: Placement, objective: str, freeze_before: object) -> Draft:
        """Once the validator has passed it."""
        schedule = schedule_of(instance_of(plan.shop), plan, objective)
        return cls(lambda: schedule, freeze_before)

    @classmethod
    def found(cls, result: Result, freeze_before: object) -> Draft:
        return cls(lambda: result.schedule, freeze_before, result)

    @cached_property
    def schedule(self) -> Schedule:
        return self.build()

    @property
    def plan(self) -> Placement:
        return placement_of(self.schedule)

    @property
    def objective(self) -> str:
        return str(objective_of(self.schedule))

    def footing(self, shop: Shop, firm_until: object = None) -> Footing:
        is_frozen = self.freeze_before is not None and not (shop.details.has_progress or shop.going_on)
        now = shop.clock.time(self.freeze_before, "freeze_before") if is_frozen else 0
        firm = 0 if firm_until is None else shop.clock.time(firm_until, "firm_until")
        return Footing(self.objective, math.ceil(now * shop.scale), math.ceil(firm * shop.scale))

    def retimed(self) -> Draft:
        plan = retimed(self.plan, self.footing(self.plan.shop))
        return self if violations(plan) else Draft.of(plan, self.objective, self.freeze_before)

    def with_move(self, move: ManualMove, start: Exact, firm_until: object) -> Draft:
        """The move's own start is replaced. A pin's date is saved to the second, so it must be on one."""
        plan = self.plan.rescaled(scale_of([start]))
        slack = move.slack and move.slack * plan.shop.scale // self.plan.shop.scale
        move, clock = move._replace(start=int(start * plan.shop.scale), slack=slack), plan.shop.clock
        plan = moved(plan, move, self.footing(plan.shop, firm_until))
        seconds = Fraction(int(plan.start[move.op]) * UNITS[clock.unit or "s"], plan.shop.scale)
        if clock.start and seconds.denominator > 1:
            start = Fraction(math.ceil(seconds), UNITS[clock.unit or "s"])
            return self.with_move(move._replace(slack=None), start, firm_until)
        if len(plan.beyond_shifts()):
            raise MoveError("some work would find no room before the last shift")
        try:
            return Draft.of(plan, self.objective, self.freeze_before)
        except AssertionError:
            raise MoveError(f"it would break a rule: {violations(plan)[0]}") from None

    def as_result(self, old: Placement | Records | None) -> Result:
        """With its changes to an old plan."""
        plan = self.plan
        known = None if old is None else OldPlan.of(plan.shop, entries_of(old, plan.shop))
        changes = tuple(known.changes(plan)) if known else ()
        return replace(self.result or self._result_without_search(), changes=changes, _old=known)

    def _result_without_search(self) -> Result:
        """It has no bound."""
        plan, now = self.plan, self.footing(self.plan.shop).now
        value = Objective.of(plan.shop, self.objective, is_replan=True).value(measure(plan))
        return Result(
            schedule=self.schedule,
            objective=self.objective,
            value=value,
            lower_bound=0,
            stop_reason="stopped",
            seed=0,
            iterations=0,
            seconds=0.0,
            history=(Improvement(0.0, 0, value),),
            parameters={},
            freeze_before=now / plan.shop.scale if now else None,
        )
