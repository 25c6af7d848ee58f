"""A shop that the quick kernels can search, in place of an extended one.

A tool becomes an operator. An operation in an oven takes its share of a load's time, and then waits for the rest. One
at a supplier only waits. Overlap puts off a due date, and couplings and windows are left out.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fjssp_sa.model.details import NO_DETAILS
from fjssp_sa.model.plan.objective import NO_LIMIT, Rank
from fjssp_sa.model.routing import Routing, offsets
from fjssp_sa.model.rules.deadlines import Deadlines
from fjssp_sa.model.rules.handover import Handover
from fjssp_sa.model.rules.hours.stations import with_copies
from fjssp_sa.model.rules.sharing import Sharing
from fjssp_sa.model.rules.tools import Tools
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Flags, Indices, Ticks
from fjssp_sa.search.compiled.flat_shop import NO_LEFTOVERS, Leftovers
from fjssp_sa.search.fast.extended.due_windows import with_windows_as_due_dates
from fjssp_sa.search.fast.extended.proposals import Simpler
from fjssp_sa.search.objectives.scoring import Scoring
from fjssp_sa.search.parameters.extended import STANDING_IN
from fjssp_sa.search.problem import Problem


def stand_in(real: Problem, ends: Ticks | None = None) -> Simpler:
    """Given the ends in a plan of a stand-in without windows, this one has those that bind as due dates."""
    shop = real.shop
    units = _units(shop)
    origin, operator = _staffing(shop, units)  # by option of the stand-in
    duration, rest = _shortened(shop)
    routing = replace(
        shop.routing,
        first_option=offsets(np.bincount(shop.routing.operation[origin])),
        machine=shop.routing.machine[origin],
        operator=operator,
        duration=duration[origin],
        operator_labels=tuple(range(shop.routing.n_operators + len(units))),
    )
    copies = shop.routing.n_resources + units[len(shop.tools.count) :]
    plain = {
        name: kind.parse(routing, shop.clock, {}).rescaled(shop.scale)
        for name, kind in (("tools", Tools), ("sharing", Sharing), ("handover", Handover), ("deadlines", Deadlines))
    }
    simple = replace(
        shop,
        listed=routing,
        calendar=replace(with_copies(shop.calendar, copies), tool_labels=()),
        precedence=replace(shop.precedence, wait=shop.precedence.wait + rest),
        costs=replace(shop.costs, amount=shop.option_costs[origin]) if shop.costs else shop.costs,
        pins=shop.pins.as_releases(),
        details=NO_DETAILS,
        **plain,  # type: ignore[arg-type]
    )
    scoring = _simple_scoring(real.scoring, shop.routing.latest(rest * shop.precedence.is_final) - _overlap(shop))
    if ends is not None:
        simple, scoring = with_windows_as_due_dates(real, simple, scoring, ends)
    return Simpler(real.standing_in(simple, _leftovers(real, units, origin), scoring), origin)


def _leftovers(real: Problem, units: Indices, origin: Indices) -> Leftovers:
    ready, family, arrivals, held, _ = real.leftovers
    if ready is None:
        return NO_LEFTOVERS
    free = np.zeros(len(units), np.int64)
    for tool, amount, _, end in held:
        mine = np.flatnonzero(units == tool)
        free[mine[np.argsort(free[mine], kind="stable")[:amount]]] = end
    return Leftovers(np.append(ready, free), family, None if arrivals is None else arrivals[origin])


def _units(shop: Shop) -> Indices:
    """The tool of each that becomes an operator: first one unit of every tool, and then the further ones."""
    tools = shop.tools
    uses = np.bincount(tools.tool, minlength=len(tools.count))
    mean = np.bincount(tools.tool, tools.amount, len(uses)) / uses.clip(min=1)
    count = (tools.count / mean.clip(min=1)).astype(np.int32).clip(min=1)
    every = np.arange(len(count), dtype=np.int32)
    return np.append(every, np.repeat(every, np.where(count > STANDING_IN.most_units, 0, count - 1)))


def _staffing(shop: Shop, units: Indices) -> tuple[Indices, Indices]:
    """By option of the stand-in, the real one and its operator. One that has no operator gets its busiest tool."""
    routing, tools = shop.routing, shop.tools
    n_units = np.bincount(units, minlength=len(tools.count))
    load = np.bincount(tools.tool, tools.amount * routing.shortest[tools.op], len(n_units)) / tools.count.clip(min=1)
    option, needed, _ = shop.needs_by_option
    needs = np.argsort(load[needed], kind="stable")
    is_modeled = (n_units > 1) | (tools.count <= STANDING_IN.most_units)
    needs = needs[is_modeled[needed[needs]]]
    tool = np.full(routing.n_options, -1)
    tool[option[needs]] = needed[needs]
    tool = np.where(routing.operator < 0, tool, -1)
    counts = np.append(n_units, 1)[tool] * _is_shortest_mode(routing)
    origin = np.repeat(np.arange(routing.n_options, dtype=np.int32), counts)
    operator, uses = routing.operator[origin], tool[origin] >= 0
    nth = np.arange(len(origin)) - offsets(counts)[origin]
    operator[uses] = (
        routing.n_operators + np.argsort(units, kind="stable")[(offsets(n_units)[tool[origin]] + nth)[uses]]
    )
    return origin, operator


def _is_shortest_mode(routing: Routing) -> Flags:
    """By option, among those with its machine and its operator."""
    is_first = np.ones(routing.n_options, bool)
    if routing.has_modes:
        order = np.lexsort((routing.duration, routing.operator, routing.machine, routing.operation))
        keys = np.stack((routing.operation, routing.machine, routing.operator))[:, order]
        is_first[order[1:]] = np.diff(keys).any(axis=0)
    return is_first


def _shortened(shop: Shop) -> tuple[Ticks, Ticks]:
    """By option, the time that it takes of its machine. By operation, the least that is left of its own after that."""
    routing, sharing = shop.routing, shop.sharing
    capacity, size = sharing.capacity[routing.machine], sharing.size[routing.operation]
    share = np.where(capacity > 0, (size / capacity.clip(min=1) / STANDING_IN.oven_fill).clip(max=1), 1.0)
    share[
        sharing.is_unlimited[routing.machine] & routing.least(sharing.is_unlimited[routing.machine])[routing.operation]
    ] = 0
    duration = np.minimum((routing.duration * share).round().astype(np.int64).clip(min=1), routing.duration)
    return duration, routing.least(routing.duration - duration)


def _overlap(shop: Shop) -> Ticks:
    """By job, about how much sooner it ends since some of its steps overlap."""
    routing, before, after = shop.routing, shop.precedence.before, shop.precedence.after
    shorter = np.minimum(routing.shortest[before], routing.shortest[after])
    saved = (shorter - shop.handover.share_of(before, shorter)) * STANDING_IN.overlap_use
    return np.bincount(routing.job[after], saved, routing.n_jobs).astype(np.int64)


def _simple_scoring(scoring: Scoring, rest: Ticks) -> Scoring:
    """Without earliness. `rest` is by job, the time that it still needs after its last end in the stand-in."""
    ranks = []
    for rank in scoring.ranks:
        factors = rank.factors._replace(earliness=0)
        ranks.append(Rank(factors if any(factors) else factors._replace(makespan=1), rank.scale))
    jobs = scoring.jobs._replace(due=scoring.jobs.due - rest, release=scoring.jobs.release - rest)
    limits = scoring.limits and scoring.limits._replace(earliness=NO_LIMIT)
    return scoring._replace(ranks=tuple(ranks), jobs=jobs, fixed=scoring.fixed._replace(earliness=0), limits=limits)
