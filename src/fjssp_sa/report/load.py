"""Each machine's and operator's load against its capacity, day by day."""

from __future__ import annotations

import math
from datetime import datetime, time
from typing import NamedTuple

import numpy as np

from fjssp_sa.model.clock import DAY, UNITS, WEEK
from fjssp_sa.model.constraints.periods import covered_before
from fjssp_sa.model.placement import Placement
from fjssp_sa.model.ticks import Indices, Ticks

_MOST_CELLS = 100_000  # beyond which the periods are weeks, and then longer
_MOST_PERIODS = 400
_PLAIN_PERIODS = 20  # of a shop without a unit


class Load(NamedTuple):
    borders: Ticks  # of the periods
    seconds: int | None  # of each, if it is a day or a week
    busy: Ticks  # by resource and period: work, and setups while it is open
    capacity: Ticks  # the same for its open time


def load_of(placement: Placement) -> Load:
    shop, _, option, start, end = placement
    routing, calendar, (borders, seconds) = shop.routing, shop.stations.calendar, _borders(placement)
    times = borders.clip(min=0)
    capacity = np.array([shop.calendar.open_before(owner, times) for owner in range(routing.n_resources)])
    done = np.zeros(capacity.shape, np.int64)  # by each border

    def add(resource: Indices, station: Indices, start: Ticks, end: Ticks) -> None:
        """Spans that do not overlap on a resource, of which the stations' open time counts."""
        for owner in np.unique(station).tolist():
            ours = np.flatnonzero(station == owner)
            first, last = calendar.open_before(owner, np.stack((start[ours], end[ours])))
            opened = calendar.open_before(owner, times)
            for one in np.unique(resource[ours]).tolist():
                spans = resource[ours] == one
                done[one] += covered_before(np.sort(first[spans]), np.sort(last[spans]), opened)

    station, staffed = shop.station[option], placement.operator >= 0
    length, setup_start, setup_end = placement.setups_as_planned()
    add(placement.machine, station, start, end)
    add(routing.n_machines + placement.operator[staffed], station[staffed], start[staffed], end[staffed])
    add(placement.machine[length > 0], placement.machine[length > 0], setup_start[length > 0], setup_end[length > 0])
    return Load(borders, seconds, np.diff(done), np.diff(capacity))


def _borders(placement: Placement) -> tuple[Ticks, int | None]:
    """With dates, days begin at midnight and weeks on Monday."""
    clock, last = placement.shop.clock, max(int(placement.end.max()), 1)
    most = max(min(_MOST_CELLS // placement.shop.routing.n_resources, _MOST_PERIODS), 1)
    for seconds in (DAY, WEEK) if clock.unit else ():
        zero = clock.start or datetime.min
        begun = (zero - datetime.combine(zero, time())).seconds + DAY * zero.weekday() * (seconds == WEEK)
        per_second = placement.shop.scale / UNITS[clock.unit or "s"]
        if seconds * per_second >= 1 and (count := math.ceil((last / per_second + begun) / seconds)) <= most:
            return np.ceil((np.arange(count + 1) * seconds - begun) * per_second - 1e-6).astype(np.int64), seconds
    step = -(-last // min(_PLAIN_PERIODS, most))
    return np.arange(0, last + step, step), None
