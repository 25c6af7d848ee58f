"""What a real shop adds to a routing: releases, due dates, weights, setups and downtime."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.errors import InputError, brief, of_type
from fjssp_sa.model.routing import Label, Routing, as_list, index_by_text, is_list, label, offsets
from fjssp_sa.model.ticks import (
    MAX_TICKS,
    Exact,
    Indices,
    Ticks,
    check_magnitude,
    exact,
    exact_from_ticks,
    frozen,
    scale_of,
    to_ticks,
)

NEVER = 2 * MAX_TICKS  # the due date of a job that has none
KEYWORDS = ("release", "due", "weight", "family", "setups", "downtime", "resumable")


@dataclass(frozen=True, eq=False)
class Setups:
    family: Indices  # by operation
    family_labels: tuple[Label | None, ...]  # None is the family of operations that were given none
    keys: NDArray[np.int64]  # sorted indices into machine × family × family; machine n_machines stands for any
    durations: Ticks  # by key

    def between(self, machine: NDArray[Any], before: NDArray[Any], after: NDArray[Any], n_machines: int) -> Ticks:
        """The setups between pairs of operations."""
        result = np.zeros(len(machine), np.int64)
        if len(self.keys):
            size = len(self.family_labels)
            pair = self.family[before].astype(np.int64) * size + self.family[after]
            for owner in (n_machines, machine.astype(np.int64)):  # a machine's own row overrides the shared one
                key = owner * size * size + pair
                place = np.searchsorted(self.keys, key).clip(max=len(self.keys) - 1)
                result = np.where(self.keys[place] == key, self.durations[place], result)
        return result


@dataclass(frozen=True, eq=False)
class Downtime:
    first: Indices  # by machine, with an end marker
    start: Ticks  # sorted on each machine, with periods that touch merged
    end: Ticks
    resumable: bool

    def of(self, machine: int) -> tuple[Ticks, Ticks]:
        run = slice(self.first[machine], self.first[machine + 1])
        return self.start[run], self.end[run]


@dataclass(frozen=True, eq=False)
class Constraints:
    release: Ticks  # by job
    due: Ticks
    weight: NDArray[np.int64]  # by job, times weight_scale
    weight_scale: int
    setups: Setups
    downtime: Downtime
    horizon: int  # no schedule without needless idle time ends later

    def arguments(self, routing: Routing) -> dict[str, Any]:
        """The keyword arguments of `Instance` that give these constraints, without those at their defaults."""

        def times(ticks: Ticks, scale: int = routing.scale) -> list[Exact | None]:
            return [None if value == NEVER else exact_from_ticks(value, scale) for value in ticks.tolist()]

        arguments: dict[str, Any] = {}
        if self.release.any():
            arguments["release"] = times(self.release)
        if (self.due != NEVER).any():
            arguments["due"] = times(self.due)
        if (self.weight != self.weight_scale).any():
            arguments["weight"] = times(self.weight, self.weight_scale)
        families, size = self.setups.family_labels, len(self.setups.family_labels)
        if any(name is not None for name in families):
            by_job = np.split(self.setups.family, routing.first_operation[1:-1])
            arguments["family"] = [[families[index] for index in job.tolist()] for job in by_job]
        if len(self.setups.keys):
            machines = (*routing.machine_labels, None)
            arguments["setups"] = [
                (machines[key // size // size], families[key // size % size], families[key % size], duration)
                for key, duration in zip(self.setups.keys.tolist(), times(self.setups.durations), strict=True)
            ]
        if len(self.downtime.start):
            owners = np.repeat(np.array(routing.machine_labels, object), np.diff(self.downtime.first))
            arguments["downtime"] = list(zip(owners, times(self.downtime.start), times(self.downtime.end), strict=True))
        if self.downtime.resumable:
            arguments["resumable"] = True
        return arguments


def constrain(
    routing: Routing,
    *,
    release: object = None,
    due: object = None,
    weight: object = None,
    family: object = None,
    setups: object = None,
    downtime: object = None,
    resumable: bool = False,
) -> tuple[Routing, Constraints]:
    """Check the constraints, and bring them and the routing to one scale."""
    of_type("resumable", resumable, bool)
    releases = [value or 0 for value in _job_numbers(routing, release, "release")]
    dues = _job_numbers(routing, due, "due", signed=True)
    weights = [1 if value is None else value for value in _job_numbers(routing, weight, "weight")]
    setup_rows = _rows(setups, "setups", ("machine", "from", "to", "duration"))
    family_index, family_labels = _families(routing, routing.job_labels if family is None and setup_rows else family)
    setup_table = _setup_table(routing, setup_rows, family_labels)
    periods = _periods(routing, _rows(downtime, "downtime", ("machine", "start", "end")))
    starts, ends = [period[1] for period in periods], [period[2] for period in periods]

    scale = max(routing.scale, scale_of([*releases, *dues, *setup_table.values(), *starts, *ends]))
    routing = routing.rescaled(scale)
    keys = sorted(setup_table)
    setup_ticks = to_ticks([setup_table[key] for key in keys], scale)
    release_ticks, end_ticks = to_ticks(releases, scale), to_ticks(ends, scale)
    due_ticks = np.where([value is None for value in dues], NEVER, to_ticks([value or 0 for value in dues], scale))
    horizon = (
        sum(np.maximum.reduceat(routing.duration, routing.first_option[:-1]).tolist())
        + routing.n_operations * int(setup_ticks.max(initial=0))
        + int(max(release_ticks.max(), end_ticks.max(initial=0)))
    )
    check_magnitude(horizon, scale)
    owners = np.array([period[0] for period in periods], np.int64)
    return routing, Constraints(
        frozen(release_ticks),
        frozen(due_ticks),
        frozen(to_ticks(weights, scale_of(weights))),
        scale_of(weights),
        Setups(family_index, family_labels, np.array(keys, np.int64), setup_ticks),
        Downtime(
            offsets(np.bincount(owners, minlength=routing.n_machines)), to_ticks(starts, scale), end_ticks, resumable
        ),
        horizon,
    )


def _by_job(routing: Routing, values: Any, what: str) -> list[Any]:
    if values is None:
        return [None] * routing.n_jobs
    if not hasattr(values, "items"):
        return as_list(values, f"{what}, with an entry per job,", routing.n_jobs)
    index, result = index_by_text(routing.job_labels), [None] * routing.n_jobs
    for job, value in values.items():
        if str(job) not in index:
            raise InputError(f"{what} names job {brief(job)}, which the instance does not have")
        result[index[str(job)]] = value
    return result


def _job_numbers(routing: Routing, values: object, what: str, *, signed: bool = False) -> list[Exact | None]:
    return [
        None if value is None else exact(value, f"{what} of job {job}", signed=signed)
        for job, value in zip(routing.job_labels, _by_job(routing, values, what), strict=True)
    ]


def _families(routing: Routing, family: object) -> tuple[Indices, tuple[Label | None, ...]]:
    if family is None:
        return np.zeros(routing.n_operations, np.int32), (None,)
    found: dict[str | None, tuple[int, Label | None]] = {}
    index = []
    sizes = np.diff(routing.first_operation).tolist()
    for job, size, names in zip(routing.job_labels, sizes, _by_job(routing, family, "family"), strict=True):
        for name in as_list(names, f"the families of job {job}", size) if is_list(names) else [names] * size:
            name = None if name is None else label(name, f"a family of job {job}")
            index.append(found.setdefault(None if name is None else str(name), (len(found), name))[0])
    return np.array(index, np.int32), tuple(name for _, name in found.values())


def _rows(table: object, what: str, fields: tuple[str, ...]) -> list[list[Any]]:
    """Rows as given, or from the mappings {(machine, from, to): duration} and {machine: [(start, end), ...]}."""
    if table is None:
        return []
    shape = f"a row of {what} ({', '.join(fields)})"
    if not isinstance(table, Mapping):
        rows = as_list(table, what)
    elif what == "setups":
        rows = [[*as_list(key, "a key of setups (machine, from, to)", 3), value] for key, value in table.items()]
    else:
        rows = [
            [machine, *as_list(period, "a downtime (start, end)", 2)]
            for machine, periods in table.items()
            for period in as_list(periods, f"the downtime of machine {machine}")
        ]
    return [as_list(row, shape, len(fields)) for row in rows]


def _machine(index: dict[str, int], name: object, what: str) -> int:
    if str(name) not in index:
        raise InputError(f"{what} names machine {brief(name)}, which the instance does not have; check its spelling")
    return index[str(name)]


def _setup_table(routing: Routing, rows: list[list[Any]], family_labels: tuple[Label | None, ...]) -> dict[int, Exact]:
    machines, size = index_by_text(routing.machine_labels), len(family_labels)
    families = {str(name): index for index, name in enumerate(family_labels) if name is not None}
    table: dict[int, Exact] = {}
    named = False
    for machine, before, after, value in rows:
        owner = routing.n_machines if machine is None else _machine(machines, machine, "a setup")
        duration = exact(value, f"the setup from {before} to {after}")
        pair = [families.get(str(label(name, "a setup's family")), -1) for name in (before, after)]
        named = named or max(pair) >= 0
        if min(pair) < 0:  # a shop's table also covers families that it is not making today
            continue
        key = (owner * size + pair[0]) * size + pair[1]
        if table.setdefault(key, duration) != duration:
            raise InputError(f"the setup from {before} to {after} is given as {table[key]} and {duration}; keep one")
    if rows and not named:
        raise InputError(
            f"the setups name none of the instance's families, such as {brief(family_labels[0])}; "
            "give operations a family, or name jobs in the setups"
        )
    return table if any(table.values()) else {}


def _periods(routing: Routing, rows: list[list[Any]]) -> list[tuple[int, Exact, Exact]]:
    machines = index_by_text(routing.machine_labels)
    periods: list[tuple[int, Exact, Exact]] = []
    for machine, first, last in rows:
        start, end = exact(first, "the start of a downtime"), exact(last, "the end of a downtime")
        if end < start:
            raise InputError(f"a downtime ends at {end}, before it starts at {start}")
        owners = range(routing.n_machines) if machine is None else [_machine(machines, machine, "a downtime")]
        periods += [(owner, start, end) for owner in owners if start < end]
    merged: list[tuple[int, Exact, Exact]] = []
    for owner, start, end in sorted(periods):
        if merged and merged[-1][0] == owner and start <= merged[-1][2]:
            merged[-1] = (owner, merged[-1][1], max(end, merged[-1][2]))
        else:
            merged.append((owner, start, end))
    return merged
