"""What an outer optimizer or a learning agent pays for each call. It prints Markdown."""

from __future__ import annotations

import argparse
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import median
from time import perf_counter

import numpy as np

import fjssp_sa as fj

IMPORT = "import numpy, time; t = time.perf_counter(); from fjssp_sa import {}; print(time.perf_counter() - t)"


def seconds(call: Callable[[], object], repeats: int) -> float:
    """The median."""
    times = []
    for _ in range(repeats):
        started = perf_counter()
        call()
        times.append(perf_counter() - started)
    return median(times)


def brief_calls(name: str, shop: fj.Instance) -> None:
    rng, usual, plan = (
        np.random.default_rng(1),
        shop.option_durations,
        fj.solve(shop, iterations=10_000, seed=1).schedule,
    )
    for title, initial in (("", None), (", from the old plan", plan)):

        def call(initial: fj.Schedule | None = initial) -> None:
            changed = shop.replace(durations=usual + rng.integers(3, size=len(usual)))
            fj.solve(changed, initial=initial, iterations=1000, seed=1)

        print(f"| `replace` and 1,000 iterations, {name}{title} | {1000 * seconds(call, 500):.2f} ms |")


def episode_in_numpy(shop: fj.Instance, count: int) -> np.ndarray:
    """A job shop with no rule but the routing. Each step takes the job that can start soonest."""
    shape, rows, jobs = (shop.n_jobs, -1), np.arange(count), np.arange(shop.n_jobs)
    machine, duration = shop.option_machines.reshape(shape), shop.option_durations.reshape(shape)
    step, job_free = np.zeros((2, count, shop.n_jobs), np.int64)
    machine_free, last = np.zeros((count, shop.n_machines), np.int64), machine.shape[1] - 1
    for _ in range(shop.n_operations):
        wanted = machine[jobs, step.clip(max=last)]
        start = np.where(step <= last, np.maximum(job_free, np.take_along_axis(machine_free, wanted, 1)), np.inf)
        job = start.argmin(axis=1)
        job_free[rows, job] = machine_free[rows, wanted[rows, job]] = start[rows, job] + duration[job, step[rows, job]]
        step[rows, job] += 1
    return job_free.max(axis=1)


def episode(engines: fj.Engines, steps: int) -> np.ndarray:
    engines.reset()
    for _ in range(steps):
        engines.place(engines.candidates().start.argmin(axis=1))
    return engines.value


def steps(count: int) -> None:
    shop = fj.generate(jobs=10, machines=5, flexibility=1, seed=1)
    engines, size = fj.Engines(shop, count=count, fill_gaps=False), shop.n_operations
    assert (episode(engines, size) == episode_in_numpy(shop, count)).all()
    ours, numpy = (
        size * count / seconds(call, 30)
        for call in (lambda: episode(engines, size), lambda: episode_in_numpy(shop, count))
    )
    print(f"| steps a second in {count:,} plans of 10 jobs by 5 machines | {ours:,.0f}; plain NumPy {numpy:,.0f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path, help="a folder that has mk10, at any depth")
    brief_calls("mk10", fj.read(next(parser.parse_args().instances.rglob("mk10.*"))))
    brief_calls("12 operations", fj.generate(jobs=4, machines=3, seed=1))
    for count in (1, 16, 256, 4096):
        steps(count)
    for names in ("solve", "solve, read"):
        times = [float(subprocess.check_output([sys.executable, "-c", IMPORT.format(names)])) for _ in range(7)]
        print(f"| importing {names}, after NumPy | {median(times):.3f} s |")


if __name__ == "__main__":
    main()
