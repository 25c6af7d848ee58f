import itertools
import math
import random

import naive
import numpy as np
import pytest
from conftest import EXAMPLES
from plans import problem_for

import fjssp_sa as fj

BIG = 2**40
EDGE_CASES = {
    "one operation": ([[{"a": 5}]], 5),
    "one job": ([[{"a": 5, "b": 2}, {"a": 1, "b": 4}]], 3),
    "one machine": ([[{"a": 2}, {"a": 3}], [{"a": 4}]], 9),
    "only zero durations": ([[{"a": 0}, {"b": 0}], [{"b": 0, "a": 0}, {"a": 0}]], 0),
    "some zero durations": ([[{"a": 3}, {"b": 0}, {"a": 0}], [{"b": 0}, {"a": 0}, {"b": 2}]], 3),
    "revisits": ([[{"a": 2}, {"b": 2}, {"a": 2}], [{"a": 2}]], 6),
    "no candidates, and sigma is zero": ([[{"a": 2}], [{"b": 3}]], 3),
    "past 2**31": ([[{"a": BIG}, {"b": BIG + 1}], [{"b": BIG, "a": 3 * BIG}, {"a": 1}]], 2 * BIG + 1),
    "near the limit": ([[{"a": 2 * 10**17}, {"b": 1}], [{"b": 10**17}, {"a": 10**17}], [{"a": 1}]], 3 * 10**17 + 1),
    "decimals": ([[{"a": 0.1}, {"b": 0.2}], [{"b": 0.1}]], 0.3),
}


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    "method", ["fast", fj.PaperAnnealing(samples=500, sets=2, cooling=0.97)], ids=["fast", "paper"]
)
@pytest.mark.parametrize("case", EDGE_CASES)
def test_edge_cases(case, method, threads):
    jobs, optimum = EDGE_CASES[case]
    result = fj.solve(fj.Instance(jobs, machines=["a", "unused", "b"]), method=method, seed=1, threads=threads)
    assert result.lower_bound <= result.makespan == optimum


@pytest.mark.parametrize("method", ["fast", "paper"])
def test_zero_durations_in_orb7(public, method):
    assert 302 <= fj.solve(public("orb7_rdata"), method=method, iterations=500_000, seed=1).makespan < 340


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("features", naive.COMBINATIONS, ids="+".join)
@pytest.mark.one_in(6)
def test_results_and_bounds_against_brute_force(features, seed):
    instance = naive.random_instance(seed, features, jobs=(3, 3), operations=(1, 2), machines=(2, 3))
    for objective, optimum in naive.Shop(instance).optima().items():
        result = fj.solve(instance, objective=objective, iterations=30_000, seed=seed)
        assert result.lower_bound <= result.value
        assert (result.value, result.makespan) == optimum


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("features", naive.LINKED, ids="+".join)
@pytest.mark.one_in(5)
def test_linked_shops_against_brute_force(features, seed):
    instance = naive.tiny_instance(seed, features, 1500)
    for objective, optimum in naive.Shop(instance).optima().items():
        result = fj.solve(instance, objective=objective, iterations=30_000, seed=seed)
        assert result.lower_bound <= result.value
        assert (result.value, result.makespan) == optimum


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.one_in(2)
def test_the_bound_is_true(seed):
    instance = naive.random_instance(seed, ("release",) * (seed % 2), jobs=(4, 5), operations=(1, 1 + seed % 3 // 2))
    if instance.n_operations > 6:
        instance = fj.Instance(instance.to_lists()[:3], due=[0] * 3)
    bound = fj.solve(instance, objective="makespan", iterations=0).lower_bound
    assert bound <= naive.Shop(instance).optima()["makespan"][0]


@pytest.mark.parametrize(
    ("jobs", "bound"),
    [
        ([[{"a": 3, "b": 4}, {"c": 5}]], 8),  # a job's length
        ([[{job: 2}, {"m": 5}, {job: 3}] for job in "xy"], 15),  # a machine's load, with a head and a tail
        ([[{"a": 4, "b": 4}]] * 5 + [[{"c": 1, "d": 1, "e": 1}]], 10),  # the load on two of five machines
        ([[{"fast": 1, "slow": 9}]] * 20, 18),  # priced load, where unpriced load gives 10
    ],
)
def test_each_part_of_the_bound(jobs, bound):
    assert fj.solve(fj.Instance(jobs), iterations=0).lower_bound == bound


def test_the_bound_against_every_known_one(public):
    tight = 0
    for name, known in public.bounds.items():
        bound = problem_for(public(name), "makespan").bound.value
        assert bound <= known["upper_bound"], name
        tight += bound == known["upper_bound"]
    assert tight > 70


def test_the_kept_schedules_are_below_their_listed_bounds(public):
    kept = {path.name.split(".")[0]: path for path in (EXAMPLES.parent / "bench/schedules").glob("*.csv*")}
    public.files("behnke/*"), public.files("dauzere/*")  # their machines count from 1, as in these files
    assert len(kept) == 22
    for name, path in kept.items():
        assert fj.read_schedule(path, public(name)).makespan < public.bounds[name]["upper_bound"], name


def test_quality_on_public_instances(public):
    names = ["mk01", "mk04", "mk07", "mk10", "mt10x", "dpp18a", "behnke11"]
    found = [fj.solve(public(name), iterations=8_000_000, seed=1, threads=2).makespan for name in names]
    assert np.mean(np.divide(found, [public.bounds[name]["upper_bound"] for name in names])) < 1.015


def most_work_remaining(instance):
    """Non-delay dispatching, each operation on the machine that ends it first."""
    jobs = instance.to_lists()
    ready, free = [0] * len(jobs), dict.fromkeys(instance.machine_labels, 0)

    def key(job):
        start = max(ready[job], min(free[machine] for machine in jobs[job][0]))
        return start, -sum(min(options.values()) for options in jobs[job])

    while any(jobs):
        job = min((job for job in range(len(jobs)) if jobs[job]), key=key)
        end, machine = min((max(ready[job], free[name]) + time, name) for name, time in jobs[job].pop(0).items())
        ready[job] = free[machine] = end
    return max(ready)


@pytest.mark.parametrize("flexibility", [1, 2, 6])
def test_no_budget_is_worse_than_dispatching(flexibility):
    for seed in range(3):
        instance = fj.generate(jobs=30, machines=10, flexibility=flexibility, seed=seed)
        assert fj.solve(instance, iterations=0).makespan <= most_work_remaining(instance)


def test_stop_reasons(shop):
    assert fj.solve(fj.Instance([[{"a": 1, "b": 1}]] * 4), time_limit=600).stop_reason == "lower_bound"
    assert fj.solve(shop, time_limit=0.02).stop_reason == "time_limit"
    assert fj.solve(shop, time_limit=0.02, iterations=10**15).stop_reason == "time_limit"
    assert fj.solve(shop, time_limit=1000, iterations=100).stop_reason == "iterations"
    target = fj.solve(shop, iterations=0).makespan - 1
    for method in ("fast", fj.PaperAnnealing(sets=1, samples=100)):
        result = fj.solve(shop, target=target + 0.5, seed=1, method=method)
        assert result.stop_reason == "target" and result.makespan <= target


@pytest.mark.parametrize(("method", "objective"), [("fast", "makespan"), ("fast", "flowtime"), ("paper", "makespan")])
@pytest.mark.parametrize("threads", [1, 3])
def test_iterations_are_kept_to(shop, method, objective, threads):
    for iterations in (0, 1, 2, 1000, 54_321):
        result = fj.solve(shop, iterations=iterations, threads=threads, method=method, objective=objective)
        assert (result.iterations, result.stop_reason) == (iterations, "iterations")


def test_history_and_parameters(shop):
    result = fj.solve(shop, iterations=6_000_000, seed=1, threads=2)
    assert len(result.history) > 3 and result.history[-1].value == result.makespan
    for earlier, later in itertools.pairwise(result.history):
        assert earlier.seconds <= later.seconds and earlier.value > later.value
    assert result.parameters["initial_temperature"] > result.parameters["final_temperature"] > 0
    assert result.parameters["population"] > 2
    assert result.gap == (result.makespan - result.lower_bound) / result.makespan


@pytest.mark.parametrize("objective", ["makespan", "flowtime"])
def test_a_start_is_polished_and_never_made_worse(shop, objective):
    good = fj.solve(shop, iterations=300_000, seed=1, objective=objective)
    for iterations, seed in itertools.product((0, 1, 100, 5000), range(5)):
        assert (
            fj.solve(shop, initial=good.schedule, iterations=iterations, seed=seed, objective=objective).value
            <= good.value
        )
    sequence, machines = naive.random_genes(shop, random.Random(1))
    poor = fj.decode(shop, sequence=sequence, machines=machines)
    assert fj.solve(shop, initial=poor, iterations=3000, seed=1, objective=objective).value < 0.85 * poor.value(
        objective
    )


def test_a_short_call_stays_near_its_start(shop):
    starts = [fj.solve(shop, iterations=300_000, seed=seed).schedule for seed in range(10)]
    polished = [fj.solve(shop, initial=start, iterations=5000, seed=3).schedule for start in starts]

    def distance(these, those):
        return np.mean([np.abs(one.start - other.start) for one, other in zip(these, those, strict=True)])

    assert distance(starts, polished) < distance(starts[1:], starts[:-1]) / 3


def test_a_start_must_fit(shop, paper):
    with pytest.raises(fj.InputError, match="not valid"):
        fj.solve(shop, initial=fj.solve(paper).schedule)


def test_seeds(shop):
    drawn = fj.solve(shop, iterations=20_000, seed=np.random.default_rng(4))
    assert drawn == fj.solve(shop, iterations=20_000, seed=np.random.default_rng(4))
    fresh = fj.solve(shop, iterations=20_000)
    assert fresh == fj.solve(shop, iterations=20_000, seed=fresh.seed)
    assert fresh.seed != fj.solve(shop, iterations=0).seed


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("time_limit", (-1, math.nan, "3", True), "time_limit must be a finite number of at least 0"),
        ("iterations", (-1, 1.5), "iterations must be a whole number of at least 0"),
        ("iterations", (10**30,), "iterations must be at most"),
        ("threads", (0, None), "threads must be a whole number of at least 1"),
        ("threads", (10**6,), "threads must be at most 1,024"),
        ("seed", (-1, 0.5, "x"), "seed must be a whole number of at least 0"),
        ("method", ("x",), "method must be one of fast, paper"),
        ("objective", ("x",), "objective must be one of makespan"),
        ("callback", ("x",), "callback must be callable"),
        ("executor", ("x",), "executor must be a concurrent.futures.Executor"),
        ("target", ("x",), "target must be a number"),
        ("target", (math.nan,), "target must be finite"),
        ("initial", ("x",), "a schedule's records must be a list"),
        ("freeze_before", (3,), "freezing needs the plan that is being carried out"),
    ],
)
def test_bad_arguments(paper, name, values, message):
    for value in values:
        with pytest.raises(fj.InputError, match=f"^{message}"):
            fj.solve(paper, **{name: value})


def test_the_parameters_are_those_of_the_named_rank_and_not_of_the_ties(shop):
    parameters = fj.solve(shop, iterations=2_000_000, seed=1).parameters
    assert "initial_smoothing" in parameters and "initial_tolerance" not in parameters
