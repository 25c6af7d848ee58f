"""Which operations come before which, and how long their successors must wait."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import as_list, check_limit, is_list
from fjssp_sa.errors import InputError
from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.routing import MAX_OPTIONS, Routing, offsets
from fjssp_sa.model.rules.arguments import Constraints
from fjssp_sa.model.rules.base import Fingerprint, Rule, Subset, copies
from fjssp_sa.model.rules.fields import Field, Key, Kind, Scope
from fjssp_sa.model.rules.names import Names, by_step, column_of
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.ticks import Flags, Indices, Ticks, exact, frozen, numbers_from_ticks

AFTER = Field("after", Key.STEP, scope=Scope.START)
WAIT = Field("wait", Key.STEP, Kind.LENGTH, "wait", scope=Scope.END)
_LONGEST_SPELLED = 12  # operations of a cycle


class CycleError(InputError):
    def __init__(self, message: str, op: int = 0) -> None:
        super().__init__(message)
        self.op = op  # one whose own list of predecessors closes the cycle


@dataclass(frozen=True, eq=False)
class Precedence(Rule):
    """An arc for each operation and predecessor. By default, that is the operation before it in its job."""

    FIELDS = (AFTER, WAIT)

    before: Indices  # by arc. They are sorted by `after`, and then by `before`
    after: Indices
    order: Indices  # all operations, each after its predecessors
    is_final: Flags  # by operation: none in its job follows it, so it may be the one that completes the job
    is_chain: bool  # all arcs are the default
    wait: Ticks  # by operation
    scale: int

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Precedence:
        return cls.of_names(routing, given.get("after"), given.get("wait"))

    @classmethod
    def of_names(cls, routing: Routing, after: object, wait: object) -> Precedence:
        names = Names(routing)
        waits = {
            op: exact(value, f"the wait of {routing.name(op)}")
            for op, value in names.keyed(WAIT, {"wait": wait}).items()
        }
        given = names.keyed(AFTER, {"after": after})
        return cls.of_arcs(routing, *_arcs(routing, given, names), *column_of(routing, waits))

    @classmethod
    def of_arcs(cls, routing: Routing, before: Indices, after: Indices, wait: Ticks, scale: int) -> Precedence:
        size, inside = routing.n_operations, routing.job[before] == routing.job[after]
        is_final = np.bincount(before[inside], minlength=size) == 0
        is_chain = len(before) == size - routing.n_jobs and bool((inside & (before + 1 == after)).all())
        order = np.arange(size, dtype=np.int32) if (before < after).all() else _sorted(routing, before, after)
        return cls(frozen(before), frozen(after), frozen(order), frozen(is_final), is_chain, wait, scale)

    def __bool__(self) -> bool:
        """Whether it says more than the routing does."""
        return not self.is_chain or bool(self.wait.any())

    @cached_property
    def first_arc(self) -> Indices:
        """By operation, with an end marker: the arcs that enter it."""
        return offsets(np.bincount(self.after, minlength=len(self.order)))

    def just_before(self, op: int) -> Indices:
        return self.before[self.first_arc[op] : self.first_arc[op + 1]]

    @property
    def has_successor(self) -> Flags:
        """By operation. The wait of one that has none holds up nothing."""
        return np.greater(np.bincount(self.before, minlength=len(self.order)), 0)

    def in_order(self, ops: NDArray[np.integer], key: NDArray[np.number]) -> Indices:
        """Sort operations by a key, but hold each back until its predecessors among them."""
        rank, turn = np.full(len(self.order), -1), np.argsort(self.order)
        rank[ops[np.lexsort((turn[ops], key))]] = np.arange(len(ops))
        if ((rank[self.before] > rank[self.after]) & (rank[self.after] >= 0)).any():
            ranks, arcs = rank.tolist(), np.argsort(turn[self.after], kind="stable")
            for before, after in zip(self.before[arcs].tolist(), self.after[arcs].tolist(), strict=True):
                ranks[after] = max(ranks[after], ranks[before])
            rank = np.array(ranks)
        return ops[np.lexsort((turn[ops], rank[ops]))].astype(np.int32)

    def sources(self, skipped: Flags) -> dict[int, set[int]]:
        """By operation that is skipped, the nearest before it that are not."""
        sources: dict[int, set[int]] = {}
        for op in self.order[skipped[self.order]].tolist():
            before = self.just_before(op).tolist()
            sources[op] = {source for other in before for source in sources.get(other, [other])}
        return sources

    def bypassing(self, routing: Routing, skipped: Flags) -> Precedence:
        """What followed one of these operations follows its predecessors instead."""
        bypassed = skipped[self.before]
        if not (bypassed & ~skipped[self.after]).any():
            return self
        sources, size = self.sources(skipped), routing.n_operations
        arcs = zip(self.before[bypassed].tolist(), self.after[bypassed].tolist(), strict=True)
        keys = [after * size + source for before, after in arcs for source in sources[before]]
        others = (self.after * np.int64(size) + self.before)[~bypassed]
        after, before = np.divmod(np.union1d(others, np.array(keys, np.int64)), size)
        return self.of_arcs(routing, before.astype(np.int32), after.astype(np.int32), self.wait, self.scale)

    def subset(self, kept: Subset) -> Precedence:
        arcs, after = copies(kept.operations, self.after)
        arcs, before = copies(kept.operations, self.before[arcs])
        order = np.argsort(after[arcs], kind="stable")
        return self.of_arcs(kept.routing, before[order], after[arcs][order], self.wait[kept.operations], self.scale)

    def with_arcs(self, routing: Routing, before: NDArray[np.integer], after: NDArray[np.integer]) -> Precedence:
        """With these besides its own."""
        size = np.int64(routing.n_operations)
        after, before = np.divmod(np.union1d(self.after * size + self.before, after * size + before), size)
        return self.of_arcs(routing, before.astype(np.int32), after.astype(np.int32), self.wait, self.scale)

    def only(self, routing: Routing, arcs: Flags) -> Precedence:
        return self.of_arcs(routing, self.before[arcs], self.after[arcs], self.wait, self.scale)

    def features(self) -> Features:
        return present({Feature.GRAPH: not self.is_chain, Feature.WAITS: self.wait.any()})

    def identity(self, routing: Routing) -> object:
        return (
            self.before.tobytes(),
            self.after.tobytes(),
            numbers_from_ticks(self.wait * self.has_successor, self.scale),
        )

    def fingerprint(self, routing: Routing) -> Fingerprint:
        return Fingerprint(later_arrays=(self.first_arc, self.before, self.wait))

    def arguments(self, routing: Routing) -> Constraints:
        arguments = Constraints()
        if not self.is_chain:
            arguments["after"] = {}
            for op in np.flatnonzero(~self.is_default(routing)).tolist():
                jobs, ops = self.predecessors(routing, op)
                arguments["after"][routing.step(op)] = [
                    *map(routing.step, ops),
                    *(routing.job_labels[job] for job in jobs),
                ]
        if self.wait.any():
            arguments["wait"] = by_step(routing, self.wait, self.scale)
        return arguments

    def is_default(self, routing: Routing) -> Flags:
        """By operation, whether it follows the one before it in its job and nothing else."""
        follows, is_usual = np.diff(routing.job, prepend=-1) == 0, self.before + 1 == self.after
        usual = np.bincount(self.after[is_usual], minlength=len(follows))
        return np.asarray((np.diff(self.first_arc) == follows) & (usual == follows))

    def predecessors(self, routing: Routing, op: int) -> tuple[list[int], list[int]]:
        """The other jobs that an operation follows as a whole, and the operations that it follows besides."""
        by_job: dict[int, list[int]] = {}
        for other in self.just_before(op).tolist():
            by_job.setdefault(int(routing.job[other]), []).append(other)
        jobs, ops = [], []
        for job, followed in by_job.items():
            first, stop = routing.first_operation[job : job + 2]
            if job != routing.job[op] and followed == (first + np.flatnonzero(self.is_final[first:stop])).tolist():
                jobs.append(job)
            else:
                ops += followed
        return jobs, ops


def reached(origin: Indices, goal: Indices, sources: Flags) -> Flags:
    """The operations to which some arcs lead from any of the sources. Each arc leads from its origin to its goal."""
    first = offsets(np.bincount(origin, minlength=len(sources))).tolist()
    targets = goal[np.argsort(origin, kind="stable")].tolist()
    found, coming = set[int](), np.flatnonzero(sources).tolist()
    while coming:
        op = coming.pop()
        new = set(targets[first[op] : first[op + 1]]) - found
        found |= new
        coming += new
    return np.isin(np.arange(len(sources)), list(found))


def _arcs(routing: Routing, given: Mapping[int, object], names: Names) -> tuple[Indices, Indices]:
    size, follows = routing.n_operations, np.diff(routing.job, prepend=-1) == 0
    follows[list(given)] = False
    after = np.flatnonzero(follows).astype(np.int32)
    if not given:
        return after - 1, after
    single, whole = [], []
    for op, others in given.items():
        asker = routing.name(op)
        if isinstance(others, tuple) and len(others) == 2 and not any(map(is_list, others)):
            raise InputError(f"the predecessors of {asker} must be a list, of jobs or of (job, operation) pairs")
        for name in as_list(others, f"the predecessors of {asker}") if is_list(others) else [others]:
            job, other = names.find(name, asker)
            if other is None and job == routing.job[op]:
                raise CycleError(f"{asker} is to come after its own job; name the operations that it follows", op)
            if other is None:
                whole.append((job, op))
            else:
                single.append((other, op))
    arcs = np.concatenate((np.column_stack((after - 1, after)), np.array(single, np.int32).reshape(-1, 2)))
    finals = np.setdiff1d(np.arange(size), arcs[routing.job[arcs[:, 0]] == routing.job[arcs[:, 1]], 0])
    first = np.searchsorted(finals, routing.first_operation).tolist()
    check_limit(len(arcs) + sum(first[job + 1] - first[job] for job, _ in whole), MAX_OPTIONS, "precedences")
    keys = [op * size + finals[first[job] : first[job + 1]] for job, op in whole]
    after, before = np.divmod(np.unique(np.concatenate((arcs[:, 1] * np.int64(size) + arcs[:, 0], *keys))), size)
    return before.astype(np.int32), after.astype(np.int32)


def _sorted(routing: Routing, before: Indices, after: Indices) -> Indices:
    """Each operation after its predecessors, by a depth-first search."""
    first, predecessor = offsets(np.bincount(after, minlength=routing.n_operations)).tolist(), before.tolist()
    coming, order = first[:-1], dict[int, None]()
    for root in range(routing.n_operations):
        path = {} if root in order else {root: None}
        while path:
            op = next(reversed(path))
            if coming[op] == first[op + 1]:
                order[path.popitem()[0]] = None
                continue
            other = predecessor[coming[op]]
            coming[op] += 1
            if other in path:
                raise _cycle(list(path)[list(path).index(other) :], routing.name)
            if other not in order:
                path[other] = None
    return np.array(list(order), np.int32)


def _cycle(ops: list[int], name: Callable[[int], str]) -> CycleError:
    """Each of the operations comes after the next, and the last after the first."""
    shown = [name(op) for op in ops[:_LONGEST_SPELLED]]
    shown += [f"{len(ops) - len(shown):,} more"] * (len(ops) > len(shown))
    spelled = " → ".join([name(ops[0]), *reversed(shown)])
    return CycleError(f"the predecessors form a cycle: {spelled}; remove one of them", min(ops))
