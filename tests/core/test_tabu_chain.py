"""The tabu search against naive Python."""

import math
import random

import naive
import numpy as np
import pytest
from plans import naive_times, problem_for, random_plan, schedule_for

import fjssp_sa as fj
from fjssp_sa._core.makespan.tabu_chain import TabuChain
from fjssp_sa.search.compiled.plans import Plan


def loaded(instance, seed):
    chain = TabuChain(problem_for(instance, "makespan").flat, seed)
    chain.load(*random_plan(instance, seed))
    return chain


def makespan(instance, plan):
    assert schedule_for(problem_for(instance, "makespan"), plan).makespan == max(
        end for _, end in naive_times(instance, plan)
    )
    return max(end for _, end in naive_times(instance, plan))


def step(chain):
    """One step, though it may take several grants to pay off the one before."""
    before = chain.state()
    for _ in range(200):
        chain.run(1)
        if not all(map(np.array_equal, before, chain.state())):
            return


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.one_in(2)
def test_every_step_leaves_a_feasible_schedule_of_known_makespan(seed):
    durations = [(0, 0, 1, 2, 3, 5, 8), (0, 0, 0, 1), (1, 2, 3, 50)][seed % 3]
    instance = naive.random_instance(seed, ("release",) * (seed % 2), (3, 9), (1, 7), (1, 5), durations)
    chain = loaded(instance, seed)
    seen = [chain.makespan]
    for _ in range(25):
        step(chain)
        seen.append(makespan(instance, Plan(*chain.state()[:2])))
        assert chain.makespan == seen[-1]
    assert chain.best_terms[0] == min(seen) == makespan(instance, Plan(*chain.best()))


@pytest.mark.parametrize("seed", range(20))
def test_estimates_are_exact_on_one_machine_between_heads_and_tails(seed):
    rng = random.Random(seed)
    jobs = [
        [{f"a{job}": rng.randint(1, 30)}, {"m": rng.randint(9, 20)}, {f"b{job}": rng.randint(1, 30)}]
        for job in range(8)
    ]
    instance = fj.Instance(jobs)
    chain = loaded(instance, seed)
    for _ in range(20):
        before = chain.makespan
        step(chain)
        estimate = chain.state()[2]
        assert chain.makespan == estimate or estimate < chain.makespan <= before or estimate == math.inf


@pytest.mark.parametrize("seed", range(5))
def test_full_machines_exchange_two_operations_in_one_step(seed):
    instance = fj.Instance([[{"a": duration, "b": duration}] for duration in (6, 5, 4, 5)])
    chain = TabuChain(problem_for(instance, "makespan").flat, seed)
    chain.load(np.arange(4, dtype=np.int32), np.array([0, 2, 5, 7], np.int32))  # 6 + 5 against 4 + 5
    step(chain)
    assert chain.makespan == makespan(instance, Plan(*chain.state()[:2])) == 10


@pytest.mark.parametrize("seed", range(5))
def test_of_two_equal_paths_the_one_with_less_machine_time_wins(seed):
    instance = fj.Instance([[{"a": 6}], [{"a": 6, "idle": 8, "quick": 2}], [{"quick": 6}]])
    chain = TabuChain(problem_for(instance, "makespan").flat, seed)
    chain.load(np.arange(3, dtype=np.int32), np.array([0, 1, 4], np.int32))
    step(chain)
    assert chain.makespan == 8 and chain.state()[1].tolist() == [0, 3, 4]


def test_a_late_release_does_not_pin_the_first_operation():
    instance = fj.Instance([[{"m": 5}], [{"m": 5}], [{"m": 5}]], release=[10, 0, 0])
    chain, in_order = TabuChain(problem_for(instance, "makespan").flat, 1), np.arange(3, dtype=np.int32)
    chain.load(in_order, in_order)
    chain.run(100)
    assert chain.best_terms[0] == 15


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.one_in(2)
def test_it_finds_the_optimum_of_a_tiny_shop(seed):
    instance = naive.random_instance(seed, jobs=(3, 3), operations=(2, 2), machines=(2, 3), durations=(1, 2, 3, 5, 8))
    chain = loaded(instance, seed)
    chain.run(20_000)
    assert chain.best_terms[0] == naive.Shop(instance).optima()["makespan"][0]
