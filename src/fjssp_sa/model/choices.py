"""What a search decides besides the turns: each job's route, and how each lot is split.

Each is a *choice* among *variants*, over some operations that follow each other. A variant gives each of those an
option, or ABSENT if it does not have that operation.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import check_limit
from fjssp_sa.model.routing import MAX_OPTIONS, Routing, offsets
from fjssp_sa.model.values.ticks import Flags, Indices

ABSENT = -1


class Choices(NamedTuple):
    routing: Routing
    route: Indices  # by operation
    first_part: Indices  # by operation, that of its lot. Mostly it is itself
    variant: Indices  # by option, of its lot's split, or -1
    siblings: Indices  # by option, the first and the count of its operation's options in that variant
    table: Indices  # by choice, its first operation, their count, its first entry, and its number of variants
    entries: Indices  # choice by choice, and variant by variant, an option for each operation
    of_route: Indices  # by operation, a choice or -1
    of_split: Indices

    @classmethod
    def of(cls, routing: Routing, route: Indices, variant: Indices) -> Choices:
        """Variant 0 of a split is the whole lot, which only its first part has."""
        ops, first_option = np.arange(routing.n_operations, dtype=np.int32), routing.first_option
        is_head = (np.diff(routing.operation, prepend=-1) != 0) | (np.diff(variant, prepend=-1) != 0)
        heads = np.flatnonzero(is_head)
        siblings = np.column_stack((heads, np.diff(heads, append=len(variant))))[is_head.cumsum() - 1]
        first_variant = variant[first_option[:-1]]
        first_part, lots = np.maximum.accumulate(ops * (first_variant <= 0)), np.flatnonzero(first_variant == 0)
        first_route = route[routing.first_operation[:-1]]
        n_routes = route[routing.last_operation] - first_route + 1
        jobs = np.flatnonzero(n_routes > 1)

        first_op = np.append(routing.first_operation[jobs], lots)
        n_ops = np.append(np.diff(routing.first_operation)[jobs], np.bincount(first_part)[lots])
        n_variants = np.append(n_routes[jobs], variant[first_option[lots + 1] - 1] + 1)
        check_limit(int(n_ops @ n_variants.astype(np.int64)), MAX_OPTIONS, "steps of all routes and splits")
        first_entry = offsets(n_ops * n_variants)
        of_route = np.where(n_routes > 1, (n_routes > 1).cumsum() - 1, -1)[routing.job]
        of_split = np.where(first_variant < 0, -1, len(jobs) + (first_variant == 0).cumsum() - 1)
        table = np.column_stack((first_op, n_ops, first_entry[:-1], n_variants))
        arrays = first_part, variant, siblings, table, np.full(first_entry[-1], ABSENT), of_route, of_split
        choices = cls(routing, route, *(np.ascontiguousarray(array, np.int32) for array in arrays))

        steps, heads = ops[(of_route >= 0) & (first_part == ops)], heads[variant[heads] >= 0]
        parts, nth_route = routing.operation[heads], route - first_route[routing.job]
        choices.entries[choices.places(of_route[steps], nth_route[steps], steps)] = first_option[steps]
        choices.entries[choices.places(of_split[parts], variant[heads], parts)] = heads
        return choices

    def places(self, choice: NDArray[np.integer], variant: NDArray[np.integer], op: NDArray[np.integer]) -> Indices:
        """In `entries`."""
        first_op, n_ops, first_entry, _ = self.table[choice].T
        return np.asarray(first_entry + variant * n_ops + op - first_op, np.int32)

    @property
    def is_optional(self) -> Flags:
        """By operation, whether some plan lacks it."""
        return np.asarray((self.of_route >= 0) | (self.first_part != np.arange(len(self.route))))

    def best_routes(self, *keys: NDArray[np.number]) -> Flags:
        """By operation, whether its route is its job's least by these keys. They are by route. The last decides."""
        job = self.routing.job[np.flatnonzero(np.diff(self.route, prepend=-1))]
        order = np.lexsort((*keys, job))
        return np.isin(self.route, order[np.diff(job[order], prepend=-1) != 0])

    def completed(self, option: Indices, merit: NDArray[np.number]) -> Indices:
        """An option or ABSENT for each operation, with one variant of each choice, and as many of these as can stay.

        A job that has none of them takes its route with the least `merit`. A lot stays whole.
        """
        is_known, first = option >= 0, self.routing.first_option[:-1].copy()
        wanted = np.where(self.of_split < 0, -1, np.where(is_known, self.variant[option], 0)[self.first_part])
        parts = np.flatnonzero(self.of_split >= 0)
        first[parts] = self.entries[self.places(self.of_split[parts], wanted[parts], parts)]
        option = np.where(is_known & (self.variant[option] == wanted), option, first)
        return np.where(self.best_routes(merit, -np.bincount(self.route, is_known)), option, ABSENT).astype(np.int32)
