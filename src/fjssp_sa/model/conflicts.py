"""Rules that are each in order, and that no plan can keep together."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import is_list
from fjssp_sa.errors import InputError, listing
from fjssp_sa.model.description import Description
from fjssp_sa.model.routing import Routing, split_by
from fjssp_sa.model.rules.names import Names
from fjssp_sa.model.rules.precedence import reached
from fjssp_sa.model.rules.running import one_machine_each
from fjssp_sa.model.values.ticks import Flags, Indices, Ticks, plain


def check_routes(shop: Description) -> None:
    """No plan has two routes of a job."""
    if not shop.has_routes:
        return
    routing, before, after = shop.listed, shop.precedence.before, shop.precedence.after
    is_across = (routing.job[before] == routing.job[after]) & (shop.route[before] != shop.route[after])
    for arc in np.flatnonzero(is_across)[:1].tolist():
        raise InputError(
            f"{routing.name(after[arc])} is to follow operation {routing.operation_labels[before[arc]]}, which is in "
            "another of the job's routes; correct its predecessors"
        )


def check_volume(shop: Description, op: int) -> None:
    """Of an operation that has no option left."""
    listed, options = shop.listed, shop.listed.options_of(op)
    is_open = shop.pins.allow(listed)[options]
    if shop.volumes and not (is_open & shop.volumes.holds(listed)[options]).any():
        vessels = dict.fromkeys(listed.machine[options][is_open].tolist())
        ranges = listing([f"{listed.machine_labels[one]} takes {shop.volumes.range_of(one)}" for one in vessels])
        raise InputError(
            f"{listed.name(op)} has the volume {shop.volumes.volume[op]:g}, and fits no vessel: {ranges}; "
            "change the lot, or correct the volumes"
        )


def check_sizes(shop: Description, op: int) -> None:
    """Of an operation that has no option left."""
    listed, sharing = shop.listed, shop.sharing
    options = listed.options_of(op)
    is_open = shop.pins.allow(listed)[options] & shop.stations.fits[options]
    if op in shop.going_on:
        is_open &= np.isin(listed.machine[options], shop.going_on[op])
    if len(ovens := listed.machine[options][is_open]):
        oven = int(ovens[sharing.capacity[ovens].argmax()])
        raise InputError(
            f"{listed.name(op)} has the size {sharing.shown(sharing.size[op])}, and {listed.resource_name(oven)} holds "
            f"only {sharing.shown(sharing.capacity[oven])}; split the lot, or correct the capacity"
        )


def check_handover(shop: Description, routing: Routing) -> None:
    """A longest wait must leave time for the wait, and for the shortest transport."""
    handover, precedence = shop.handover, shop.precedence
    if not (is_limited := handover.has_max_wait).any():
        return
    spare = handover.max_wait - precedence.wait
    is_tight = is_limited & ~handover.overlaps & (spare < shop.transport.longest)
    for arc in np.flatnonzero(is_tight[precedence.before]).tolist():
        op, after = precedence.before[arc], precedence.after[arc]
        origins, goals = (np.unique(routing.machine[routing.options_of(one)]) for one in (op, after))
        moving = shop.transport.between(np.repeat(origins, len(goals)), np.tile(goals, len(origins))).min()
        if moving > spare[op]:
            lags = {"wait": precedence.wait[op], f"transport to {routing.name(after)}": moving}
            needs = " and ".join(f"its {name} takes {_shown(shop, lag)}" for name, lag in lags.items() if lag)
            raise InputError(
                f"{routing.name(op)} has a longest wait of {_shown(shop, handover.max_wait[op])}, and {needs}; "
                "correct one of them"
            )


def _shown(shop: Description, ticks: np.integer) -> str:
    return f"{plain(Fraction(int(ticks), shop.scale))} {shop.clock.unit or ''}".strip()


def check_running(shop: Description, routing: Routing) -> None:
    """All the work that is running must be able to at once."""
    precedence, sharing, tools = shop.precedence, shop.sharing, shop.tools.unavoidable(shop.listed)
    choices = {op: routing.machine[routing.options_of(op)].tolist() for op in shop.going_on}
    placed = one_machine_each(choices, sharing.is_shared)
    for op, machines in choices.items():
        for before in precedence.just_before(op).tolist():
            if before not in choices:
                raise InputError(f"{routing.name(op)} is running, but follows {routing.name(before)}; take that out")
        if op not in placed:
            other = next(other for other in placed if placed[other] == machines[0])
            both = f"{routing.name(other)} and {routing.name(op)}"
            raise InputError(f"{both} are both running on {routing.resource_name(machines[0])}; keep one")
    for oven in np.flatnonzero(sharing.is_oven).tolist():
        load = [op for op, machine in placed.items() if machine == oven]
        if sharing.size[load].sum() > sharing.capacity[oven] or len(set(shop.setups.family[load].tolist())) > 1:
            names = listing(list(map(routing.name, load)))
            raise InputError(f"{names} are running on {routing.resource_name(oven)}, and are no load that it can take")
    is_held = np.isin(tools.op, list(choices)) & (routing.shortest[tools.op] > 0)  # a lot that only blocks holds none
    held = np.bincount(tools.tool[is_held], tools.amount[is_held], len(tools.count))
    for tool in np.flatnonzero(held > tools.count).tolist():
        names = listing([routing.name(op) for op in tools.op[is_held & (tools.tool == tool)].tolist()])
        raise InputError(f"{names} are running, and need more of resource {tools.labels[tool]} than there is")


def check_staffed_setups(shop: Description, routing: Routing) -> None:
    resumable = shop.pausing.on_machines
    longest = _longest_runs(shop, np.arange(routing.n_machines), resumable)
    too_short = longest < shop.setups.durations.max(initial=0)
    for machine in np.flatnonzero(too_short).tolist():
        if setup := shop.setups.longer_than(longest[machine], machine, routing.operation[routing.machine == machine]):
            remedy = "correct it" if resumable[machine] else "let it pause with --resumable, or lengthen a shift"
            raise InputError(
                f"{setup} fits no shift of {routing.resource_name(machine)}; {remedy}. "
                "If setups can run while a machine is closed, give --no-staffed-setups"
            )


def _longest_runs(shop: Description, machine: NDArray[np.integer], resumable: Flags) -> Ticks:
    whole, in_parts = (shop.stations.calendar.longest_run(resumable=answer)[machine] for answer in (False, True))
    return np.asarray(np.where(resumable, in_parts, whole))


def misfit(shop: Description, op: int) -> InputError:
    listed, may_pause = shop.listed, shop.pausing.of_options(shop.listed)
    resumable, longest = may_pause[listed.first_option[op]], _longest_runs(shop, listed.machine, may_pause)
    # The flag would not overrule what is said of the operation or its machine.
    pause = "let it pause" if shop.pausing.has_exceptions else "let operations pause with --resumable"
    takes = f"{listed.name(op)} takes {plain(Fraction(int(listed.shortest[op]), shop.scale))} {shop.clock.unit}"
    if (pinned := int(shop.pins.machine[op])) >= 0 and shop.stations.fits[listed.options_of(op)].any():
        fault = "fits no shift there" if pinned in shop.going_on.get(op, [pinned]) else "is running on another"
        return InputError(
            f"{listed.name(op)} is pinned to {listed.resource_name(pinned)}, and {fault}; correct the pin"
        )
    if (person := int(shop.pins.operator[op])) >= 0 and shop.stations.fits[listed.options_of(op)].any():
        who = listed.resource_name(listed.n_machines + person)
        return InputError(f"{listed.name(op)} is pinned to {who}, who has no shift for it there; correct the pin")
    for option in np.flatnonzero((listed.operation == op) & (listed.duration <= longest)).tolist():
        people = {listed.operator[option], shop.people.setters(listed)[option]} - {-1}
        owners = dict.fromkeys([*shop.owners_of(listed, option), *(listed.n_machines + int(one) for one in people)])
        both = listing([shop.calendar.owner_name(listed, owner) for owner in owners])
        remedy = "change their shifts" + (f", or {pause}" if not resumable else "")
        return InputError(f"{takes}, and {both} are never free together for that long; {remedy}")
    if shop.calendar.open_per_week[listed.machine[listed.first_option[op]]] == 0:
        return InputError(f"{takes}, and no shift is left that holds it; give one a later last date")
    if resumable:
        return InputError(f"{takes}, which is more than a century of shifts; correct its duration")
    return InputError(f"{takes}, and fits no shift; {pause}, or lengthen a shift")


def check_whole_jobs(shop: Description, given: Mapping[str, object]) -> None:
    """How a whole job is handed over says nothing unless other work follows it. Its steps were probably meant."""
    names, routing = Names(shop.listed), shop.listed
    for keyword in ("max_wait", "blocking", "tank", "transfer"):
        keys = given.get(keyword)
        for name in [key for key in keys if not is_list(key)] if isinstance(keys, Mapping) else ():
            if not shop.precedence.has_successor[routing.last_operation[names.find(name, keyword)[0]]]:
                raise InputError(
                    f"{keyword} names job {name} as a whole, and no work follows that job; "
                    "name its steps, as (job, operation) pairs"
                )


def check_pinned_starts(shop: Description, routing: Routing) -> None:
    """Two pins contradict each other if they could not both be kept even in an empty shop."""
    pins = shop.open_pins
    if not len(ops := np.flatnonzero(pins.has_start).astype(np.int32)):
        return
    ops, ends = ops[np.argsort(pins.start[ops], kind="stable")], pins.earliest + routing.shortest

    def contradiction(one: int, other: int, fault: str) -> InputError:
        both = f"{routing.name(one)} at {_shown(shop, pins.earliest[one])} and of {routing.name(other)}"
        return InputError(
            f"the pins of {both} at {_shown(shop, pins.start[other])} contradict each other: {fault}; change one"
        )

    machine = np.where(shop.sharing.is_shared[routing.machine], -1, routing.machine)
    is_shared = np.isin(routing.operator, [-1, *shop.people.shared])
    for owner in (machine, np.where(is_shared, -1, routing.n_machines + routing.operator)):
        only = np.where(routing.least(owner) == -routing.least(-owner), routing.least(owner), -1)
        lasting = ops[(only[ops] >= 0) & (routing.shortest[ops] > 0)]
        lasting = lasting[np.argsort(only[lasting], kind="stable")]
        for queue in split_by(only[lasting], lasting):
            for one, other in pairwise(queue.tolist()):
                if pins.start[other] < ends[one]:
                    raise contradiction(one, other, f"both need {routing.resource_name(only[one])} at once")
    for other, (one, ready) in _pinned_before(shop, routing, ops).items():
        if pins.start[other] < ready:
            raise contradiction(one, other, "the first must be done before the second")


def _pinned_before(shop: Description, routing: Routing, ops: Indices) -> dict[int, tuple[int, int]]:
    """For some of these operations, the pinned one among all that it follows which can end last, and when."""
    pins, precedence, overlaps = shop.open_pins, shop.precedence, shop.handover.overlaps
    earliest, ahead = pins.earliest.tolist(), pins.ahead.tolist()
    is_timed, first, before = (
        (pins.has_start | (pins.not_before > 0)).tolist(),
        precedence.first_arc.tolist(),
        precedence.before.tolist(),
    )
    length, found = (routing.shortest * ~overlaps).tolist(), dict[int, tuple[int, int]]()
    is_reached = pins.is_pinned | reached(precedence.before, precedence.after, pins.is_pinned)
    for op in precedence.order[is_reached[precedence.order]].tolist():
        others = before[first[op] : first[op + 1]]
        own = [(other, earliest[other] + length[other]) for other in others if is_timed[other]]
        own += [(other, earliest[other]) for other in [ahead[op]] if other >= 0 and is_timed[other]]
        if candidates := own + [found[other] for other in others if other in found]:
            found[op] = max(candidates, key=lambda pair: pair[1])
    return {op: found[op] for op in ops.tolist() if op in found}
