"""A start that someone has edited in a saved plan is a decision. A replan keeps it as a pin."""

from __future__ import annotations

import numpy as np

from fjssp_sa.errors import ScheduleError, listing
from fjssp_sa.model.details import Departures
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.plan.entries import ONLY_THE_END, Entries
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Flags
from fjssp_sa.replan.old_plan import OldPlan


def is_edited(entries: Entries) -> Flags:
    """By entry."""
    cells = entries.facts.get("pinned", [None] * len(entries.job))
    return np.array([cell is not None and str(cell).lower() != "no" for cell in cells], bool)


def with_edits_pinned(shop: Shop, old: OldPlan, notices: Notices) -> Shop:
    """Each keeps its start, and its machine and its operator if they can still run it. The instance's own pins hold."""
    entries, routing = old.entries, shop.routing
    rows = np.flatnonzero(is_edited(entries) & (old.ops >= 0) & (entries.start >= 0))
    for row in (row for row in rows.tolist() if entries.facts["pinned"][row] == ONLY_THE_END):
        raise ScheduleError(
            f"the end of {entries.name(row)} was edited, and not its start; an end follows from the start and the "
            "duration, so edit one of those"
        )
    ops = old.ops[rows]
    if is_overruled := (shop.pins.is_pinned[ops] | shop.is_running[ops]).tolist():
        if names := listing([routing.name(op) for op in ops[is_overruled].tolist()]):
            notices.doubt(
                f"edited in the old plan, but running or pinned in the instance, which counts for more: {names}"
            )
        ops = ops[np.logical_not(is_overruled)]
    if not len(ops):
        return shop
    pins = list(shop.arguments().get("pins", ()))
    for op in ops.tolist():
        means = routing.means(old.option[op]) if old.option[op] >= 0 else None
        machine, operator = means if isinstance(means, tuple) else (means, None)
        pins.append((*routing.step(op), machine, None, operator, entries.time(entries.start[old.row[op]])))  # type: ignore[arg-type]
    notices.doubt(f"pinned, since the start was edited in the old plan: {listing([routing.name(op) for op in ops])}")
    pinned = shop.changed({"pins": pins})
    return pinned.departing(Departures(pinned=frozenset(map(routing.step, ops.tolist()))))
