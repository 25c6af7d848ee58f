"""How busy machines and operators are, and which of them holds up the late orders."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fjssp_sa.model.delays import PARTS, DelayRecord
from fjssp_sa.model.labels import Label
from fjssp_sa.model.schedule import Schedule, placement_of
from fjssp_sa.model.ticks import Number, numbers_from_ticks

PART_NAMES = dict(
    zip(PARTS, ("work", "setups", "queues", "waiting for parts", "waits", "transport", "closed", "idle"), strict=True)
)


class Usage(NamedTuple):
    kind: str  # "machine" or "operator"
    name: Label
    load: Number
    utilization: float  # the load's share of its open time, from the first release to the makespan


def usage(schedule: Schedule) -> list[Usage]:
    """Of the machines, and then of the operators."""
    placement = placement_of(schedule)
    shop, routing = placement.shop, placement.shop.routing
    loads = np.zeros(routing.n_resources, np.int64)
    work, staffed = routing.duration[placement.option], placement.operator >= 0
    np.add.at(loads, placement.machine, work)
    np.add.at(loads, routing.n_machines + placement.operator[staffed], work[staffed])
    span = np.array([shop.orders.release.min(), placement.end.max()])
    opened = [
        np.ptp(shop.calendar.open_before(owner, span) if shop.calendar and load else span)
        for owner, load in enumerate(loads)
    ]
    kinds = ["machine"] * routing.n_machines + ["operator"] * routing.n_operators
    names, shares = routing.machine_labels + routing.operator_labels, (loads / np.maximum(opened, 1)).tolist()
    return list(map(Usage, kinds, names, numbers_from_ticks(loads, routing.scale), shares))


def bottleneck(delays: Sequence[DelayRecord]) -> tuple[str, Label, Number] | None:
    """The machine or operator at which these jobs queue longest in all, and for how long."""
    queues = Counter[tuple[str, Label]]()
    for record in delays:
        queues.update({("machine", name): time for name, time in record["machine_queues"].items()})
        queues.update({("operator", name): time for name, time in record["operator_queues"].items()})
    return next(((*resource, time) for resource, time in queues.most_common(1)), None)
