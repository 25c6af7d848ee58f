"""What the page is told about a plan: columns of numbers, with names as text. plan.js reads them."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.advice.comparing import against_old_plan
from fjssp_sa.api.result import Result
from fjssp_sa.api.schedule import Schedule, placement_of
from fjssp_sa.model.notices import doubts
from fjssp_sa.model.plan.customers import CustomerOrders
from fjssp_sa.model.plan.delays import PARTS, Delays
from fjssp_sa.model.plan.objective_text import first_rank
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.resource_use import Resources
from fjssp_sa.model.plan.rounds import Rounds
from fjssp_sa.model.plan.stock import Ledger
from fjssp_sa.model.plan.supplies import shortages_of
from fjssp_sa.model.plan.terms import count_changeovers, reported
from fjssp_sa.model.rules.hours.periods import Periods
from fjssp_sa.model.rules.materials import quantities
from fjssp_sa.model.rules.people import WHOLE_PERSON
from fjssp_sa.model.values.clock import DAY, UNITS, Period
from fjssp_sa.model.values.ticks import NEVER, Flags, Number
from fjssp_sa.model.values.zones import clock_changes
from fjssp_sa.report.usage import CAUSE_NAMES, PART_NAMES, usage
from fjssp_sa.report.workload import workload_of

Data = dict[str, object]
_YEAR = 366 * DAY


def page_data(item: Schedule | Result, period: Period | None) -> Data:
    """Times are in ticks, of which `scale` make a unit."""
    schedule = item.schedule if isinstance(item, Result) else item
    placement, now = placement_of(schedule), item.freeze_before if isinstance(item, Result) else None
    shop, routing, clock = placement.shop, placement.shop.routing, placement.shop.clock
    resources = Resources.of(shop)
    data: Data = {
        "name": shop.name,
        "unit": clock.unit,
        "unitSeconds": UNITS.get(clock.unit or ""),
        "zero": clock.start and (clock.start.replace(tzinfo=None) - datetime(1970, 1, 1)).total_seconds(),
        "realZero": clock.start.timestamp() if clock.start and clock.zone else None,
        "clockChanges": clock_changes(clock.start, -_YEAR, 10 * _YEAR) if clock.start else [],
        "machines": routing.n_machines,
        "operators": routing.n_operators,
        "resources": _texts(resources.names),
        "centers": [shop.details.centers.get(str(name)) for name in routing.machine_labels],
        "units": resources.units.tolist(),
        "utilization": [round(resource.utilization or 0, 4) for resource in usage(schedule)],
        "warnings": doubts(shop.notices),
        "period": None if period is None else [float(time * shop.scale) for time in clock.period(period)],
        "load": {name: np.asarray(part).tolist() for name, part in workload_of(placement)._asdict().items()},
        "parts": [PART_NAMES[name] for name in PARTS],
        "causes": CAUSE_NAMES,
        "delays": _delays(placement),
        "labels": _labels(placement),
        "materials": _materials(placement) if shop.materials else None,
    }
    return data | timing_data(placement, now) | (_search(item, placement) if isinstance(item, Result) else {})


def timing_data(placement: Placement, now: Number | None = None) -> Data:
    """The part that the chart needs once some work has moved. It is quick to make."""
    shop = placement.shop
    return {
        "scale": shop.scale,
        "calendar": {
            "week": shop.calendar.week,
            "downtime": _periods(shop.calendar.downtime),
            "since": shop.calendar.since,
            "offShift": _periods(shop.calendar.off_shift.between(0, shop.calendar.since)),
            "weekly": _periods(shop.calendar.weekly),
            "shiftOwner": shop.calendar.shift_owner.tolist(),
        },
        "changeovers": _changeovers(placement),
        "jobs": _jobs(placement),
        "operations": _operations(placement, now),
        "lags": (placement.arrivals() - placement.end[shop.precedence.before]).tolist(),
    }


def _labels(placement: Placement) -> Data:
    """By operation, what no move changes. So are the arcs."""
    shop = placement.shop
    details = shop.details.titled().items()
    return {
        "job": shop.routing.job.tolist(),
        "name": _texts(shop.routing.operation_labels),
        "family": shop.setups.family.tolist(),
        "families": [None if name is None else str(name) for name in shop.setups.family_labels],
        "details": [[title, ["" if cell is None else str(cell) for cell in cells]] for title, cells in details],
        "before": shop.precedence.before.tolist(),
        "after": shop.precedence.after.tolist(),
    }


def _changeovers(placement: Placement) -> Data | None:
    return (
        {"count": count_changeovers(placement), "time": reported(placement)["setups"]}
        if placement.shop.setups
        else None
    )


def _materials(placement: Placement) -> Data:
    """The shortages, and the movements of stock, which are sorted by material."""
    shop, ledger = placement.shop, Ledger.of(placement)
    shortages = [
        {
            "material": str(record["material"]),
            "quantity": record["quantity"],
            "jobs": _texts(record["jobs"]),
            "cover": str(record["covered_by"]),
            "needed": record["needed"] * shop.scale,
            "arrives": record["arrives"] * shop.scale,
            "orderBy": None if record["order_by"] is None else record["order_by"] * shop.scale,
        }
        for record in shortages_of(placement)
    ]
    return {
        "shortages": shortages,
        "name": _texts(shop.materials.labels),
        "first": np.searchsorted(ledger.material, np.arange(len(shop.materials.labels) + 1)).tolist(),
        "time": ledger.time.tolist(),
        "level": quantities(ledger.levels),
        "feeds": shop.routing.job[np.column_stack(ledger.links())].tolist(),
    }


def _texts(labels: Iterable[object]) -> list[str]:
    return list(map(str, labels))


def _periods(periods: Periods) -> Data:
    return {name: side.tolist() for name, side in periods._asdict().items()}


def _jobs(placement: Placement) -> Data:
    routing, orders = placement.shop.routing, placement.shop.orders
    return {
        "name": _texts(routing.job_labels),
        "release": orders.release.tolist(),
        "due": [
            due if given else None for due, given in zip(orders.due.tolist(), orders.has_due.tolist(), strict=True)
        ],
        "deadline": [None if time == NEVER else time for time in placement.shop.deadlines.time.tolist()],
        "hold": orders.hold.tolist(),
        "weight": (orders.weight / orders.weight_scale).tolist(),
        "order": CustomerOrders.of(placement.shop).of_job.tolist(),
    }


def _delays(placement: Placement) -> Data:
    delays = Delays(placement).by_job()
    names, roots = ("bottleneck", "queue", "cause", "causeJob", "causeDelivery"), (delay.root for delay in delays)
    data: Data = dict(zip(names, zip(*roots, strict=True), strict=True))
    return data | {
        name: [getattr(one, name) for one in delays] for name in ("parts", "queues", "awaited", "deliveries")
    }


def _operations(placement: Placement, now: Number | None) -> Data:
    shop, routing = placement.shop, placement.shop.routing
    setup, setup_start, setup_end = placement.setups_as_planned()
    if now:  # a staffed setup is shown as soon as it can run, but not in the past
        is_past = (setup_start < now * shop.scale) & (placement.start - setup >= now * shop.scale)
        setup_start, setup_end = np.where(is_past, [placement.start - setup, placement.start], [setup_start, setup_end])
    columns: dict[str, NDArray[np.integer]] = {
        "turns": placement.order,
        "machine": placement.machine,
        "operator": np.where(placement.operator < 0, -1, routing.n_machines + placement.operator),
        "start": placement.start,
        "end": placement.end,
        "work": placement.work,
        "wait": shop.precedence.wait,
        "setup": setup,
        "setupStart": setup_start * (setup > 0),
        "setupEnd": setup_end * (setup > 0),
    }
    names = _extended_facts(placement)
    names["running"] = list(shop.going_on)
    pinned = np.flatnonzero(shop.pins.is_pinned)
    names["pins"] = np.column_stack((pinned, shop.pins.position[pinned])).tolist()
    return names | {name: column.tolist() for name, column in columns.items()}


def _extended_facts(placement: Placement) -> Data:
    """Each is a list of rows that begin with an operation, since most operations have none."""
    shop, leader, leaves = placement.shop, placement.load_leaders(), placement.leaving_times()
    tools, handover, rounds = placement.tools, shop.handover, Rounds.of(placement)
    share = shop.people.shares(shop.listed)[shop.listed_option[placement.option]] / WHOLE_PERSON
    routes = shop.routes.names(shop.listed) if shop.routes else []

    def rows(has: Flags, values: NDArray[np.number]) -> object:
        return list(zip(np.flatnonzero(has).tolist(), values[has].tolist(), strict=True))

    return {
        "needs": np.column_stack((tools.op, shop.routing.n_resources + tools.tool, tools.amount)).tolist(),
        "rounds": np.column_stack((rounds.op, shop.routing.n_machines + rounds.setter, *rounds[2:])).tolist(),
        "attendance": rows(share < 1, share),
        "routes": [(op, str(name)) for op, name in enumerate(routes) if name is not None],
        "leaders": rows(shop.sharing.is_oven[placement.machine], leader),
        "pinnedStarts": rows(shop.open_pins.has_start, shop.pins.start),
        "notBefore": rows(shop.open_pins.not_before > 0, shop.pins.not_before),
        "modes": rows(np.full(len(leader), shop.listed.has_modes), placement.mode),
        "maxWaits": rows(handover.has_max_wait, handover.max_wait),
        "leaves": rows(leaves > placement.end, leaves),
    }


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
    data: Data = {"objective": first_rank(result.objective), "value": result.value, "now": now, "changes": changes}
    if result.spread is not None:
        data |= {"spread": result.spread, "onTime": result.on_time}
    if comparison := against_old_plan(result):
        jobs = [[str(job["job"]), job["verdict"], job["old_completion"]] for job in comparison.jobs]
        data["comparison"] = {"terms": comparison.terms, "jobs": jobs}
    return data
