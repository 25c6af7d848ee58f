"""How an operation hands its lot to its successors: within a longest wait, from its machine, or a part ahead."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.arguments import Constraints
from fjssp_sa.model.rules.base import Fingerprint
from fjssp_sa.model.rules.columns import ColumnRule, parse_columns
from fjssp_sa.model.rules.fields import Field, Key, Kind, Scope
from fjssp_sa.model.rules.names import Names
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.ticks import (
    NEVER,
    Flags,
    Indices,
    Ticks,
    frozen,
)

_FINEST_SHARE = 10**6
_TRANSFER = Field("transfer", Key.STEP, array="transfer", scope=Scope.END)


@dataclass(frozen=True, eq=False)
class Handover(ColumnRule):
    """All by operation. None but `latest_start` has any effect on an operation that nothing follows."""

    FIELDS = (
        Field("max_wait", Key.STEP, Kind.LENGTH, "max_wait", NEVER, "the longest wait", Scope.END),
        Field("latest_start", Key.STEP, Kind.LIMIT, "latest_start", NEVER, "the latest start", Scope.START),
        Field("blocking", Key.STEP, Kind.FLAG, "is_blocking", what="blocking", scope=Scope.END),
        Field("tank", Key.STEP, Kind.FLAG, "is_tank", what="tank", scope=Scope.END),
        _TRANSFER,
    )

    max_wait: Ticks  # from its end to each successor's start, or NEVER
    latest_start: Ticks  # what is left of the longest wait of finished work before it, or NEVER
    is_blocking: Flags  # it keeps its machine until its last successor starts, less transport
    is_tank: Flags  # it is blocking, and even until its last successor ends
    transfer: NDArray[np.int64]  # the share of its lot that is sent ahead, as a numerator and a denominator
    scale: int

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Handover:
        arrays, scale = parse_columns(cls.FIELDS, routing, clock, given)
        transfer = np.ones((routing.n_operations, 2), np.int64)
        for op, share in Names(routing).keyed(_TRANSFER, given).items():
            transfer[op] = _share(share, routing.name(op)).as_integer_ratio()
        arrays["is_blocking"] = frozen(arrays["is_blocking"] | arrays["is_tank"])
        return cls(**arrays, transfer=frozen(transfer), scale=scale)

    @property
    def has_max_wait(self) -> Flags:
        return np.not_equal(self.max_wait, NEVER)

    @property
    def has_latest_start(self) -> Flags:
        return np.not_equal(self.latest_start, NEVER)

    @property
    def is_coupling(self) -> Flags:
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

    def leaving(self, ops: Flags) -> Handover:
        """The lots of these operations leave their machines at their ends."""
        return replace(self, is_blocking=frozen(self.is_blocking & ~ops), is_tank=frozen(self.is_tank & ~ops))

    def plain(self, ops: Flags) -> Handover:
        """These operations hand their whole lots over, with no couplings."""
        max_wait, transfer = np.where(ops, NEVER, self.max_wait), np.where(ops[:, None], 1, self.transfer)
        return replace(self.leaving(ops), max_wait=max_wait, transfer=transfer)

    def counting_from(self, before: Indices, end: Ticks, after: Indices) -> Handover:
        """With latest starts for some operations, from the longest waits of predecessors whose ends are known."""
        if not (is_limited := self.has_max_wait[before]).any():
            return self
        latest = self.latest_start.copy()
        np.minimum.at(latest, after[is_limited], (end + self.max_wait[before])[is_limited])
        return replace(self, latest_start=frozen(latest))

    def features(self) -> Features:
        return present(
            {
                Feature.MAX_WAITS: self.has_max_wait.any(),
                Feature.LATEST_STARTS: self.has_latest_start.any(),
                Feature.BLOCKING: self.is_blocking.any(),
                Feature.TANKS: self.is_tank.any(),
                Feature.OVERLAP: self.overlaps.any(),
            }
        )

    def fingerprint(self, routing: Routing) -> Fingerprint:
        arrays = [self.max_wait, self.latest_start, self.is_blocking, *([self.is_tank] if self.is_tank.any() else [])]
        return Fingerprint(
            (), [array.astype(np.int64) for array in (*arrays, self.transfer)] if self.features() else []
        )

    def arguments(self, routing: Routing) -> Constraints:
        arguments = ColumnRule.arguments(replace(self, is_blocking=self.is_blocking & ~self.is_tank), routing)
        if ops := np.flatnonzero(self.overlaps).tolist():
            arguments["transfer"] = {routing.step(op): float(np.divide(*self.transfer[op])) for op in ops}
        return arguments


def _share(value: object, name: str) -> Fraction:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"the transfer of {name} must be a share from 0 to 1, such as 0.25, not {brief(value)}")
    return max(Fraction(float(value)).limit_denominator(_FINEST_SHARE), Fraction(int(value != 0), _FINEST_SHARE))
