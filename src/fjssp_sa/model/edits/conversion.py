"""A shop in another unit, or from another time zero."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from fjssp_sa.model.details import Departures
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

    def moved(time: Number) -> Exact:
        return moment(exact(time, "a time", signed=True)) - later

    old = shop.arguments()
    given: dict[str, object] = {"unit": clock.unit, "start": clock.start}
    if "release" in old:  # 0 is no release at all
        given["release"] = [time and max(moved(time), 0) for time in old["release"]]
    if "step_release" in old:
        given["step_release"] = {step: max(moved(time), 0) for step, time in old["step_release"].items()}
    if "due" in old:
        given["due"] = [None if time is None else moved(time) for time in old["due"]]
    if "hold" in old:
        given["hold"] = [length(exact(hold, "a hold")) for hold in old["hold"]]
    if "setups" in old:
        given["setups"] = [(*key, length(exact(duration, "a setup"))) for *key, duration in old["setups"]]
    if "transport" in old:
        given["transport"] = [(*key, length(exact(duration, "a transport"))) for *key, duration in old["transport"]]
    for key, waits in (("wait", old.get("wait", {})), ("max_wait", old.get("max_wait", {}))):
        given[key] = {step: length(exact(wait, "a wait")) for step, wait in waits.items()}
    given["latest_start"] = {step: moved(time) for step, time in old.get("latest_start", {}).items()}
    for key, rows in (("downtime", old.get("downtime", ())), ("overtime", old.get("overtime", ()))):
        given[key] = [(name, max(moved(start), 0), max(moved(end), 0)) for name, start, end in rows]
    tick = length(Fraction(1, shop.scale))
    scale = scale_for(tick.denominator)
    routing = replace(shop.listed, duration=rescale(shop.listed.duration, 1, int(tick * scale)), scale=scale)
    shop = replace(shop, details=replace(shop.details, departures=Departures()))  # they belong to one plan's clock
    return replace(shop.reassembled(routing, given), elapsed=length(shop.elapsed) + later)
