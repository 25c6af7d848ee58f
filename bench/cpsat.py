"""Two CP-SAT models of an instance with whole-number times. Both return the objective's value, or None."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise, permutations

import pyjobshop
from ortools.sat.python import cp_model

import fjssp_sa as fj

WEIGHTS = {"makespan": "weight_makespan", "tardiness": "weight_total_tardiness", "flowtime": "weight_total_flow_time"}


def with_pyjobshop(instance: fj.Instance, objective: str, seconds: float, workers: int) -> int | None:
    constraints, model = instance.constraints, pyjobshop.Model()
    breaks = defaultdict(list)
    for machine, start, end in constraints.get("downtime", ()):
        breaks[machine].append((start, end))
    machines = {label: model.add_machine(breaks=breaks[label]) for label in instance.machine_labels}
    eligible = defaultdict(list)
    for index, operations in enumerate(instance.to_lists()):
        dates = {"release_date": "release", "due_date": "due", "weight": "weight"}
        job = model.add_job(**{name: constraints[key][index] for name, key in dates.items() if key in constraints})
        tasks = [model.add_task(job, allow_breaks="resumable" in constraints) for _ in operations]
        for position, (task, options) in enumerate(zip(tasks, operations, strict=True)):
            for label, duration in options.items():
                model.add_mode(task, machines[label], duration)
                if "setups" in constraints:
                    eligible[label].append((task, constraints["family"][index][position]))
        for before, after in pairwise(tasks):
            model.add_end_before_start(before, after)
    setups = {row[:3]: row[3] for row in constraints.get("setups", ())}
    for label, tasks in eligible.items():
        for (before, one), (after, other) in permutations(tasks, 2):
            if duration := setups.get((label, one, other), setups.get((None, one, other), 0)):
                model.add_setup_time(machines[label], before, after, duration)
    model.set_objective(**{WEIGHTS[objective]: 1})
    result = model.solve(time_limit=seconds, display=False, num_workers=workers)
    return round(result.objective) if result.objective < float("inf") else None


def direct(instance: fj.Instance, objective: str, seconds: float, workers: int) -> int | None:
    """Optional intervals, and a cut on each machine's load. For the makespan without constraints."""
    if instance.constraints or objective != "makespan":
        return None
    jobs, model = instance.to_lists(), cp_model.CpModel()
    horizon = sum(max(options.values()) for job in jobs for options in job)
    makespan = model.new_int_var(0, horizon, "")
    intervals, loads = defaultdict(list), defaultdict(list)
    for job in jobs:
        ready = 0
        for options in job:
            start, end = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
            chosen = {machine: model.new_bool_var("") for machine in options}
            model.add_exactly_one(chosen.values())
            model.add(start >= ready)
            model.add(end == start + sum(duration * chosen[machine] for machine, duration in options.items()))
            for machine, duration in options.items():
                intervals[machine].append(model.new_optional_fixed_size_interval_var(start, duration, chosen[machine], ""))
                loads[machine].append(duration * chosen[machine])
            ready = end
        model.add(makespan >= ready)
    for machine, own in intervals.items():
        model.add_no_overlap(own)
        model.add(makespan >= sum(loads[machine]))
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    return round(solver.objective_value) if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
