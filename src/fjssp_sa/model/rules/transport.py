"""The time that work takes to get from one machine to another."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import as_list, check_limit, is_list
from fjssp_sa.errors import InputError
from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.routing import MAX_OPTIONS, Routing
from fjssp_sa.model.rules.arguments import Constraints, rows_of
from fjssp_sa.model.rules.base import Fingerprint, Rule
from fjssp_sa.model.rules.fields import Field, Key, Kind
from fjssp_sa.model.rules.groups import Group, Machines, classes_of, members_of, names_of
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.labels import Label
from fjssp_sa.model.values.ticks import (
    Exact,
    Indices,
    Number,
    Ticks,
    exact,
    frozen,
    numbers_from_ticks,
    plain,
    rescale,
    scale_of,
    to_ticks,
)

TRANSPORT = Field(
    "transport", Key.ROWS, columns={"from": Kind.OTHER, "to": Kind.OTHER, "duration": Kind.LENGTH}, naming=2
)


@dataclass(frozen=True, eq=False)
class Transport(Rule):
    """A pair of machines has its own time, or else that of their classes if they are two."""

    FIELDS = (TRANSPORT,)

    keys: NDArray[np.int64]  # sorted indices into machine × machine, of the pairs that have their own
    durations: Ticks  # by key
    origin_class: Indices  # by machine
    goal_class: Indices
    by_class: Ticks  # origin's class × goal's class
    scale: int

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Transport:
        """From rows, or from the mapping {(from, to): duration}."""
        moves, size = given.get("transport"), routing.n_machines
        if isinstance(moves, Mapping):
            moves = [[*as_list(key, "a key of transport (from, to)", 2), value] for key, value in moves.items()]
        rows, table, blocks = rows_of(TRANSPORT, moves), dict[int, Exact](), list[_Block]()
        machines = Machines(routing)
        for *ends, value in rows:
            what = "the transport from {} to {}".format(*("several" if is_list(end) else end for end in ends))
            (origin, goal), duration = (machines(end, what) for end in ends), exact(value, what)
            if isinstance(origin, tuple) or isinstance(goal, tuple):
                origins, goals = (end if isinstance(end, tuple) else (end,) for end in (origin, goal))
                blocks.append(_Block(origins, goals, duration))
            elif table.setdefault(key := origin * size + goal, duration) != duration:
                raise InputError(f"{what} is given as {plain(table[key])} and {plain(duration)}; keep one")
        scale = scale_of([*table.values(), *(block.duration for block in blocks)])
        keys = np.array(sorted(table), np.int64)
        transport = cls(
            keys, to_ticks([table[key] for key in keys.tolist()], scale), *_by_class(blocks, routing, scale), scale
        )
        differs = transport.durations != transport.of_classes(*np.divmod(keys, size))
        return replace(transport, keys=frozen(keys[differs]), durations=frozen(transport.durations[differs]))

    def __bool__(self) -> bool:
        return self.longest > 0

    @cached_property
    def longest(self) -> int:
        return int(max(self.durations.max(initial=0), self.by_class.max()))

    def between(self, origin: NDArray[np.integer], goal: NDArray[np.integer]) -> Ticks:
        usual = self.of_classes(origin, goal)
        if not len(self.keys):
            return usual
        key = origin.astype(np.int64) * len(self.origin_class) + goal
        place = np.searchsorted(self.keys, key).clip(max=len(self.keys) - 1)
        return np.where(self.keys[place] == key, self.durations[place], usual)

    def of_classes(self, origin: NDArray[np.integer], goal: NDArray[np.integer]) -> Ticks:
        if self.by_class.size == 1:
            return np.zeros(len(origin), np.int64)
        return np.where(origin == goal, 0, self.by_class[self.origin_class[origin], self.goal_class[goal]])

    @property
    def n_pairs(self) -> int:
        """About how many `written_out` has."""
        origins, goals = (np.bincount(classes) for classes in (self.origin_class, self.goal_class))
        return len(self.keys) + int(origins @ (self.by_class > 0) @ goals)

    def written_out(self) -> Transport:
        """With each pair that takes time by itself."""
        if self.by_class.size == 1:
            return self
        size = len(self.origin_class)
        origins, goals = members_of(self.origin_class), members_of(self.goal_class)
        blocks = [
            np.add.outer(origins[a].astype(np.int64) * size, goals[b]).ravel() for a, b in np.argwhere(self.by_class)
        ]
        keys = np.unique(np.concatenate([self.keys, *blocks]))
        durations, none = self.between(*np.divmod(keys, size)), np.zeros(size, np.int32)
        return Transport(
            keys[durations > 0], durations[durations > 0], none, none, np.zeros((1, 1), np.int64), self.scale
        )

    def rescaled(self, scale: int) -> Transport:
        durations, by_class = (rescale(ticks.ravel(), self.scale, scale) for ticks in (self.durations, self.by_class))
        return replace(self, durations=durations, by_class=by_class.reshape(self.by_class.shape), scale=scale)

    def features(self) -> Features:
        return present({Feature.TRANSPORT: self})

    def identity(self, routing: Routing) -> object:
        """The moves between the machines that are used, which are numbered in the order of their names."""
        pairs, used = self.written_out(), np.unique(routing.machine).tolist() if self else []
        rank = np.full(routing.n_machines, -1)
        rank[sorted(used, key=lambda machine: str(routing.machine_labels[machine]))] = np.arange(len(used))
        origin, goal = (rank[end] for end in np.divmod(pairs.keys, routing.n_machines))
        kept = np.flatnonzero((origin >= 0) & (goal >= 0))
        keys = origin[kept] * len(used) + goal[kept]
        times = np.append(pairs.durations[kept[np.argsort(keys)]], self.scale)
        return hashlib.sha256(np.append(np.sort(keys), times // np.gcd.reduce(times)).tobytes()).digest()

    def fingerprint(self, routing: Routing) -> Fingerprint:
        pairs = self.written_out()
        return Fingerprint(later_arrays=(pairs.keys, pairs.durations))

    def arguments(self, routing: Routing) -> Constraints:
        names, size = routing.machine_labels, routing.n_machines
        ends: list[tuple[object, object]] = [(names[key // size], names[key % size]) for key in self.keys.tolist()]
        ticks = self.durations.tolist()
        if self.by_class.size > 1:
            origins, goals = (
                [names_of(m, routing) for m in members_of(c)] for c in (self.origin_class, self.goal_class)
            )
            listed = set(ends)
            for a, b in np.argwhere(self.by_class).tolist():
                pair = origins[a][0], goals[b][0]  # a row for one pair alone would be that pair's own
                if len(origins[a]) * len(goals[b]) > 1 or not (pair[0] == pair[1] or pair in listed):
                    ends.append((origins[a], goals[b]))
                    ticks.append(self.by_class[a, b])
        durations = numbers_from_ticks(np.array(ticks, np.int64), self.scale)
        rows = [(*pair, duration) for pair, duration in zip(ends, durations, strict=True)]
        return Constraints(transport=cast("list[tuple[Label, Label, Number]]", rows)) if rows else Constraints()


class _Block(NamedTuple):
    origins: Group
    goals: Group
    duration: Exact


def _by_class(blocks: list[_Block], routing: Routing, scale: int) -> tuple[Indices, Indices, Ticks]:
    """The classes of origins and of goals, and their times. A row that covers fewer pairs overrides one with more."""
    blocks = sorted(
        (block for block in blocks if block.origins and block.goals), key=lambda b: len(b.origins) * len(b.goals)
    )
    origin_class = classes_of(dict.fromkeys(block.origins for block in blocks), routing.n_machines)
    goal_class = classes_of(dict.fromkeys(block.goals for block in blocks), routing.n_machines)
    shape = origin_class.max() + 1, goal_class.max() + 1
    check_limit(int(shape[0]) * int(shape[1]), MAX_OPTIONS, "pairs of machines")
    times, covered = np.zeros(shape, np.int64), np.zeros(shape, np.int64)
    for (origins, goals, duration), ticks in zip(blocks, to_ticks([b.duration for b in blocks], scale), strict=True):
        cells = np.ix_(np.unique(origin_class[list(origins)]), np.unique(goal_class[list(goals)]))
        size = len(origins) * len(goals)
        for a, b in np.argwhere((covered[cells] == size) & (times[cells] != ticks)):
            starts, stops = np.flatnonzero(origin_class == cells[0][a, 0]), np.flatnonzero(goal_class == cells[1][0, b])
            for origin, goal in ((one, other) for one in starts[:2] for other in stops[:2] if one != other):
                both = f"{plain(Fraction(int(times[cells][a, b]), scale))} and {plain(duration)}"
                names = routing.machine_labels
                raise InputError(f"the transport from {names[origin]} to {names[goal]} is given as {both}; keep one")
        is_new = covered[cells] == 0
        times[cells], covered[cells] = np.where(is_new, ticks, times[cells]), np.where(is_new, size, covered[cells])
    return frozen(origin_class), frozen(goal_class), frozen(times)
