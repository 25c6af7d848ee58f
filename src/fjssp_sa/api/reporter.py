"""What a run tells its caller: its progress on the way, and its result."""

from __future__ import annotations

import inspect
import math
import warnings
from collections.abc import Callable

import numpy as np

from fjssp_sa.api.instance import Instance
from fjssp_sa.api.result import Progress, Result
from fjssp_sa.api.schedule import placement_of, schedule_of
from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.plan.terms import measure
from fjssp_sa.model.values.ticks import from_ticks
from fjssp_sa.search.control.budget import Budget

Callback = Callable[[Progress], object]

_CALLBACK_INTERVAL = 0.1  # seconds
_NOT_AWAITED = "the callback is async, and nothing would await it; use a plain function"


class Reporter:
    """Calls back when there is news, or it has been a while."""

    def __init__(self, instance: Instance, callback: Callback) -> None:
        self.instance, self.callback = instance, callback
        self._ranks: tuple[int, ...] = ()  # at the last call
        self._seconds, self._fraction = -math.inf, 0.0

    def wants_to_stop(self, run: Budget, final: bool) -> bool:
        seconds, best, limits, problem = run.seconds, run.best, run.outer_limits or run.limits, run.problem
        assert best is not None
        if problem.scoring.excess(best.cost.terms):
            return False
        ranks = best.cost.ranks[: problem.last_proven_rank + 1]  # fewer setups or less flow time in a tie is no news
        improved = ranks != self._ranks
        if not improved and (final or seconds < self._seconds + _CALLBACK_INTERVAL):
            return False
        spent = seconds / limits.seconds if limits.seconds else 1.0
        spent = run.share * min(max(spent, run.iterations / (limits.iterations or 1), run.own_fraction), 1.0)
        self._ranks, self._seconds, self._fraction = ranks, seconds, max(self._fraction, spent)
        progress = Progress(
            seconds=seconds,
            iterations=run.iterations,
            fraction=self._fraction,
            value=problem.value(best.cost),
            makespan=from_ticks(best.cost.makespan, problem.routing.scale),
            lower_bound=problem.value(run.bound),
            improved=improved,
            _build=lambda: schedule_of(self.instance, problem.whole_placement(best.plan), problem.objective.name),
        )
        return _means_stop(self.callback(progress))


def check_callback(callback: object) -> None:
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be callable, not {brief(callback)}")
    if inspect.iscoroutinefunction(callback):
        raise InputError(_NOT_AWAITED)


def _means_stop(answer: object) -> bool:
    if inspect.iscoroutine(answer):
        answer.close()
        raise InputError(_NOT_AWAITED)
    if answer and not isinstance(answer, bool | np.bool_):
        text = f"the callback has stopped the run by returning {brief(answer)}; return True to stop it, and else None"
        warnings.warn(text, RuntimeWarning, stacklevel=2)
    return bool(answer)


def result_of(instance: Instance, run: Budget) -> Result:
    assert run.best is not None and run.stop_reason is not None
    problem, reason = run.problem, run.stop_reason
    schedule = schedule_of(instance, problem.whole_placement(run.best.plan), problem.objective.name)
    if run.reached_goal and not run.is_called_off:
        reason = "lower_bound" if run.best.cost.value <= run.bound.value else "target"
    value, history = problem.objective.value(measure(placement_of(schedule))), run.incumbent.history
    if value < history[-1].value:  # the search has also counted a setup that was under way, and that it gave up
        history = [*history[:-1], history[-1]._replace(value=value)]
    return Result(
        schedule=schedule,
        objective=problem.objective.name,
        value=value,
        lower_bound=min(problem.value(run.bound), value),
        stop_reason=reason,
        seed=run.seed,
        iterations=run.iterations,
        seconds=run.seconds,
        history=tuple(history),
        parameters=run.parameters,
    )
