"""What the page is told about a plan: columns of numbers, with names as text. plan.js reads them."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.clock import UNITS
from fjssp_sa.model.constraints.periods import Periods
from fjssp_sa.model.delays import PARTS, Delays, JobDelay
from fjssp_sa.model.objective import first_rank
from fjssp_sa.model.placement import Placement
from fjssp_sa.model.schedule import Schedule, placement_of
from fjssp_sa.model.terms import count_changeovers, reported
from fjssp_sa.report.usage import PART_NAMES, usage
from fjssp_sa.search.result import Result

Data = dict[str, object]


def page_data(item: Schedule | Result) -> Data:
    """Times are in ticks, of which `scale` make a unit."""
    schedule = item.schedule if isinstance(item, Result) else item
    placement = placement_of(schedule)
    shop, routing, clock = placement.shop, placement.shop.routing, placement.shop.clock
    data: Data = {
        "name": shop.name,
        "scale": shop.scale,
        "unit": clock.unit,
        "unitSeconds": UNITS.get(clock.unit or ""),
        "zero": clock.start and (clock.start - datetime(1970, 1, 1)).total_seconds(),
        "machines": routing.n_machines,
        "resources": _texts(routing.machine_labels + routing.operator_labels),
        "utilization": [round(resource.utilization, 4) for resource in usage(schedule)],
        "calendar": {
            "week": shop.calendar.week,
            "downtime": _periods(shop.calendar.downtime),
            "since": shop.calendar.since,
            "offShift": _periods(shop.calendar.off_shift.between(0, shop.calendar.since)),
            "weekly": _periods(shop.calendar.weekly),
            "shiftOwner": shop.calendar.shift_owner.tolist(),
        },
        "changeovers": _changeovers(placement),
        "parts": [PART_NAMES[name] for name in PARTS],
        "jobs": _jobs(placement),
        "operations": _operations(placement),
        "arcs": {
            "before": shop.precedence.before.tolist(),
            "after": shop.precedence.after.tolist(),
            "lag": (placement.arrivals() - placement.end[shop.precedence.before]).tolist(),
        },
    }
    return data | (_search(item, placement) if isinstance(item, Result) else {})


def _changeovers(placement: Placement) -> Data | None:
    return (
        {"count": count_changeovers(placement), "time": reported(placement)["setups"]}
        if placement.shop.setups
        else None
    )


def _texts(labels: Iterable[object]) -> list[str]:
    return list(map(str, labels))


def _periods(periods: Periods) -> Data:
    return {name: side.tolist() for name, side in periods._asdict().items()}


def _jobs(placement: Placement) -> Data:
    routing, orders, delays = placement.shop.routing, placement.shop.orders, Delays(placement).by_job()
    return {
        "name": _texts(routing.job_labels),
        "release": orders.release.tolist(),
        "due": [
            due if given else None for due, given in zip(orders.due.tolist(), orders.has_due.tolist(), strict=True)
        ],
        "weight": (orders.weight / orders.weight_scale).tolist(),
        **dict(zip(JobDelay._fields, zip(*delays, strict=True), strict=True)),
    }


def _operations(placement: Placement) -> Data:
    shop, routing = placement.shop, placement.shop.routing
    setup, setup_start, setup_end = placement.setups_as_planned()
    columns: dict[str, NDArray[np.integer]] = {
        "turns": placement.order,
        "job": routing.job,
        "machine": placement.machine,
        "operator": np.where(placement.operator < 0, -1, routing.n_machines + placement.operator),
        "start": placement.start,
        "end": placement.end,
        "work": routing.duration[placement.option],
        "wait": shop.precedence.wait,
        "family": shop.setups.family,
        "setup": setup,
        "setupStart": setup_start * (setup > 0),
        "setupEnd": setup_end * (setup > 0),
    }
    families = [None if name is None else str(name) for name in shop.setups.family_labels]
    names: Data = {"name": _texts(routing.operation_labels), "families": families}
    return names | {name: column.tolist() for name, column in columns.items()}


def _search(result: Result, placement: Placement) -> Data:
    routing, scale = placement.shop.routing, placement.shop.scale
    ops = {routing.step(op): op for op in range(routing.n_operations if result.changes else 0)}
    changes = [
        {
            "op": ops[record["job"], record["operation"]],
            "kind": record["change"],
            "machine": None if record["old_machine"] is None else str(record["old_machine"]),
            "operator": None if record["old_operator"] is None else str(record["old_operator"]),
            "start": None if record["old_start"] is None else record["old_start"] * scale,
        }
        for record in result.changes
    ]
    now = None if result.freeze_before is None else result.freeze_before * scale
    return {"objective": first_rank(result.objective), "value": result.value, "now": now, "changes": changes}
