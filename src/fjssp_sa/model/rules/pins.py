"""Operations that a planner has put on a machine, and maybe at the head of its queue."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fjssp_sa.checks import whole
from fjssp_sa.errors import InputError
from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.arguments import Constraints, rows_of
from fjssp_sa.model.rules.base import Fingerprint, Rule, Subset
from fjssp_sa.model.rules.names import Names
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.labels import index_by_text
from fjssp_sa.model.values.ticks import Flags, Indices, frozen

NO_POSITION = -1


@dataclass(frozen=True, eq=False)
class Pins(Rule):
    """A machine's *line* is its operations that have a position. It runs them first, in that order."""

    machine: Indices  # by operation, or -1
    position: Indices  # by operation, or NO_POSITION
    scale: int = 1

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Pins:
        machine, position = np.full((2, routing.n_operations), -1, np.int32)
        rows = rows_of(given.get("pins"), "pins")
        names, machines = Names(routing), index_by_text(routing.machine_labels if rows else ())
        holders: dict[tuple[int, int], int] = {}
        for job, step, name, *rest in rows:
            op = names.operation((job, step), "a pin")
            if machines.get(str(name)) not in routing.machine[routing.options_of(op)].tolist():
                raise InputError(
                    f"{routing.name(op)} is pinned to machine {name}, which cannot run it; correct the pin"
                )
            place = NO_POSITION if rest in ([], [None]) else whole("a pin's position", rest[0], 0, 2**31 - 1)
            if machine[op] >= 0 and (machine[op], position[op]) != (machines[str(name)], place):
                raise InputError(f"{routing.name(op)} is pinned twice, and not alike; keep one of the pins")
            machine[op], position[op] = machines[str(name)], place
            if place != NO_POSITION and (other := holders.setdefault((machines[str(name)], place), op)) != op:
                both = f"{routing.name(other)} and {routing.name(op)}"
                raise InputError(f"{both} are both pinned to position {place} on machine {name}; renumber one")
        return cls(frozen(machine), frozen(position))

    def __bool__(self) -> bool:
        return bool((self.machine >= 0).any())

    @property
    def lined(self) -> Indices:
        """The operations that have a position, machine by machine and in turn."""
        ops = np.flatnonzero(self.position != NO_POSITION).astype(np.int32)
        return ops[np.lexsort((self.position[ops], self.machine[ops]))]

    @property
    def ahead(self) -> Indices:
        """By operation, the one before it in its line, or -1."""
        lined, ahead = self.lined, np.full(len(self.machine), -1, np.int32)
        ahead[lined] = np.where(np.diff(self.machine[lined], prepend=-1) == 0, np.roll(lined, 1), -1)
        return ahead

    def allow(self, routing: Routing) -> Flags:
        """By option."""
        pinned = self.machine[routing.operation]
        return np.asarray((pinned < 0) | (pinned == routing.machine))

    def without_positions(self, ops: Flags) -> Pins:
        return replace(self, position=np.where(ops, NO_POSITION, self.position).astype(np.int32))

    def rescaled(self, scale: int) -> Pins:
        return replace(self, scale=scale)

    def subset(self, kept: Subset) -> Pins:
        return replace(self, machine=self.machine[kept.operations], position=self.position[kept.operations])

    def features(self) -> Features:
        return present({Feature.POSITIONS: (self.position != NO_POSITION).any()})  # the rest only takes options away

    def identity(self, routing: Routing) -> object:
        pinned = np.flatnonzero(self.machine >= 0).tolist()
        return {op: (str(routing.machine_labels[self.machine[op]]), self.position[op]) for op in pinned}

    def fingerprint(self, routing: Routing) -> Fingerprint:
        return Fingerprint((), (self.machine, self.position) * bool(self))

    def arguments(self, routing: Routing) -> Constraints:
        ops = np.flatnonzero(self.machine >= 0)
        rows = [
            (*routing.step(op), routing.machine_labels[machine], None if place == NO_POSITION else place)
            for op, machine, place in zip(ops.tolist(), self.machine[ops], self.position[ops].tolist(), strict=True)
        ]
        return Constraints(pins=rows) if rows else Constraints()
