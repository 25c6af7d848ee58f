"""Plants whose plan turns on a few large decisions."""

import naive
import numpy as np
import pytest
from planners import planners_values
from plans import problem_for
from plants import SHAPES, plant

import fjssp_sa as fj
from fjssp_sa.search.fast.construction import Rules
from fjssp_sa.search.fast.large.rough_cut import RoughCut
from fjssp_sa.search.fast.large.workload import Workload
from fjssp_sa.search.parameters.chains import TURNS
from fjssp_sa.search.parameters.large import RACE
from fjssp_sa.search.parameters.strategy import PRICE_SEAMS, PRICE_SEGMENTS


def solve(instance, objective, iterations=1_000_000, **options):
    return fj.solve(instance, objective=objective, iterations=iterations, seed=1, threads=2, **options)


@pytest.mark.parametrize("kind", SHAPES)
@pytest.mark.one_in(3)
def test_no_planners_rule_does_better(kind):
    instance, objective = plant(kind, 100 if kind == "wheel" else 600, 7), SHAPES[kind].objective
    result = solve(instance, objective)
    assert result.lower_bound <= result.value <= min(planners_values(instance, objective).values())
    assert solve(instance, objective).schedule == result.schedule
    assert solve(instance, objective, 400_000, initial=result.schedule).value <= result.value


@pytest.mark.parametrize(
    ("kind", "operations", "most"),
    [
        ("machining", 1000, 460_000),
        ("campaigns", 1000, 12_300),
        ("promises", 1000, 160_000),
        ("presses", 1000, 13_200),
        ("wheel", 300, 8600),
        ("packing", 1000, 175_000),
        ("assembly", 1000, 51_000),
    ],
)
@pytest.mark.one_in(2)
def test_values_that_local_moves_alone_do_not_reach(kind, operations, most):
    assert solve(plant(kind, operations, 1), SHAPES[kind].objective, 4000 * operations).value <= most


@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
@pytest.mark.one_in(5)
def test_every_large_move_on_every_mix_of_constraints(tuned, features):
    tuned(TURNS, alone_up_to=0, sequence_up_to=0)
    tuned(RACE, rough_cut_share=1e9, tuning_reach=1e9, fewest_priority_passes=0)
    tuned(PRICE_SEGMENTS, smallest=5)
    tuned(PRICE_SEAMS, smallest_with_calendar=0)
    for seed, objective in enumerate(["makespan", "late+setups,flowtime", "tardiness"]):
        instance = naive.random_instance(seed, features, jobs=(1 + 4 * seed, 14), operations=(1, 1 + seed))
        first = solve(instance, objective, 6000)
        assert first.history[-1].value == first.value <= solve(instance, objective, 0).value
        now = int(first.schedule.start.mean())
        assert solve(instance, objective, 3000, initial=first.schedule, freeze_before=now).value <= first.value


def test_a_rough_cut_plan_lets_the_job_go_late_that_would_hold_up_the_others():
    hours = [40] + [4] * 10
    instance = fj.Instance([[{(f"m{job}", "fixture"): time}] for job, time in enumerate(hours)], due=[40] + [44] * 10)
    problem = problem_for(instance, "tardiness")
    completions = RoughCut(Workload(problem, next(Rules(problem).portfolio())[1])).completions(0)
    assert completions[1:].max() < 46 < completions[0]


def test_work_is_not_sent_to_a_machine_that_is_weeks_away():
    instance = plant("sites", 300, 1)
    assert "Abroad" not in solve(instance, "flowtime", 0).schedule.machine
    assert "Abroad" not in solve(instance, "flowtime").schedule.machine


def test_a_flow_line(public):
    assert solve(public("tfs071"), "flowtime", 3_000_000).value < 1.01 * 296_990


def loose(kind):
    instance = plant(kind, 600, 1)
    return instance.replace(due=np.full(instance.n_jobs, 10**6).tolist())


@pytest.mark.parametrize("kind", ["machining", "backlog"])
def test_with_nothing_late_jobs_do_not_linger(kind):
    tidy, best = (solve(loose(kind), objective, 3_000_000) for objective in ("tardiness", "flowtime"))
    assert tidy.value == 0 and tidy.schedule.value("flowtime") < 1.25 * best.value


def test_with_nothing_late_each_family_has_one_campaign():
    assert solve(loose("campaigns"), "tardiness").schedule.value("setups") == 4 * 24 * 180
