"""The time that work takes to get from one machine to another."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import as_list
from fjssp_sa.errors import InputError
from fjssp_sa.model.clock import Clock
from fjssp_sa.model.constraints.arguments import Constraints, rows_of
from fjssp_sa.model.constraints.base import Constraint, Fingerprint
from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.labels import find, index_by_text
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.ticks import (
    Exact,
    Indices,
    Ticks,
    exact,
    frozen,
    numbers_from_ticks,
    plain,
    rescale,
    scale_of,
    to_ticks,
)


@dataclass(frozen=True, eq=False)
class Transport(Constraint):
    keys: NDArray[np.int64]  # sorted indices into machine × machine, of the moves that take time
    durations: Ticks  # by key
    n_machines: int
    scale: int

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Transport:
        """From rows, or from the mapping {(from, to): duration}."""
        moves = given.get("transport")
        if isinstance(moves, Mapping):
            moves = [[*as_list(key, "a key of transport (from, to)", 2), value] for key, value in moves.items()]
        rows, table = rows_of(moves, "transport"), dict[int, Exact]()
        machines = index_by_text(routing.machine_labels) if rows else {}
        for origin, goal, value in rows:
            what = f"the transport from {origin} to {goal}"
            key = find(machines, origin, "machine", what) * routing.n_machines + find(machines, goal, "machine", what)
            if table.setdefault(key, duration := exact(value, what)) != duration:
                raise InputError(f"{what} is given as {plain(table[key])} and {plain(duration)}; keep one")
        keys, scale = sorted(key for key in table if table[key]), scale_of(table.values())
        durations = to_ticks([table[key] for key in keys], scale)
        return cls(frozen(np.array(keys, np.int64)), durations, routing.n_machines, scale)

    def __bool__(self) -> bool:
        return len(self.keys) > 0

    def between(self, origin: Indices, goal: Indices) -> Ticks:
        if not self:
            return np.zeros(len(origin), np.int64)
        key = origin.astype(np.int64) * self.n_machines + goal
        place = np.searchsorted(self.keys, key).clip(max=len(self.keys) - 1)
        return np.where(self.keys[place] == key, self.durations[place], 0)

    def rescaled(self, scale: int) -> Transport:
        return replace(self, durations=rescale(self.durations, self.scale, scale), scale=scale)

    def features(self) -> Features:
        return present({Feature.TRANSPORT: self})

    def identity(self, routing: Routing) -> object:
        moves = self.arguments(routing).get("transport", ())
        used = {routing.machine_labels[machine] for machine in np.unique(routing.machine)} if moves else set()
        return {tuple(map(str, row)) for row in moves if {row[0], row[1]} <= used}

    def fingerprint(self, routing: Routing) -> Fingerprint:
        return Fingerprint(later_arrays=(self.keys, self.durations))

    def arguments(self, routing: Routing) -> Constraints:
        names, durations = routing.machine_labels, numbers_from_ticks(self.durations, self.scale)
        rows = [
            (names[key // self.n_machines], names[key % self.n_machines], duration)
            for key, duration in zip(self.keys.tolist(), durations, strict=True)
        ]
        return Constraints(transport=rows) if rows else Constraints()
