"""Two CP-SAT models of an instance with whole-number times. Both return the objective's value, or None."""

from __future__ import annotations

from collections import defaultdict
from itertools import permutations
from typing import NamedTuple

import pyjobshop
from ortools.sat.python import cp_model

import fjssp_sa as fj
from fjssp_sa.api.instance import shop_of
from fjssp_sa.model.features import FIRST_VERSION

WEIGHTS = {"makespan": "weight_makespan", "tardiness": "weight_total_tardiness", "flowtime": "weight_total_flow_time"}


class Visit(NamedTuple):
    start: cp_model.IntVar
    duration: int
    chosen: cp_model.IntVar
    family: object


def setup_time(setups: dict, machine: object, before: object, after: object) -> int:
    return setups.get((machine, before, after), setups.get((None, before, after), 0))


def with_pyjobshop(instance: fj.Instance, objective: str, seconds: float, workers: int) -> int | None:
    """An operator is a second machine. PyJobShop has no transport, so it gets the easier shop without."""
    constraints, model, precedence = instance.constraints, pyjobshop.Model(), shop_of(instance).precedence
    breaks = defaultdict(list)
    for owner, start, end in constraints.get("downtime", ()):
        breaks[owner].append((start, end))
    machines = {label: model.add_machine(breaks=breaks[label]) for label in instance.machine_labels}
    people = {
        label: model.add_machine(breaks=breaks[(None, label) if label in machines else label])
        for label in instance.operator_labels
    }
    eligible, tasks = defaultdict(dict), []
    for index, operations in enumerate(instance.to_lists()):
        dates = {"release_date": "release", "due_date": "due", "weight": "weight"}
        job = model.add_job(**{name: constraints[key][index] for name, key in dates.items() if key in constraints})
        for position, options in enumerate(operations):
            tasks.append(model.add_task(job, allow_breaks="resumable" in constraints))
            for means, duration in options.items():
                label, *operator = means if isinstance(means, tuple) else [means]
                model.add_mode(tasks[-1], [machines[label], *map(people.get, operator)], duration)
                if "setups" in constraints:
                    eligible[label][len(tasks) - 1] = constraints["family"][index][position]
    for before, after in zip(precedence.before, precedence.after, strict=True):
        model.add_end_before_start(tasks[before], tasks[after], int(precedence.wait[before]))
    setups = {row[:3]: row[3] for row in constraints.get("setups", ())}
    for label, families in eligible.items():
        for (before, one), (after, other) in permutations(families.items(), 2):
            if duration := setup_time(setups, label, one, other):
                model.add_setup_time(machines[label], tasks[before], tasks[after], duration)
    model.set_objective(**{WEIGHTS[objective]: 1})
    result = model.solve(time_limit=seconds, display=False, num_workers=workers)
    return round(result.objective) if result.objective < float("inf") else None


def direct(
    instance: fj.Instance, objective: str, seconds: float, workers: int, initial: fj.Schedule | None = None
) -> int | None:
    """Optional intervals, a cut on each machine's load, and a circuit per machine for setups."""
    constraints, jobs, model = instance.constraints, instance.to_lists(), cp_model.CpModel()
    if "resumable" in constraints or shop_of(instance).features - FIRST_VERSION:
        return None
    release, weight = constraints.get("release", [0] * len(jobs)), constraints.get("weight", [1] * len(jobs))
    horizon = shop_of(instance).horizon
    makespan = model.new_int_var(0, horizon, "")
    intervals, visits, costs = defaultdict(list), defaultdict(list), []
    hints = iter(initial.records() if initial else ())
    for index, job in enumerate(jobs):
        ready = release[index]
        for position, options in enumerate(job):
            start, end = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
            chosen = {machine: model.new_bool_var("") for machine in options}
            model.add_exactly_one(chosen.values())
            if hint := next(hints, None):
                model.add_hint(start, hint["start"])
                model.add_hint(chosen[hint["machine"]], True)
            model.add(start >= ready)
            model.add(end == start + sum(duration * chosen[machine] for machine, duration in options.items()))
            family = constraints["family"][index][position] if "family" in constraints else None
            for machine, duration in options.items():
                interval = model.new_optional_fixed_size_interval_var(start, duration, chosen[machine], "")
                intervals[machine].append(interval)
                visits[machine].append(Visit(start, duration, chosen[machine], family))
            ready = end
        model.add(makespan >= ready)
        if objective != "makespan":
            late = model.new_int_var(0, 2 * horizon, "")
            model.add_max_equality(
                late, [0, ready - (constraints["due"] if objective == "tardiness" else release)[index]]
            )
            costs.append(weight[index] * late)
    for machine, start, end in constraints.get("downtime", ()):
        intervals[machine].append(model.new_fixed_size_interval_var(start, end - start, ""))
    setups = {row[:3]: row[3] for row in constraints.get("setups", ())}
    for machine, on_machine in visits.items():
        model.add_no_overlap(intervals[machine])
        model.add(makespan >= sum(visit.duration * visit.chosen for visit in on_machine))
        if setups:
            add_setups(model, machine, on_machine, setups)
    model.minimize(sum(costs) if costs else makespan)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    if initial:
        complete_hint(model)
        solver.parameters.cp_model_probing_level = 0  # which can take all the time that there is, given setups
    return round(solver.objective_value) if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None


def complete_hint(model: cp_model.CpModel) -> None:
    """Work out the variables that follow from those hinted, since CP-SAT may make nothing of a partial hint."""
    solver = cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    assert solver.solve(model) == cp_model.OPTIMAL, "CP-SAT rejects the schedule"
    model.clear_hints()
    for index, value in enumerate(solver.response_proto.solution):
        model.add_hint(model.get_int_var_from_proto_index(index), value)


def add_setups(model: cp_model.CpModel, machine: object, visits: list[Visit], setups: dict) -> None:
    arcs = [(0, 0, model.new_bool_var(""))]
    for node, visit in enumerate(visits, 1):
        arcs += [(0, node, model.new_bool_var("")), (node, 0, model.new_bool_var("")), (node, node, ~visit.chosen)]
    for (one, before), (other, after) in permutations(enumerate(visits, 1), 2):
        arcs.append((one, other, model.new_bool_var("")))
        gap = before.duration + setup_time(setups, machine, before.family, after.family)
        model.add(after.start >= before.start + gap).only_enforce_if(arcs[-1][2])
    model.add_circuit(arcs)
