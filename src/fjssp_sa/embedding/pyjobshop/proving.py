"""Asking CP-SAT, through PyJobShop, how good a schedule is."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from time import perf_counter

from fjssp_sa.api.instance import Instance, shop_of
from fjssp_sa.api.result import Result
from fjssp_sa.api.schedule import Schedule, placement_of, schedule_of
from fjssp_sa.api.solve import solve
from fjssp_sa.checks import MAX_THREADS, of_type, real, whole
from fjssp_sa.embedding.pyjobshop.bridge import pyjobshop_schedule
from fjssp_sa.embedding.pyjobshop.exporting import exported
from fjssp_sa.errors import InputError, ScheduleError
from fjssp_sa.model.plan.objective import Objective
from fjssp_sa.model.plan.objective_text import ObjectiveLike
from fjssp_sa.model.values.ticks import from_ticks
from fjssp_sa.search.control.incumbent import Improvement


def prove(
    instance: Instance,
    schedule: Schedule,
    *,
    objective: ObjectiveLike | None = None,
    time_limit: float = 10.0,
    threads: int = 8,
) -> Result:
    """Ask CP-SAT for a better bound, and for a better schedule if there is one. A `gap` of zero is the proof.

    Parameters
    ----------
    objective
        As in `solve`, and by default what the schedule was planned for. Only its first rank counts.
    time_limit
        Seconds for CP-SAT. Building its model comes on top.
    threads
        CP-SAT runs another strategy on each, so it pays to have more than there are cores.
    """
    started, shop = perf_counter(), shop_of(instance)
    seconds, threads = real("time_limit", time_limit), whole("threads", threads, 1, MAX_THREADS)
    result = solve(instance, initial=of_type("schedule", schedule, Schedule), objective=objective, iterations=0, seed=0)
    best, named = result.schedule, Objective.of(shop, result.objective)
    if named.ranks[0] != named.exact:
        raise InputError("the objective's factors have too many digits for PyJobShop; round them")
    until = int(placement_of(best).end.max()) if named.exact.is_only("makespan") else named.horizon(shop)
    found = exported(shop, named, until).solve(time_limit=seconds, display=False, num_workers=threads)
    if math.isfinite(found.objective):
        with suppress(ScheduleError):  # its times do not show the order of work that takes none
            other = schedule_of(instance, placement_of(pyjobshop_schedule(found.best, instance)), named.name)
            best = min(best, other, key=lambda plan: plan.value(named.name))
    ticks = math.ceil(found.lower_bound - 1e-6) if found.status.name in ("OPTIMAL", "FEASIBLE", "TIME_LIMIT") else 0
    value, seconds = best.value(named.name), perf_counter() - started
    bound = min(max(result.lower_bound, from_ticks(ticks, named.exact.scale)), value)
    return replace(
        result,
        schedule=best,
        value=value,
        lower_bound=bound,
        stop_reason="lower_bound" if bound == value else "time_limit",
        seconds=seconds,
        history=(Improvement(seconds, 0, value),),
        parameters={},
        changes=(),
        _old=None,
    )
