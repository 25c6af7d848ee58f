"""How busy machines, operators and tools are, and which of them holds up the late orders."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fjssp_sa.model.delays import PARTS, DelayRecord
from fjssp_sa.model.holding import KINDS, Holds, Resources
from fjssp_sa.model.labels import Label
from fjssp_sa.model.schedule import Schedule, placement_of
from fjssp_sa.model.ticks import Number, from_ticks

PART_NAMES = dict(
    zip(PARTS, ("work", "setups", "queues", "waiting for parts", "waits", "transport", "closed", "idle"), strict=True)
)


class Usage(NamedTuple):
    kind: str  # one of KINDS
    name: Label
    load: Number
    utilization: float | None  # the load's share of its open time, from the first release to the makespan


def usage(schedule: Schedule) -> list[Usage]:
    """Of the machines, the operators and the tools. An unlimited machine has no utilization."""
    placement = placement_of(schedule)
    shop, holds, (names, kinds, units) = placement.shop, Holds.of(placement), Resources.of(placement.shop)
    loads = np.bincount(holds.resource, placement.work[holds.op].astype(float) * holds.amount, len(names))
    span = np.array([shop.orders.release.min(), placement.end.max()])
    opened = [
        int(np.ptp(shop.calendar.open_before(owner, span) if shop.calendar and load else span))
        for owner, load in enumerate(loads)
    ]
    return [
        Usage(kind, name, from_ticks(int(load), shop.scale), load / max(time, 1) / count if count else None)
        for kind, name, load, time, count in zip(kinds, names, loads.tolist(), opened, units.tolist(), strict=True)
    ]


def bottleneck(delays: Sequence[DelayRecord]) -> tuple[str, Label, Number] | None:
    """The machine, operator or tool at which these jobs queue longest in all, and for how long."""
    queues = Counter[tuple[str, Label]]()
    for record in delays:
        by_kind = record["machine_queues"], record["operator_queues"], record.get("resource_queues", {})
        for kind, times in zip(KINDS, by_kind, strict=True):
            queues.update({(kind, name): time for name, time in times.items()})
    return next(((*resource, time) for resource, time in queues.most_common(1)), None)
