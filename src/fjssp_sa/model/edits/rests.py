"""A shop in which some operations have other work left than their durations, or some machines other first setups."""

from __future__ import annotations

import math
from collections.abc import Container, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fjssp_sa.model.details import Departures
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.clock import UNITS
from fjssp_sa.model.values.ticks import Exact, Indices, Ticks, frozen, scale_of, to_ticks

STEPS_PER_UNIT = 1000  # that a share of a duration is rounded up to, in a shop without a unit


class Rest(NamedTuple):
    """What is left of an operation that has been started."""

    option: int  # that it was on, as the options are listed
    time: Exact  # there
    set_up_on: Container[int] | None = None  # the machines where the lot needs no setup; by default that option's


def run_time(shop: Shop, option: int) -> Fraction:
    """A listed option's duration without the lot's own setup."""
    ticks, share = int(shop.listed.duration[option]), shop.details.setup_share
    setup = int(shop.own_setups.of(shop.listed)[option]) or (0 if share is None else round(ticks * share[option]))
    return Fraction(ticks - setup, shop.scale)


def with_rests(shop: Shop, rests: Mapping[int, Rest]) -> Shop:
    """Every option of these operations takes the same share of its run time, rounded up to the second."""
    if not rests:
        return shop
    listed = shop.listed
    times: dict[int, tuple[Exact, Exact]] = {}  # by option, its setup and its run
    pieces = shop.splits.pieces.copy()
    for op, (former, time, set_up_on) in rests.items():
        whole, set_up_on = run_time(shop, former), [listed.machine[former]] if set_up_on is None else set_up_on
        if len(pieces) and pieces[op] and time < whole:
            pieces[op] = max(math.ceil(int(pieces[op]) * time / whole), 1)
        for option in range(listed.n_options)[listed.options_of(op)]:
            run, stays = run_time(shop, option), listed.machine[option] in set_up_on
            setup = 0 if stays else Fraction(int(listed.duration[option]), shop.scale) - run
            left = time if run == whole or not whole else rounded_up(shop, time * run / whole)
            times[option] = setup, left
    shop = shop.at_scale(scale_of(time for pair in times.values() for time in pair))
    duration, share = shop.listed.duration.copy(), shop.details.setup_share
    duration[list(times)] = to_ticks(map(sum, times.values()), shop.scale)
    if share is not None:
        share = share.copy()
        share[list(times)] = [float(setup / (setup + run)) if setup else 0.0 for setup, run in times.values()]
    if len(own := shop.own_setups.time.copy()):
        own[list(times)] = to_ticks((setup for setup, _ in times.values()), shop.scale) * (own[list(times)] > 0)
    return replace(
        shop,
        listed=replace(shop.listed, duration=frozen(duration)),
        own_setups=replace(shop.own_setups, time=frozen(own)),
        splits=replace(shop.splits, pieces=frozen(pieces)),
        details=replace(shop.details, setup_share=share),
    )


def rounded_up(shop: Shop, time: Exact) -> Exact:
    """To the second, unless the shop's own times are finer."""
    steps = math.lcm(shop.scale, UNITS[shop.clock.unit] if shop.clock.unit else STEPS_PER_UNIT)
    return Fraction(math.ceil(time * steps), steps)


def amended(shop: Shop, rests: Mapping[int, Rest], pausing: list[int], begun_at: Mapping[int, Exact]) -> Shop:
    """With these rests, and these operations free to pause. A plan's records will say so, and when they were begun."""
    if not (rests or pausing):
        return shop
    shop, answers = with_rests(shop, rests), shop.pausing.by_operation.copy()
    answers[pausing] = True
    steps, begun = (
        frozenset(map(shop.listed.step, [*rests, *pausing])),
        {shop.listed.step(op): begun_at[op] for op in begun_at},
    )
    shop = shop.departing(Departures(rests=steps, begun_at=begun))
    return replace(shop, pausing=replace(shop.pausing, by_operation=frozen(answers)))


def with_first_setups(shop: Shop, machine: Indices, family: Indices, durations: Ticks) -> Shop:
    """In place of those that the shop has. A plan's records will name any that has become shorter."""
    setups = shop.setups
    usual = setups.between_families(machine, np.full(len(machine), setups.cold), family)
    if (durations == usual).all():
        return shop
    current = {owner: name for owner, name in setups.current.items() if owner not in machine}
    spare = tuple(row for row in setups.spare if row.before is not None or row.owner not in machine)
    setups = replace(setups.with_first(machine, family, durations), current=current, spare=spare)
    shorter = frozenset(shop.listed.machine_labels[owner] for owner in machine[durations < usual].tolist())
    return replace(shop, setups=setups).departing(Departures(first_setups=shorter))


def listed_option(listed: Routing, op: int, machine: int, operator: int, mode: int = -1) -> int:
    """That with these resources, or else one on the machine, or else the first. Among modes, it is the one given."""
    options = range(listed.n_options)[listed.options_of(op)]
    return min(
        options,
        key=lambda option: (
            listed.machine[option] != machine,
            listed.operator[option] != operator,
            option != options[0] + mode,
        ),
    )
