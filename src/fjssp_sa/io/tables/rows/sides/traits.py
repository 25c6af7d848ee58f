"""Changeovers that add up, such as those of the mold and the color. Each combination becomes a family."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple, cast

import numpy as np

from fjssp_sa.checks import check_limit
from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.tables.cells.sheet import text_of
from fjssp_sa.io.tables.columns.kinds import IDENTITY, TRAIT
from fjssp_sa.io.tables.rows.resources.owners import Owners
from fjssp_sa.io.tables.rows.sides.review import ask_about_families
from fjssp_sa.io.tables.rows.sides.side_tables import SideRows, read_setups
from fjssp_sa.io.tables.values.names import as_labels, guarded, names_of
from fjssp_sa.io.tables.values.table import Table, by_job, grouped
from fjssp_sa.io.tables.values.timing import Timing
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Topic, role_answer
from fjssp_sa.model.routing import MAX_OPTIONS
from fjssp_sa.model.values.ticks import Exact

_JOINT = "/"


class Traits(NamedTuple):
    roles: list[str]
    families: dict[str, tuple[str, ...]]  # each with its value of each trait. One that it lacks is ""

    @classmethod
    def of(cls, table: Table, roles: Iterable[str], notices: Notices) -> tuple[Traits, Table]:
        """Also the operations with these families."""
        roles = list(dict.fromkeys(roles))
        columns = [
            by_job(table, as_labels(table.columns[role], role.removeprefix(TRAIT), literal=False), IDENTITY)
            for role in roles
        ]
        codes, first = grouped(*(column.codes for column in columns))
        values = list(zip(*(np.array(names_of(c), object)[c.codes[first]].tolist() for c in columns), strict=True))
        names = [_JOINT.join(parts) if any(parts) else "" for parts in values]
        for name in [name for name, count in Counter(names).items() if count > 1][:1]:
            raise InputError(f"{table.place()}: two families would be called {brief(name)}; rename a value")
        if (family := table.columns.get("family")) and all(family.title != column.title for column in columns):
            text = f"no setup names the values of {family.name}, which was left out"
            notices.ask(table.place(), text, role_answer(family.title.text, "ignore"), samples=family.cells)
        if len(roles) > 1:
            notices.note(f"the setups by {' and by '.join(column.name for column in columns)} add up")
        combined = replace(columns[0], cells=list(map(guarded, names)), codes=codes, origins=table.numbers[first])
        families = {name: parts for name, parts in zip(names, values, strict=True) if name}
        return cls(roles, families), table.with_columns(family=combined)

    def _values(self, role: str) -> list[str]:
        index = self.roles.index(role)
        return list(dict.fromkeys(parts[index] for parts in self.families.values() if parts[index]))

    def setups(
        self, tables: Iterable[tuple[list[str], Table]], current: Iterable[object], owners: Owners, timing: Timing
    ) -> SideRows:
        """From tables with their traits, those between the families, and from the ones that machines ran last."""
        rows: dict[str, SideRows] = {role: [] for role in self.roles}
        for roles, table in tables:
            if not roles:
                text = "these setups were left out, since no column of the operations has their names"
                names = map(text_of, table.columns["to"].cells)
                timing.notices.confirm(Topic.IDLE_FAMILIES, table.place(), text, subjects=names)
            for role in roles if len(table) else ():
                rows[role] += read_setups(table, owners, timing, self._values(role))
        if len(rows) == 1:
            return rows[self.roles[0]]
        for role, listed in rows.items():
            named = {str(name) for row in listed for name in row[1:3] if name}
            values = self._values(role)
            ask_about_families([name for name in values if name not in named], named - {*values}, timing.notices)
        return self._summed(list(map(_as_mapping, rows.values())), current, timing.notices)

    def _summed(
        self, tables: list[dict[tuple[object, ...], Exact]], current: Iterable[object], notices: Notices
    ) -> SideRows:
        sources: dict[str | None, Sequence[str | None]] = {
            name: self._parts(name, notices) for name in map(str, current)
        }
        sources.update(self.families.items())
        if any(before is None for table in tables for _, before, _ in table):
            sources[None] = [None] * len(tables)
        machines = _owners(machine for table in tables for machine, _, _ in table)
        check_limit(len(machines) * len(sources) * len(self.families), MAX_OPTIONS, "setups between combinations")
        summed: SideRows = []
        for (machine, owners), (source, before), (goal, after) in product(
            machines, sources.items(), self.families.items()
        ):
            pairs = zip(tables, before, after, strict=True)
            time = sum(
                next((table[key] for one in owners if (key := (one, *pair)) in table), 0) for table, *pair in pairs
            )
            summed.append((machine, source, goal, time))
        return summed

    def _parts(self, name: str, notices: Notices) -> Sequence[str]:
        if len(parts := self.families.get(name) or name.split(_JOINT)) == len(self.roles):
            return parts
        example = _JOINT.join(role.removeprefix(TRAIT) for role in self.roles)
        text = f"the current family {brief(name)} gives only one part of {example}, so the others need no setup"
        notices.confirm(Topic.NO_CHANGEOVER, "", text, subjects=[name])
        return [name] * len(self.roles)


def _owners(named: Iterable[object]) -> list[tuple[object, tuple[object, ...]]]:
    """Machines that the same rows hold for, with the owners of those rows from the nearest on."""
    owners = sorted(dict.fromkeys(named), key=lambda owner: len(owner) if isinstance(owner, tuple) else 0)
    by_machine: dict[object, list[object]] = {}
    for owner in filter(None, owners):
        for machine in owner if isinstance(owner, tuple) else [owner]:
            by_machine.setdefault(machine, []).append(owner)
    alike: dict[tuple[object, ...], list[object]] = {}
    for machine, listed in by_machine.items():
        alike.setdefault((*listed, None), []).append(machine)
    shared: list[tuple[object, tuple[object, ...]]] = [(None, (None,))] * (None in owners)
    return [*shared, *((tuple(machines), listed) for listed, machines in alike.items())]


def _as_mapping(rows: Iterable[tuple[object, ...]]) -> dict[tuple[object, ...], Exact]:
    mapping: dict[tuple[object, ...], Exact] = {}
    for machine, before, after, time in rows:
        if mapping.setdefault((machine, before, after), cast("Exact", time)) != time:
            raise InputError(f"the setup from {before} to {after} has two durations; keep one")
    return mapping
