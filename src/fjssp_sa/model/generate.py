"""Seeded random instances."""

from __future__ import annotations

import numpy as np

from fjssp_sa.errors import check_limit, real, resolve_seed, whole
from fjssp_sa.model.constraints.arguments import Arguments
from fjssp_sa.model.instance import Instance, instance_of
from fjssp_sa.model.routing import MAX_MACHINES, MAX_OPERATIONS, MAX_OPTIONS, Routing
from fjssp_sa.model.shop import Shop

_FAMILIES = 6


def generate(
    *,
    jobs: int = 10,
    machines: int = 10,
    operations: int | None = None,
    flexibility: float | None = None,
    min_duration: int = 1,
    max_duration: int = 99,
    constraints: bool = False,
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
        Add releases, due dates, weights, setups between six families, and downtime.
    """
    jobs, machines = whole("jobs", jobs, 1), whole("machines", machines, 1, MAX_MACHINES)
    length = machines if operations is None else whole("operations", operations, 1)
    mean = min(3, machines) if flexibility is None else real("flexibility", flexibility, 1, machines)
    low = whole("min_duration", min_duration, 0, 10**12)
    high = whole("max_duration", max_duration, low, 10**12)
    size = jobs * length
    check_limit(size, MAX_OPERATIONS, "operations")
    check_limit(round(size * mean), MAX_OPTIONS, "options")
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
        "downtime": [
            (machine, start, start + int(rng.integers(unit // 2, 2 * unit)))
            for machine in routing.machine_labels
            for start in (starts + rng.integers(0, 6 * unit, len(starts))).tolist()
        ],
    }
