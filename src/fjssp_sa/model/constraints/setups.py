"""Families of operations, and the time that a machine needs to change from one to another."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import as_list, is_list, of_type
from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.clock import Clock
from fjssp_sa.model.constraints.arguments import Constraints, by_job, rows_of
from fjssp_sa.model.constraints.base import Constraint, Fingerprint, Subset
from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.labels import Label, find, index_by_text, label
from fjssp_sa.model.routing import Routing, runs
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
class Setups(Constraint):
    family: Indices  # by operation
    family_labels: tuple[Label | None, ...]  # None is the family of operations that were given none
    cold: int  # the last family, also labeled None, that machines begin in; -1 without first setups
    keys: NDArray[np.int64]  # sorted indices into machine × family × family; machine n_machines stands for any
    durations: Ticks  # by key
    staffed: bool  # they run only while the machine is open
    n_machines: int
    scale: int

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Setups:
        """From rows, or from the mapping {(machine, from, to): duration}."""
        family, setups = given.get("family"), given.get("setups")
        if isinstance(setups, Mapping):
            setups = [[*as_list(key, "a key of setups (machine, from, to)", 3), value] for key, value in setups.items()]
        rows = rows_of(setups, "setups")
        index, labels = _families(routing, routing.job_labels if family is None and rows else family)
        cold = len(labels) if any(row[1] is None for row in rows) else -1
        labels += (None,) * (cold >= 0)
        table = _table(routing, rows, labels, cold)
        keys, scale = sorted(table), scale_of(table.values())
        durations = to_ticks([table[key] for key in keys], scale)
        flag = of_type("staffed_setups", given.get("staffed_setups", False), bool)
        return cls(
            frozen(index), labels, cold, frozen(np.array(keys, np.int64)), durations, flag, routing.n_machines, scale
        )

    def __bool__(self) -> bool:
        return len(self.keys) > 0

    def between(self, machine: Indices, before: NDArray[np.integer], after: Indices) -> Ticks:
        """The setups between pairs of operations. Before a machine's first operation comes -1."""
        return self.between_families(machine, np.where(before < 0, self.cold, self.family[before]), self.family[after])

    def between_families(self, machine: Indices, before: NDArray[np.integer], after: NDArray[np.integer]) -> Ticks:
        result = np.zeros(len(machine), np.int64)
        if self:
            size = len(self.family_labels)
            pair = before.astype(np.int64) * size + after
            for owner in (self.n_machines, machine.astype(np.int64)):  # a machine's own row overrides the shared one
                key = owner * size * size + pair
                place = np.searchsorted(self.keys, key).clip(max=len(self.keys) - 1)
                result = np.where((self.keys[place] == key) & (before >= 0), self.durations[place], result)
        return result

    def longer_than(self, longest: int, machine: int, ops: Indices) -> str | None:
        """The name of a longer setup that these operations may need on the machine."""
        size, present = len(self.family_labels), np.append(self.family[ops], self.cold)
        before, after = np.divmod(self.keys[self.durations > longest] % (size * size), size)
        needed = self.between_families(np.full(len(before), machine, np.int32), before, after) > longest
        for i in np.flatnonzero(needed & np.isin(before, present) & np.isin(after, present)):
            return _name(self.family_labels[before[i]], self.family_labels[after[i]])
        return None

    def rescaled(self, scale: int) -> Setups:
        return replace(self, durations=rescale(self.durations, self.scale, scale), scale=scale)

    def subset(self, kept: Subset) -> Setups:
        return replace(self, family=self.family[kept.operations])

    def features(self) -> Features:
        return present({Feature.SETUPS: self})

    def identity(self, routing: Routing) -> object:
        arguments = self.arguments(routing)
        families = [str(name) for job in arguments.get("family", ()) for name in job]
        return families, {tuple(map(str, row)) for row in arguments.get("setups", ())}, self.staffed

    def fingerprint(self, routing: Routing) -> Fingerprint:
        return Fingerprint((), (self.family, self.keys, self.durations), [np.array(self.staffed)])

    def arguments(self, routing: Routing) -> Constraints:
        arguments, families, size = Constraints(), self.family_labels, len(self.family_labels)
        if any(name is not None for name in families):
            names = [families[index] for index in self.family.tolist()]
            arguments["family"] = [names[run] for run in runs(routing.first_operation)]
        if self:
            machines = (*routing.machine_labels, None)
            arguments["setups"] = [
                (machines[key // size // size], families[key // size % size], families[key % size], duration)
                for key, duration in zip(
                    self.keys.tolist(), numbers_from_ticks(self.durations, self.scale), strict=True
                )
            ]
        if self.staffed:
            arguments["staffed_setups"] = True
        return arguments


def _name(before: object, after: object) -> str:
    return f"the first setup for {after}" if before is None else f"the setup from {before} to {after}"


def _families(routing: Routing, family: object) -> tuple[Indices, tuple[Label | None, ...]]:
    if family is None:
        return np.zeros(routing.n_operations, np.int32), (None,)
    found: dict[str | None, tuple[int, Label | None]] = {}

    def index_of(given: object, job: Label) -> int:
        if type(given) is str and given in found:
            return found[given][0]
        name = None if given is None else label(given, f"a family of job {job}")
        return found.setdefault(None if name is None else str(name), (len(found), name))[0]

    index: list[int] = []
    sizes = np.diff(routing.first_operation).tolist()
    for job, size, names in zip(routing.job_labels, sizes, by_job(routing, family, "family"), strict=True):
        if type(names) is not str and is_list(names):
            index += [index_of(name, job) for name in as_list(names, f"the families of job {job}", size)]
        else:
            index += [index_of(names, job)] * size
    return np.array(index, np.int32), tuple(name for _, name in found.values())


def _table(
    routing: Routing, rows: list[list[object]], family_labels: tuple[Label | None, ...], cold: int
) -> dict[int, Exact]:
    machines, size = index_by_text(routing.machine_labels), len(family_labels)
    families = {str(name): index for index, name in enumerate(family_labels) if name is not None}
    table: dict[int, Exact] = {}
    named = False

    def index_of(name: object) -> int:
        return families.get(str(label(name, "a setup's family")), -1)

    for machine, before, after, value in rows:
        owner = routing.n_machines if machine is None else find(machines, machine, "machine", "a setup")
        what = _name(before, after)
        duration = exact(value, what)
        pair = [cold if before is None else index_of(before), index_of(after)]
        named = named or pair[1] >= 0 or (before is not None and pair[0] >= 0)
        if min(pair) < 0:  # a shop's table also covers families that it is not making today
            continue
        key = (owner * size + pair[0]) * size + pair[1]
        if table.setdefault(key, duration) != duration:
            both = f"{plain(table[key])} and {plain(duration)}"
            raise InputError(f"{what} is given as {both}; keep one")
    if rows and not named:
        raise InputError(
            f"the setups name none of the instance's families, such as {brief(family_labels[0])}; "
            "give operations a family, or name jobs in the setups"
        )
    return table if any(table.values()) else {}
