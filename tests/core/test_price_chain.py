"""The chain for constrained shops against naive Python."""

import itertools
import math
import random

import naive
import numpy as np
import pytest
from plans import naive_ranks, naive_times, problem_for, random_plan

import fjssp_sa as fj
from fjssp_sa.api.instance import shop_of
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.compiled.support import SUPPORT, Kernel
from fjssp_sa.search.fast.annealer import Annealer
from fjssp_sa.search.fast.cooling.pauses import common_pauses
from fjssp_sa.search.fast.cooling.prices import PriceCooling
from fjssp_sa.search.fast.relaxing import RelaxedAnnealers
from fjssp_sa.search.parameters.chains import TURNS

OBJECTIVES = ["makespan", "tardiness", "flowtime"]


@pytest.fixture
def at_any_size(tuned):
    tuned(TURNS, alone_up_to=0, sequence_up_to=0)


@pytest.mark.parametrize("objective", [*OBJECTIVES, "late+2*setups+makespan,tardiness"])
@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
@pytest.mark.one_in(5)
def test_every_sweep_ends_with_exact_values(features, objective):
    for seed, jobs in enumerate([(1, 3), (3, 8), (64, 64)]):  # too many jobs for each to have its share of the prices
        instance = naive.random_instance(
            seed, features, jobs=jobs, operations=(1, 6 - 2 * seed), machines=(seed + 1, 5)
        )
        problem = problem_for(instance, objective)
        chain, heat = PriceCooling(problem).chain(seed)
        chain.load(*random_plan(instance, seed))
        for coldness, visits in [(0, 3 * instance.n_operations), (0.5, 2), (1, 5 * instance.n_operations + 1)]:
            heat(coldness, 1)
            chain.run(visits)
            ranks = problem.scoring.cost(chain.terms).ranks
            assert ranks == naive_ranks(instance, Plan(*chain.prices()[:2]), objective)
        cost, plan = problem.best_of(chain)
        assert ranks >= cost.ranks == naive_ranks(instance, plan, objective)


@pytest.mark.parametrize("seed", range(20))
def test_prices_flow_back_from_late_jobs_along_the_later_arrivals(seed):
    instance, smoothing = naive.random_instance(seed, ("release", "setups"), jobs=(6, 9), operations=(2, 5)), 4.0
    problem, shop = problem_for(instance, "tardiness"), naive.Shop(instance)
    chain = PriceCooling(problem).chain(seed).chain
    chain.load(*random_plan(instance, seed))
    chain.heat(smoothing, 1, 1, 0)
    order, option, found = chain.prices()
    end = [end for _, end in naive_times(instance, Plan(order, option))]
    machine = [instance.machine_labels[index] for index in problem.routing.machine[option]]

    def share(lead):
        return 1 / (1 + math.exp(-lead / smoothing))

    price = np.zeros(len(end))
    for job, op in enumerate(problem.routing.last_operation):
        price[op] = shop.weight[job] / problem.guide.typical_weight * share(end[op] - shop.due[job])
    for turn, op in reversed(list(enumerate(order.tolist()))):
        before = next((other for other in order[:turn][::-1] if machine[other] == machine[op]), None)
        by_machine = (0 if before is None else end[before]) + shop.setup(machine[op], before, op)
        follows = op > 0 and shop.job[op - 1] == shop.job[op]
        by_job = end[op - 1] if follows else shop.release[shop.job[op]]
        if follows:
            price[op - 1] += price[op] * share(by_job - by_machine)
        if before is not None:
            price[before] += price[op] * share(by_machine - by_job)
    assert found == pytest.approx(price, rel=1e-3, abs=1e-6)


@pytest.mark.parametrize(
    "features", [f for f in naive.MIXES if not {"resumable", "pausing", "staffed"} & set(f)], ids="+".join
)
@pytest.mark.one_in(2)
def test_no_sweep_delays_a_late_job_by_more_than_the_tolerance(features):
    for seed, tolerance in itertools.product(range(3), (0, 3)):
        instance = naive.random_instance(seed, features, jobs=(8, 12), operations=(2, 5), machines=(3, 5))
        problem = problem_for(instance.replace(weight=None), "tardiness")
        chain, ends = PriceCooling(problem).chain(seed).chain, []
        chain.load(*random_plan(instance, seed))
        chain.heat(4.0, 100, 100, tolerance)  # so hot that only the limits refuse a move
        for _ in range(8):
            times = naive_times(instance, Plan(*chain.prices()[:2]))
            ends.append(np.maximum(naive.Shop(instance).completions(times), problem.guide.due))
            chain.run(instance.n_operations)
        assert np.diff(ends, axis=0).any()
        assert np.diff(ends, axis=0).max() <= tolerance


@pytest.mark.parametrize("resumable", [False, True])
def test_sweeps_leap_over_centuries_of_shifts(at_any_size, resumable):
    base = naive.random_instance(1, ("shifts",), jobs=(8, 8), machines=(3, 3))
    release = [0, 10**9] * 4
    far = base.replace(release=release, resumable=resumable)
    near = far.replace(release=[time % 168 + 16_800 * bool(time) for time in release])  # the same hour of the week
    values = [fj.solve(shop, objective="flowtime", iterations=100_000, seed=1).value for shop in (far, near)]
    assert values[0] == values[1]


def test_a_machine_that_works_through_the_common_pauses_is_used(at_any_size):
    jobs = [[{"a": 6, "b": 6}, {"kiln": 5}]] * 8
    nights = [(name, day + 12, day + 24) for name in "ab" for day in range(0, 240, 24)]
    assert fj.solve(fj.Instance(jobs, downtime=nights), iterations=20_000, seed=1).makespan == 50


@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
@pytest.mark.one_in(3)
def test_replanning_keeps_frozen_work_and_every_constraint(at_any_size, features):
    for seed, objective in enumerate(OBJECTIVES):
        instance = naive.random_instance(seed + 3, features, jobs=(5, 9), operations=(2, 5))
        old = fj.decode(
            instance,
            **dict(zip(["sequence", "machines"], naive.random_genes(instance, random.Random(seed)), strict=True)),
        )
        now = int(np.median(old.start))
        result = fj.solve(instance, objective=objective, initial=old, freeze_before=now, iterations=3000, seed=seed)
        new, shop = naive.spans(result.schedule), naive.Shop(instance)
        assert all(
            after == before if before[0] < now else after[0] >= now
            for before, after in zip(naive.spans(old), new, strict=True)
        )
        assert (
            result.lower_bound <= result.value == shop.value(new, objective) <= shop.value(naive.spans(old), objective)
        )


@pytest.mark.parametrize("threads", [1, 2])
def test_a_seed_and_an_iteration_limit_repeat_the_run(threads):
    instance = naive.random_instance(1, naive.FEATURES[:4], jobs=(25, 25), operations=(4, 6), machines=(5, 5))
    first, second = (
        fj.solve(instance, objective="flowtime", iterations=200_000, seed=3, threads=threads) for _ in "ab"
    )
    assert first.schedule == second.schedule
    assert first.iterations == 200_000
    assert first.value < fj.solve(instance, objective="flowtime", iterations=0).value


@pytest.mark.parametrize("iterations", [12_000, 3_000_000])  # one anneal, and a population
@pytest.mark.parametrize("features", [("operators",), ("release", "graph", "waits", "transport", "operators")])
def test_relaxed_plans_are_staffed_and_repeat(features, iterations, monkeypatch):
    staffed, anneal = [], RelaxedAnnealers.anneal
    monkeypatch.setattr(RelaxedAnnealers, "anneal", lambda *given: staffed.append(anneal(*given)) or staffed[-1])
    instance = naive.random_instance(3, features, (16, 16), (4, 5), (6, 6), durations=range(5, 60))
    first, second = (fj.solve(instance, objective="makespan", iterations=iterations, seed=1) for _ in "ab")
    assert first.schedule == second.schedule
    assert staffed
    for cost, plan in filter(None, staffed[:5]):
        assert first.makespan <= cost.makespan == max(end for _, end in naive_times(instance, plan))


def test_each_round_goes_on_from_the_best_schedule_and_the_last_coldness(monkeypatch):
    rounds, anneal = {0: [], 1: []}, Annealer.anneal

    def spy(self, start, first, last, markup, lane):
        outcome = anneal(self, start, first, last, markup, lane)
        if isinstance(self.cooling, PriceCooling) and self.cooling.problem.focus == 0:
            problem = self.cooling.problem
            rounds[lane.index].append((first, last, problem.cost(start), outcome[0]))
        return outcome

    monkeypatch.setattr(Annealer, "anneal", spy)
    monkeypatch.setitem(SUPPORT, Kernel.ORDERS, frozenset())  # so that no pilots come first
    instance = naive.random_instance(1, naive.FEATURES[:3], jobs=(25, 25), operations=(4, 6), machines=(5, 5))
    fj.solve(instance, objective="flowtime", iterations=200_000, seed=3, threads=2)
    first, last, start, end = zip(*rounds[1], strict=True)
    assert len(first) > 1
    assert (*first[1:], 1) == last
    assert list(start[1:]) == [min(other[3], cost) for other, cost in zip(rounds[0], end, strict=True)][:-1]


@pytest.mark.parametrize("weight", [10_000, 1_000_000])
def test_a_rush_job_does_not_spoil_the_plan_for_the_others(weight):
    base = fj.generate(jobs=20, machines=5, flexibility=2, seed=1)

    def plan(rush):
        instance = fj.Instance(base.to_lists(), due=[400] * 20, weight=[rush] + [1] * 19)
        return instance, fj.solve(instance, objective="tardiness", iterations=400_000, seed=1).schedule

    heavy, schedule = plan(weight)
    value, reference = (naive.Shop(heavy).value(naive.spans(s), "tardiness") for s in (schedule, plan(100)[1]))
    assert 0 < value <= 1.05 * reference


def test_pauses_are_where_most_of_the_work_is_closed():
    jobs = [[{"a": 10}, {"b": 10}, {"c": 1}]]
    downtime = [("a", 2, 6), ("b", 4, 9), ("c", 0, 1), (None, 12, 13)]
    start, end = common_pauses(shop_of(fj.Instance(jobs, downtime=downtime)))
    assert list(itertools.chain(*zip(start, end, strict=True))) == [4, 6, 12, 13]


def test_a_job_without_a_due_date_is_priced_as_one_that_is_far_from_late():
    def prices(due):
        shop = fj.Instance([[{"a": 1}, {"b": 2}], [{"b": 1}, {"a": 1}]], due=[0, due])
        chain, heat = PriceCooling(problem_for(shop, "tardiness")).chain(1)
        chain.load(np.array([0, 2, 1, 3], np.int32), np.arange(4, dtype=np.int32))
        heat(1, 1)
        return chain.prices()[2].tolist()

    assert prices(None) == pytest.approx(prices(1000))
