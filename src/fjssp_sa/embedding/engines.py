"""Many plans that are built step by step at once, as a learning agent's environments are."""

from __future__ import annotations

import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fjssp_sa._core.common.cost import CostEvaluator
from fjssp_sa._core.gaps.fleet import Fleet
from fjssp_sa._core.gaps.placer import Placer
from fjssp_sa.api.instance import Instance, shop_of
from fjssp_sa.api.schedule import Schedule, schedule_of
from fjssp_sa.checks import as_vector, check_limit, of_type, whole
from fjssp_sa.errors import InputError
from fjssp_sa.model.notices import warn_of
from fjssp_sa.model.plan.objective_text import ObjectiveLike
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.values.ticks import Flags, Floats, Times, from_ticks
from fjssp_sa.replan.settled_work import settled_work
from fjssp_sa.search.objectives.scoring import scoring_for

_MOST_PLANS = 20_000
_MOST_CELLS = 5_000_000  # plans times options and machines


class Candidates(NamedTuple):
    """By plan and option: whether it can be placed next, and the times that it would get, or else infinity."""

    mask: Flags
    start: Floats
    end: Floats


class Engines:
    """So many plans of one instance, each built as by an `Engine`. Every call steps or reads all of them.

    An action is an option, numbered as in `Instance.option_machines`, so it names an operation and its machine.

    Parameters
    ----------
    objective, fill_gaps
        As for an `Engine`.
    """

    def __init__(
        self, instance: Instance, *, count: int, objective: ObjectiveLike = "makespan", fill_gaps: bool = True
    ) -> None:
        shop, fill_gaps = shop_of(instance), of_type("fill_gaps", fill_gaps, bool)
        self._count = whole("count", count, 1, _MOST_PLANS)
        cells = self._count * (shop.listed.n_options + shop.listed.n_resources)
        check_limit(cells, _MOST_CELLS, "options and machines in all the plans")
        settled = settled_work(shop)
        warn_of(settled.notices)
        self._instance, self._shop, self._lock = instance, settled.amended or shop, threading.Lock()
        shop, (named, scoring) = self._shop, scoring_for(self._shop, objective)
        evaluator, self._value_scale = CostEvaluator(named.ranks[:1], scoring.jobs), named.ranks[0].scale
        placers = [Placer(settled.flat, evaluator, settled.bundles) for _ in range(self._count)]
        for placer in placers:
            placer.choose_by(np.zeros(shop.routing.n_options), 0, fill_gaps)
            if settled.state:
                placer.filler.settle(*settled.state)
        usable = np.full(shop.listed.n_options, -1, np.int32)
        usable[shop.listed_option] = np.arange(shop.routing.n_options)
        self._fleet = Fleet(placers, shop.listed_option, usable, shop.routing.operation)

    def candidates(self) -> Candidates:
        """What `place` would do. A plan is whole once its row of the mask is all false."""
        start, end = np.empty((2, self._count, self._shop.listed.n_options))
        with self._lock:
            self._fleet.offer(start, end, self._shop.scale)
        return Candidates(start < np.inf, start, end)

    def place(self, options: ArrayLike) -> Times:
        """Give each plan one of its candidates, or for -1 nothing. Returns the values."""
        chosen = self._by_plan(options, "iu", "options must be whole numbers").astype(np.int64)
        with self._lock:
            if (row := self._fleet.place(chosen)) >= 0:
                raise InputError(f"options[{row}] is {chosen[row]}, which is no candidate of that plan")
            return from_ticks(self._fleet.values(), self._value_scale)

    def reset(self, which: ArrayLike | None = None) -> None:
        """Begin all plans anew, or those that a boolean marks."""
        marks = np.ones(self._count) if which is None else self._by_plan(which, "b", "which must be booleans")
        with self._lock:
            self._fleet.reset(np.flatnonzero(marks).astype(np.int64))

    @property
    def value(self) -> Times:
        """By plan, that of what is placed."""
        with self._lock:
            return from_ticks(self._fleet.values(), self._value_scale)

    @property
    def start(self) -> Floats:
        """By plan and operation, with NaN for those that are not placed."""
        return self._times(0)

    @property
    def end(self) -> Floats:
        return self._times(1)

    def schedule(self, plan: int) -> Schedule:
        """Of one that is whole."""
        placer, size = self._fleet.placers[whole("plan", plan, 0, self._count - 1)], self._shop.routing.n_operations
        with self._lock:
            placement = Placement(self._shop, *placer.filler.state())
        if missing := size - len(placement.order):
            raise InputError(f"{missing:,} of {size:,} operations are not placed in that plan")
        return schedule_of(self._instance, placement)

    def _times(self, side: int) -> Floats:
        with self._lock:
            ticks = self._fleet.times()[side]
        return np.where(ticks < 0, np.nan, ticks / self._shop.scale)

    def _by_plan(self, given: ArrayLike, kinds: str, rule: str) -> NDArray[np.generic]:
        return as_vector(given, self._count, kinds, f"{rule}, one for each of the {self._count:,} plans")

    def __repr__(self) -> str:
        return f"Engines(count={self._count}, operations={self._shop.routing.n_operations})"

    def __reduce__(self) -> str:
        raise TypeError("Engines cannot be copied or pickled; make them in the process that uses them")
