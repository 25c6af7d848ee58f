"""The default method's kernels against naive Python."""

import itertools
import math
import random

import naive
import numpy as np
import pytest
from plans import naive_ranks, naive_times, problem_for, random_plan

import fjssp_sa as fj
from fjssp_sa._core.common import shop as shop_module
from fjssp_sa._core.makespan.sweep_chain import SweepChain
from fjssp_sa.api.instance import shop_of
from fjssp_sa.search.compiled.flat_shop import flat_shop
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.fast.construction import Rules
from fjssp_sa.search.fast.cooling.one_machine import OneMachineCooling
from fjssp_sa.search.fast.cooling.turns import TurnCooling


@pytest.mark.parametrize("seed", range(30))
def test_the_sweeps_energy_is_the_log_of_the_sum_over_paths(seed):
    instance, smoothing = (
        naive.random_instance(seed, ("graph", "waits")[: seed % 3], durations=(1, 2, 3, 500, 900)),
        10.0,
    )
    plan, shop = random_plan(instance, seed), naive.Shop(instance)
    log_head, last = {}, {}
    for op in plan.order.tolist():
        machine = shop_of(instance).routing.machine[plan.option[op]]
        is_first = all(shop.job[other] != shop.job[op] for other in shop.before[op])
        by_job = np.logaddexp.reduce(
            [0] * is_first + [log_head[other] + shop.wait[other] / smoothing for other in shop.before[op]]
        )
        log_head[op] = np.logaddexp(by_job, last.get(machine, -math.inf))
        log_head[op] += shop_of(instance).routing.duration[plan.option[op]] / smoothing
        last[machine] = log_head[op]
    expected = np.logaddexp.reduce([log_head[op] for op in np.flatnonzero(shop_of(instance).precedence.is_final)])
    chain = SweepChain(flat_shop(shop_of(instance)), seed)
    chain.load(*plan)
    chain.heat(smoothing, 1, 1, 0)
    assert chain.energies()[1] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("seed", range(90))
@pytest.mark.one_in(3)
def test_sweeps_score_moves_exactly_and_know_their_makespan(seed):
    features = ("release",) * (seed % 2) + ("graph",) * (seed % 3 > 0) + ("waits",) * (seed % 5 > 2)
    instance = naive.random_instance(seed, features, jobs=(3, 12), operations=(1, 9), machines=(1, 6))
    chain = SweepChain(flat_shop(shop_of(instance)), seed)
    chain.load(*random_plan(instance, seed))
    chain.heat(15.0, 1.0, 3.0, 0.5)
    for _ in range(30):
        chain.run(instance.n_operations)
        tracked, summed = chain.energies()
        assert tracked == pytest.approx(summed, abs=1e-4)
        times = naive_times(instance, Plan(*chain.best()))
        assert chain.makespan >= chain.best_terms[0] == max(end for _, end in times)


@pytest.mark.parametrize("seed", range(60))
def test_a_window_is_swept_alone_and_knows_the_makespan_of_the_whole(seed):
    instance = naive.random_instance(seed, ("release",) * (seed % 2), jobs=(3, 12), operations=(2, 9), machines=(1, 6))
    plan, rng = random_plan(instance, seed), random.Random(seed)
    chain = SweepChain(flat_shop(shop_of(instance)), seed)
    for _ in range(8):
        first, stop = sorted(rng.sample(range(instance.n_operations + 1), 2))
        outside = np.delete(plan.order, slice(first, stop))
        chain.load_segment(*plan, first, stop)
        chain.heat(15.0, 1.0, 3.0, 0.5)
        chain.run(rng.randint(1, 4) * (stop - first))
        tracked, summed = chain.energies()
        assert tracked == pytest.approx(summed, abs=1e-4)
        swept = Plan(plan.order.copy(), plan.option.copy())
        chain.store_segment(*swept)
        for found, makespan in (swept, chain.makespan), (Plan(*chain.best()), chain.best_terms[0]):
            assert np.delete(found.order, slice(first, stop)).tolist() == outside.tolist()
            assert found.option[outside].tolist() == plan.option[outside].tolist()
            assert makespan == max(end for _, end in naive_times(instance, found))
        plan = swept


@pytest.mark.parametrize("features", [(), ("release",), ("graph", "waits")], ids="+".join)
def test_the_energy_is_kept_as_it_outgrows_a_double_and_comes_back(features):
    instance = naive.random_instance(3, features, jobs=(40, 40), operations=(6, 9), machines=(2, 2))
    chain = SweepChain(flat_shop(shop_of(instance)), 1)
    for _ in range(2):
        chain.load(*random_plan(instance, 1))
        for smoothing in (3, 0.6, 0.3, 0.1, 0.4, 3):
            chain.heat(smoothing, 0.01, 0.01, 0)
            chain.run(4 * instance.n_operations)
            tracked, summed = chain.energies()
            assert chain.makespan - 8 <= summed * smoothing < chain.makespan + instance.n_operations * smoothing
            assert tracked == pytest.approx(summed, rel=0.05)


def test_weights_far_beyond_a_double():
    instance = fj.generate(jobs=300, machines=3, flexibility=2, seed=1)
    chain = SweepChain(flat_shop(shop_of(instance)), 1)
    chain.load(*random_plan(instance, 1))
    first = chain.makespan
    chain.heat(2.0, 0.01, 0.01, 0.5)
    chain.run(300 * instance.n_operations)
    assert chain.makespan < first
    assert 2000 < chain.makespan / 2.0 <= chain.energies()[1] < 1.1 * chain.makespan / 2.0


@pytest.mark.parametrize("objective", ["makespan", "tardiness", "flowtime", "late+2*setups,tardiness"])
@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
@pytest.mark.one_in(3)
def test_turn_chains_and_dispatching_know_their_cost(features, objective):
    for seed in range(3):
        instance = naive.random_instance(seed, features, jobs=(3, 8), operations=(1, 6))
        problem = problem_for(instance, objective)
        cooling = TurnCooling(problem)
        chain, heat = cooling.chain(seed)
        chain.load(*random_plan(instance, seed))
        heat(0.3, 1)
        chain.run(500)
        for cost, plan in (problem.best_of(chain), next(Rules(problem).portfolio())):
            assert cost.ranks == naive_ranks(instance, plan, objective)


@pytest.mark.parametrize("objective", ["makespan", "tardiness", "flowtime", "late+2*setups,tardiness"])
@pytest.mark.parametrize("features", [(), ("setups",), ("release",), ("release", "setups", "holds")], ids="+".join)
def test_the_chain_for_one_machine_knows_its_cost_and_finds_the_optimum(features, objective):
    for seed in range(4):
        instance = naive.random_instance(seed, features, jobs=(2, 5), operations=(1, 1), machines=(1, 1))
        problem, jobs = problem_for(instance, objective), np.arange(instance.n_jobs, dtype=np.int32)
        chain, _ = OneMachineCooling(problem).chain(seed)
        chain.load(jobs, jobs)
        chain.heat(50, 0)
        chain.run(20_000)
        cost, plan = problem.best_of(chain)
        assert cost.ranks == naive_ranks(instance, plan, objective)
        orders = (Plan(np.array(order, np.int32), jobs) for order in itertools.permutations(jobs))
        assert cost.ranks[0] == min(naive_ranks(instance, order, objective)[0] for order in orders)


@pytest.mark.parametrize("features", [(), ("setups",), ("transport", "operators")], ids="+".join)
def test_searches_stand_in_for_tables_that_are_too_large(monkeypatch, features):
    def solve(seed):
        return fj.solve(naive.random_instance(seed, features, jobs=(8, 8)), iterations=3000, seed=1)

    with_tables = [solve(seed) for seed in range(10)]
    monkeypatch.setattr(shop_module, "LARGEST_TABLE", 0)
    assert [solve(seed) for seed in range(10)] == with_tables


def test_an_order_far_from_that_of_time_is_loaded():
    instance = fj.Instance([[{job: 1}] * 400 for job in range(3)])
    order = np.arange(1200, dtype=np.int32)
    turns, _, start, _ = problem_for(instance, "makespan").times(Plan(order, order))
    assert start[turns].tolist() == sorted(list(range(400)) * 3)


@pytest.mark.parametrize("seed", range(10))
def test_block_exchanges_find_the_one_cheap_sequence(seed):
    rng = random.Random(seed)
    tour = rng.sample(range(25), 25)
    cheap = set(zip([None, *tour], tour, strict=False))
    pairs = [(before, after) for before in [None, *range(25)] for after in range(25)]
    setups = [(None, *pair, 0 if pair in cheap else rng.randint(1, 20)) for pair in pairs]
    instance = fj.Instance([[{"m": 20}]] * 25, family=list(range(25)), setups=setups)
    assert fj.solve(instance, iterations=300_000, seed=seed).makespan == 500
