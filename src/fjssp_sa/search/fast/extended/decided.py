"""A shop that other kernels can search, in place of one that only the engine knows.

Its routes and splits are those of some plan, and its materials are pegged. Operators who tend several machines become
tools. Setters are left out, and the time that machines wait for them is added to the durations.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fjssp_sa.model.choices import ABSENT
from fjssp_sa.model.details import NO_DETAILS
from fjssp_sa.model.features import WINDOWS, Feature
from fjssp_sa.model.rules.hours.stations import with_copies
from fjssp_sa.model.rules.people import WHOLE_PERSON
from fjssp_sa.model.rules.precedence import reached
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import NEVER, Flags, Indices
from fjssp_sa.search.compiled.flat_shop import Leftovers
from fjssp_sa.search.compiled.restricting import restricted
from fjssp_sa.search.fast.extended.interference import setter_waits
from fjssp_sa.search.fast.extended.proposals import Simpler
from fjssp_sa.search.problem import Problem

_COUPLINGS = {Feature.MAX_WAITS, Feature.OVERLAP}  # which a longer duration could break
Pegger = Callable[[Shop, Indices], Shop]  # from a shop with materials, and by its operation the real one


def decided(real: Problem, option: Indices, peg: Pegger) -> Simpler:
    """`option` is by operation. Each that is not absent keeps the options that could take that one's place."""
    kept = _alike(real.shop, option)
    kept &= ~(stuck := _deadlocking(real)) | real.routing.least(stuck | ~kept)[real.routing.operation]
    origin, ops = np.flatnonzero(kept).astype(np.int32), np.flatnonzero(option != ABSENT).astype(np.int32)
    shop, leftovers = restricted(real.shop, real.leftovers, kept)
    shop = peg(shop, ops) if Feature.MATERIALS in shop.features else shop.without_rules("materials")
    if len(shop.people.setter):
        duration = shop.listed.duration + setter_waits(real.shop, option[ops])[origin] * (shop.listed.duration > 0)
        slower = replace(shop, listed=replace(shop.listed, duration=duration))
        shop = slower if slower.stations.fits.all() and not shop.features & _COUPLINGS else shop
    if shop.people:
        shop, leftovers = _without_shared_people(shop, leftovers)
    hold, jobs = real.job_ends(option, np.zeros(len(option), np.int64)), real.scoring.jobs
    shop = replace(shop, orders=replace(shop.orders, hold=shop.orders.hold + hold), details=NO_DETAILS)
    scoring = real.scoring._replace(jobs=jobs._replace(due=jobs.due - hold, release=jobs.release - hold))
    return Simpler(real.standing_in(shop, leftovers, scoring), origin)


def _alike(shop: Shop, option: Indices) -> Flags:
    """By option: it is in the same variant and has the same flows. Of those that differ only by setter, one is kept."""
    routing, variant = shop.routing, shop.choices.variant
    chosen, signature = option[routing.operation], np.zeros(routing.n_options, np.int64)
    if Feature.MATERIALS in shop.features:
        owner, material, taken, given = shop.scarce_flows
        factors = np.random.default_rng(0).integers(2**62, size=(2, len(shop.flows.labels))) | 1
        np.add.at(signature, owner, taken * factors[0, material] + given * factors[1, material])
    kept = (chosen != ABSENT) & (variant == variant[chosen]) & (signature == signature[chosen])
    if len(shop.people.setter):
        options = np.flatnonzero(kept & (shop.people.setter[shop.listed_option] >= 0))
        keys = np.stack((routing.duration, routing.operator, routing.machine, routing.operation))[:, options]
        order = np.lexsort((options != chosen[options], *keys))
        kept[options[order[1:][~np.diff(keys[:, order]).any(axis=0)]]] = False
    return np.asarray(kept)


def _deadlocking(real: Problem) -> Flags:
    """By option: a frozen lot keeps its machine until this very operation is done."""
    routing, arcs = real.routing, real.shop.precedence
    is_stuck = np.zeros(routing.n_options, bool)
    for machine, op, is_tank in real.leftovers.blocked:
        needed = reached(arcs.after, arcs.before, np.arange(routing.n_operations) == op)
        needed[op] = is_tank
        is_stuck |= needed[routing.operation] & (routing.machine == machine)
    return is_stuck


def _without_shared_people(shop: Shop, leftovers: Leftovers) -> tuple[Shop, Leftovers]:
    """One who gives all to each operation stays an operator."""
    routing, shared = shop.listed, shop.people.shared
    tending = np.unique(routing.operator[shop.people.shares(routing) < WHOLE_PERSON])
    operator = np.where(np.isin(routing.operator, tending), -1, routing.operator).astype(np.int32)
    tools = shop.with_people_as_tools(tending)
    simple = replace(
        shop,
        listed=replace(routing, operator=operator),
        tools=tools,
        calendar=replace(with_copies(shop.calendar, routing.n_machines + shared), tool_labels=tools.labels),
        pins=replace(shop.pins, operator=np.full(routing.n_operations, -1, np.int32)),
    )
    if leftovers.resource_ready is not None:
        ready = leftovers.resource_ready.copy()
        for tool, _, _, end in (row for row in leftovers.held if row[0] >= len(shop.tools.count)):
            person = routing.n_machines + shared[tool - len(shop.tools.count)]
            ready[person] = max(ready[person], end)
        leftovers = leftovers._replace(resource_ready=ready)
    return simple.without_rules("people", "own_setups"), leftovers


def without_windows(problem: Problem) -> Problem:
    """So that the placer can take its work in any order."""
    shop, size = problem.shop, problem.routing.n_operations
    if not (shop.features & {Feature.POSITIONS, *WINDOWS} or problem.leftovers.blocked):
        return problem
    pins = shop.pins.without_positions(np.ones(size, bool)).as_releases()
    shop = replace(shop, pins=pins, handover=replace(shop.handover, latest_start=np.full(size, NEVER)))
    leftovers = problem.leftovers._replace(blocked=()) if problem.leftovers.blocked else problem.leftovers
    return problem.standing_in(shop.without_rules("deadlines"), leftovers, problem.scoring)
