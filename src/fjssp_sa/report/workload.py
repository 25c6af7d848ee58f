"""Each machine's, operator's and tool's load against its capacity, day by day."""

from __future__ import annotations

import math
from dataclasses import replace
from datetime import datetime, time
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.resource_use import Holds, Resources
from fjssp_sa.model.plan.rounds import Rounds
from fjssp_sa.model.rules.hours.calendar import Calendar
from fjssp_sa.model.values.clock import DAY, UNITS, WEEK
from fjssp_sa.model.values.ticks import Floats, Indices, Ticks

_MOST_CELLS = 100_000  # beyond which the periods are weeks, and then longer
_MOST_PERIODS = 400
_PLAIN_PERIODS = 20  # of a shop without a unit


class LoadChart(NamedTuple):
    borders: Ticks  # of the periods
    seconds: int | None  # of each, if it is a day or a week
    busy: Floats  # by resource and period: work, and setups and blocking while it is open
    capacity: Floats  # the same for the open time of all its units. An unlimited machine has none


def workload_of(placement: Placement) -> LoadChart:
    shop, _, option, start, end = placement
    calendar, units, holds = shop.stations.calendar, Resources.of(shop).units, Holds.of(placement)
    borders, seconds = _borders(placement, len(units))
    times = borders.clip(min=0)
    capacity = np.array([shop.calendar.open_before(owner, times) for owner in range(len(units))], float)
    done = np.zeros(capacity.shape)  # by each border

    def add(holds: Holds, station: Indices, start: Ticks, end: Ticks) -> None:
        """A span by operation, of which its station's open time counts."""
        stations = station[holds.op]
        for owner in np.unique(stations).tolist():
            rows = np.flatnonzero(stations == owner)
            ops, resource, amount = holds.op[rows], holds.resource[rows], holds.amount[rows]
            first, last = calendar.open_before(owner, np.stack((start[ops], end[ops])))
            opened = calendar.open_before(owner, times)
            for one in np.unique(resource).tolist():
                ours = resource == one
                done[one] += _since(first[ours], amount[ours], opened) - _since(last[ours], amount[ours], opened)

    length, setup_start, setup_end = placement.setups_as_planned()
    changed = np.flatnonzero(length)
    add(holds, shop.station[option], start, end)
    blocking = np.flatnonzero(((leaves := placement.leaving_times()) > end) & (placement.claimed >= 0))
    add(Holds(blocking, placement.machine[blocking], np.ones_like(blocking)), placement.machine, end, leaves)
    add(Holds(changed, placement.machine[changed], np.ones_like(changed)), placement.machine, setup_start, setup_end)
    if len((rounds := Rounds.of(placement)).op):
        setter, spans = np.zeros_like(option), np.zeros((2, len(option)), np.int64)
        setter[rounds.op], spans[:, rounds.op] = shop.routing.n_machines + rounds.setter, (rounds.start, rounds.end)
        add(Holds(rounds.op, setter[rounds.op], placement.load_leaders()[rounds.op] == rounds.op), setter, *spans)
    return LoadChart(borders, seconds, np.diff(done), np.diff(capacity) * units[:, None])


def _since(moments: Ticks, weights: NDArray[np.number], times: Ticks) -> Floats:
    """By time, the weighted sum of how long ago each earlier moment was."""
    order = np.argsort(moments)
    moments, times, weight = moments[order] - times[0], times - times[0], weights[order].astype(float)
    passed = np.searchsorted(moments, times)
    return np.asarray(times * np.append(0, weight.cumsum())[passed] - np.append(0, (weight * moments).cumsum())[passed])


def _borders(placement: Placement, rows: int) -> tuple[Ticks, int | None]:
    """With dates, days begin at midnight and weeks on Monday."""
    clock, last = placement.shop.clock, max(int(placement.end.max()), 1)
    most = max(min(_MOST_CELLS // rows, _MOST_PERIODS), 1)
    for seconds in (DAY, WEEK) if clock.unit else ():
        zero = clock.start or datetime.min
        begun = (zero - datetime.combine(zero, time(), zero.tzinfo)).seconds + DAY * zero.weekday() * (seconds == WEEK)
        per_second = placement.shop.scale / UNITS[clock.unit or "s"]
        if seconds * per_second >= 1 and (count := math.ceil((last / per_second + begun) / seconds)) <= most:
            borders = np.ceil(clock.real_seconds(np.arange(count + 2) * seconds - begun) * per_second - 1e-6)
            return borders[: np.searchsorted(borders, last) + 1].astype(np.int64), seconds
    step = -(-last // min(_PLAIN_PERIODS, most))
    return np.arange(0, last + step, step), None


def work_in_overtime(placement: Placement) -> int:
    """Of the operations, in time that the shifts alone would close. An oven's load counts once."""
    shop, ops = placement.shop, np.unique(placement.load_leaders())
    if not len(shop.calendar.overtime.start):
        return 0
    given = {**shop.calendar.arguments(shop.listed), **shop.tools.arguments(shop.listed), "overtime": None}
    regular = replace(shop, calendar=Calendar.parse(shop.listed, shop.clock, given).rescaled(shop.scale)).stations
    station, spans = regular.of_option[shop.listed_option[placement.option[ops]]], np.stack(placement[3:])[:, ops]
    opened = np.zeros(len(ops), np.int64)
    for owner in np.unique(station).tolist():
        opened[station == owner] = np.diff(regular.calendar.open_before(owner, spans[:, station == owner]), axis=0)[0]
    return int((placement.work[ops] - opened).clip(min=0).sum())
