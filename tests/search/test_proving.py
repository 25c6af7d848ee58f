"""Proofs of optimality, as a caller of `solve` sees them."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from plans import problem_for

import fjssp_sa as fj
from fjssp_sa.search.fast.proving import Provers

SHOP = fj.generate(jobs=7, machines=7, flexibility=1, seed=3)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_proof_ends_the_run_and_raises_the_bound_of_that_run_alone(threads):
    weak = fj.solve(SHOP, iterations=0).lower_bound
    first, second = (fj.solve(SHOP, iterations=50_000_000, seed=1, threads=threads) for _ in "ab")
    assert weak < first.lower_bound == first.makespan
    assert first.stop_reason == "lower_bound" and first.iterations < 25_000_000
    assert first.schedule == second.schedule
    assert fj.solve(SHOP, iterations=0).lower_bound == weak


def test_a_workers_proof_reaches_the_result():
    with ThreadPoolExecutor(2) as pool:
        result = fj.solve(SHOP, iterations=20_000_000, seed=1, threads=2, executor=pool)
    assert (result.lower_bound, result.stop_reason) == (result.makespan, "lower_bound")


def test_it_gets_a_share_only_of_an_ample_budget_in_a_shop_that_it_models():
    def share(instance, iterations, objective="makespan"):
        return Provers.share(problem_for(instance, objective), iterations)

    assert 0 == share(SHOP, 10_000) < share(SHOP, 200_000) < share(SHOP, 10**9) == 0.6
    assert share(SHOP, 10**9, "flowtime") == share(fj.Instance([[{"a": 0}], [{"a": 1}]]), 10**9) == 0
    assert share(fj.generate(jobs=3, machines=3, constraints=True, seed=1), 10**9) == 0


def test_the_narrow_optimum_of_a_nearly_classic_job_shop(public):
    result = fj.solve(public("setb4xyz"), iterations=160_000_000, seed=1, threads=2)
    assert result.makespan == result.lower_bound == 902
