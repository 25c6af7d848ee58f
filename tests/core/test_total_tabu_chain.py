"""Tabu search for a sum over jobs, against naive Python."""

import naive
import numpy as np
import pytest
from plans import naive_ranks, problem_for, random_plan, schedule_for

import fjssp_sa as fj
from fjssp_sa._core.makespan.total_tabu_chain import TotalTabuChain
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.fast.finishing import Finishers

OBJECTIVES = ["tardiness", "flowtime", "late+makespan+2*tardiness", "late,flowtime"]


def steps(problem, start, seed, count):
    """The state after each step. It may take several grants to pay off the one before."""
    chain = TotalTabuChain(problem.flat, seed, problem.evaluator)
    chain.load(*start)
    states = [chain.state()]
    for _ in range(8 * count):
        chain.run(1)
        if not all(map(np.array_equal, states[-1][:2], chain.state())):
            states.append(chain.state())
    return chain, states


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(12))
def test_every_step_leaves_a_feasible_schedule_and_the_best_is_kept(seed, objective):
    features = ("release",) * (seed % 2) + ("holds",) * (seed % 3 == 0)
    instance = naive.random_instance(seed, features, (3, 11), (1, 7), (1, 5), durations=(1, 1, 2, 3, 50))
    problem = problem_for(instance, objective)
    chain, states = steps(problem, random_plan(instance, seed), seed, 25)
    seen = [naive_ranks(instance, Plan(*state[:2]), objective) for state in states]
    cost, plan = problem.best_of(chain)
    assert cost.ranks == min(seen) == naive_ranks(instance, plan, objective)
    assert all(fj.check(instance, schedule_for(problem, Plan(*state[:2]))) == [] for state in states)


@pytest.mark.parametrize("seed", range(12))
def test_where_jobs_share_one_machine_an_estimate_is_exact_or_too_low(seed):
    times = np.random.default_rng(seed).integers(1, 30, (9, 3)).tolist()
    instance = fj.Instance([[{f"a{job}": a}, {"m": m}, {f"b{job}": b}] for job, (a, m, b) in enumerate(times)])
    _, states = steps(problem_for(instance, "flowtime"), random_plan(instance, seed), seed, 40)
    estimates, energies = np.array([state[2:] for state in states[1:]]).T
    assert (estimates <= energies * 1.0001).all() and np.isclose(estimates, energies).mean() > 0.5


def test_a_block_longer_than_it_looks_at():
    instance = fj.Instance([[{"m": 40 - job}] for job in range(40)])
    problem, order = problem_for(instance, "flowtime"), np.arange(40, dtype=np.int32)
    chain = TotalTabuChain(problem.flat, 1, problem.evaluator)
    chain.load(order, order)
    chain.run(200_000)
    assert schedule_for(problem, Plan(*chain.best())).value("flowtime") <= 1.01 * np.arange(1, 41).cumsum().sum()


def test_it_finishes_the_anneals_of_a_job_shop(monkeypatch):
    calls, finish = [], Finishers.finish
    monkeypatch.setattr(Finishers, "finish", lambda *given: calls.append(1) or finish(*given))
    shop = fj.generate(jobs=10, machines=8, operations=8, flexibility=1, seed=1)
    fj.solve(shop, objective="flowtime", iterations=200_000, seed=1)
    assert calls
