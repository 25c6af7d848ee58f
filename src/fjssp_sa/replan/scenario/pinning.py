"""A scenario's pins. One takes the place of any that the export has for its operation, and lasts until that begins."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fjssp_sa.model.details import NAMING
from fjssp_sa.model.edits.deciding import with_routes
from fjssp_sa.model.edits.splitting import in_proportion
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.plan.decisions import with_splits
from fjssp_sa.model.plan.matching import Finder
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.rules.pins import Pins
from fjssp_sa.model.shop import Shop
from fjssp_sa.replan.scenario.rows import Row, moment_of


def pin_row(plan: Placement, op: int, *, with_operator: bool) -> Row:
    """The pin that keeps an operation where a plan has it."""
    shop, routing, known = plan.shop, plan.shop.listed, plan.shop.details.known
    row: dict[str, object] = {"job": routing.step(op)[0], "operation": shop.step_labels[op]}
    row |= {name: known[name][op] for name in (*NAMING, "step") if name in known}
    row["route"] = shop.routes.names(routing)[op] if shop.routes else None
    if len(parts := shop.parts_of(op)) > 1:
        row |= {"split": shop.splits.pieces[parts].tolist(), "split_number": parts.index(op) + 1}
    row["machine"] = routing.machine_labels[plan.machine[op]]
    row["operator"] = routing.operator_labels[plan.operator[op]] if with_operator and plan.operator[op] >= 0 else None
    row["start"] = moment_of(shop, int(plan.start[op]))
    return {name: value for name, value in row.items() if value is not None}


def pinned_operations(shop: Shop, pins: Sequence[Row]) -> list[int]:
    """By pin, its operation, or -1 if that has left the shop."""
    finder = Finder(shop.listed, shop.details, shop.step_labels)
    routes = shop.routes.names(shop.listed) if shop.routes else None

    def operation(pin: Row) -> int:
        jobs = finder.jobs(str(pin["job"]), {name: pin[name] for name in NAMING if name in pin})
        ops = finder.operations(jobs[0], pin["operation"], pin.get("step")) if len(jobs) == 1 else []
        ops = [op for op in ops if not routes or "route" not in pin or str(routes[op]) == str(pin["route"])]
        return ops[min(int(pin.get("split_number", 1)), len(ops)) - 1] if ops else -1

    return list(map(operation, pins))


def lasting_pins(shop: Shop, pins: Sequence[Row]) -> tuple[Row, ...]:
    """Without those whose work is booked. A job that has left as a whole may be on hold, so its pins wait for it."""
    jobs = set(map(str, shop.listed.job_labels))

    def lasts(pin: Row, op: int) -> bool:
        if op >= 0:
            return op not in shop.running.ops
        return str(pin["job"]) not in jobs and shop.clock.time(pin.get("start", 0), "a pin's start") > 0

    return tuple(pin for pin, op in zip(pins, pinned_operations(shop, pins), strict=True) if lasts(pin, op))


def with_pins(shop: Shop, pins: Sequence[Row], notices: Notices) -> Shop:
    """A pinned job keeps its route, and a pinned lot its parts."""
    if not pins:
        return shop
    shop = _with_choices(shop, pins)
    routing, rows = shop.listed, dict[tuple[object, ...], tuple[object, ...]]()
    for pin, op in zip(pins, pinned_operations(shop, pins), strict=True):
        if op >= 0 and op not in shop.running.ops:
            if _is_offered(shop, op, pin):
                rows[routing.step(op)] = pin["machine"], None, pin.get("operator"), pin.get("start")
            else:
                where = " with ".join(str(pin[name]) for name in ("machine", "operator") if name in pin)
                notices.doubt(f"the pin of {routing.name(op)} cannot be kept, since it cannot run on {where}")
    own = {tuple(row[:2]): tuple(row[2:]) for row in shop.pins.arguments(routing).get("pins", ())}
    given = {"pins": [(*step, *rest) for step, rest in (own | rows).items()]}
    return replace(shop, pins=Pins.parse(routing, shop.clock, given)).rescaled(1)


def _is_offered(shop: Shop, op: int, pin: Row) -> bool:
    options = shop.listed.options_of(op)
    offers = map(shop.listed.means, range(options.start, options.stop))
    pairs = (tuple(map(str, means if isinstance(means, tuple) else (means, None))) for means in offers)
    return any(machine == str(pin["machine"]) and str(pin.get("operator", who)) == who for machine, who in pairs)


def _with_choices(shop: Shop, pins: Sequence[Row]) -> Shop:
    if shop.routes:
        is_running = np.isin(np.arange(shop.listed.n_operations), list(shop.running.ops))
        is_pinned = np.isin(np.arange(shop.listed.n_operations), pinned_operations(shop, pins))
        shop = with_routes(shop, is_running | (is_pinned & ~shop.listed.latest(is_running)[shop.listed.job]))
    most = shop.splits.most_parts(shop.listed)
    partitions = {
        op: in_proportion(int(shop.splits.pieces[op]), pin["split"])
        for pin, op in zip(pins, pinned_operations(shop, pins), strict=True)
        if op >= 0 and 1 < len(pin.get("split", ())) <= most[op] and op not in shop.running.ops
    }
    return with_splits(shop, partitions, {})
