"""Carrying out a plan's orders under other durations, on the engine. That takes longer, and knows every rule."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np

from fjssp_sa._core.engine.engine import Engine, Outcome
from fjssp_sa.errors import InputError
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import MAX_TICKS, NEVER, Floats, Ticks
from fjssp_sa.search.compiled.orders import cycle_text, engine_for, joining
from fjssp_sa.search.compiled.timing import by_time

_FINEST = 6  # decimals of a tick, to which durations are rounded


def replayed(plan: Placement, floor: Ticks | int, durations: Floats) -> tuple[Floats, Floats, Floats]:
    """As `Simulation.run`. Where a row's durations leave no way to keep the longest waits, that row has none.

    Where work would then still fit no shift beside its setter's hours, all of the row's may pause.
    """
    shop = _in_finer_ticks(plan.shop, durations)
    factor, routing, (calendar, resumable, *_) = shop.scale // plan.shop.scale, shop.routing, shop.stations
    order, station = by_time(*plan), shop.station[plan.option]
    joins, floors = joining(plan.shop, order, *plan[2:]), np.zeros(len(order), np.int64) + floor * factor
    longest_run = calendar.longest_run(resumable=False)[station] if calendar.week else NEVER

    @cache
    def engine(*, has_longest_waits: bool) -> Engine:
        no_limits = replace(shop.handover, max_wait=np.full(len(order), NEVER))
        return engine_for(shop if has_longest_waits else replace(shop, handover=no_limits))

    work, may_pause = routing.duration.copy(), resumable[shop.station].astype(np.uint8)
    start, end = np.empty((2, *durations.shape))
    for row, given in enumerate(np.rint(durations * shop.scale).astype(np.int64)):
        work[plan.option] = given
        may_pause[plan.option] = resumable[station] | (plan.by_load(given) > longest_run)
        for has_longest_waits, pausing in ((True, may_pause), (False, may_pause), (False, np.ones_like(may_pause))):
            timed = engine(has_longest_waits=has_longest_waits)
            timed.set_durations(work, pausing)
            if (outcome := timed.load(order, plan.option, joins, floors)) == Outcome.SETTLED:
                break
        else:
            why = cycle_text(routing, timed) if outcome == Outcome.CYCLE else "a load or the time does not allow it"
            raise InputError(f"row {row}: the plan's order of work cannot be kept under these durations: {why}")
        start[row], end[row] = timed.state()[2:]
    start, end = start / factor, end / factor
    return start, end, np.maximum.reduceat(end, routing.first_operation[:-1], axis=1)


def _in_finer_ticks(shop: Shop, durations: Floats) -> Shop:
    """As fine as the durations need, and as 64 bits allow."""
    ticks = durations * shop.scale
    latest = shop.horizon + ticks.sum(axis=1).max(initial=0) * (1 + 100 * bool(shop.calendar.week))
    if latest > MAX_TICKS:
        raise InputError("the durations are too long for this shop's time unit")
    for decimals in range(_FINEST if (np.abs(ticks - ticks.round()) > 1e-9).any() else 0, 0, -1):
        with suppress(InputError):
            if latest * 10**decimals < MAX_TICKS:
                return shop.rescaled(shop.scale * 10**decimals)
    return shop
