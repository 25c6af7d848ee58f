"""Jobs, their operations and the machines and operators that can run them, as flat arrays."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.checks import as_list, check_limit, is_list
from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.values.labels import Label, Means, Step, distinct_labels, label
from fjssp_sa.model.values.ticks import (
    MAX_TICKS,
    Exact,
    Flags,
    Indices,
    Number,
    Ticks,
    exact,
    frozen,
    numbers_from_ticks,
    plain,
    rescale,
    scale_for,
    scale_of,
    to_ticks,
)

Scalar = TypeVar("Scalar", bound=np.generic)
Integer = TypeVar("Integer", bound=np.integer)

Offers = dict[Means, Number] | list[tuple[Means, Number]]  # an operation's options; a list if it has modes

MAX_OPERATIONS = 5_000_000
MAX_OPTIONS = 20_000_000
MAX_MACHINES = 100_000


def runs(first: Indices) -> list[slice]:
    """The slices that an array of offsets marks off."""
    return [slice(*pair) for pair in pairwise(first.tolist())]


def offsets(counts: Sequence[int] | NDArray[np.integer]) -> Indices:
    return frozen(np.concatenate(([0], np.cumsum(counts))).astype(np.int32))


def in_runs(first: Indices, which: NDArray[np.integer]) -> NDArray[np.int64]:
    """The indices that make up these runs, one run after the other."""
    counts = np.diff(first)[which]
    return np.asarray(np.arange(counts.sum()) + np.repeat(first[which] - offsets(counts)[:-1], counts), np.int64)


@dataclass(frozen=True, eq=False)
class Routing:
    """Operations are numbered job by job, and options operation by operation."""

    first_operation: Indices  # by job, with an end marker
    first_option: Indices  # by operation, with an end marker
    machine: Indices  # by option
    operator: Indices  # by option; -1 where it needs none
    duration: Ticks  # by option
    scale: int
    job_labels: tuple[Label, ...]
    operation_labels: tuple[Label, ...]
    machine_labels: tuple[Label, ...]
    operator_labels: tuple[Label, ...] = ()

    @classmethod
    def from_flat(
        cls,
        job_sizes: Sequence[int],
        option_counts: Sequence[int],
        means: Sequence[Means],
        durations: Sequence[Exact],
        *,
        machine_labels: Iterable[object] | None = None,
        operator_labels: Iterable[object] | None = None,
        job_labels: Iterable[object] | None = None,
        operation_labels: Iterable[Label] | None = None,
    ) -> Routing:
        """Put together lists whose entries have been checked. Labels default to positions, from 0."""
        if not job_sizes:
            raise InputError("an instance needs at least one job")
        check_limit(len(option_counts), MAX_OPERATIONS, "operations")
        check_limit(len(means), MAX_OPTIONS, "options")
        pairs = {key: key if isinstance(key, tuple) else (key, None) for key in dict.fromkeys(means)}
        machines = _numbered([machine for machine, _ in pairs.values()], machine_labels, "machine")
        operators = _numbered([name for _, name in pairs.values() if name is not None], operator_labels, "operator")
        machine = {key: machines[pair[0]] for key, pair in pairs.items()}
        operator = {key: -1 if pair[1] is None else operators[pair[1]] for key, pair in pairs.items()}
        if operation_labels is None:
            operation_labels = (position for size in job_sizes for position in range(size))
        scale = scale_of(durations)
        return cls(
            offsets(job_sizes),
            offsets(option_counts),
            frozen(np.array([machine[key] for key in means], np.int32)),
            frozen(np.array([operator[key] for key in means], np.int32)) if operators else unmanned(len(means)),
            to_ticks(durations, scale),
            scale,
            tuple(range(len(job_sizes))) if job_labels is None else distinct_labels(job_labels, "job"),
            tuple(operation_labels),
            tuple(machines),
            tuple(operators),
        )

    @classmethod
    def from_nested(
        cls, jobs: object, machine_labels: object = None, operator_labels: object = None, *, has_modes: bool = False
    ) -> Routing:
        """Without `has_modes`, an option that is listed twice is read once, or is refused if its durations differ."""
        job_labels, job_list = _labeled(jobs, "the jobs", "job")
        job_sizes: list[int] = []
        option_counts: list[int] = []
        operation_labels: list[Label] = []
        means: list[Means] = []
        durations: list[Exact] = []
        distinct: dict[Means, Means] = {}  # so that a million options share a few pairs
        for job_label, job in zip(job_labels, job_list, strict=True):
            names, operations = _labeled(job, f"job {job_label}", f"step of job {job_label}")
            if not operations:
                raise InputError(f"job {job_label} has no operations")
            job_sizes.append(len(operations))
            operation_labels += names
            for name, operation in zip(names, operations, strict=True):
                try:
                    options = _options(operation) if has_modes else _without_repeats(_options(operation))
                except InputError as error:
                    raise InputError(f"job {job_label}, operation {name}: {error}") from None
                option_counts.append(len(options))
                means += [distinct.setdefault(key, key) for key, _ in options]
                durations += [duration for _, duration in options]
        return cls.from_flat(
            job_sizes,
            option_counts,
            means,
            durations,
            machine_labels=None if machine_labels is None else as_list(machine_labels, "machines"),
            operator_labels=None if operator_labels is None else as_list(operator_labels, "operators"),
            job_labels=job_labels,
            operation_labels=operation_labels,
        )

    @property
    def n_jobs(self) -> int:
        return len(self.job_labels)

    @property
    def n_operations(self) -> int:
        return len(self.operation_labels)

    @property
    def n_options(self) -> int:
        return len(self.machine)

    @property
    def operations_per_option(self) -> float:
        """1 where there is no choice, and less the more there is."""
        return self.n_operations / self.n_options

    @property
    def n_machines(self) -> int:
        return len(self.machine_labels)

    @property
    def n_operators(self) -> int:
        return len(self.operator_labels)

    @property
    def n_resources(self) -> int:
        """The machines, and then the operators."""
        return self.n_machines + self.n_operators

    @cached_property
    def job(self) -> Indices:
        """By operation."""
        return frozen(np.repeat(np.arange(self.n_jobs, dtype=np.int32), np.diff(self.first_operation)))

    @cached_property
    def operation(self) -> Indices:
        """By option."""
        return frozen(np.repeat(np.arange(self.n_operations, dtype=np.int32), np.diff(self.first_option)))

    @property
    def last_operation(self) -> Indices:
        """By job."""
        return self.first_operation[1:] - 1

    @cached_property
    def shortest(self) -> Ticks:
        """By operation."""
        return frozen(self.least(self.duration))

    def least(self, by_option: NDArray[Scalar]) -> NDArray[Scalar]:
        """Each operation's least value."""
        return np.minimum.reduceat(by_option, self.first_option[:-1])

    def latest(self, by_operation: NDArray[Scalar]) -> NDArray[Scalar]:
        """Each job's greatest value."""
        return np.maximum.reduceat(by_operation, self.first_operation[:-1])

    @cached_property
    def has_modes(self) -> bool:
        """Whether some operation has two options with the same machine and operator."""
        if self.n_options == self.n_operations:
            return False
        keys = self.operation * np.int64(self.n_machines) + self.machine
        if self.n_operators:
            keys = keys * (self.n_operators + 1) + self.operator
        if (keys[1:] > keys[:-1]).all():
            return False
        keys.sort()
        return bool((keys[1:] == keys[:-1]).any())

    def options(self) -> list[Offers]:
        """By operation, a mapping from machines, or pairs of a machine and an operator, to durations."""
        machines, operators = self.machine_labels, self.operator_labels
        means = [
            machines[machine] if operator < 0 else (machines[machine], operators[operator])
            for machine, operator in zip(self.machine.tolist(), self.operator.tolist(), strict=True)
        ]
        durations = numbers_from_ticks(self.duration, self.scale)
        offers: list[Offers] = [dict(zip(means[run], durations[run], strict=True)) for run in runs(self.first_option)]
        for op, run in enumerate(runs(self.first_option) if self.has_modes else ()):
            if len(offers[op]) < run.stop - run.start:
                offers[op] = list(zip(means[run], durations[run], strict=True))
        return offers

    def means(self, option: int) -> Means:
        machine, operator = self.machine_labels[self.machine[option]], self.operator[option]
        return machine if operator < 0 else (machine, self.operator_labels[operator])

    def options_of(self, op: int) -> slice:
        return slice(self.first_option[op], self.first_option[op + 1])

    def find_options(self, ops: Indices, machine: Indices, operator: Indices) -> Indices:
        """The first that run some operations with these resources, or -1. An operator of -1 is nobody."""
        asked = np.flatnonzero(ops >= 0)
        options, asker = (
            in_runs(self.first_option, ops[asked]),
            np.repeat(asked, np.diff(self.first_option)[ops[asked]]),
        )
        fits = (self.machine[options] == machine[asker]) & (self.operator[options] == operator[asker])
        found = np.full(len(ops), -1, np.int32)
        found[asker[fits][::-1]] = options[fits][::-1]
        return found

    def step(self, op: int) -> Step:
        return self.job_labels[self.job[op]], self.operation_labels[op]

    def name(self, op: int) -> str:
        return "job {}, operation {}".format(*self.step(op))

    def resource_name(self, resource: int) -> str:
        if resource < self.n_machines:
            return f"machine {self.machine_labels[resource]}"
        return f"operator {self.operator_labels[resource - self.n_machines]}"

    def rescaled(self, scale: int) -> Routing:
        return (
            self
            if scale == self.scale
            else replace(self, duration=rescale(self.duration, self.scale, scale), scale=scale)
        )

    def coarsest(self) -> Routing:
        """At the scale that its own durations need."""
        return self.rescaled(scale_for(self.scale // math.gcd(self.scale, int(np.gcd.reduce(self.duration)))))

    def with_durations(self, durations: object) -> Routing:
        """From a caller's numbers, by option."""
        if (ticks := _as_ticks(durations, self.n_options)) is not None:
            return replace(self, duration=ticks, scale=1)
        given, values = as_list(durations, "durations, with an entry per option,", self.n_options), list[Exact]()
        try:
            values.extend(exact(value, "the duration") for value in given)
        except InputError as error:
            where = f"{self.name(self.operation[len(values)])}, on {means_name(self.means(len(values)))}"
            raise InputError(f"{where}: {error}") from None
        scale = scale_of(values)
        return replace(self, duration=to_ticks(values, scale), scale=scale)

    def with_options(self, kept: Flags) -> Routing:
        counts = np.add.reduceat(kept, self.first_option[:-1], dtype=np.int32)
        return replace(
            self,
            first_option=offsets(counts),
            machine=frozen(self.machine[kept]),
            operator=frozen(self.operator[kept]),
            duration=frozen(self.duration[kept]),
        )

    def subset(self, kept: Flags) -> Routing:
        """Only these operations, and the jobs that have any of them."""
        sizes = np.bincount(self.job[kept], minlength=self.n_jobs)
        return replace(
            self,
            first_operation=offsets(sizes[sizes > 0]),
            first_option=offsets(np.diff(self.first_option)[kept]),
            machine=self.machine[kept[self.operation]],
            operator=self.operator[kept[self.operation]],
            duration=self.duration[kept[self.operation]],
            job_labels=tuple(self.job_labels[job] for job in np.flatnonzero(sizes)),
            operation_labels=tuple(self.operation_labels[op] for op in np.flatnonzero(kept)),
        )


def unmanned(n_options: int) -> Indices:
    """The operators of options that need none, in no memory."""
    return np.broadcast_to(np.int32(-1), n_options)


def means_name(means: Means) -> str:
    return "machine {} with operator {}".format(*means) if isinstance(means, tuple) else f"machine {means}"


def add_option(options: dict[Means, Exact], means: Means, duration: Exact) -> None:
    """In a format without modes, an option may be listed twice only if nothing is lost by reading it once."""
    if options.setdefault(means, duration) != duration:
        raise InputError(
            f"{means_name(means)} is listed twice, with durations {plain(options[means])} and {plain(duration)}; "
            "keep one of them"
        )


def _numbered(used: list[Label], listed: Iterable[object] | None, kind: str) -> dict[Label, int]:
    """Unless they are listed, numbers are sorted, and other names stay as they first occur."""
    names = dict.fromkeys(used)
    if listed is None:
        listed = sorted(names) if all(isinstance(name, int) for name in names) else names
    index = {name: position for position, name in enumerate(distinct_labels(listed, kind))}
    check_limit(len(index), MAX_MACHINES, f"{kind}s")
    if unknown := [name for name in names if name not in index]:
        raise InputError(f"{kind} {brief(unknown[0])} is not among the {kind}s listed")
    return index


def _labeled(items: object, what: str, item: str) -> tuple[Sequence[Label], list[object]]:
    if isinstance(items, Mapping):
        return distinct_labels(items, item), list(items.values())
    values = as_list(items, what)
    return range(len(values)), values


def _means(machine: object, operator: object = None) -> Means:
    if isinstance(machine, tuple) and len(machine) == 2 and operator is None:
        machine, operator = machine
    name = label(machine, "a machine")
    return name if operator is None else (name, label(operator, "an operator"))


def _options(operation: object) -> list[tuple[Means, Exact]]:
    if isinstance(operation, Mapping):
        rows: Iterable[Sequence[object]] = operation.items()
    elif is_list(operation):
        rows = (as_list(row, "a (machine, duration) pair") for row in as_list(operation, "the options"))
    else:
        raise InputError(f"expected a mapping from machines to durations, not {brief(operation)}")
    options: list[tuple[Means, Exact]] = []
    for row in rows:
        if len(row) not in (2, 3):
            raise InputError(f"an option is a (machine, duration) pair, or has an operator between, not {brief(row)}")
        means = _means(*row[:-1])
        options.append((means, exact(row[-1], f"the duration on {means_name(means)}")))
    if not options:
        raise InputError("no machine can run it")
    return options


def _without_repeats(options: list[tuple[Means, Exact]]) -> list[tuple[Means, Exact]]:
    distinct: dict[Means, Exact] = {}
    for means, duration in options:
        add_option(distinct, means, duration)
    return list(distinct.items())


def split_by(keys: NDArray[np.integer], items: NDArray[Integer]) -> list[NDArray[Integer]]:
    """The items in groups, with a new one wherever the key that stands beside them changes."""
    return np.split(items, np.flatnonzero(np.diff(keys)) + 1) if len(items) else []


def _as_ticks(durations: object, count: int) -> Ticks | None:
    """An array of valid whole numbers, which need no look at each."""
    if type(durations) is not np.ndarray or durations.shape != (count,) or durations.dtype.kind not in "iuf":
        return None
    if not 0 <= durations.min() <= durations.max() < MAX_TICKS:
        return None
    ticks = durations.astype(np.int64)
    return frozen(ticks) if durations.dtype.kind != "f" or (ticks == durations).all() else None
