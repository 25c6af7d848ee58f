"""Published benchmarks in forms that `fj.read` does not know, as instances."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import fjssp_sa as fj


def ovens(path: Path) -> fj.Instance:
    """Knopp, Dauzère-Pérès and Yugma's. A sum of weighted completions is the tardiness against due dates of zero."""
    words = iter(path.read_text().split())

    def take(count: int) -> list[int]:
        return [int(next(words)) for _ in range(count)]

    (n_jobs, n_machines, n_families), has_dues = take(3), next(words) == "TWT"
    release, due, weight, routes = zip(*[(*take(3), take(*take(1))) for _ in range(n_jobs)], strict=True)
    capacities = take(n_machines)
    recipes = [dict(take(2) for _ in range(*take(1))) for _ in range(n_families)]
    used = {family for route in routes for family in route}
    changes = [(a, b, time) for a in range(n_families) for b, time in enumerate(take(n_families))]
    return fj.Instance(
        [[recipes[family] for family in route] for route in routes],
        machines=range(n_machines),
        release=release,
        due=[time * has_dues for time in due],
        weight=weight,
        family=routes,
        setups=[(None, a, b, time) for a, b, time in changes if time and {a, b} <= used],
        batches={machine: size for machine, size in enumerate(capacities) if size > 1},
    )


def project(path: Path) -> fj.Instance:
    """PSPLIB's, as one job on an unlimited machine."""
    parts = re.split(r"PRECEDENCE RELATIONS:|REQUESTS/DURATIONS:|RESOURCEAVAILABILITIES:", path.read_text())
    arcs, steps, (counts,) = (
        [list(map(int, row.split())) for row in re.findall(r"(?m)^ *\d[\d ]*$", part)] for part in parts[1:]
    )
    return fj.Instance(
        [{op: {"Site": duration} for op, _, duration, *_ in steps}],
        after={(0, op): [(0, row[0]) for row in arcs if op in row[3:]] for op, *_ in steps},
        unlimited=["Site"],
        resources={f"R{number}": count for number, count in enumerate(counts)},
        needs={(0, row[0]): {f"R{number}": need for number, need in enumerate(row[3:])} for row in steps},
    )


def _inner_steps(shop: fj.Instance) -> Iterator[tuple[object, object]]:
    """All but the last of each job."""
    jobs = shop.operation_jobs
    for op in range(shop.n_operations - 1):
        if jobs[op] == jobs[op + 1]:
            yield shop.job_labels[jobs[op]], shop.operation_labels[op]


def nowait(path: Path) -> fj.Instance:
    shop = fj.read(path, format="jobshop")
    return shop.replace(max_wait=dict.fromkeys(_inner_steps(shop), 0))


def blocking(path: Path) -> fj.Instance:
    shop = fj.read(path, format="jobshop")
    return shop.replace(blocking=dict.fromkeys(_inner_steps(shop), True))


def punctual(path: Path) -> fj.Instance:
    """Baptiste, Flamini and Sourd's. Each operation is a job, and values are 100 times the published ones."""
    n_jobs, n_machines, *numbers = map(Fraction, path.read_text().split())
    machine, duration, due, early, late = (numbers[column::5][: int(n_jobs * n_machines)] for column in range(5))
    return fj.Instance(
        [[{int(one): int(time)}] for one, time in zip(machine, duration, strict=True)],
        after={job: [job - 1] for job in range(len(due)) if job % n_machines},
        due=list(map(int, due)),
        weight=[int(100 * cost) for cost in late],
        earliness=[int(100 * cost) for cost in early],
    )


def openshop(path: Path) -> fj.Instance:
    """A job's operations come in any order, so each is a job here, and they share a resource."""
    n_jobs, n_machines, *durations = map(int, path.read_text().split())
    return fj.Instance(
        [[{op % n_machines: duration}] for op, duration in enumerate(durations[: n_jobs * n_machines])],
        resources={f"J{job}": 1 for job in range(n_jobs)},
        needs={(op, 0): {f"J{op // n_machines}": 1} for op in range(n_jobs * n_machines)},
    )


def laboratory(path: Path) -> fj.Instance:
    """CSPLib's problem 73: tests on any of many boards, with instruments that they share."""
    text = path.read_text()
    boards, instruments = re.findall(r"embedded_board\( '(\w+)'", text), re.findall(r"resource\( '(\w+)'", text)
    tests = re.findall(r"test\( '\w+', (\d+), \[(.*?)\], \[(.*?)\]", text)
    return fj.Instance(
        [[dict.fromkeys(re.findall(r"\w+", allowed) or boards, int(time))] for time, allowed, _ in tests],
        resources=dict.fromkeys(instruments, 1),
        needs={(job, 0): dict.fromkeys(re.findall(r"\w+", test[2]), 1) for job, test in enumerate(tests)},
    )


def tardiness(path: Path, factor: float = 1.3) -> fj.Instance:
    """Singer and Pinedo's: a job is due at a multiple of its work. A fifth of the jobs weigh 4, and a fifth 1."""
    shop = fj.read(path, format="jobshop")
    work = [sum(min(options.values()) for options in job) for job in shop.to_lists()]
    weight = [4 if 5 * job < len(work) else 2 if 5 * job < 4 * len(work) else 1 for job in range(len(work))]
    return shop.replace(due=[int(Fraction(str(factor)) * time) for time in work], weight=weight)


KINDS = {
    "classic": (fj.read, "makespan"),
    "flexible": (fj.read, "makespan"),
    "flowtime": (fj.read, "flowtime"),
    "tardiness": (tardiness, "tardiness"),
    "ovens": (ovens, "tardiness"),
    "project": (project, "makespan"),
    "nowait": (nowait, "makespan"),
    "blocking": (blocking, "makespan"),
    "punctual": (punctual, "tardiness+earliness"),
    "openshop": (openshop, "makespan"),
    "laboratory": (laboratory, "makespan"),
}
