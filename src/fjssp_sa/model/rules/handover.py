"""How an operation hands its lot to its successors: within a longest wait, from its machine, or a part ahead."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import of_type
from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.arguments import Constraints
from fjssp_sa.model.rules.base import Fingerprint, Rule, Subset
from fjssp_sa.model.rules.names import Names
from fjssp_sa.model.rules.orders import NEVER, rescaled_dues
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.labels import Step
from fjssp_sa.model.values.ticks import (
    Exact,
    Flags,
    Indices,
    Number,
    Ticks,
    exact,
    frozen,
    numbers_from_ticks,
    scale_of,
    to_ticks,
)

_FINEST_SHARE = 10**6


@dataclass(frozen=True, eq=False)
class Handover(Rule):
    """All by operation. None but `latest_start` has any effect on an operation that nothing follows."""

    max_wait: Ticks  # from its end to each successor's start, or NEVER
    latest_start: Ticks  # what is left of the longest wait of finished work before it, or NEVER
    is_blocking: Flags  # it keeps its machine until its last successor starts, less transport
    transfer: NDArray[np.int64]  # the share of its lot that is sent ahead, as a numerator and a denominator
    scale: int

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Handover:
        names = Names(routing)
        waits, starts, blocking, shares = (
            names.keyed(given.get(key), key) for key in ("max_wait", "latest_start", "blocking", "transfer")
        )
        limits = (
            {op: exact(value, f"the longest wait of {routing.name(op)}") for op, value in waits.items()},
            {
                op: clock.time(value, f"the latest start of {routing.name(op)}", signed=True)
                for op, value in starts.items()
            },
        )
        scale = scale_of(time for times in limits for time in times.values())
        is_blocking, transfer = np.zeros(routing.n_operations, bool), np.ones((routing.n_operations, 2), np.int64)
        for op, answer in blocking.items():
            is_blocking[op] = of_type(f"blocking of {routing.name(op)}", answer, bool)
        for op, share in shares.items():
            transfer[op] = _share(share, routing.name(op)).as_integer_ratio()
        max_wait, latest_start = (_column(routing, times, scale) for times in limits)
        return cls(max_wait, latest_start, frozen(is_blocking), frozen(transfer), scale)

    @property
    def has_max_wait(self) -> Flags:
        return np.not_equal(self.max_wait, NEVER)

    @property
    def has_latest_start(self) -> Flags:
        return np.not_equal(self.latest_start, NEVER)

    @property
    def ties(self) -> Flags:
        """When it can run depends on when its successors can."""
        return np.logical_or(self.has_max_wait, self.is_blocking)

    @property
    def overlaps(self) -> Flags:
        return np.less(self.transfer[:, 0], self.transfer[:, 1])

    def share_of(self, ops: NDArray[np.integer], work: Ticks) -> Ticks:
        """The share that each of these operations sends ahead, of some amount of work, and rounded up."""
        numerator, denominator = self.transfer[ops].T
        whole, rest = np.divmod(work, denominator)
        return np.asarray(whole * numerator - (-rest * numerator // denominator))

    def counting_from(self, before: Indices, end: Ticks, after: Indices) -> Handover:
        """With latest starts for some operations, from the longest waits of predecessors whose ends are known."""
        if not (is_limited := self.has_max_wait[before]).any():
            return self
        latest = self.latest_start.copy()
        np.minimum.at(latest, after[is_limited], (end + self.max_wait[before])[is_limited])
        return replace(self, latest_start=frozen(latest))

    def rescaled(self, scale: int) -> Handover:
        max_wait, latest_start = (
            rescaled_dues(times, self.scale, scale) for times in (self.max_wait, self.latest_start)
        )
        return replace(self, max_wait=max_wait, latest_start=latest_start, scale=scale)

    def subset(self, kept: Subset) -> Handover:
        ops = kept.operations
        return Handover(
            self.max_wait[ops], self.latest_start[ops], self.is_blocking[ops], self.transfer[ops], self.scale
        )

    def features(self) -> Features:
        return present(
            {
                Feature.MAX_WAITS: self.has_max_wait.any(),
                Feature.LATEST_STARTS: self.has_latest_start.any(),
                Feature.BLOCKING: self.is_blocking.any(),
                Feature.OVERLAP: self.overlaps.any(),
            }
        )

    def identity(self, routing: Routing) -> object:
        given = self.arguments(routing).items()
        return {key: {tuple(map(str, step)): value for step, value in values.items()} for key, values in given}  # type: ignore[attr-defined]

    def fingerprint(self, routing: Routing) -> Fingerprint:
        columns = [self.max_wait, self.latest_start, self.is_blocking.astype(np.int64), self.transfer]
        return Fingerprint((), columns * bool(self.features()))

    def arguments(self, routing: Routing) -> Constraints:
        def by_step(times: Ticks) -> dict[Step, Number]:
            ops = np.flatnonzero(times != NEVER)
            return dict(zip(map(routing.step, ops.tolist()), numbers_from_ticks(times[ops], self.scale), strict=True))

        arguments = Constraints()
        if waits := by_step(self.max_wait):
            arguments["max_wait"] = waits
        if starts := by_step(self.latest_start):
            arguments["latest_start"] = starts
        if self.is_blocking.any():
            arguments["blocking"] = dict.fromkeys(map(routing.step, np.flatnonzero(self.is_blocking).tolist()), True)
        if ops := np.flatnonzero(self.overlaps).tolist():
            arguments["transfer"] = {routing.step(op): float(np.divide(*self.transfer[op])) for op in ops}
        return arguments


def _column(routing: Routing, times: Mapping[int, Exact], scale: int) -> Ticks:
    column = np.full(routing.n_operations, NEVER, np.int64)
    column[list(times)] = to_ticks(times.values(), scale)
    return frozen(column)


def _share(value: object, name: str) -> Fraction:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"the transfer of {name} must be a share from 0 to 1, such as 0.25, not {brief(value)}")
    return max(Fraction(float(value)).limit_denominator(_FINEST_SHARE), Fraction(int(value != 0), _FINEST_SHARE))
