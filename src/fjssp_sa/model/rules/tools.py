"""Resources with a count, such as fixtures, molds and trades. The code calls them tools, to tell them from machines."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fjssp_sa.checks import as_list, check_limit, is_list, whole
from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.routing import MAX_MACHINES, Routing, offsets
from fjssp_sa.model.rules.arguments import Constraints
from fjssp_sa.model.rules.base import Fingerprint, Rule, Subset
from fjssp_sa.model.rules.names import Names
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.labels import Label, Step, distinct_labels, find, index_by_text
from fjssp_sa.model.values.ticks import Indices, frozen

MOST_UNITS = 1_000_000_000


@dataclass(frozen=True, eq=False)
class Tools(Rule):
    """An operation holds so many of each that it needs, from its start to its end."""

    labels: tuple[Label, ...]
    count: Indices  # by tool
    op: Indices  # by need. They are sorted by operation, and then by tool
    tool: Indices
    amount: Indices
    n_operations: int
    scale: int = 1

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Tools:
        counts = tool_counts(given)
        index, needs = index_by_text(counts), dict[tuple[int, int], int]()
        limits = list(counts.values())
        for op, named in Names(routing).keyed(given.get("needs"), "needs").items():
            asker = routing.name(op)
            for name, amount in _amounts(named, asker):
                tool = find(index, name, "resource", asker)
                needs[op, tool] = needs.get((op, tool), 0) + whole(
                    f"what {asker} needs of {name}", amount, 0, MOST_UNITS
                )
                if needs[op, tool] > limits[tool]:
                    raise InputError(
                        f"{asker} needs {needs[op, tool]} of resource {name}, which has only {limits[tool]}; "
                        "correct the need or the count"
                    )
        rows = np.array(sorted((*key, amount) for key, amount in needs.items() if amount), np.int32).reshape(-1, 3)
        op_of, tool_of, amounts = (frozen(column.copy()) for column in rows.T)
        return cls(tuple(counts), frozen(np.array(limits, np.int32)), op_of, tool_of, amounts, routing.n_operations)

    def __bool__(self) -> bool:
        return len(self.op) > 0

    @cached_property
    def first_need(self) -> Indices:
        """By operation, with an end marker."""
        return offsets(np.bincount(self.op, minlength=self.n_operations))

    def rescaled(self, scale: int) -> Tools:
        return replace(self, scale=scale)

    def subset(self, kept: Subset) -> Tools:
        needs, number = kept.operations[self.op], np.cumsum(kept.operations, dtype=np.int32) - 1
        op, size = number[self.op[needs]], kept.routing.n_operations
        return replace(self, op=op, tool=self.tool[needs], amount=self.amount[needs], n_operations=size)

    def features(self) -> Features:
        return present({Feature.TOOLS: self})

    def identity(self, routing: Routing) -> object:
        needs = zip(self.op.tolist(), self.tool.tolist(), self.amount.tolist(), strict=True)
        return {(op, str(self.labels[tool]), amount, int(self.count[tool])) for op, tool, amount in needs}

    def fingerprint(self, routing: Routing) -> Fingerprint:
        return Fingerprint((), [self.count, self.op, self.tool, self.amount] * bool(self))

    def needs_by_step(self, routing: Routing) -> dict[Step, dict[Label, int]]:
        needs: dict[Step, dict[Label, int]] = {}
        for op, tool, amount in zip(self.op.tolist(), self.tool.tolist(), self.amount.tolist(), strict=True):
            needs.setdefault(routing.step(op), {})[self.labels[tool]] = amount
        return needs

    def arguments(self, routing: Routing) -> Constraints:
        arguments = Constraints()
        if self.labels:
            arguments["resources"] = dict(zip(self.labels, self.count.tolist(), strict=True))
        if self:
            arguments["needs"] = self.needs_by_step(routing)
        return arguments


def tool_counts(given: Mapping[str, object]) -> dict[Label, int]:
    """From the keyword arguments of `Instance`."""
    counts = given.get("resources")
    if counts is None:
        return {}
    if not isinstance(counts, Mapping):
        raise InputError(f"resources must be a mapping from names to counts, not {brief(counts)}")
    check_limit(len(counts), MAX_MACHINES, "resources")
    pairs = zip(distinct_labels(counts, "resource"), counts.values(), strict=True)
    return {name: whole(f"the count of resource {name}", count, 0, MOST_UNITS) for name, count in pairs}


def _amounts(named: object, asker: str) -> list[tuple[object, object]]:
    """From a mapping to counts, a list of names, or one name."""
    if isinstance(named, Mapping):
        return list(named.items())
    return [(name, 1) for name in (as_list(named, f"the needs of {asker}") if is_list(named) else [named])]
