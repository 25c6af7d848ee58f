"""Which work may pause while its machine is closed, instead of having to fit in between."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import of_type
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.arguments import Constraints, by_machine
from fjssp_sa.model.rules.base import Fingerprint, Rule
from fjssp_sa.model.rules.fields import Field, Key, Kind
from fjssp_sa.model.rules.names import Names
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.ticks import Flags, frozen

UNSAID = -1
_BY_STEP = Field("resumable_operations", Key.STEP, Kind.FLAG, "by_operation", UNSAID, saved_as="resumable")


@dataclass(frozen=True, eq=False)
class Pausing(Rule):
    """An operation's own answer comes first, then that of its machine, and then the shop's default."""

    FIELDS = (
        Field("resumable", Key.SHOP, Kind.FLAG),
        Field("resumable_machines", Key.RESOURCE, Kind.FLAG, saved_as="pausing", value_name="resumable"),
        _BY_STEP,
    )

    default: bool
    by_machine: NDArray[np.int8]  # 1, 0 or UNSAID
    by_operation: NDArray[np.int8]
    scale: int = 1

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Pausing:
        def answers(size: int, said: Mapping[int, object], what: str) -> NDArray[np.int8]:
            column = np.full(size, UNSAID, np.int8)
            column[list(said)] = [of_type(what, answer, bool) for answer in said.values()]
            return frozen(column)

        machines = by_machine(routing, given.get("resumable_machines"), "resumable_machines")
        operations = Names(routing).keyed(_BY_STEP, given)
        return cls(
            of_type("resumable", given.get("resumable", False), bool),
            answers(routing.n_machines, machines, "whether a machine's work is resumable"),
            answers(routing.n_operations, operations, "whether an operation is resumable"),
        )

    @property
    def has_exceptions(self) -> bool:
        return bool((self.by_machine != UNSAID).any() or (self.by_operation != UNSAID).any())

    @property
    def on_machines(self) -> Flags:
        """By machine. It holds for staffed setups too."""
        return np.where(self.by_machine == UNSAID, self.default, self.by_machine > 0)

    def of_options(self, routing: Routing) -> Flags:
        own = self.by_operation[routing.operation]
        return np.where(own == UNSAID, self.on_machines[routing.machine], own > 0)

    def identity(self, routing: Routing) -> object:
        if not self.has_exceptions:
            return self.default
        answers = np.append(self.of_options(routing), self.on_machines[routing.machine])
        return bool(answers[0]) if answers.all() == answers.any() else answers.tobytes()

    def fingerprint(self, routing: Routing) -> Fingerprint:
        return Fingerprint((self.default,), (self.by_machine, self.by_operation) * self.has_exceptions)

    def arguments(self, routing: Routing) -> Constraints:
        arguments = Constraints(resumable=True) if self.default else Constraints()
        if machines := np.flatnonzero(self.by_machine != UNSAID).tolist():
            arguments["resumable_machines"] = {routing.machine_labels[i]: bool(self.by_machine[i]) for i in machines}
        if ops := np.flatnonzero(self.by_operation != UNSAID).tolist():
            arguments["resumable_operations"] = {routing.step(op): bool(self.by_operation[op]) for op in ops}
        return arguments
