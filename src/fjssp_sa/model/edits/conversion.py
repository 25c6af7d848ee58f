"""A shop in another unit, or from another time zero."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from fjssp_sa.model.description import FIELDS
from fjssp_sa.model.details import Departures
from fjssp_sa.model.rules.fields import Kind
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.ticks import Exact, Number, exact, rescale, scale_for


def on_clock(shop: Shop, clock: Clock, later: Exact = 0) -> Shop:
    """The same lengths of time and the same moments. A shop that had no unit, or no time zero, only gains one.

    Time zero moves on by `later` besides, for a shop without dates. The result is as unchecked as `Shop.assemble`'s.
    """
    if clock == shop.clock and not later:
        return shop
    moment, length = shop.clock.conversion_to(clock), Clock(shop.clock.unit).conversion_to(Clock(clock.unit))

    def converted(kind: Kind, time: Number) -> Exact:
        if kind is Kind.LENGTH:
            return length(exact(time, "a time"))
        moved = moment(exact(time, "a time", signed=True)) - later
        return max(moved, 0) if kind is Kind.MOMENT else moved

    given: dict[str, object] = {"unit": clock.unit, "start": clock.start}
    for keyword, value in shop.arguments().items():
        if keyword in FIELDS and FIELDS[keyword].has_times:
            given[keyword] = FIELDS[keyword].with_times(value, converted)
    tick = length(Fraction(1, shop.scale))
    scale = scale_for(tick.denominator)
    routing = replace(shop.listed, duration=rescale(shop.listed.duration, 1, int(tick * scale)), scale=scale)
    shop = replace(shop, details=replace(shop.details, departures=Departures()))  # they belong to one plan's clock
    return replace(shop.reassembled(routing, given), elapsed=length(shop.elapsed) + later)
