"""Fitting a dispatching rule to a shop."""

import time

import naive
import pytest
from plans import naive_times, problem_for

import fjssp_sa as fj
from fjssp_sa.search.control.limits import Limits
from fjssp_sa.search.control.run import Run
from fjssp_sa.search.fast.construction import Rules
from fjssp_sa.search.fast.tuning import tune

SHOP = naive.random_instance(2, ("release", "setups"), jobs=(150, 150), operations=(3, 5), machines=(6, 6))


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("objective", ["makespan", "tardiness", "flowtime"])
def test_a_fitted_rule_beats_the_fixed_ones_within_its_share(objective, threads):
    problem, budget = problem_for(SHOP, objective), 80 * SHOP.n_operations
    run, rules = Run(problem, Limits(iterations=budget), 1, threads, None, time.perf_counter()), Rules(problem)
    fixed = min(cost for cost, _ in rules.portfolio())
    tune(run, rules, 0.5)
    run.close()
    assert run.best.cost == rules.cost < fixed
    assert run.best.cost.value == naive.Shop(SHOP).value(naive_times(SHOP, run.best.plan), objective)
    assert 0 < run.iterations < budget / 2 + threads * SHOP.n_operations


@pytest.mark.parametrize("iterations", [1, 700, 300_000])
def test_a_run_that_fits_its_rule_repeats_and_keeps_its_limit(iterations):
    first, second = (fj.solve(SHOP, objective="tardiness", iterations=iterations, seed=1, threads=2) for _ in "ab")
    assert first.schedule == second.schedule
    assert first.iterations == iterations
