"""The problem to solve."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fjssp_sa._core.shop import Shop
from fjssp_sa.errors import InputError, of_type, one_of
from fjssp_sa.model.constraints import KEYWORDS, Constraints, constrain
from fjssp_sa.model.routing import Label, Routing, as_list
from fjssp_sa.model.ticks import Exact, Number, exact_from_ticks, frozen

_PerJob = Iterable[Any] | Mapping[Any, Any] | None


class Instance:
    """A flexible job shop: jobs, each a chain of operations, each with a choice of machines. It never changes.

    Operations are numbered from 0, job by job, and every per-operation array follows that order.

    Parameters
    ----------
    jobs
        Jobs, then operations, then options, as in ``[[{"mill": 6, "lathe": 5}, {"drill": 2}]]``. A mapping in place
        of a list names the jobs or the operations. Options may also be ``(machine, duration)`` pairs.
    name
        For titles and reports.
    machines
        The machines in the order in which to show them, idle ones included.
    release, due, weight
        A list with an entry per job, or a mapping from jobs. The defaults are 0, no due date, and 1.
    family
        Per job, one setup family or a list with one per operation. By default each job is its own family.
    setups
        Rows of ``(machine, from, to, duration)``: the least gap between consecutive operations of two families.
        Machine `None` stands for every machine that has no row of its own for the pair. A missing pair takes no time.
    downtime
        Rows of ``(machine, start, end)``, where machine `None` stands for all.
    resumable
        Whether an operation may pause for downtime, instead of having to fit between downtimes.
    """

    _routing: Routing
    _constraints: Constraints
    _name: str

    def __init__(
        self,
        jobs: Iterable[Any] | Mapping[Any, Any],
        *,
        name: str = "",
        machines: Iterable[Label] | None = None,
        release: _PerJob = None,
        due: _PerJob = None,
        weight: _PerJob = None,
        family: _PerJob = None,
        setups: Iterable[Any] | None = None,
        downtime: Iterable[Any] | None = None,
        resumable: bool = False,
    ) -> None:
        of_type("name", name, str)
        self._name = name
        self._routing, self._constraints = constrain(
            Routing.from_nested(jobs, machines),
            release=release,
            due=due,
            weight=weight,
            family=family,
            setups=setups,
            downtime=downtime,
            resumable=resumable,
        )

    @classmethod
    def _from_routing(cls, routing: Routing, name: str = "", **constraints: Any) -> Instance:
        of_type("name", name, str)
        instance = cls.__new__(cls)
        instance._name = name
        instance._routing, instance._constraints = constrain(routing, **constraints)
        return instance

    @classmethod
    def from_matrix(
        cls,
        durations: Iterable[Any],
        *,
        jobs: Iterable[Label] | None = None,
        machines: Iterable[Label] | None = None,
        **options: Any,
    ) -> Instance:
        """Build an instance from a matrix with a column per machine, where `None`, NaN or infinity means ineligible.

        Give an operations × machines matrix and each row's job in `jobs`, or a jobs × operations × machines one.
        Other keyword arguments are those of `Instance`.
        """
        rows = as_list(durations.tolist() if isinstance(durations, np.ma.MaskedArray) else durations, "durations")
        grouped: dict[Any, list[Any]] = {}
        if jobs is None:
            grouped = {job: as_list(matrix, f"the matrix of job {job}") for job, matrix in enumerate(rows)}
        else:
            for job, row in zip(as_list(jobs, "jobs, with an entry per row,", len(rows)), rows, strict=True):
                grouped.setdefault(job, []).append(row)
        if not grouped or not all(grouped.values()):
            raise InputError("every job needs at least one row of durations")
        what = "a row of durations" if jobs is not None else "without jobs=, the matrix has three axes, and a row"
        width = len(as_list(next(iter(grouped.values()))[0], what))
        names = list(range(width)) if machines is None else as_list(machines, "machines", width)

        def eligible(row: object) -> list[tuple[Label, Any]]:
            cells = zip(names, as_list(row, what, width), strict=True)
            return [(name, cell) for name, cell in cells if not _is_ineligible(cell)]

        return cls({job: [eligible(row) for row in rows] for job, rows in grouped.items()}, machines=names, **options)

    def replace(self, **changes: Any) -> Instance:
        """A copy with another `name` or other constraints, given as to `Instance`."""
        for key in changes:
            one_of("a keyword of replace", key, ("name", *KEYWORDS))
        return self._from_routing(_coarsest(self._routing), **{"name": self.name, **self._arguments, **changes})

    @property
    def name(self) -> str:
        return self._name

    @property
    def n_jobs(self) -> int:
        return self._routing.n_jobs

    @property
    def n_operations(self) -> int:
        return self._routing.n_operations

    @property
    def n_machines(self) -> int:
        return self._routing.n_machines

    @property
    def job_labels(self) -> tuple[Label, ...]:
        return self._routing.job_labels

    @property
    def machine_labels(self) -> tuple[Label, ...]:
        return self._routing.machine_labels

    @property
    def operation_labels(self) -> tuple[Label, ...]:
        return self._routing.operation_labels

    @property
    def operation_jobs(self) -> NDArray[np.int32]:
        """Each operation's job index. Any shuffle of it is a valid `sequence`."""
        return self._routing.job.copy()

    @property
    def option_counts(self) -> NDArray[np.int32]:
        """How many machines can run each operation. A machine gene is below this."""
        return np.diff(self._routing.first_option)

    @property
    def constraints(self) -> dict[str, Any]:
        """The constraints that are not at their defaults, as keyword arguments of `Instance`."""
        return {key: _plain(value) for key, value in self._arguments.items()}

    def to_lists(self) -> list[list[dict[Label, Number]]]:
        """Jobs, then operations, then a mapping from machines to durations."""
        routing = self._routing
        durations = _plain(self._durations)
        machines = [routing.machine_labels[machine] for machine in routing.machine.tolist()]
        operations = [dict(zip(machines[run], durations[run], strict=True)) for run in _runs(routing.first_option)]
        return [operations[run] for run in _runs(routing.first_operation)]

    @property
    def _arguments(self) -> dict[str, Any]:
        return self._constraints.arguments(self._routing)

    @property
    def _durations(self) -> list[Exact]:
        return [exact_from_ticks(ticks, self._routing.scale) for ticks in self._routing.duration.tolist()]

    @cached_property
    def _shop(self) -> Shop:
        return Shop(self._routing, self._constraints)

    @cached_property
    def _derived(self) -> dict[str, Any]:
        """What other modules work out from the instance once, such as bounds."""
        return {}

    def _rescaled(self, scale: int) -> Instance:
        """The same instance in ticks fine enough for a schedule that has more decimals."""
        if scale <= self._routing.scale:
            return self
        return self._from_routing(self._routing.rescaled(scale), self.name, **self._arguments)

    @cached_property
    def _identity(self) -> tuple[object, ...]:
        """What makes two instances equal: not names, idle machines, or whether a label is a number or its text."""
        routing, arguments = self._routing, self._arguments
        return (
            routing.first_operation.tobytes(),
            routing.first_option.tobytes(),
            tuple(map(str, routing.job_labels + routing.operation_labels)),
            tuple(str(routing.machine_labels[machine]) for machine in routing.machine.tolist()),
            tuple(self._durations),
            *(frozenset(tuple(map(str, row)) for row in arguments.get(key, ())) for key in ("setups", "downtime")),
            tuple(str(name) for job in arguments.get("family", ()) for name in job),
            *(tuple(arguments.get(key, ())) for key in ("release", "due", "weight")),
            arguments.get("resumable"),
        )

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Instance) and self._identity == other._identity)

    def __hash__(self) -> int:
        return hash((self.n_jobs, self._routing.first_option.tobytes()))

    def __getstate__(self) -> dict[str, Any]:
        return {key: self.__dict__[key] for key in ("_name", "_routing", "_constraints")}

    def __repr__(self) -> str:
        name = f"{self.name[:30]!r}, " if self.name else ""
        return f"Instance({name}jobs={self.n_jobs}, operations={self.n_operations}, machines={self.n_machines})"


def _is_ineligible(cell: object) -> bool:
    return cell is None or (isinstance(cell, float | np.floating) and (math.isnan(cell) or cell == math.inf))


def _runs(first: NDArray[np.int32]) -> list[slice]:
    return [slice(*pair) for pair in zip(first[:-1].tolist(), first[1:].tolist(), strict=True)]


def _plain(value: Any) -> Any:
    """Decimals as floats, at any depth."""
    if isinstance(value, list | tuple):
        return type(value)(map(_plain, value))
    return float(value) if isinstance(value, Decimal) else value


def _coarsest(routing: Routing) -> Routing:
    """The routing at the scale that its own durations need."""
    while routing.scale > 1 and not (routing.duration % 10).any():
        routing = replace(routing, duration=frozen(routing.duration // 10), scale=routing.scale // 10)
    return routing
