"""Machines that run several operations at once: ovens, which take loads, and suppliers without a limit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import as_list
from fjssp_sa.errors import InputError
from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.arguments import Constraints, by_machine
from fjssp_sa.model.rules.base import Fingerprint, Rule
from fjssp_sa.model.rules.fields import Field, Key
from fjssp_sa.model.rules.names import Names
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.labels import find, index_by_text
from fjssp_sa.model.values.ticks import Flags, Number, exact, from_ticks, frozen, scale_of, to_ticks

_LARGEST_SIZE = 10**12  # as a whole number, so that the sizes of a load can be summed
_SIZE = Field("size", Key.STEP, array="size")


@dataclass(frozen=True, eq=False)
class Sharing(Rule):
    """In an oven, operations of one family that start together are a load. They end together, with the longest."""

    FIELDS = (Field("unlimited", Key.RESOURCE), Field("batches", Key.RESOURCE, value_name="capacity"), _SIZE)

    is_unlimited: Flags  # by machine
    capacity: NDArray[np.int64]  # by machine, times size_scale; 0 unless it is an oven
    size: NDArray[np.int64]  # by operation, times size_scale
    size_scale: int
    scale: int = 1

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Sharing:
        names = routing.machine_labels
        suppliers = [] if given.get("unlimited") is None else as_list(given["unlimited"], "unlimited")
        is_unlimited, index = np.zeros(routing.n_machines, bool), index_by_text(names * bool(suppliers))
        is_unlimited[[find(index, name, "machine", "unlimited") for name in suppliers]] = True
        capacities = {
            machine: exact(value, f"the capacity of machine {names[machine]}")
            for machine, value in by_machine(routing, given.get("batches"), "batches").items()
        }
        for machine in (machine for machine in capacities if is_unlimited[machine] or not capacities[machine]):
            fault = "is unlimited, and has a capacity; keep one" if capacities[machine] else "has a capacity of 0"
            raise InputError(f"machine {names[machine]} {fault}")
        named = Names(routing).keyed(_SIZE, given)
        sizes = {op: exact(value, f"the size of {routing.name(op)}") for op, value in named.items()}
        size_scale = scale_of([*capacities.values(), *sizes.values()])
        if max([*capacities.values(), *sizes.values()], default=0) * size_scale > _LARGEST_SIZE:
            raise InputError("the sizes and capacities have too many digits; round them, or use a larger unit")
        capacity, size = np.zeros(routing.n_machines, np.int64), np.full(routing.n_operations, size_scale, np.int64)
        capacity[list(capacities)] = to_ticks(capacities.values(), size_scale)
        size[list(sizes)] = to_ticks(sizes.values(), size_scale)
        return cls(frozen(is_unlimited), frozen(capacity), frozen(size), size_scale)

    def __bool__(self) -> bool:
        return bool(self.is_shared.any())

    @property
    def is_oven(self) -> Flags:
        return np.greater(self.capacity, 0)

    @property
    def is_shared(self) -> Flags:
        return np.logical_or(self.is_oven, self.is_unlimited)

    def holds(self, routing: Routing) -> Flags:
        """By option, whether its machine has room for the operation."""
        capacity = self.capacity[routing.machine]
        return np.asarray((capacity == 0) | (self.size[routing.operation] <= capacity))

    def shown(self, size: int | np.integer) -> Number:
        return from_ticks(int(size), self.size_scale)

    def features(self) -> Features:
        return present({Feature.UNLIMITED: self.is_unlimited.any(), Feature.LOADS: self.is_oven.any()})

    def identity(self, routing: Routing) -> object:
        machines = np.intersect1d(routing.machine, np.flatnonzero(self.is_shared)).tolist() if self else []
        sizes = {op: self.shown(self.size[op]) for op in np.flatnonzero(self.size != self.size_scale).tolist()}
        return {str(routing.machine_labels[machine]): self.shown(self.capacity[machine]) for machine in machines}, sizes

    def fingerprint(self, routing: Routing) -> Fingerprint:
        return Fingerprint((), [self.is_unlimited.astype(np.int64), self.capacity, self.size] * bool(self))

    def arguments(self, routing: Routing) -> Constraints:
        arguments, names = Constraints(), routing.machine_labels
        if self.is_unlimited.any():
            arguments["unlimited"] = [names[machine] for machine in np.flatnonzero(self.is_unlimited)]
        if self.is_oven.any():
            arguments["batches"] = {
                names[oven]: self.shown(self.capacity[oven]) for oven in np.flatnonzero(self.is_oven)
            }
        if sized := np.flatnonzero(self.size != self.size_scale).tolist():
            arguments["size"] = {routing.step(op): self.shown(self.size[op]) for op in sized}
        return arguments
