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


def test_a_changeover_that_has_begun_counts_on_a_machine_whose_other_work_has_a_setter():
    shop = fj.Instance({"A": [{"saw": 2}], "B": [{"saw": 2}]}, setups=[("saw", None, "A", 8)], setter={"B": "S"})
    old = fj.Schedule(shop, [step("A", "saw", 8, 10), step("B", "saw", 10, 12, setter="S")])
    assert fj.solve(shop.replace(release={"B": 10}), initial=old, freeze_before=6, seed=1).makespan == 12


def test_work_that_stays_for_its_changeover_does_not_push_back_its_setters_earlier_work():
    jobs = {"A": [{"saw": 2}, {"mill": 2}], "B": [{"drill": 9}]}
    people = {"setter": {("A", 0): "T", ("A", 1): "S", "B": "S"}, "own_setup": {("A", 1): 1, "B": 1}}
    shop = fj.Instance(jobs, setups=[("saw", None, "A", 4)], max_wait={("A", 0): 0}, release={"B": 3}, **people)
    steps = [step("A", "saw", 4, 6, setter="T"), step("A", "mill", 6, 8, operation=1, setter="S")]
    old = fj.Schedule(shop, [*steps, step("B", "drill", 3, 12, setter="S")])
    assert fj.solve(shop, initial=old, freeze_before=2, seed=1).makespan == 12


@pytest.mark.parametrize(("seed", "has_setters"), [(1111, False), (3040, True)])
def test_an_old_plan_is_carried_over_in_its_very_orders(seed, has_setters):
    """In these shops, parts of the plan break rules that the whole keeps."""
    mixes = [one for one in MIXES if "setups" in one[0] and "setters" in one[2]] if has_setters else MIXES
    instance = random_instance(seed, *mixes[seed % len(mixes)], jobs=(3, 6), durations=(2, 3, 5))
    old = fj.solve(instance, objective="makespan", iterations=100, seed=seed).schedule
    for now in (old.makespan // 4, old.makespan // 2):
        assert fj.solve(instance, initial=old, freeze_before=now, iterations=0).makespan <= old.makespan


def step(job, machine, start, end, operation=0, **more):
    return {"job": job, "operation": operation, "machine": machine, "start": start, "end": end, **more}
