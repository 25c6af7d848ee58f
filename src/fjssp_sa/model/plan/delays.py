"""Where each job's time goes, from its release to its completion."""

from __future__ import annotations

from collections import Counter
from functools import cached_property
from itertools import product
from typing import NamedTuple, TypedDict, cast

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.plan.causes import Causes, Root, Waits
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.resource_use import KINDS, Resources, UnitWaits
from fjssp_sa.model.plan.supplies import LastSupplies
from fjssp_sa.model.routing import split_by
from fjssp_sa.model.values.labels import Label
from fjssp_sa.model.values.ticks import Flags, Indices, Number, Ticks, from_ticks

PARTS = ("work", "setup", "queue", "parts", "wait", "transport", "closed", "idle")


class _Optional(TypedDict, total=False):
    resource_queues: dict[Label, Number]
    awaited_deliveries: dict[str, Number]
    cause_delivery: str | None


class DelayRecord(_Optional):
    """A job's time from release to completion, in eight parts that add up to it, along the branch that ends last.

    `queue` is split into `machine_queues`, `operator_queues`, which count setters too, and if the instance has any
    `resource_queues`. `parts` is split into `awaited_jobs`, and with materials `awaited_deliveries`. Work that overlaps
    counts once. `wait` includes the release of a later step, and a final hold. `closed` is all the time lost to shifts
    and downtime. `idle` is the rest, such as the time before a replan, or a start that is put off for a longest wait.

    The rest follows the delay back through the components that the job waits for. `bottleneck` has the longest queue on
    that way, unless all are too short to matter. `cause` is what has made a late job late the most: "release",
    "overdue", "delivery", or one of the parts. `cause_job` is the job that has it, which may be a component, and
    `cause_delivery` names the delivery.
    """

    job: Label
    work: Number
    setup: Number
    queue: Number
    parts: Number
    wait: Number
    transport: Number
    closed: Number
    idle: Number
    machine_queues: dict[Label, Number]
    operator_queues: dict[Label, Number]
    awaited_jobs: dict[Label, Number]
    bottleneck: Label | None
    cause: str | None
    cause_job: Label | None


class JobDelay(NamedTuple):
    """The same in ticks, and with numbers for names. Resources are the machines, the operators and the tools."""

    parts: list[int]
    queues: list[tuple[int, int]]  # by resource, the longest first
    awaited: list[tuple[int, int]]  # by job
    deliveries: list[tuple[str, int]]
    root: Root


class Delays:
    """In ticks. Needs a whole placement, with its turns in order."""

    def __init__(self, placement: Placement) -> None:
        self.placement, shop = placement, placement.shop
        routing, precedence, arrival = shop.routing, shop.precedence, placement.arrivals()
        inside = routing.job[precedence.before] == routing.job[precedence.after]
        self.previous, since = self._latest(arrival, inside, shop.orders.release[routing.job], must=True)
        released = np.maximum(since, shop.step_release)
        self.awaited, ready = self._latest(arrival, ~inside, released, must=False)
        self.supplies = LastSupplies.of(placement)
        is_short = np.minimum(self.supplies.time, placement.start) > ready
        self.awaited, self.delivery = np.where(is_short, self.supplies[1:3], (self.awaited, 0 * self.awaited - 1))
        ready = np.where(is_short, np.minimum(self.supplies.time, placement.start), ready)
        wait = np.where(self.previous < 0, 0, precedence.wait[self.previous])
        moving = np.where(self.previous < 0, 0, since - placement.end[self.previous] - wait)
        self.by_operation = {"parts": ready - released, "wait": wait + (released - since), "transport": moving}
        self.ready = ready
        self._split_waiting(ready)

    def _latest(self, arrival: Ticks, arcs: Flags, floor: Ticks, *, must: bool) -> tuple[Indices, Ticks]:
        """By operation, who arrives last by these arcs, and when. Unless one `must`, only if it is after the floor."""
        precedence = self.placement.shop.precedence
        found, time = np.full(len(floor), -1, np.int32), floor.copy()
        kept = np.flatnonzero(arcs & (must | (arrival > floor[precedence.after])))
        kept = kept[np.lexsort((arrival[kept], precedence.after[kept]))]
        kept = kept[np.diff(precedence.after[kept], append=-1) != 0]
        found[precedence.after[kept]], time[precedence.after[kept]] = precedence.before[kept], arrival[kept]
        return found, time

    def _split_waiting(self, ready: Ticks) -> None:
        """Once all its lot is there, an operation waits for its machine, setup, operator, tools and opening in turn."""
        placement = self.placement
        shop, _, option, begun, end = placement
        start, leader = np.maximum(begun, ready), placement.load_leaders()
        people, tools = UnitWaits.of_people(placement), UnitWaits.of_tools(placement)
        before, length, setup_start, setup_end = (column[leader] for column in placement.changeovers())
        station, self.person = shop.station[option], np.where(people.resource < 0, placement.operator, people.resource)
        free = np.maximum(ready, np.where(before < 0, 0, placement.leaving_times()[before]))
        set_up = np.maximum(free, setup_end * (length > 0))
        manned = np.maximum(set_up, people.until)
        tooled = np.maximum(manned, tools.until)
        moments = np.stack((ready, free, set_up, manned, tooled, start - 1, start, begun))
        at_ready, at_free, at_set_up, at_manned, at_tooled, just_before, at_start, at_begun = self._open_before(
            station, moments
        )
        setup = set_up - free
        if shop.setups_need_shifts:
            span = self._open_before(
                placement.machine, np.stack((np.minimum(np.maximum(free, setup_start), set_up), set_up))
            )
            setup = span[1] - span[0]
        # By operation, the resource that became free for it just as it started, or -1.
        machine_free = np.where(before < 0, -1, setup_end)
        owners = (
            placement.machine,
            shop.routing.n_machines + self.person,
            shop.routing.n_resources + tools.resource,
        )
        is_last = [
            free_at == begun
            for free_at in (
                machine_free,
                np.where(people.resource < 0, -1, people.until),
                np.where(tools.resource < 0, -1, tools.until),
            )
        ]
        self.freed = np.select(is_last, owners, -1)
        self.by_machine, self.by_operator = at_free - at_ready, at_manned - at_set_up
        self.by_tool, self.tool = at_tooled - at_manned, tools.resource
        # One that starts as the station opens did not fit in before it closed.
        idle = (at_start - at_tooled) * (at_start > just_before)
        filling = idle * (np.bincount(leader)[leader] > 1)  # it waits for the rest of its load
        self.by_machine, idle = self.by_machine + filling, idle - filling
        work, queue = (
            (placement.work - (at_start - at_begun)).clip(min=0),
            self.by_machine + self.by_operator + self.by_tool,
        )
        if shop.routing.n_operators:
            self._blame_operators(ready, queue - self.by_tool)
        closed = end - ready - work - queue - setup - idle
        self.by_operation |= {"work": work, "setup": setup, "queue": queue, "closed": closed, "idle": idle}

    def _blame_operators(self, ready: Ticks, queue: Ticks) -> None:
        """A queue at a machine may be waiting for the same person or fixture. It belongs to whichever was at work.

        While both were, it belongs to the one that is busier in all.
        """
        placement = self.placement
        (machine_busy, machine_workload), (operator_busy, operator_workload) = (
            self._busy(owner, ready, np.maximum(ready, placement.start))
            for owner in (placement.claimed, np.where(self.person == placement.operator, placement.whole_operator, -1))
        )
        unexplained = np.where(operator_workload > machine_workload, queue, queue - machine_busy)
        self.by_operator = np.maximum(self.by_operator, np.minimum(unexplained, operator_busy))
        self.by_machine = queue - self.by_operator

    def _busy(self, owner: Indices, since: Ticks, until: Ticks) -> tuple[Ticks, Ticks]:
        """By operation, how long its owner worked between two times, and how long in all."""
        start, end, work = self.placement.start, self.placement.end, self.placement.work
        order, (busy, load) = self.placement.by_owner(owner), np.zeros((2, len(owner)), np.int64)
        for ops in split_by(owner[order], order):
            done = np.append(0, work[ops].cumsum())
            times, worked = np.column_stack((start[ops], end[ops])).ravel(), np.repeat(done, 2)[1:-1]
            busy[ops] = np.rint(np.interp(until[ops], times, worked) - np.interp(since[ops], times, worked))
            load[ops] = done[-1]
        return busy, load

    def queues(self) -> list[tuple[NDArray[np.integer], Ticks]]:
        """Pairs of arrays by operation: a resource, and for how long the operation waits for that."""
        placement, routing = self.placement, self.placement.shop.routing
        return [
            (placement.machine, self.by_machine),
            (routing.n_machines + self.person, self.by_operator),
            (routing.n_resources + self.tool, self.by_tool),
            self.put_off,
        ]

    @cached_property
    def put_off(self) -> tuple[NDArray[np.integer], Ticks]:
        """By operation, the resource for which its start was put off, and for how long.

        With a longest wait or blocking, a lot starts only once a later step will find its machine free. So it queues
        for that machine before it has begun.
        """
        precedence, idle = self.placement.shop.precedence, self.by_operation["idle"]
        holder, is_coupled = self.freed.copy(), self.placement.shop.handover.is_coupling[precedence.before]
        arcs = np.flatnonzero(is_coupled)[
            np.argsort(-self.placement.start[precedence.before[is_coupled]], kind="stable")
        ]
        for op, after in zip(precedence.before[arcs].tolist(), precedence.after[arcs].tolist(), strict=True):
            holder[op] = holder[op] if holder[op] >= 0 else holder[after]
        return holder, idle * (holder >= 0) * self.placement.shop.handover.is_coupling

    def _open_before(self, owner: Indices, times: Ticks) -> Ticks:
        calendar, opened = self.placement.shop.stations.calendar, times.copy()
        order = np.argsort(owner, kind="stable")
        for ops in split_by(owner[order], order) if calendar else ():
            opened[:, ops] = calendar.open_before(int(owner[ops[0]]), times[:, ops])
        return opened

    def paths(self) -> list[list[int]]:
        """By job, the operations that lead to its completion, the last first."""
        routing, order = self.placement.shop.routing, self.placement.order
        last, previous = np.empty(routing.n_jobs, np.int32), self.previous.tolist()
        ending = order[self.placement.end[order] == self.placement.last_end[routing.job[order]]]
        last[routing.job[ending]] = ending
        paths = [[op] for op in last.tolist()]
        for path in paths:
            while previous[path[-1]] >= 0:
                path.append(previous[path[-1]])
        return paths

    def by_job(self) -> list[JobDelay]:
        placement, routing = self.placement, self.placement.shop.routing
        paths, wait = self.paths(), self.by_operation["wait"].copy()
        wait[[path[0] for path in paths]] += placement.shop.orders.hold
        parts = [(wait if name == "wait" else self.by_operation[name]).tolist() for name in PARTS]
        machines = placement.machine.tolist(), self.by_machine.tolist()
        operators = (routing.n_machines + self.person).tolist(), self.by_operator.tolist()
        tools = [((routing.n_resources + self.tool).tolist(), self.by_tool.tolist())] if self.by_tool.any() else []
        jobs = routing.job[self.awaited].tolist(), (self.by_operation["parts"] * (self.delivery < 0)).tolist()
        deliveries = self.delivery.tolist(), (self.by_operation["parts"] * (self.delivery >= 0)).tolist()

        def split(path: list[int], *kinds: tuple[list[int], list[int]]) -> list[tuple[int, int]]:
            sums = Counter[int]()
            for (owner, ticks), op in product(kinds, path):
                if ticks[op]:
                    sums[owner[op]] += ticks[op]
            return sums.most_common()

        delivery = [None if one < 0 else self.supplies.names[one] for one in deliveries[0]]
        waits = Waits(
            self.ready, self.awaited, self.previous, delivery, self.put_off[1], self.by_operation, self.queues()
        )
        causes = Causes(self.placement, waits)
        return [
            JobDelay(
                [sum(map(part.__getitem__, path)) for part in parts],
                split(path, machines, operators, *tools),
                split(path, jobs),
                [(self.supplies.names[one], time) for one, time in split(path, deliveries)]
                if self.supplies.names
                else [],
                causes.root(path[0]),
            )
            for path in paths
        ]

    def records(self) -> list[DelayRecord]:
        shop = self.placement.shop
        routing, (names, kinds, _) = shop.routing, Resources.of(shop)

        def shown(ticks: int) -> Number:
            return from_ticks(ticks, routing.scale)

        records = [
            {
                "job": job,
                **dict(zip(PARTS, map(shown, parts), strict=True)),
                **{
                    f"{kind}_queues": {names[one]: shown(time) for one, time in queues if kinds[one] == kind}
                    for kind in KINDS[: 2 + bool(shop.tools.labels)]
                },
                "awaited_jobs": {routing.job_labels[other]: shown(time) for other, time in awaited},
                "bottleneck": None if root.bottleneck is None else names[root.bottleneck],
                "cause": root.cause,
                "cause_job": None if root.cause_job is None else routing.job_labels[root.cause_job],
            }
            | (
                {
                    "awaited_deliveries": {name: shown(time) for name, time in deliveries},
                    "cause_delivery": root.delivery,
                }
                if shop.materials
                else {}
            )
            for job, (parts, queues, awaited, deliveries, root) in zip(routing.job_labels, self.by_job(), strict=True)
        ]
        return cast("list[DelayRecord]", records)
