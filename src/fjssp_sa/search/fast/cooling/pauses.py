"""The times at which most of a shop is closed."""

from __future__ import annotations

import numpy as np

from fjssp_sa.model.rules.hours.periods import Periods
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Ticks
from fjssp_sa.search.parameters.chains import PRICES


def common_pauses(shop: Shop) -> tuple[Ticks, Ticks]:
    """When the stations that are closed have more than half of the work."""
    routing, calendar = shop.routing, shop.stations.calendar
    load = np.bincount(shop.station, (routing.duration + 1) / np.diff(routing.first_option)[routing.operation])
    stations = np.argsort(-load, kind="stable")[: min(np.count_nonzero(load), PRICES.most_stations) if calendar else 1]
    earliest = int(shop.orders.release.min())
    latest = min(shop.horizon, earliest + PRICES.most_weeks * calendar.week) if calendar.week else shop.horizon
    closed = [calendar.closed_between(station, earliest, latest) for station in stations.tolist()]
    times = np.concatenate([side for periods in closed for side in periods])
    changes = np.concatenate(
        [
            np.full(len(side), sign * load[station])
            for station, periods in zip(stations, closed, strict=True)
            for sign, side in zip((1, -1), periods, strict=True)
        ]
    )
    order = np.argsort(times, kind="stable")
    is_closed = np.cumsum(changes[order])[:-1] > load[stations].sum() / 2
    start, end = times[order][:-1][is_closed], times[order][1:][is_closed]
    return Periods.gather(1, np.zeros(len(start), np.int32), start, end).of(0)
