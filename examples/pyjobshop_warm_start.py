"""Warm-start CP-SAT, through PyJobShop, with a tenth of its time spent on annealing.

python pyjobshop_warm_start.py INSTANCE [SECONDS] [SEED]
"""

import sys
from itertools import pairwise

import pyjobshop

import fjssp_sa as fj


def build(instance: fj.Instance) -> pyjobshop.Model:
    """Any PyJobShop model would do. This one is read from a file of ours."""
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


def main(path: str, seconds: str = "5", seed: str = "1") -> None:
    model, budget = build(fj.read(path)), float(seconds)
    options = {"display": False, "num_workers": 2, "random_seed": int(seed)}
    print(f"alone: {model.solve(time_limit=budget, **options).objective:g}")
    data = model.data()
    instance, objective = fj.from_pyjobshop(data), fj.pyjobshop_objective(data)
    start = fj.solve(instance, objective=objective, time_limit=budget / 10, threads=2, seed=int(seed)).schedule
    result = model.solve(time_limit=budget * 9 / 10, initial_solution=fj.to_pyjobshop(start, data), **options)
    print(f"with fjssp-sa: {result.objective:g}")


if __name__ == "__main__":
    main(*sys.argv[1:])
