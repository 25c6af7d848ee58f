"""Adaptive large neighborhood search with the `alns` package, whose operators are steps of an Engine.

python alns_destroy_repair.py INSTANCE [SECONDS] [SEED]
"""

import copy
import sys

import numpy as np
from alns import ALNS
from alns.accept import SimulatedAnnealing
from alns.select import RouletteWheel
from alns.stop import MaxRuntime

import fjssp_sa as fj


class Plan:
    """What ALNS calls a state: an engine, and the jobs that were taken out of it."""

    def __init__(self, engine: fj.Engine, instance: fj.Instance) -> None:
        self.engine, self.instance, self.removed = engine, instance, []

    def objective(self) -> float:
        return self.engine.value

    def without(self, jobs: list[int]) -> "Plan":
        """ALNS keeps the old state, so the change is made in a copy."""
        plan = Plan(copy.deepcopy(self.engine), self.instance)
        plan.removed = plan.engine.remove(jobs)
        return plan


def remove_random_jobs(plan: Plan, rng: np.random.Generator) -> Plan:
    return plan.without(rng.integers(plan.instance.n_jobs, size=rng.integers(1, 4)).tolist())


def remove_the_last_job(plan: Plan, rng: np.random.Generator) -> Plan:
    """With another, which may be what holds it up."""
    last = plan.instance.operation_jobs[plan.engine.end.argmax()]
    return plan.without([last, rng.integers(plan.instance.n_jobs)])


def insert_job_by_job(plan: Plan, rng: np.random.Generator) -> Plan:
    plan.engine.repair(jobs=rng.permutation(plan.removed))
    plan.engine.shift_left()
    return plan


def dispatch_by_a_rule(plan: Plan, rng: np.random.Generator) -> Plan:
    plan.engine.repair(rule=str(rng.choice(["mwkr", "mopnr", "fifo"])))
    plan.engine.shift_left()
    return plan


def main(path: str, seconds: str = "5", seed: str = "1") -> None:
    instance = fj.read(path)
    engine = fj.Engine(instance)
    first = engine.repair(rule="mwkr")
    print(f"by a rule: {first}")
    search = ALNS(np.random.default_rng(int(seed)))
    for destroy in (remove_random_jobs, remove_the_last_job):
        search.add_destroy_operator(destroy)
    for repair in (insert_job_by_job, dispatch_by_a_rule):
        search.add_repair_operator(repair)
    select = RouletteWheel(scores=[10, 4, 2, 1], decay=0.9, num_destroy=2, num_repair=2)
    accept = SimulatedAnnealing(start_temperature=first / 100, end_temperature=first / 500, step=0.9999)
    best = search.iterate(Plan(engine, instance), select, accept, MaxRuntime(float(seconds))).best_state
    print(f"by ALNS: {best.engine.schedule.makespan}")


if __name__ == "__main__":
    main(*sys.argv[1:])
