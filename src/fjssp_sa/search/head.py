"""What goes first on each machine after running work: pins with a position, and then the firm part of an old plan."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fjssp_sa.errors import listing
from fjssp_sa.model.changes import OldPlan
from fjssp_sa.model.constraints.pins import NO_POSITION
from fjssp_sa.model.features import EXTENDED, Feature
from fjssp_sa.model.lines import Head
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.ticks import Flags
from fjssp_sa.search.commitments import Commitments


def with_firm(commitments: Commitments, old: OldPlan, is_firm: Flags, notices: Notices) -> Commitments:
    """These operations join their machines' lines behind the pins, and keep their operators, as far as they can."""
    shop, pins = commitments.frozen.shop, commitments.pins
    routing, option = shop.routing, old.nearest_options(shop.routing)
    wanted = is_firm & commitments.open & (pins.position == NO_POSITION)
    ops = np.flatnonzero(wanted & (option >= 0))
    machine, position = pins.machine.copy(), np.full(routing.n_operations, NO_POSITION, np.int32)
    position[pins.lined] = np.arange(len(pins.lined))
    machine[ops], position[ops] = old.machine[ops], len(pins.lined) + old.rank[ops]
    lines = replace(pins, machine=machine, position=position)

    # One that must follow other work on its own machine, such as a new step, cannot go first there.
    lines, option = lines.without_positions(~commitments.open), np.where(option < 0, routing.first_option[:-1], option)
    done = commitments.frozen.order.tolist()
    head = Head(routing, shop.precedence, lines, position, option, yields=set(ops.tolist()), done=done)
    is_kept = wanted & head.is_lined
    if len(lost := np.flatnonzero(wanted & ~is_kept & (pins.machine < 0))):
        notices.doubt(
            f"the firm period could not hold {listing([routing.name(op) for op in lost.tolist()])}, "
            "which lost its machine or must follow work that is not firm"
        )
    lines = replace(lines, machine=np.where(is_kept, machine, pins.machine)).without_positions(~head.is_lined)
    same_operator = np.arange(routing.n_options) == old.option[routing.operation]
    keeps = is_kept | (is_firm & (pins.machine == old.machine))
    allowed = lines.allow(routing) & (same_operator | ~(keeps & (old.option >= 0))[routing.operation])
    return replace(commitments, pins=lines, allowed=allowed)


def with_lines_frozen(commitments: Commitments, *, staffed: bool) -> Commitments:
    """Freeze the lines as far as nothing is left to decide about them, so that any kernel can plan the rest.

    An operation that needs an operator is frozen only with `staffed`, since it then goes first with that person too.
    In an extended shop nothing is, since what comes later may hold it up.
    """
    if not commitments.open.any() or Feature.POSITIONS not in commitments.shop.features:
        return commitments
    if (shop := commitments.shop).features & EXTENDED or commitments.leftovers.blocked:
        return commitments
    routing, precedence, pins = shop.routing, shop.precedence, shop.pins
    option = routing.first_option[:-1]
    is_settled = (pins.position != NO_POSITION) & (np.diff(routing.first_option) == 1)
    is_settled &= staffed | (routing.operator[option] < 0)
    ahead, first, before = pins.ahead.tolist(), precedence.first_arc.tolist(), precedence.before.tolist()
    frozen: dict[int, None] = {-1: None}
    for op in Head(routing, precedence, pins, pins.position, option).order:
        if (
            is_settled[op]
            and ahead[op] in frozen
            and all(other in frozen for other in before[first[op] : first[op + 1]])
        ):
            frozen[op] = None
    return commitments.with_frozen(np.array(list(frozen)[1:], np.int32), option) if len(frozen) > 1 else commitments
