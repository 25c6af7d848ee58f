"""The search on shops with materials, routes, split lots, shared people, tanks and volumes."""

import naive_choices
import pytest
from naive_choices import MIXES, TINY, Shop, random_instance
from naive_rules import plan_of

import fjssp_sa as fj

OBJECTIVES = ("makespan", "tardiness", "tardiness+earliness", "flowtime+2*cost")
SEEDED = [(seed, *mix) for seed, mix in enumerate(MIXES)]


def assert_right(instance, result, objective):
    shop, plan = Shop(result.schedule.instance), plan_of(result.schedule)
    assert shop.is_feasible(plan)
    assert result.lower_bound <= result.value == shop.value_of(plan, objective)
    assert fj.Schedule(instance, result.schedule.records()).value(objective) == result.value


@pytest.mark.parametrize(("seed", "features", "older", "rules"), SEEDED)
@pytest.mark.one_in(3)
def test_plans_keep_every_rule(seed, features, older, rules):
    instance = random_instance(seed, features, older, rules, jobs=(3, 8), durations=(2, 3, 5, 8))
    result = fj.solve(instance, objective=OBJECTIVES[seed % 4], iterations=3000, seed=seed)
    assert_right(instance, result, OBJECTIVES[seed % 4])


@pytest.mark.parametrize(("seed", "features", "older", "rules"), SEEDED)
@pytest.mark.one_in(3)
def test_tiny_shops_are_solved_to_the_optimum(seed, features, older, rules):
    instance, objective = random_instance(seed, features, older, rules, **TINY), OBJECTIVES[(seed + 1) % 4]
    result = fj.solve(instance, objective=objective, iterations=20_000, seed=seed)
    assert_right(instance, result, objective)
    for variant in naive_choices.variants(instance):
        assert Shop(variant).better_plan(objective, result.value, min(result.makespan + 2, 20)) is None


def past(schedule, now):
    keys = "job", "operation", "machine", "operator", "setter", "route", "start", "end"
    return [[record.get(key) for key in keys] for record in schedule.records() if record["start"] < now]


@pytest.mark.parametrize(("seed", "features", "older", "rules"), SEEDED)
@pytest.mark.one_in(4)
def test_a_replan_keeps_the_past_and_loses_nothing(seed, features, older, rules):
    instance = random_instance(seed, features, older, rules, jobs=(3, 6), durations=(2, 3, 5))
    old = fj.solve(instance, objective="makespan", iterations=100, seed=seed).schedule
    now = old.makespan // 2
    result = fj.solve(instance, initial=old, freeze_before=now, iterations=1000, seed=seed)
    assert_right(instance, result, "makespan")
    assert result.makespan <= old.makespan
    assert past(result.schedule, now) == past(old, now)
