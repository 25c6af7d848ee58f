"""Jobs, their operations and the machines that can run them, as flat arrays."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fjssp_sa.errors import InputError, as_list, brief, check_limit, is_list
from fjssp_sa.model.labels import Label, distinct_labels, label
from fjssp_sa.model.ticks import (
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

MAX_OPERATIONS = 5_000_000
MAX_OPTIONS = 20_000_000
MAX_MACHINES = 100_000


def runs(first: Indices) -> list[slice]:
    """The slices that an array of offsets marks off."""
    return [slice(*pair) for pair in pairwise(first.tolist())]


def offsets(counts: Sequence[int] | NDArray[np.integer]) -> Indices:
    return frozen(np.concatenate(([0], np.cumsum(counts))).astype(np.int32))


@dataclass(frozen=True, eq=False)
class Routing:
    """Operations are numbered job by job, and options operation by operation."""

    first_operation: Indices  # by job, with an end marker
    first_option: Indices  # by operation, with an end marker
    machine: Indices  # by option
    duration: Ticks  # by option
    scale: int
    job_labels: tuple[Label, ...]
    operation_labels: tuple[Label, ...]
    machine_labels: tuple[Label, ...]

    @classmethod
    def from_flat(
        cls,
        job_sizes: Sequence[int],
        option_counts: Sequence[int],
        machines: Sequence[Label],
        durations: Sequence[Exact],
        *,
        machine_labels: Iterable[object] | None = None,
        job_labels: Iterable[object] | None = None,
        operation_labels: Iterable[Label] | None = None,
    ) -> Routing:
        """Put together lists whose entries have been checked. Labels default to positions, from 0."""
        if not job_sizes:
            raise InputError("an instance needs at least one job")
        check_limit(len(option_counts), MAX_OPERATIONS, "operations")
        check_limit(len(machines), MAX_OPTIONS, "options")
        used = dict.fromkeys(machines)
        if machine_labels is None:
            machine_labels = sorted(used) if all(isinstance(name, int) for name in used) else used
        names = distinct_labels(machine_labels, "machine")
        check_limit(len(names), MAX_MACHINES, "machines")
        index = {name: position for position, name in enumerate(names)}
        if unknown := [name for name in used if name not in index]:
            raise InputError(f"machine {brief(unknown[0])} is not among the machines listed")
        if operation_labels is None:
            operation_labels = (position for size in job_sizes for position in range(size))
        scale = scale_of(durations)
        return cls(
            offsets(job_sizes),
            offsets(option_counts),
            frozen(np.array([index[name] for name in machines], np.int32)),
            to_ticks(durations, scale),
            scale,
            tuple(range(len(job_sizes))) if job_labels is None else distinct_labels(job_labels, "job"),
            tuple(operation_labels),
            names,
        )

    @classmethod
    def from_nested(cls, jobs: object, machine_labels: object = None) -> Routing:
        job_labels, job_list = _labeled(jobs, "the jobs", "job")
        job_sizes: list[int] = []
        option_counts: list[int] = []
        operation_labels: list[Label] = []
        machines: list[Label] = []
        durations: list[Exact] = []
        for job_label, job in zip(job_labels, job_list, strict=True):
            names, operations = _labeled(job, f"job {job_label}", f"step of job {job_label}")
            if not operations:
                raise InputError(f"job {job_label} has no operations")
            job_sizes.append(len(operations))
            operation_labels += names
            for name, operation in zip(names, operations, strict=True):
                try:
                    options = _options(operation)
                except InputError as error:
                    raise InputError(f"job {job_label}, operation {name}: {error}") from None
                option_counts.append(len(options))
                machines += options
                durations += options.values()
        return cls.from_flat(
            job_sizes,
            option_counts,
            machines,
            durations,
            machine_labels=None if machine_labels is None else as_list(machine_labels, "machines"),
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
    def n_machines(self) -> int:
        return len(self.machine_labels)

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

    def before_and_after(self, by_operation: Ticks) -> tuple[Ticks, Ticks]:
        """For each operation, the sums over the earlier and over the later operations of its job."""
        total = np.concatenate(([0], np.cumsum(by_operation)))
        first, stop = self.first_operation[self.job], self.first_operation[self.job + 1]
        return total[:-1] - total[first], total[stop] - total[1:]

    def in_job_order(self, ops: NDArray[np.integer], key: ArrayLike) -> Indices:
        """Sort operations, given in rising order, by a key, but hold each back until those before it in its job."""
        rank = np.argsort(np.argsort(key, kind="stable"))
        rank = np.maximum.accumulate(rank + self.job[ops] * np.int64(len(ops))) % max(len(ops), 1)
        return ops[np.argsort(rank, kind="stable")].astype(np.int32)

    def options(self) -> list[dict[Label, Number]]:
        """By operation, a mapping from machines to durations."""
        machines = [self.machine_labels[machine] for machine in self.machine.tolist()]
        durations = numbers_from_ticks(self.duration, self.scale)
        return [dict(zip(machines[run], durations[run], strict=True)) for run in runs(self.first_option)]

    def name(self, op: int) -> str:
        return f"job {self.job_labels[self.job[op]]}, operation {self.operation_labels[op]}"

    def rescaled(self, scale: int) -> Routing:
        return (
            self
            if scale == self.scale
            else replace(self, duration=rescale(self.duration, self.scale, scale), scale=scale)
        )

    def coarsest(self) -> Routing:
        """At the scale that its own durations need."""
        return self.rescaled(scale_for(self.scale // math.gcd(self.scale, int(np.gcd.reduce(self.duration)))))

    def with_options(self, kept: Flags) -> Routing:
        counts = np.add.reduceat(kept, self.first_option[:-1], dtype=np.int32)
        return replace(
            self, first_option=offsets(counts), machine=frozen(self.machine[kept]), duration=frozen(self.duration[kept])
        )

    def subset(self, kept: Flags) -> Routing:
        """Only these operations, and the jobs that have any of them."""
        sizes = np.bincount(self.job[kept], minlength=self.n_jobs)
        return replace(
            self,
            first_operation=offsets(sizes[sizes > 0]),
            first_option=offsets(np.diff(self.first_option)[kept]),
            machine=self.machine[kept[self.operation]],
            duration=self.duration[kept[self.operation]],
            job_labels=tuple(self.job_labels[job] for job in np.flatnonzero(sizes)),
            operation_labels=tuple(self.operation_labels[op] for op in np.flatnonzero(kept)),
        )


def add_option(options: dict[Label, Exact], machine: Label, duration: Exact) -> None:
    """A machine may be listed twice only if nothing is lost by reading it once."""
    if options.setdefault(machine, duration) != duration:
        raise InputError(
            f"machine {machine} is listed twice, with durations {plain(options[machine])} and {plain(duration)}; "
            "keep one of them"
        )


def _labeled(items: object, what: str, item: str) -> tuple[Sequence[Label], list[object]]:
    if isinstance(items, Mapping):
        return distinct_labels(items, item), list(items.values())
    values = as_list(items, what)
    return range(len(values)), values


def _options(operation: object) -> dict[Label, Exact]:
    if isinstance(operation, Mapping):
        pairs: Iterable[Sequence[object]] = operation.items()
    elif is_list(operation):
        pairs = (as_list(pair, "a (machine, duration) pair", 2) for pair in as_list(operation, "the options"))
    else:
        raise InputError(f"expected a mapping from machines to durations, not {brief(operation)}")
    options: dict[Label, Exact] = {}
    for machine, duration in pairs:
        add_option(options, label(machine, "a machine"), exact(duration, f"the duration on machine {machine}"))
    if not options:
        raise InputError("no machine can run it")
    return options
