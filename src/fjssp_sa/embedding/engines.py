"""Many plans that are built step by step at once, as a learning agent's environments are."""

from __future__ import annotations

import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fjssp_sa._core.common.cost import CostEvaluator
from fjssp_sa._core.gaps.front_fleet import FrontFleet
from fjssp_sa._core.gaps.placer import Placer
from fjssp_sa._core.gaps.placer_fleet import PlacerFleet
from fjssp_sa.api.instance import Instance, shop_of
from fjssp_sa.api.schedule import Schedule, schedule_of
from fjssp_sa.checks import as_vector, check_limit, of_type, whole
from fjssp_sa.errors import InputError
from fjssp_sa.model.notices import warn_of
from fjssp_sa.model.plan.objective_text import ObjectiveLike
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.routing import offsets
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Flags, Floats, Indices, Times, from_ticks
from fjssp_sa.replan.settled_work import settled_work
from fjssp_sa.search.objectives.scoring import scoring_for

_MOST_PLANS = 20_000
_MOST_CELLS = 5_000_000  # plans times options and machines


class Candidates(NamedTuple):
    """By plan and column: what could be placed next, and the times that it would get.

    Where the mask is false, the option is -1 and the times are infinite.
    """

    option: Indices  # numbered as in `Instance.option_machines`
    mask: Flags
    start: Floats
    end: Floats


class Engines:
    """So many plans of one instance, each built as by an `Engine`. Every call steps or reads all of them.

    An action is a column of the candidates. Each job has a column for each machine gene of its next operation, so in a
    classic job shop an action is a job. A job with parallel branches has such columns for each branch.
    There may be up to 20,000 plans, with 5,000,000 options and machines in all.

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
        self._fleet: FrontFleet | PlacerFleet
        if fill_gaps or settled.flat.linked or settled.state:
            placers = [
                Placer(settled.flat, evaluator, settled.bundles, fill_gaps=fill_gaps) for _ in range(self._count)
            ]
            for placer in placers:
                if settled.state:
                    placer.filler.settle(*settled.state)
            self._fleet = PlacerFleet(placers, shop.scale, _columns(shop))
        else:
            self._fleet = FrontFleet(settled.flat, evaluator, self._count, shop.scale, _columns(shop))

    def candidates(self) -> Candidates:
        """What `place` would do. A plan is whole once its row of the mask is all false."""
        with self._lock:
            return Candidates(*self._fleet.offer())

    def place(self, columns: ArrayLike) -> Times:
        """Give each plan the candidate in one of its columns, or for -1 nothing. Returns the values."""
        chosen = self._by_plan(columns, "iu", "columns must be whole numbers").astype(np.int64)  # which copies it
        with self._lock:
            if (row := self._fleet.place(chosen)) >= 0:
                raise InputError(f"columns[{row}] is {chosen[row]}, where that plan has no candidate")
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
        plan, size = whole("plan", plan, 0, self._count - 1), self._shop.routing.n_operations
        with self._lock:
            placement = Placement(self._shop, *self._fleet.state(plan))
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


def _columns(shop: Shop) -> tuple[Indices, ...]:
    """The paths and their columns, as a `Fleet` has them."""
    routing, arcs, listed = shop.routing, shop.precedence, shop.listed
    following, is_first = np.full(routing.n_operations, -1, np.int32), np.ones(routing.n_operations, bool)
    within = routing.job[arcs.before] == routing.job[arcs.after]
    for before, after in zip(arcs.before[within].tolist(), arcs.after[within].tolist(), strict=True):
        if following[before] < 0 and is_first[after]:
            following[before], is_first[after] = after, False
    path = np.cumsum(is_first, dtype=np.int32) - 1
    for op in arcs.order[following[arcs.order] >= 0].tolist():
        path[following[op]] = path[op]
    widths = np.zeros(np.count_nonzero(is_first), np.int32)
    np.maximum.at(widths, path, np.diff(listed.first_option))
    gene = shop.listed_option - listed.first_option[routing.operation]
    column, by_column = offsets(widths)[path[routing.operation]] + gene, np.repeat(np.arange(len(widths)), widths)
    tables = np.flatnonzero(is_first), following, by_column, column, shop.listed_option
    return tuple(table.astype(np.int32) for table in tables)
