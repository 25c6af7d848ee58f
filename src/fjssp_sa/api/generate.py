"""Seeded random instances."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fjssp_sa.api.instance import Instance, instance_of
from fjssp_sa.checks import check_limit, real, resolve_seed, whole
from fjssp_sa.model.routing import MAX_MACHINES, MAX_OPERATIONS, MAX_OPTIONS, Routing, offsets
from fjssp_sa.model.rules.arguments import Arguments
from fjssp_sa.model.rules.precedence import Precedence
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.labels import Label, Step
from fjssp_sa.model.values.ticks import frozen

_FAMILIES = 6
_SKILLED = 3  # operators per machine


def generate(
    *,
    jobs: int = 10,
    machines: int = 10,
    operations: int | None = None,
    flexibility: float | None = None,
    min_duration: int = 1,
    max_duration: int = 99,
    constraints: bool = False,
    assembly: bool = False,
    operators: int = 0,
    seed: int | np.random.Generator | None = None,
) -> Instance:
    """A random shop, with machines numbered from 1.

    Each operation has a uniform base duration, which varies by up to 30% from machine to machine.

    Parameters
    ----------
    operations
        Per job. By default, as many as there are machines.
    flexibility
        The mean number of machines that can run an operation, from 1 to `machines`. By default 3, or all if fewer.
    constraints
        Add releases, due dates, weights, downtime, and setups between six families that may run during it.
    assembly
        Let every third job join the two before it halfway, and add waits, and transport between three halls.
    operators
        How many people there are. Each machine can be run by up to three of them, each at a pace of their own.
    """
    jobs, machines = whole("jobs", jobs, 1), whole("machines", machines, 1, MAX_MACHINES)
    length = machines if operations is None else whole("operations", operations, 1)
    mean = min(3, machines) if flexibility is None else real("flexibility", flexibility, 1, machines)
    low = whole("min_duration", min_duration, 0, 10**12)
    high = whole("max_duration", max_duration, low, 10**12)
    people, size = whole("operators", operators, 0, MAX_MACHINES), jobs * length
    check_limit(size, MAX_OPERATIONS, "operations")
    check_limit(round(size * mean * min(max(people, 1), _SKILLED)), MAX_OPTIONS, "options")
    seed = resolve_seed(seed)
    rng = np.random.default_rng(seed)

    counts = 1 + rng.binomial(machines - 1, (mean - 1) / max(machines - 1, 1), size)
    eligible = np.concatenate([np.sort(rng.choice(machines, count, replace=False, shuffle=False)) for count in counts])
    base = np.repeat(rng.integers(low, high + 1, size), counts)
    durations = np.rint(base * rng.uniform(0.7, 1.3, len(base))).clip(low, high).astype(np.int64)
    routing = Routing.from_flat(
        [length] * jobs,
        counts.tolist(),
        (eligible + 1).tolist(),
        durations.tolist(),
        machine_labels=range(1, machines + 1),
    )
    arguments = _draw_constraints(routing, rng) if constraints else Arguments()
    arguments |= _draw_assembly(routing, rng) if assembly else Arguments()
    routing = _with_operators(routing, people, rng) if people else routing
    arguments["name"] = f"{jobs}x{machines}x{length}-seed{seed}"
    return instance_of(Shop.build(routing, arguments))


def _draw_constraints(routing: Routing, rng: np.random.Generator) -> Arguments:
    """Dates that leave some jobs late, setups of about a third of an operation, and a stop about every twelve."""
    unit = max(round(float(routing.shortest.mean())), 2)
    work = np.add.reduceat(routing.shortest, routing.first_operation[:-1])
    span = max(int(work.sum()) // routing.n_machines, int(work.max()), unit)
    release = rng.integers(0, span // 3 + 1, routing.n_jobs)
    starts = range(0, 2 * span, 12 * unit)
    return {
        "release": release.tolist(),
        "due": (release + work + rng.integers(0, span, routing.n_jobs)).tolist(),
        "weight": rng.integers(1, 6, routing.n_jobs).tolist(),
        "family": [f"F{family + 1}" for family in rng.integers(_FAMILIES, size=routing.n_jobs)],
        "setups": [
            (None, f"F{before + 1}", f"F{after + 1}", int(rng.integers(1, 2 * unit // 3 + 2)))
            for before in range(_FAMILIES)
            for after in range(_FAMILIES)
            if before != after
        ],
        "staffed_setups": False,
        "downtime": [
            (machine, start, start + int(rng.integers(unit // 2, 2 * unit)))
            for machine in routing.machine_labels
            for start in (starts + rng.integers(0, 6 * unit, len(starts))).tolist()
        ],
    }


def _draw_assembly(routing: Routing, rng: np.random.Generator) -> Arguments:
    """A tenth of the operations have a wait of up to four others, and a move between halls takes a quarter of one."""
    unit, middle = max(round(float(routing.shortest.mean())), 4), int(routing.first_operation[1]) // 2
    check_limit(routing.n_machines**2, MAX_OPTIONS, "pairs of machines")
    waiting = np.flatnonzero(rng.random(routing.n_operations) < 0.1).tolist()
    after: dict[Step, list[Label | Step]] = {
        (job, middle): [job - 2, job - 1, *[(job, middle - 1)] * (middle > 0)] for job in range(2, routing.n_jobs, 3)
    }
    waits = {op: int(rng.integers(unit // 2, 4 * unit)) for op in waiting}
    is_followed = Precedence.of_names(routing, after, None).has_successor
    names = list(enumerate(routing.machine_labels))
    return {
        "after": after,
        "wait": {routing.step(op): wait for op, wait in waits.items() if is_followed[op]},
        "transport": [(one, other, unit // 4) for i, one in names for j, other in names if (i - j) % 3],
    }


def _with_operators(routing: Routing, people: int, rng: np.random.Generator) -> Routing:
    """Each takes up to a fifth longer than the machine needs."""
    count = min(people, _SKILLED)
    first = np.arange(routing.n_machines) * people // routing.n_machines
    operator = np.sort((first[routing.machine, None] + np.arange(count)) % people).ravel().astype(np.int32)
    duration = np.rint(routing.duration.repeat(count) * rng.uniform(1, 1.2, people)[operator]).astype(np.int64)
    return replace(
        routing,
        first_option=offsets(np.diff(routing.first_option) * count),
        machine=frozen(routing.machine.repeat(count)),
        operator=frozen(operator),
        duration=frozen(duration),
        operator_labels=tuple(f"P{number + 1}" for number in range(people)),
    )
