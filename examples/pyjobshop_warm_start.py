"""Warm-start CP-SAT, through PyJobShop, with a tenth of its time spent on annealing.

python pyjobshop_warm_start.py INSTANCE [SECONDS] [SEED]
"""

import sys
from itertools import pairwise

import pyjobshop

import fjssp_sa as fj


def build(instance: fj.Instance) -> pyjobshop.Model:
    """Tasks and modes are added in the instance's own order, so that indices carry over."""
    if instance.operator_labels or set(instance.constraints) - {"due", "weight"}:
        sys.exit("this example models plain shops only; bench/cpsat.py has more constraints")
    model = pyjobshop.Model()
    machines = {label: model.add_machine() for label in instance.machine_labels}
    for operations in instance.to_lists():
        job = model.add_job()
        tasks = [model.add_task(job) for _ in operations]
        for task, options in zip(tasks, operations, strict=True):
            for label, duration in options.items():
                model.add_mode(task, machines[label], duration)
        for before, after in pairwise(tasks):
            model.add_end_before_start(before, after)
    return model


def as_solution(model: pyjobshop.Model, schedule: fj.Schedule) -> pyjobshop.Solution:
    counts, data = schedule.instance.option_counts, model.data()
    modes = counts.cumsum() - counts + schedule.encode()[1]
    rows = zip(modes.tolist(), schedule.start.tolist(), schedule.end.tolist(), strict=True)
    tasks = [pyjobshop.ScheduledTask(mode, data.modes[mode].resources, start, end) for mode, start, end in rows]
    return pyjobshop.Solution(data, tasks)


def main(path: str, seconds: str = "5", seed: str = "1") -> None:
    instance, budget = fj.read(path), float(seconds)
    model = build(instance)
    options = {"display": False, "num_workers": 2, "random_seed": int(seed)}
    print(f"alone: {model.solve(time_limit=budget, **options).objective:g}")
    start = fj.solve(instance, time_limit=budget / 10, threads=2, seed=int(seed)).schedule
    result = model.solve(time_limit=budget * 9 / 10, initial_solution=as_solution(model, start), **options)
    print(f"with fjssp-sa: {result.objective:g}")


if __name__ == "__main__":
    main(*sys.argv[1:])
