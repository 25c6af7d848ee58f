"""Families of operations, and the time that a machine needs to change from one to another."""

from __future__ import annotations

import math
from collections import ChainMap
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import as_list, is_list, of_type
from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.features import Feature, Features, present
from fjssp_sa.model.routing import Routing, runs
from fjssp_sa.model.rules.arguments import Constraints, by_job, by_machine, rows_of
from fjssp_sa.model.rules.base import Fingerprint, Rule, Subset
from fjssp_sa.model.rules.fields import Field, Key, Kind, titled
from fjssp_sa.model.rules.groups import Group, Machines, classes_of, members_of, names_of
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.labels import Label, label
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

UNKNOWN = "?"  # as a machine's current family: whichever needs the longest changeover
NO_FAMILY = "(none)"  # and that of a machine whose last operation had none


SETUPS = Field("setups", Key.ROWS, columns=titled("machine", "from", "to") | {"duration": Kind.LENGTH}, naming=3)


class Row(NamedTuple):
    owner: int  # a machine, their number for all, or a later number for a group
    before: Label | None
    after: Label
    duration: Exact  # in the user's unit


@dataclass(frozen=True, eq=False)
class Setups(Rule):
    FIELDS = (
        Field("family", Key.JOB),
        SETUPS,
        Field("current_family", Key.RESOURCE, saved_as="current", value_name="family"),
        Field("staffed_setups", Key.SHOP, Kind.FLAG),
    )

    family: Indices  # by operation
    family_labels: tuple[Label | None, ...]  # None is the family of operations that were given none
    cold: int  # the last family, also labeled None, that machines begin in; -1 without first setups
    keys: NDArray[np.int64]  # sorted indices into owner × family × family
    durations: Ticks  # by key
    staffed: bool  # they run only while the machine is open
    spare: tuple[Row, ...]  # that do not apply today, such as those of a family that no operation has
    current: Mapping[int, Label]  # by machine, the family that it ran last. Its first setups are those from that
    group: Indices  # by machine, the owner whose rows hold where it has none. Last come those of all
    scale: int

    @classmethod
    def parse(cls, routing: Routing, clock: Clock, given: Mapping[str, object]) -> Setups:
        family, (rows, group) = given.get("family"), _rows(routing, given.get("setups"))
        current = {
            machine: label(name, "a machine's current family")
            for machine, name in by_machine(routing, given.get("current_family"), "current_family").items()
        }
        index, labels = _families(routing, routing.job_labels if family is None and rows else family)
        if rows and not current and not name_any(rows, labels):
            raise InputError(
                f"the setups name none of the instance's families, such as {brief(labels[0])}; "
                "give operations a family, or name jobs in the setups"
            )
        cold = len(labels) if any(row.before is None for row in rows) else -1
        labels += (None,) * (cold >= 0)
        table, spare = _table(routing, rows, labels, cold, current)
        keys, scale = sorted(table), scale_of(table.values())
        setups = cls(
            frozen(index),
            labels,
            cold,
            frozen(np.array(keys, np.int64)),
            to_ticks([table[key] for key in keys], scale),
            of_type("staffed_setups", given.get("staffed_setups", True), bool),
            tuple(spare),
            current,
            frozen(group),
            scale,
        )
        if not current:
            return setups
        setups = setups.rescaled(math.lcm(scale, setups.spare_scale))
        machine, family = setups.first_pairs(routing, current)
        return setups.with_first(machine, family, setups.after_named(machine, current, family))

    def __bool__(self) -> bool:
        return len(self.keys) > 0

    @property
    def n_machines(self) -> int:
        return len(self.group)

    @property
    def has_groups(self) -> bool:
        return bool((self.group > self.n_machines).any())

    def between(self, machine: Indices, before: NDArray[np.integer], after: Indices) -> Ticks:
        """The setups between pairs of operations. Before a machine's first operation comes -1."""
        return self.between_families(machine, np.where(before < 0, self.cold, self.family[before]), self.family[after])

    def between_families(self, machine: Indices, before: NDArray[np.integer], after: NDArray[np.integer]) -> Ticks:
        result = np.zeros(len(machine), np.int64)
        if self:
            size = len(self.family_labels)
            pair = before.astype(np.int64) * size + after
            owners: list[int | Ticks] = [self.n_machines, *[self.group[machine].astype(np.int64)] * self.has_groups]
            for owner in (*owners, machine.astype(np.int64)):  # each overrides those before it
                key = owner * size * size + pair
                place = np.searchsorted(self.keys, key).clip(max=len(self.keys) - 1)
                result = np.where((self.keys[place] == key) & (before >= 0), self.durations[place], result)
        return result

    @property
    def spare_scale(self) -> int:
        """That which `after_named` needs."""
        return scale_of(row.duration for row in self.spare)

    def first_pairs(self, routing: Routing, machines: Iterable[int]) -> tuple[Indices, Indices]:
        """Each of these machines with each family that it can run."""
        options, size = np.isin(routing.machine, list(machines)), len(self.family_labels)
        pairs = np.unique(routing.machine[options].astype(np.int64) * size + self.family[routing.operation[options]])
        return (pairs // size).astype(np.int32), (pairs % size).astype(np.int32)

    def after_named(self, machine: Indices, before: Mapping[int, Label], after: Indices) -> Ticks:
        """The setups from a family that is named for each machine. No operation need have it, and it may be UNKNOWN."""
        families, size = _index(self.family_labels), len(self.family_labels)
        names = [str(before[one]) for one in machine.tolist()]
        durations = self.between_families(
            machine, np.array([families.get(name, -1) for name in names], np.int64), after
        )
        if not (strangers := [(i, name) for i, name in enumerate(names) if name not in families]):
            return durations
        into: dict[tuple[int, int], dict[str, int]] = {}  # by owner and family, the setups from each other family
        for owner, source, goal, duration in self.spare:
            if source is not None and str(goal) in families:
                into.setdefault((owner, families[str(goal)]), {})[str(source)] = int(duration * self.scale)
        for key, ticks in zip(self.keys.tolist(), self.durations.tolist(), strict=True) if UNKNOWN in names else ():
            if key // size % size != self.cold:
                into.setdefault((key // size // size, key % size), {})[str(self.family_labels[key // size % size])] = (
                    ticks
                )
        for i, name in strangers:
            owners = machine[i], self.group[machine[i]], self.n_machines
            sources = ChainMap(*(into.get((int(owner), int(after[i])), {}) for owner in owners))
            durations[i] = sources.get(name, max(sources.values(), default=0) if name == UNKNOWN else 0)
        return durations

    def with_first(self, machine: Indices, family: Indices, durations: Ticks) -> Setups:
        """With these first setups for pairs of a machine and a family."""
        if not self and not durations.any():
            return self
        old, size = len(self.family_labels), len(self.family_labels) + (self.cold < 0)
        keys = (self.keys // (old * old) * size + self.keys // old % old) * size + self.keys % old
        first = (machine.astype(np.int64) * size + size - 1) * size + family
        keys, source = np.unique(np.append(first, keys), return_index=True)
        return replace(
            self,
            family_labels=self.family_labels + (None,) * (self.cold < 0),
            cold=size - 1,
            keys=frozen(keys),
            durations=frozen(np.append(durations, self.durations)[source]),
        )

    def longer_than(self, longest: int, machine: int, ops: Indices) -> str | None:
        """The name of a longer setup that these operations may need on the machine."""
        size, present = len(self.family_labels), np.append(self.family[ops], self.cold)
        before, after = np.divmod(self.keys[self.durations > longest] % (size * size), size)
        needed = self.between_families(np.full(len(before), machine, np.int32), before, after) > longest
        for i in np.flatnonzero(needed & np.isin(before, present) & np.isin(after, present)):
            return _name(self.family_labels[before[i]], self.family_labels[after[i]])
        return None

    @property
    def n_rows(self) -> int:
        """About how many `written_out` has."""
        owners = np.append(self.keys // len(self.family_labels) ** 2, [row.owner for row in self.spare]).astype(
            np.int64
        )
        sizes = np.bincount(self.group, minlength=owners.max(initial=0) + 1)
        return int(np.where(owners > self.n_machines, sizes[owners], 1).sum())

    def written_out(self) -> Setups:
        """With a group's rows copied for each of its machines that has none of its own."""
        if not self.has_groups:
            return self
        size, n_machines = len(self.family_labels), self.n_machines
        owner, pair = np.divmod(self.keys, size * size)
        members = members_of(self.group)
        parts = [(self.keys[owner <= n_machines], self.durations[owner <= n_machines])]
        spare = {row[:3]: row for row in self.spare if row.owner <= n_machines}
        for machine in np.flatnonzero(self.group > n_machines).tolist():
            copied = np.arange(*np.searchsorted(owner, self.group[machine] + np.arange(2)))
            if machine in self.current:
                copied = copied[pair[copied] // size != self.cold]
            parts.append((machine * size * size + pair[copied], self.durations[copied]))
        for row in self.spare:
            for machine in members[row.owner].tolist() if row.owner > n_machines else ():
                spare.setdefault((machine, row.before, row.after), row._replace(owner=machine))
        keys, first = np.unique(np.concatenate([keys for keys, _ in parts]), return_index=True)
        durations = np.concatenate([durations for _, durations in parts])[first]
        shared = np.full(n_machines, n_machines, np.int32)
        return replace(self, keys=keys, durations=durations, spare=tuple(spare.values()), group=shared)

    def rescaled(self, scale: int) -> Setups:
        return replace(self, durations=rescale(self.durations, self.scale, scale), scale=scale)

    def subset(self, kept: Subset) -> Setups:
        return replace(self, family=self.family[kept.operations])

    def features(self) -> Features:
        return present({Feature.SETUPS: self})

    def identity(self, routing: Routing) -> object:
        families = [str(name) for job in self._family_lists(routing) for name in job]
        idle = {*self.family_labels} - {self.family_labels[one] for one in np.unique(self.family)} - {None}
        return families, {tuple(map(str, row)) for row in self.written_out().rows(routing) if idle.isdisjoint(row[1:3])}

    def fingerprint(self, routing: Routing) -> Fingerprint:
        rows = self.written_out()
        return Fingerprint((), (self.family, rows.keys, rows.durations))

    def _family_lists(self, routing: Routing) -> list[list[Label | None]]:
        if all(name is None for name in self.family_labels):
            return []
        names = [self.family_labels[index] for index in self.family.tolist()]
        return [names[run] for run in runs(routing.first_operation)]

    def _owners(self, routing: Routing) -> list[Label | None]:
        """A group's name is the tuple of its machines' names."""
        groups = members_of(self.group)[self.n_machines + 1 :]
        return [*routing.machine_labels, None, *(cast("Label", names_of(members, routing)) for members in groups)]

    def rows(self, routing: Routing) -> list[tuple[Label | None, Label | None, Label | None, Number]]:
        """Those that apply today, with the first setups that the machines' current families need."""
        machines, families, size = self._owners(routing), self.family_labels, len(self.family_labels)
        return [
            (machines[key // size // size], families[key // size % size], families[key % size], duration)
            for key, duration in zip(self.keys.tolist(), numbers_from_ticks(self.durations, self.scale), strict=True)
        ]

    def arguments(self, routing: Routing) -> Constraints:
        arguments, machines = Constraints(), self._owners(routing)
        if families := self._family_lists(routing):
            arguments["family"] = families
        current = {routing.machine_labels[machine]: name for machine, name in self.current.items()}
        rows = [row for row in self.rows(routing) if row[1] is not None or row[0] not in current]
        rows += [(machines[owner], before, after, plain(duration)) for owner, before, after, duration in self.spare]
        if rows and (current or name_any(rows, (name for job in families for name in job))):
            arguments["setups"] = rows
        if current:
            arguments["current_family"] = current
        if not self.staffed:
            arguments["staffed_setups"] = False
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
    routing: Routing, rows: list[Row], family_labels: tuple[Label | None, ...], cold: int, warm: Container[int]
) -> tuple[dict[int, Exact], list[Row]]:
    """The durations by key, and the spare rows. The machines that are `warm` need no first setup of their own."""
    size, families = len(family_labels), _index(family_labels)
    table: dict[int, Exact] = {}
    spare: list[Row] = []
    for row in rows:
        owner, before, after, duration = row
        pair = cold if before is None else families.get(str(before), -1), families.get(str(after), -1)
        if min(pair) < 0 or (before is None and owner in warm):
            spare.append(row)
        elif table.setdefault(key := (owner * size + pair[0]) * size + pair[1], duration) != duration:
            raise InputError(f"{_name(before, after)} is given as {plain(table[key])} and {plain(duration)}; keep one")
    return table if any(table.values()) else {}, spare


def _index(family_labels: Iterable[Label | None]) -> dict[str, int]:
    return {str(name): index for index, name in enumerate(family_labels) if name is not None}


def _rows(routing: Routing, setups: object) -> tuple[list[Row], Indices]:
    """From rows, or from the mapping {(machine, from, to): duration}. Also each machine's group."""
    if isinstance(setups, Mapping):
        setups = [[*as_list(key, "a key of setups (machine, from, to)", 3), value] for key, value in setups.items()]
    machines, shared, given = Machines(routing), routing.n_machines, rows_of(SETUPS, setups)
    named = [shared if row[0] is None else machines(row[0], "a setup") for row in given]
    groups: dict[int, Group] = {id(owner): owner for owner in named if isinstance(owner, tuple)}
    group = classes_of(groups.values(), shared) + shared
    sizes = np.bincount(group)
    # Where groups overlap, each part of them is an owner. A part that is one machine is that machine.
    alone = np.flatnonzero((sizes[group] == 1) & (group > shared))
    parts = group.copy()
    parts[alone], group[alone] = alone, shared
    owners = {key: np.unique(parts[list(members)]).tolist() for key, members in groups.items()}
    own = {
        (owner, str(row[1]), str(row[2]))
        for owner, row in zip(named, given, strict=True)
        if len(alone) and isinstance(owner, int)
    }
    rows = [
        Row(
            part,
            None if before is None else label(before, "a setup's family"),
            label(after, "a setup's family"),
            exact(duration, _name(before, after)),
        )
        for owner, (_, before, after, duration) in zip(named, given, strict=True)
        for part in ([owner] if isinstance(owner, int) else owners[id(owner)])
        if isinstance(owner, int) or (part, str(before), str(after)) not in own
    ]
    return rows, group


def name_any(rows: Iterable[Sequence[object]], families: Iterable[Label | None]) -> bool:
    """Whether some row of setups is from or to one of these families."""
    known = _index(families)
    return any(name is not None and str(name) in known for row in rows for name in row[1:3])
