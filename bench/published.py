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


def _sections(path: Path) -> list[list[list[int]]]:
    """Of a file of PSPLIB's, the rows of its arcs, of its steps and of its capacities."""
    parts = re.split(r"PRECEDENCE RELATIONS|REQUESTS/DURATIONS|RESOURCE ?AVAILABILITIES", path.read_text())[1:]
    return [[list(map(int, row.split())) for row in re.findall(r"(?m)^[ \t]*\d[\d \t]*$", part)] for part in parts]


def _numbered(prefix: str, amounts: list[int]) -> dict[str, int]:
    return {f"{prefix}{number}": amount for number, amount in enumerate(amounts)}


def project(path: Path) -> fj.Instance:
    """PSPLIB's, as one job on an unlimited machine."""
    arcs, steps, (counts,) = _sections(path)
    return fj.Instance(
        [{op: {"Site": duration} for op, _, duration, *_ in steps}],
        after={(0, op): [(0, row[0]) for row in arcs if op in row[3:]] for op, *_ in steps},
        unlimited=["Site"],
        resources=_numbered("R", counts),
        needs={(0, row[0]): _numbered("R", row[3:]) for row in steps},
    )


def modes(path: Path) -> fj.Instance:
    """The same with several ways to do each step, which draw on two budgets."""
    arcs, rows, (counts,) = _sections(path)
    ways = {op: [rows.pop(0)[-5:] for _ in range(count)] for op, count, *_ in arcs}
    return fj.Instance(
        [{op: [("Site", way[0]) for way in own] for op, own in ways.items()}],
        after={(0, op): [(0, row[0]) for row in arcs if op in row[3:]] for op in ways},
        unlimited=["Site"],
        resources=_numbered("R", counts[:2]),
        needs={(0, op): [_numbered("R", way[1:3]) for way in own] for op, own in ways.items()},
        materials=list(_numbered("N", counts[2:]).items()),
        consumes={(0, op): [_numbered("N", way[3:]) for way in own] for op, own in ways.items()},
    )


def stock(path: Path) -> fj.Instance:
    """Koné, Artigues, Lopez and Mongeau's projects, whose steps take and make materials unless they have no length."""
    (_, n_resources, _), capacities, *rows = (
        list(map(int, line.split())) for line in path.read_text().splitlines() if line.strip()
    )
    counts, stocks = capacities[:n_resources], capacities[n_resources:]
    steps, flows = dict(enumerate(rows, 1)), slice(1 + n_resources, 1 + n_resources + 2 * len(stocks))
    return fj.Instance(
        [{op: {"Site": row[0]} for op, row in steps.items()}],
        after={(0, op): [(0, other) for other, row in steps.items() if op in row[flows.stop + 1 :]] for op in steps},
        unlimited=["Site"],
        resources=_numbered("R", counts),
        needs={(0, op): _numbered("R", row[1 : flows.start]) for op, row in steps.items()},
        materials=list(_numbered("N", stocks).items()),
        consumes={(0, op): _numbered("N", row[flows][::2]) for op, row in steps.items() if row[0]},
        produces={(0, op): _numbered("N", row[flows][1::2]) for op, row in steps.items() if row[0]},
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
    "stock": (stock, "makespan"),
    "modes": (modes, "makespan"),
}
