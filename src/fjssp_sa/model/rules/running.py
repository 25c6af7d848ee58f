"""Work that is on its machine at time zero."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fjssp_sa.checks import as_list, is_list
from fjssp_sa.errors import InputError
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.arguments import Constraints
from fjssp_sa.model.rules.base import Fingerprint, Rule, Subset
from fjssp_sa.model.rules.fields import Field, Key, Scope
from fjssp_sa.model.rules.hours.calendar import Calendar
from fjssp_sa.model.rules.names import Names
from fjssp_sa.model.rules.sharing import Sharing
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.labels import Label, find, index_by_text
from fjssp_sa.model.values.ticks import Flags


class Whereabouts(NamedTuple):
    machine: int = -1  # if it is known
    operator: int = -1  # who goes on with it, unless somebody else can end it sooner


@dataclass(frozen=True, eq=False)
class Running(Rule):
    """As it was reported. `Shop.going_on` has those whose machine is not down."""

    FIELDS = (Field("running", Key.STEP, scope=Scope.START),)

    ops: Mapping[int, Whereabouts]
    scale: int = 1

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Running:
        named = Names(routing).keyed(cls.FIELDS[0], given)
        machines, operators = (
            index_by_text(names * bool(named)) for names in (routing.machine_labels, routing.operator_labels)
        )
        ops: dict[int, Whereabouts] = {}
        for op, where in sorted(named.items()):
            asker = f"running {routing.name(op)}"
            if isinstance(where, bool):
                ops |= {op: Whereabouts()} if where else {}
                continue
            machine, operator = (
                as_list(where, f"the machine and operator of {asker}", 2) if is_list(where) else (where, None)
            )
            person = -1 if operator is None else find(operators, operator, "operator", asker)
            ops[op] = Whereabouts(find(machines, machine, "machine", asker), person)
            if ops[op].machine not in routing.machine[routing.options_of(op)]:
                raise InputError(f"{routing.name(op)} is running on machine {machine}, which is none of its options")
        return cls(ops)

    def machines(self, routing: Routing, op: int) -> list[int]:
        """Those that it may be on."""
        known = self.ops[op].machine
        return [known] if known >= 0 else list(dict.fromkeys(routing.machine[routing.options_of(op)].tolist()))

    def not_down(self, routing: Routing, calendar: Calendar, sharing: Sharing) -> dict[int, list[int]]:
        """By operation, the machines that it can go on with, if there are any. A load waits for its oven together."""
        machines = {op: self.machines(routing, op) for op in self.ops}
        loads = Counter(one[0] for one in machines.values() if len(one) == 1 and sharing.is_oven[one[0]])
        up = {op: [one for one in machines[op] if loads[one] > 1 or not calendar.is_down(one, 0)] for op in machines}
        return {op: up[op] for op in up if up[op]}

    def subset(self, kept: Subset) -> Running:
        """Of the parts of a step, the first goes on running."""
        old, new = np.unique(kept.operations, return_index=True) if self.ops else np.zeros((2, 0), np.int32)
        number = dict(zip(old.tolist(), new.tolist(), strict=True))
        return replace(self, ops={number[op]: where for op, where in self.ops.items() if op in number})

    def identity(self, routing: Routing) -> object:
        return {op: where.machine >= 0 and str(routing.machine_labels[where.machine]) for op, where in self.ops.items()}

    def fingerprint(self, routing: Routing) -> Fingerprint:
        return Fingerprint((), [np.array([op, *where]) for op, where in self.ops.items()])

    def arguments(self, routing: Routing) -> Constraints:
        def named(machine: int, operator: int) -> Label | tuple[Label, Label]:
            if machine < 0:
                return True
            name = routing.machine_labels[machine]
            return name if operator < 0 else (name, routing.operator_labels[operator])

        running = {routing.step(op): named(*where) for op, where in self.ops.items()}
        return Constraints(running=running) if running else Constraints()


def one_machine_each(choices: Mapping[int, list[int]], is_shared: Flags) -> dict[int, int]:
    """By operation, one of its machines that no other has. Earlier operations and earlier choices are served first.

    It is a maximum matching, by breadth-first augmenting paths. Operations that find no machine are left out. Any
    number can have a machine that `is_shared`.
    """
    holder: dict[int, int] = {}
    held: dict[int, int] = {}
    for op in choices:
        asker, queue = dict[int, int](), [op]  # by machine, who has asked for it
        for other in queue:
            offered = [machine for machine in choices[other] if machine not in asker]
            asker |= dict.fromkeys(offered, other)
            if (free := next((machine for machine in offered if machine not in holder), None)) is not None:
                while free is not None:
                    mover = asker[free]
                    holder |= {} if is_shared[free] else {free: mover}
                    held[mover], free = free, held.get(mover)
                break
            queue += [holder[machine] for machine in offered]
    return held
