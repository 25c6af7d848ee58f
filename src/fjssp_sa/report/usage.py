"""How busy machines, operators and tools are, and which of them holds up the late orders."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from fjssp_sa.api.schedule import Schedule, placement_of
from fjssp_sa.model.plan.delays import PARTS, DelayRecord, Delays
from fjssp_sa.model.plan.resource_use import Holds, Resources, busy_times, setting_times
from fjssp_sa.model.values.labels import Label
from fjssp_sa.model.values.ticks import Number, from_ticks

PART_NAMES = dict(
    zip(PARTS, ("work", "setups", "queues", "waiting for parts", "waits", "transport", "closed", "idle"), strict=True)
)

CAUSE_NAMES = {
    "release": "{} late release",
    "overdue": "being overdue at time zero",
    "delivery": "{} wait for {delivery}",
    "work": "{} work, which takes too long even without a queue",
    "setup": "{} setups",
    "queue": "{} queues",
    "wait": "{} waits",
    "transport": "{} transport",
    "closed": "the shifts and downtime that hold up {} work",
    "idle": "the time for which {} work is put off",
}


class Usage(NamedTuple):
    kind: str  # one of KINDS
    name: Label
    workload: Number
    utilization: float | None  # the workload's share of its open time, from the first release to the makespan


def usage(schedule: Schedule) -> list[Usage]:
    """Of the machines, the operators and the tools. An unlimited machine has no utilization."""
    placement = placement_of(schedule)
    shop, holds, (names, kinds, units) = placement.shop, Holds.of(placement), Resources.of(placement.shop)
    workloads = np.bincount(holds.resource, busy_times(placement, holds).astype(float) * holds.amount, len(names))
    workloads += setting_times(placement)[: len(names)]
    span = np.array([shop.orders.release.min(), placement.end.max()])
    opened = [
        int(np.ptp(shop.calendar.open_before(owner, span) if shop.calendar and workload else span))
        for owner, workload in enumerate(workloads)
    ]
    return [
        Usage(kind, name, from_ticks(int(workload), shop.scale), workload / max(time, 1) / count if count else None)
        for kind, name, workload, time, count in zip(
            kinds, names, workloads.tolist(), opened, units.tolist(), strict=True
        )
    ]


def bottleneck(schedule: Schedule) -> tuple[str, Label, Number] | None:
    """The machine, operator or tool that is the bottleneck of late jobs for longest in all, and for how long."""
    placement, queues = placement_of(schedule), Counter[int]()
    for delay, is_late in zip(Delays(placement).by_job(), schedule.lateness > 0, strict=True):
        if is_late and delay.root.bottleneck is not None:
            queues[delay.root.bottleneck] += delay.root.queue
    names, kinds, _ = Resources.of(placement.shop)
    return next(
        ((kinds[one], names[one], from_ticks(time, placement.shop.scale)) for one, time in queues.most_common(1)), None
    )


def cause_text(delay: DelayRecord) -> str:
    """Of a late job."""
    whose = "its own" if delay["cause_job"] == delay["job"] else f"{delay['cause_job']}'s"
    return f"{delay['job']} is late mainly for " + CAUSE_NAMES[str(delay["cause"])].format(
        whose, delivery=delay.get("cause_delivery")
    )
