"""Following a job's delay back to its root, through the components that it waits for."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.values.ticks import Ticks

_DEEPEST = 20  # levels of components, down which a delay is followed
_TELLING = 0.1  # the share of a job's lateness, or else of its work and queues, from which on a queue is to blame
_NEEDED = ("work", "wait", "transport")  # the parts that no other plan would spare the job
_LOST = ("queue", "setup", "closed", "idle")


class Root(NamedTuple):
    """Resources are the machines, the operators and the tools."""

    bottleneck: int | None  # the resource with the longest queue on the way, if that is long enough to matter
    queue: int  # there, in ticks
    cause: str | None  # of a late job: "release", "overdue", "delivery", or the part that has made it late the most
    cause_job: int | None  # whose that is: its own, or a component's
    delivery: str | None = None  # that is the cause


class Waits(NamedTuple):
    """By operation, what it has waited for. The fields are those of `Delays`."""

    ready: Ticks
    awaited: NDArray[np.integer]
    previous: NDArray[np.integer]
    delivery: Sequence[str | None]
    put_off: Ticks
    by_operation: dict[str, Ticks]
    queues: Sequence[tuple[NDArray[np.integer], Ticks]]


class Causes:
    """A job's *chain* leads back from its last operation, always to the predecessor that arrived last."""

    def __init__(self, placement: Placement, delays: Waits) -> None:
        self.placement = placement
        shop, routing = placement.shop, placement.shop.routing
        is_delivered = np.array([name is not None for name in delays.delivery])
        self.job, self.release = routing.job.tolist(), shop.release.tolist()
        self.delivery, self.undelivered = delays.delivery, delays.by_operation["parts"]
        is_released = (delays.ready <= shop.release) | is_delivered
        self.behind = np.where(delays.awaited >= 0, delays.awaited, np.where(is_released, -1, delays.previous)).tolist()
        put_off = delays.put_off
        lag = np.where(np.less(self.behind, 0), 0, delays.ready - placement.end[self.behind])
        wait = np.minimum(lag, shop.precedence.wait[self.behind])
        parts = delays.by_operation | {"wait": wait, "transport": lag - wait}
        parts |= {"queue": parts["queue"] + put_off, "idle": parts["idle"] - put_off}
        self.parts = {name: parts[name].tolist() for name in (*_NEEDED, *_LOST) if parts[name].any()}
        self.queues = [(owner.tolist(), ticks.tolist()) for owner, ticks in delays.queues if ticks.any()]
        self.completion, self.due = placement.completion.tolist(), shop.orders.due.tolist()

    def chain(self, op: int) -> list[int]:
        chain, depth = [op], 0
        while (before := self.behind[chain[-1]]) >= 0 and depth < _DEEPEST and len(chain) <= len(self.job):
            depth += self.job[before] != self.job[chain[-1]]
            chain.append(before)
        return chain

    def root(self, last: int) -> Root:
        """Of the job that this operation completes."""
        chain, job, queues = self.chain(last), self.job[last], Counter[int]()
        for owner, ticks in self.queues:
            for op in filter(ticks.__getitem__, chain):
                queues[owner[op]] += ticks[op]
        completion, lateness = self.completion[job], self.completion[job] - self.due[job]
        sums = Counter({name: sum(map(ticks.__getitem__, chain)) for name, ticks in self.parts.items()})
        sums["wait"] += completion - int(self.placement.end[last])
        measure = min(lateness, completion - sums["closed"]) if lateness > 0 else sums["work"] + sums["queue"]
        bottleneck, queue = next((pair for pair in queues.most_common(1) if pair[1] >= _TELLING * measure), (None, 0))
        if lateness <= 0:
            return Root(bottleneck, queue, None, None)
        if (delivery := self.delivery[chain[-1]]) and self._is_mainly(int(self.undelivered[chain[-1]]), sums, lateness):
            return Root(bottleneck, queue, "delivery", self.job[chain[-1]], delivery)
        return Root(bottleneck, queue, *self._cause(chain, sums, lateness))

    @staticmethod
    def _is_mainly(wait: int, sums: Counter[str], lateness: int) -> bool:
        """Whether the wait for a delivery is a telling part of the lateness, and no queue or setup has cost more."""
        return wait >= _TELLING * lateness and wait >= max(sums["queue"], sums["setup"], sums["idle"])

    def _cause(self, chain: list[int], sums: Counter[str], lateness: int) -> tuple[str, int]:
        """The lateness is time that was lost, and a rest that no plan could have avoided."""
        job, release = self.job[chain[0]], self.release[chain[-1]]
        cause = max(_LOST, key=sums.__getitem__)
        if (unavoidable := lateness - sum(sums[name] for name in _LOST)) > sums[cause]:
            cause = max(_NEEDED, key=sums.__getitem__)
            if release >= min(unavoidable, sums[cause]) > 0:
                return "release", self.job[chain[-1]]
            if self.due[job] <= 0:
                return "overdue", job
        by_job = Counter({job: 0})
        for op in chain if cause in self.parts else ():
            by_job[self.job[op]] += self.parts[cause][op]
        return cause, by_job.most_common(1)[0][0]
