"""Seeded shops with work centers and real constraints. One size and seed give one routing, whatever the kind."""

from __future__ import annotations

import random
from itertools import permutations

import fjssp_sa as fj

OBJECTIVES = {"setups": "makespan", "shifts": "makespan", "due": "tardiness", "flow": "flowtime", "all": "tardiness"}
OBJECTIVES["factory"] = "tardiness"
DAY, OPEN, SERVICE = 1440, 960, 180  # minutes


def routing(operations: int, seed: int) -> tuple[list[list[dict[str, int]]], list[str]]:
    """The jobs and the machines. An operation can run on any machine of one center, each at its own pace."""
    rng = random.Random(f"routing {operations} {seed}")
    centers = [
        {f"W{center}-{unit}": rng.uniform(0.8, 1.3) for unit in range(rng.choice((1, 2, 2, 3, 4)))}
        for center in range(round(operations**0.4 / 2))
    ]
    jobs = []
    while operations:
        steps = rng.choices(centers, [len(center) for center in centers], k=min(rng.randint(4, 12), operations))
        operations -= len(steps)
        bases = [rng.randint(10, 110) for _ in steps]
        jobs.append(
            [{name: round(base * pace) for name, pace in step.items()} for base, step in zip(bases, steps, strict=True)]
        )
    return jobs, [name for center in centers for name in center]


def shop(kind: str, operations: int, seed: int) -> fj.Instance:
    if kind == "factory":
        return factory(operations, seed)
    jobs, machines = routing(operations, seed)
    instance = fj.Instance(jobs, machines=machines, name=f"{kind}-{operations}-{seed}")
    rng = random.Random(f"constraints {operations} {seed}")
    work = [sum(min(options.values()) for options in job) for job in jobs]
    stretch = 1.9 if kind == "all" else 1.1
    span = stretch * sum(work) / len(machines)
    if kind in ("setups", "all"):
        family = [rng.randrange(8) for _ in jobs]
        setups = [(None, *pair, rng.randint(10, 60)) for pair in permutations(range(8), 2)]
        instance = instance.replace(family=family, setups=setups, staffed_setups=False)
    if kind in ("shifts", "all"):
        end = (int(4 * span / OPEN) + 7) * DAY
        nights = [(None, morning + OPEN, morning + DAY) for morning in range(0, end, DAY)]
        services = [
            (name, start, start + SERVICE)
            for name in machines
            for start in range(rng.randrange(7) * DAY + rng.randrange(OPEN - SERVICE), end, 7 * DAY)
        ]
        instance = instance.replace(downtime=nights + services)
    if kind in ("due", "flow", "all"):
        release, weight, due = [], [], []
        for length in work:
            release.append(round(rng.uniform(0, 0.6 * span)))
            weight.append(rng.choice((1, 1, 2, 2, 4)))
            due.append(None if kind == "flow" else round(release[-1] + stretch * length + rng.uniform(0, 0.4 * span)))
        instance = instance.replace(release=release, weight=weight, due=due)
    return instance


def factory(operations: int, seed: int) -> fj.Instance:
    """Every third job joins the two before it halfway. A center of three or four machines has one person fewer."""
    base, rng = shop("all", operations, seed), random.Random(f"factory {operations} {seed}")
    jobs, after, wait = base.to_lists(), {}, {}
    for job in range(2, len(jobs), 3):
        middle = len(jobs[job]) // 2
        after[job, middle] = [job - 2, job - 1, *[(job, middle - 1)] * (middle > 0)]
    for job, steps in enumerate(jobs):
        for step, options in enumerate(steps):
            if rng.random() < 0.1:
                wait[job, step] = rng.randint(30, 240)
            if len(options) > 2:
                people = [f"{next(iter(options)).split('-')[0]}-P{number}" for number in range(len(options) - 1)]
                steps[step] = {(name, person): time for name, time in options.items() for person in people}
    awaited = {job for before in after.values() for job in before}
    wait = {(job, step): time for (job, step), time in wait.items() if step + 1 < len(jobs[job]) or job in awaited}
    hall = {name: int(name[1:].split("-")[0]) % 3 for name in base.machine_labels}
    transport = [(one, other, 15) for one, other in permutations(hall, 2) if hall[one] != hall[other]]
    links = {"after": after, "wait": wait, "transport": transport}
    return fj.Instance(jobs, name=f"factory-{operations}-{seed}", machines=list(hall), **base.constraints, **links)
