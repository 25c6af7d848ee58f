"""Building a plan step by step and taking it apart again, for dispatchers and large neighborhood searches."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from fjssp_sa._core.common.cost import CostEvaluator
from fjssp_sa._core.gaps.placer import Placer
from fjssp_sa._core.gaps.stepper import Stepper
from fjssp_sa.api.instance import Instance, shop_of
from fjssp_sa.api.schedule import Schedule, placement_of, schedule_of
from fjssp_sa.checks import as_list, of_type, whole
from fjssp_sa.embedding.rules import RuleName, priorities
from fjssp_sa.errors import InputError
from fjssp_sa.model.notices import warn_of
from fjssp_sa.model.plan.objective import LARGEST_VALUE
from fjssp_sa.model.plan.objective_text import ObjectiveLike, as_text
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.values.ticks import MAX_TICKS, Floats, Number, from_ticks
from fjssp_sa.replan.settled_work import has_settled_work, settled_in, settled_work
from fjssp_sa.search.compiled.bundles import ANY_OPTION
from fjssp_sa.search.compiled.plans import State
from fjssp_sa.search.compiled.timing import by_time, stuck_at
from fjssp_sa.search.objectives.scoring import Scoring, scoring_for

_BATCH = 100  # bundles that a rule places in one call of the kernel, so that Ctrl-C is noticed between calls
_TOO_LATE = "the plan has drifted so far into the future that its value could overflow; call shift_left"


class Choice(NamedTuple):
    """Where an operation goes, and the value of the plan with it. `option` is its machine gene."""

    operation: int
    option: int
    start: Number
    end: Number
    value: Number


class Engine:
    """A plan that is being built. What is placed keeps every rule, and does not move unless it is asked to.

    Operations that longest waits or blocking couple are placed as one bundle, for which the first stands.
    Work that is running, is pinned to a position or a time, or has a deadline is placed from the beginning, with all
    that it needs, and stays where it is. Operations and jobs are indices from 0.
    Threads may share an engine, and then take turns.

    Parameters
    ----------
    source
        An instance, to begin with nothing placed, or a schedule, to begin with all of it.
    objective
        As in `solve`.
    fill_gaps
        Whether an operation takes the earliest idle gap that holds it. Otherwise it goes after all else on its machine.
    """

    def __init__(
        self, source: Instance | Schedule, *, objective: ObjectiveLike = "makespan", fill_gaps: bool = True
    ) -> None:
        if not isinstance(source, Instance | Schedule):
            raise InputError(f"an Engine begins with an Instance or a Schedule, not {type(source).__name__}")
        self._instance = source.instance if isinstance(source, Schedule) else source
        self._source = source if has_settled_work(shop_of(self._instance)) else self._instance  # for a copy
        self._objective, self._fill_gaps = as_text(objective), of_type("fill_gaps", fill_gaps, bool)
        settled = settled_in(placement_of(source)) if isinstance(source, Schedule) else settled_work(shop_of(source))
        warn_of(settled.notices)
        self._shop = shop = settled.amended or shop_of(self._instance)
        self._fixed = settled.state[0] if settled.state else np.zeros(0, np.int32)
        named, scoring = scoring_for(shop, objective)
        placer = Placer(settled.flat, CostEvaluator(*scoring), settled.bundles, fill_gaps=fill_gaps)
        latest = _latest_end(scoring, named.horizon(shop))
        self._stepper, self._lock = Stepper(placer, latest), threading.Lock()
        self._size, self._scale, self._value_scale = shop.routing.n_operations, shop.scale, named.ranks[0].scale
        if isinstance(source, Schedule):
            _, order, option, start, end = placement_of(source)
            if end.max() > latest:
                raise InputError("the schedule ends so late that its value could overflow")
            self._stepper.load(by_time(shop, order, option, start, end), option, start, end, self._fixed)
        elif settled.state:
            self._stepper.load(*settled.state, self._fixed)

    @property
    def value(self) -> Number:
        """That of what is placed. A job counts in a sum over jobs once all of it is."""
        with self._lock:
            return from_ticks(self._stepper.value, self._value_scale)

    @property
    def start(self) -> Floats:
        """By operation, with NaN for those that are not placed."""
        _, option, start, _ = self._state()
        return np.where(option < 0, np.nan, start / self._scale)

    @property
    def end(self) -> Floats:
        _, option, _, end = self._state()
        return np.where(option < 0, np.nan, end / self._scale)

    @property
    def schedule(self) -> Schedule:
        """Once all is placed."""
        placement = Placement(self._shop, *self._state())
        if missing := self._size - len(placement.order):
            raise InputError(f"{missing:,} of {self._size:,} operations are not placed; place them, or call repair")
        return schedule_of(self._instance, placement)

    def ready(self) -> list[int]:
        """The operations that can be placed next, since all that they follow is. It is empty once the plan is whole."""
        with self._lock:
            return self._stepper.ready()

    def score(self, operation: int, *, option: int | None = None) -> Choice:
        """What `place` would do. Nothing changes."""
        return self._try(operation, option, keep=False)

    def place(self, operation: int, *, option: int | None = None) -> Choice:
        """Give a ready operation its earliest slot, with this machine gene or with the option that ends soonest."""
        return self._try(operation, option, keep=True)

    def pick(self, rule: RuleName) -> int:
        """Of the ready operations that would start soonest, the one that a dispatching rule prefers.

        "fifo" prefers the one that has been ready for longest, "spt" the shortest, "lpt" the longest, and "wspt" the
        greatest weight for its duration. By its job, "mwkr" prefers the most work left, "lwkr" the least, "mopnr" the
        most operations left, "edd" the earliest due date, and "slack" the least time to spare before that.
        """
        priority = priorities(self._shop, rule)
        with self._lock:
            op = self._stepper.pick(priority)
        if op < 0:
            raise InputError("every operation is placed, so there is none to pick")
        return op

    def remove(self, jobs: Iterable[int]) -> list[int]:
        """Take jobs out of the plan, with any work that cannot stay without them. Returns all the jobs that lost some.

        That work is what follows them, the rest of a load that they lead, and a neighbor whose setup no longer fits.
        """
        numbers = np.array(self._jobs(jobs), np.int32)
        with self._lock:
            self._stepper.begin()
            removed = self._stepper.remove(numbers)
        return list(dict.fromkeys(self._shop.routing.job[removed].tolist()))

    def repair(self, *, jobs: Iterable[int] = (), rule: RuleName = "mwkr") -> Number:
        """Place all that is missing: these jobs one after the other, and then the rest by a rule. Returns the value."""
        stepper, numbers, priority = self._stepper, self._jobs(jobs), priorities(self._shop, rule)

        def fill() -> bool:
            fits = all(map(stepper.place_job, numbers))
            while fits and stepper.filler.n_placed < self._size:
                fits = stepper.dispatch(priority, _BATCH)
            return fits

        return self._step(fill)

    def shift_left(self) -> Number:
        """Move each placed operation, in order of time, to where it ends soonest at no higher value. Returns that."""
        return self._step(self._stepper.shift_left)

    def undo(self) -> Number:
        """Take back the last `place`, `remove`, `repair` or `shift_left` that still stands. Returns the value."""
        with self._lock:
            if not self._stepper.undo():
                raise InputError("there is no step to undo")
            return from_ticks(self._stepper.value, self._value_scale)

    def _step(self, change: Callable[[], bool | None]) -> Number:
        """It is made whole, or not at all."""
        with self._lock:
            self._stepper.begin()
            try:
                if change() is False:
                    raise stuck_at(self._shop, self._stepper.placer.stuck)
            except BaseException as error:
                self._stepper.undo()
                raise (InputError(_TOO_LATE) if isinstance(error, OverflowError) else error) from None
            return from_ticks(self._stepper.value, self._value_scale)

    def _try(self, operation: int, gene: int | None, *, keep: bool) -> Choice:
        is_plain = type(operation) is int and 0 <= operation < self._size  # the usual case, which is quick to check
        op = operation if is_plain else whole("the operation", operation, 0, self._size - 1)
        shop, first = self._shop, self._shop.listed.first_option.item(op)
        option = ANY_OPTION if gene is None else self._option(op, first, gene)
        with self._lock:
            if not self._stepper.is_ready(op):
                raise InputError(f"{shop.routing.name(op)} is not ready; choose one from ready()")
            try:
                found = self._stepper.place(op, option, keep)
            except OverflowError:
                raise InputError(_TOO_LATE) from None
            if found is None:
                raise stuck_at(shop, self._stepper.placer.stuck)
        option, start, end, value = found
        times = from_ticks(start, self._scale), from_ticks(end, self._scale), from_ticks(value, self._value_scale)
        return Choice(op, shop.listed_option.item(option) - first, *times)

    def _option(self, op: int, first: int, gene: object) -> int:
        count = self._shop.listed.first_option.item(op + 1) - first
        if type(gene) is not int or not 0 <= gene < count:
            gene = whole(f"the option of {self._shop.routing.name(op)}", gene, 0, count - 1)
        return int(self._shop.usable_option.item(first + gene))

    def _jobs(self, jobs: object) -> list[int]:
        last = self._shop.routing.n_jobs - 1
        return [whole("a job's index", job, 0, last) for job in as_list(jobs, "the jobs")]

    def _state(self) -> State:
        with self._lock:
            return self._stepper.filler.state()

    def __getstate__(self) -> tuple[Instance | Schedule, str, bool, State]:
        """A copy has the same plan, and no steps to undo."""
        return self._source, self._objective, self._fill_gaps, self._state()

    def __setstate__(self, state: tuple[Instance | Schedule, str, bool, State]) -> None:
        Engine.__init__(self, state[0], objective=state[1], fill_gaps=state[2])
        self._stepper.load(*state[3], self._fixed)

    def __deepcopy__(self, _: object) -> Engine:
        """The instance never changes, so it is shared."""
        other = Engine.__new__(Engine)
        other.__setstate__(self.__getstate__())
        return other

    def __repr__(self) -> str:
        return f"Engine(placed={self._stepper.filler.n_placed}, operations={self._size}, value={self.value})"


def _latest_end(scoring: Scoring, horizon: int) -> int:
    """Up to which values fit 64 bits, with room for one more step. Removing early work lets a plan drift that far."""
    weight = int(scoring.jobs.weight.sum())
    slope = max(rank.delay_cost(weight) for rank in scoring.ranks)
    return max(horizon, min(MAX_TICKS, int(LARGEST_VALUE) // max(slope, weight, 1) - horizon))
