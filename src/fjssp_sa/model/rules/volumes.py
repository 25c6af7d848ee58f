"""Vessels, which take only lots within their range of volumes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.errors import InputError
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.arguments import Constraints, by_machine
from fjssp_sa.model.rules.fields import Field, Key
from fjssp_sa.model.rules.sparse import SparseRule, dense, given_values, sparse_array
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.labels import Label
from fjssp_sa.model.values.ticks import MAX_DECIMALS, Flags, Floats, Indices, Number, exact

_VOLUME = Field("volume", Key.STEP, array="volume", absent=-1, what="the volume")
_LIMITS = tuple(Field(name, Key.RESOURCE, value_name="volume") for name in ("min_volume", "max_volume"))
_TOLERANCE = 1e-12  # a part's share of a volume is a float


@dataclass(frozen=True, eq=False)
class Volumes(SparseRule):
    FIELDS = (_VOLUME, *_LIMITS)

    volume: Floats  # by operation
    least: Mapping[int, float]  # by machine
    most: Mapping[int, float]
    scale: int = 1

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Volumes:
        least, most = (
            {
                machine: _volume(value, f"the {field.keyword} of {routing.resource_name(machine)}")
                for machine, value in by_machine(routing, given.get(field.keyword), field.keyword).items()
            }
            for field in _LIMITS
        )
        for machine in (machine for machine in least if least[machine] > most.get(machine, math.inf)):
            raise InputError(f"the least volume of {routing.resource_name(machine)} is above its greatest; correct one")
        return cls(sparse_array(_VOLUME, routing, given_values(_VOLUME, routing, given, _volume), float), least, most)

    def holds(self, routing: Routing, share: Floats | float = 1.0) -> Flags:
        """By option, whether its machine takes this share of the lot."""
        return self.takes(routing.machine, dense(self.volume, routing.n_operations, -1)[routing.operation] * share)

    def takes(self, machines: Indices, volume: Floats | float) -> Flags:
        """A lot without a volume has one below zero, and fits anywhere."""
        size = max([int(machines.max(initial=0)), *self.least, *self.most]) + 1
        least, most = np.zeros(size), np.full(size, np.inf)
        least[list(self.least)], most[list(self.most)] = list(self.least.values()), list(self.most.values())
        is_inside = (least[machines] * (1 - _TOLERANCE) <= volume) & (volume <= most[machines] * (1 + _TOLERANCE))
        return np.asarray(is_inside | (volume < 0))

    def range_of(self, machine: int) -> str:
        """As in "from 200 to 1000"."""
        limits = {"from": self.least.get(machine), "to" if machine in self.least else "up to": self.most.get(machine)}
        return " ".join(f"{word} {limit:g}" for word, limit in limits.items() if limit is not None)

    def shown(self, field: Field, values: NDArray[Any], routing: Routing) -> list[Any]:
        return list(map(_plain, values.tolist()))

    def _limits(self, routing: Routing) -> dict[str, dict[Label, Number]]:
        return {
            field.keyword: {routing.machine_labels[machine]: _plain(limits[machine]) for machine in sorted(limits)}
            for field, limits in zip(_LIMITS, (self.least, self.most), strict=True)
            if limits
        }

    def arguments(self, routing: Routing) -> Constraints:
        return super().arguments(routing) | cast("Constraints", self._limits(routing))

    def identity(self, routing: Routing) -> object:
        return super().identity(routing), self.holds(routing).tobytes() if self else None


def _volume(value: object, what: str) -> float:
    return float(exact(round(value, MAX_DECIMALS) if isinstance(value, float) else value, what))


def _plain(volume: float) -> Number:
    return int(volume) if volume.is_integer() else volume
