"""Starts, children and their tabu search, in the default method."""

import itertools
import random

import numpy as np
import pytest
from plans import problem_for, random_plan, schedule_for

import fjssp_sa as fj
from fjssp_sa.search.fast.breeding import Breeding
from fjssp_sa.search.fast.construction import Rules
from fjssp_sa.search.fast.population import Population
from fjssp_sa.search.parameters.breeding import GENERATIONS
from fjssp_sa.search.parameters.strategy import SEGMENTS


def interlocking(size, cuts, seed):
    """Each machine's time is cut at random. A piece goes to the job that has waited longest, so 10,000 is optimal."""
    rng, jobs, ready = random.Random(seed), [], []
    rows = [[0, *sorted(rng.sample(range(1, 10_000), cuts)), 10_000] for _ in range(size)]
    for start, end, machine in sorted((*pair, m) for m, row in enumerate(rows) for pair in itertools.pairwise(row)):
        free = [job for job, time in enumerate(ready) if time <= start and machine not in jobs[job][-1]]
        if not free:
            free, jobs, ready = [len(jobs)], [*jobs, []], [*ready, 0]
        job = min(free, key=ready.__getitem__)
        jobs[job].append({machine: end - start})
        ready[job] = end
    return fj.Instance(jobs)


def test_long_jobs_interlock_better_from_a_paced_start(monkeypatch):
    instance = interlocking(50, 60, 3)

    def makespans():
        return [fj.solve(instance, iterations=3_000_000, seed=seed, threads=2).makespan for seed in (1, 2)]

    paced = makespans()
    monkeypatch.setattr(Rules, "paced", lambda *_: None)
    assert max(paced) < 0.95 * min(makespans())


def test_the_paced_start_is_a_founder_of_a_population(monkeypatch):
    starts, founders, paced, found = [], [], Rules.paced, Breeding.found
    monkeypatch.setattr(Rules, "paced", lambda *given: starts.append(paced(*given)) or starts[-1])
    monkeypatch.setattr(Breeding, "found", lambda self, plans: founders.extend(plans) or found(self, plans))
    fj.solve(interlocking(30, 30, 1), iterations=10**9, seed=1, threads=2, callback=lambda _: bool(founders))
    assert any(plan is starts[0] for plan in founders)


def test_short_jobs_get_no_paced_start():
    problem = problem_for(fj.generate(jobs=30, machines=5, seed=1), "makespan")
    assert Rules(problem).paced(problem.routing.first_option[:-1]) is None


def couple(instance, seed):
    problem = problem_for(instance, "makespan")
    population = Population(problem, 2, has_tabu=True)
    for plan in (random_plan(instance, seed), random_plan(instance, seed + 50)):
        population.add(problem.cost(plan), plan)
    population.select(0)
    return population


@pytest.mark.parametrize("seed", range(10))
def test_a_spliced_child_has_the_machines_of_one_parent_early_and_of_the_other_late(tuned, seed):
    tuned(GENERATIONS, splicing=1)
    instance = fj.generate(jobs=12, machines=6, flexibility=4, seed=seed)
    population = couple(instance, seed)
    (mother, father), child = population.members, population.child(0, np.random.default_rng(seed))
    paternal, maternal = (mother.time[child.option != other.plan.option] for other in (mother, father))
    assert paternal.max() < maternal.min() or maternal.max() < paternal.min()
    assert fj.check(instance, schedule_for(population.problem, child)) == []


@pytest.mark.parametrize("seed", range(10))
def test_a_relinked_child_keeps_every_order_that_its_parents_share(tuned, seed):
    tuned(GENERATIONS, splicing=0, relinking=1)
    population = couple(fj.generate(jobs=6, machines=4, flexibility=1, seed=seed), seed)
    problem, rng = population.problem, np.random.default_rng(seed)
    parents = [member.plan for member in population.members]

    def orders(plan):
        machine = problem.routing.machine[plan.option]
        return {(a, b) for a, b in itertools.combinations(plan.order.tolist(), 2) if machine[a] == machine[b]}

    children = [orders(population.child(0, rng)) for _ in range(12)]
    assert all(orders(parents[0]) & orders(parents[1]) <= child for child in children)
    assert any(child not in map(orders, parents) for child in children)


@pytest.mark.parametrize("threads", [2, 3])
def test_threads_share_one_anneal_of_a_large_job_shop(tuned, threads):
    instance = fj.generate(jobs=80, machines=80, operations=80, flexibility=1, seed=1)

    def solve():
        return fj.solve(instance, iterations=1_500_000, seed=1, threads=threads)

    shared = solve()
    assert solve().schedule == shared.schedule and shared.iterations == 1_500_000
    tuned(SEGMENTS, smallest=10**9)
    assert shared.makespan < solve().makespan


@pytest.mark.parametrize("iterations", [1, 25, 40_000])
@pytest.mark.parametrize("seed", range(4))
def test_segments_keep_frozen_work_releases_and_operations_of_no_length(tuned, seed, iterations):
    tuned(SEGMENTS, smallest=30)
    bare = fj.generate(jobs=15, machines=15, flexibility=1.3, min_duration=0, max_duration=9, seed=seed)
    instance = bare.replace(release=list(range(15)))
    old = fj.solve(instance, iterations=0).schedule
    new = fj.solve(instance, initial=old, freeze_before=20, iterations=iterations, seed=seed, threads=4).schedule
    assert fj.check(instance, new) == [] and new.makespan <= old.makespan
    assert new.start[old.start < 20].tolist() == old.start[old.start < 20].tolist()


def test_a_classic_job_shop_is_solved(public):
    assert fj.solve(public("ft10"), iterations=30_000_000, seed=1, threads=2, target=930).makespan == 930
