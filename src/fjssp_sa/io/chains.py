"""Jobs from precedence arcs, for the formats that list arcs instead of jobs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TypeVar

from fjssp_sa.errors import InputError

T = TypeVar("T")


class Chains:
    def __init__(self) -> None:
        self._successor: dict[int, int] = {}
        self._predecessor: dict[int, int] = {}

    def link(self, before: int, after: int) -> None:
        for op, other, links, side in (
            (before, after, self._successor, "successors"),
            (after, before, self._predecessor, "predecessors"),
        ):
            if links.setdefault(op, other) != other:
                raise InputError(
                    f"operation {op} has two {side}, {links[op]} and {other}, so this is an assembly graph. "
                    "Only plain chains can be scheduled; put each job's operations in one order"
                )

    def jobs(self, operations: Mapping[int, T]) -> list[list[T]]:
        """Each chain's operations, the chains in the order of their first."""
        named: Iterable[int] = (*self._successor, *self._predecessor)
        if unknown := [op for op in named if op not in operations]:
            raise InputError(f"a precedence names operation {unknown[0]}, which has no options; add them or remove it")
        jobs, unreached = [], set(operations)
        for first in sorted(unreached - self._predecessor.keys()):
            chain = [first]
            while chain[-1] in self._successor:
                chain.append(self._successor[chain[-1]])
            unreached.difference_update(chain)
            jobs.append([operations[op] for op in chain])
        if unreached:
            raise InputError(f"the precedences form a cycle through operation {min(unreached)}; remove one of its arcs")
        return jobs
