"""Limits on terms, and searches in which only some operations are free to move."""

import itertools
import random

import naive
import naive_rules
import numpy as np
import pytest

import fjssp_sa as fj

TERMS = ["makespan", "tardiness", "flowtime", "setups", "late", "max_tardiness", "max_load"]
SOME_MIXES = [(), ("release", "setups"), ("setups", "downtime", "graph", "operators")]


def all_terms(instance):
    shop = naive.Shop(instance)
    plans = itertools.product(shop.orders([]), itertools.product(*shop.options))
    return [(order, chosen, shop.terms(order, chosen, shop.times(order, chosen))) for order, chosen in plans]


def kept_sequences(schedule, free):
    return {machine: [op for op in ops if not free[op]] for machine, ops in schedule.machine_sequences().items()}


@pytest.mark.parametrize(("objective", "limited"), list(itertools.permutations(TERMS, 2)))
@pytest.mark.one_in(2)
def test_each_point_of_a_tiny_front_is_found(objective, limited):
    seed = len(objective) + 2 * len(limited)
    instance = naive.tiny_instance(seed, SOME_MIXES[seed % 3], effort=1500)
    points = {(terms[limited], terms[objective]) for _, _, terms in all_terms(instance)}
    for most in sorted({point[0] for point in points})[:3]:
        result = fj.solve(instance, objective=objective, limits={limited: most}, iterations=100_000, seed=1)
        assert result.schedule.value(limited) <= most
        assert result.value == min(value for other, value in points if other <= most)


@pytest.mark.parametrize(("features", "rules"), naive_rules.MIXES, ids=str)
@pytest.mark.one_in(5)
def test_limits_hold_under_every_rule_and_in_a_replan(features, rules):
    instance = naive_rules.random_instance(3, features, rules, jobs=(14, 24), operations=(3, 5), durations=(1, 2, 5, 8))
    rng = random.Random(str(rules))
    objective, *limited = rng.sample([*TERMS, "earliness"], 3)
    old = fj.solve(instance, objective="+".join(limited), iterations=2000, seed=1).schedule
    limits = {term: old.value(term) for term in limited}
    for past in ({}, {"freeze_before": int(old.start.mean())}, {"max_loss": 0.5}):
        result = fj.solve(instance, objective=objective, limits=limits, initial=old, iterations=20_000, seed=1, **past)
        assert all(result.schedule.value(term) <= most for term, most in limits.items())
        assert result.lower_bound <= result.value == result.schedule.value(objective) == result.history[-1].value


def test_a_limit_that_is_not_kept_is_an_error_and_no_callback_sees_it_broken(paper):
    best = fj.solve(paper, seed=1)
    with pytest.raises(fj.InputError, match=r"no schedule can keep the limit of 2 on makespan; it is at least \d+"):
        fj.solve(paper, objective="flowtime", limits={"makespan": 2.5})
    shop, seen = fj.generate(jobs=10, machines=5, seed=1), []
    limit = fj.solve(shop, iterations=100_000, seed=1).value + 2
    fj.solve(shop, objective="flowtime", limits={"makespan": limit}, seed=1, callback=seen.append)
    assert seen and max(progress.makespan for progress in seen) <= limit
    with pytest.raises(fj.InputError, match=f"no schedule was found that keeps the limit of {limit} on makespan"):
        fj.solve(shop, objective="flowtime", limits={"makespan": limit}, iterations=0)
    old = fj.solve(shop, iterations=0).schedule
    with pytest.raises(fj.InputError, match="no schedule was found that keeps the limit"):
        fj.solve(shop, objective="flowtime", limits={"makespan": limit}, initial=old, freeze_before=1, iterations=0)
    assert fj.solve(paper, limits={"late": 0, "flowtime": float("inf")}, seed=1).value == best.value


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"limits": 210}, "limits must be a mapping"),
        ({"limits": {"changes": 3}}, "a term with a limit must be one of"),
        ({"limits": {"makespan": "soon"}}, "the limit on makespan"),
        ({"limits": {"makespan": float("nan")}}, "the limit on makespan"),
        ({"limits": {"makespan": 99}, "method": "paper"}, "does not model limits"),
        ({"free": [True] * 9, "method": "paper"}, "does not model operations that are not free"),
        ({"free": [0, 1, 2]}, "free must be 9 booleans"),
        ({"free": [[True], [True, False]]}, "free must be 9 booleans"),
        ({"free": [True] * 9, "initial": None}, "free needs a valid schedule"),
        ({"free": [True] * 9, "freeze_before": 3}, "no freeze"),
    ],
    ids=str,
)
def test_refusals(paper, options, message):
    with pytest.raises(fj.InputError, match=message):
        fj.solve(paper, **{"initial": fj.solve(paper, iterations=0).schedule} | options)


@pytest.mark.parametrize("objective", ["makespan", "tardiness", "max_load,flowtime"])
@pytest.mark.parametrize("features", SOME_MIXES[:2], ids=str)
def test_the_best_of_a_tiny_neighborhood_is_found(features, objective):
    for seed in range(4):
        instance, rng = naive.tiny_instance(seed, features, effort=1500), random.Random(seed)
        sequence, machines = naive.random_genes(instance, rng)
        start = fj.decode(instance, sequence=sequence, machines=machines)
        free = [rng.random() < 0.5 for _ in machines]
        kept, term = kept_sequences(start, free), objective.split(",")[0]
        best = min(
            terms[term]
            for order, chosen, terms in all_terms(instance)
            if all(ops == [op for op in order if chosen[op] == name and not free[op]] for name, ops in kept.items())
        )
        assert fj.solve(instance, objective=objective, initial=start, free=free, seed=1).value == best


@pytest.mark.parametrize(("features", "rules"), [*naive_rules.MIXES, *((mix, ()) for mix in naive.MIXES)], ids=str)
@pytest.mark.one_in(5)
def test_the_others_keep_their_machines_and_their_order(features, rules):
    instance = naive_rules.random_instance(5, features, rules, jobs=(16, 20), operations=(3, 5), durations=(1, 2, 5, 8))
    start, rng = fj.solve(instance, iterations=0).schedule, np.random.default_rng(len(features))
    for objective in ("makespan", "tardiness,max_load"):
        free = rng.random(instance.n_operations) < 0.4
        result = fj.solve(instance, objective=objective, initial=start, free=free, iterations=20_000, seed=1, threads=2)
        assert result.value <= start.value(objective)
        assert (result.schedule.machine == start.machine)[~free].all()
        for ops in kept_sequences(start, free).values():
            pairs = [pair for pair in itertools.pairwise(ops) if start.start[pair[0]] < start.start[pair[1]]]
            assert "unlimited" in rules or all(result.schedule.start[a] <= result.schedule.start[b] for a, b in pairs)


def test_free_operations_do_move():
    shop = fj.generate(jobs=20, machines=8, seed=1)
    start, free = fj.solve(shop, iterations=0).schedule, shop.operation_jobs < 10
    for objective in ("makespan", "flowtime"):
        result = fj.solve(shop, objective=objective, initial=start, free=free, iterations=200_000, seed=1)
        assert result.value < start.value(objective)
        assert kept_sequences(result.schedule, free) == kept_sequences(start, free)
