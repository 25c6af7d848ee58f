"""Lower bounds under setups, calendars and totals."""

import naive
import pytest
from plans import problem_for

import fjssp_sa as fj
from fjssp_sa.report.summary import summary


@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
@pytest.mark.one_in(3)
def test_no_schedule_of_a_crowded_shop_is_below_them(features):
    size = 3 if "operators" in features else 4
    for seed in range(6):
        instance = naive.random_instance(
            seed, features, (size, size), (1, 1), (1, 1 + seed % 2), durations=(0, 2, 5, 8)
        )
        for objective, optimum in naive.Shop(instance).optima().items():
            bound = problem_for(instance, objective).bound
            assert bound.value <= optimum[0]
            assert bound.makespan <= optimum[1]


CHANGES = [(None, before, after, 7) for before in "abcd" for after in "abcd" if before != after]


@pytest.mark.parametrize(
    ("jobs", "constraints", "objective", "bound"),
    [
        ([[{"m": 5}]] * 6, {"family": list("abcabc"), "setups": CHANGES}, "makespan", 44),
        ([[{"m": 5, "n": 5}]] * 4, {"family": list("abcd"), "setups": CHANGES}, "makespan", 17),
        ([[{"m": 5}, {"n": 5}]], {"downtime": [("n", 8, 20)]}, "makespan", 25),
        ([[{"m": 5}]] * 4 + [[{"n": 1}]], {"downtime": [("m", 10, 100)]}, "makespan", 110),
        ([[{"m": 5, "n": 5}]] * 8, {"downtime": [(None, 10, 100)]}, "makespan", 110),
        ([[{(job, "P1"): 5, (job, "P2"): 5}] for job in range(6)], {}, "makespan", 15),
        ([[{(job, "P"): 5}] for job in range(3)], {"downtime": [("P", 10, 100)]}, "makespan", 105),
        ([[{("m", "P1"): 5, ("m", "P2"): 6}]] * 3 + [[{"n": 1}]], {}, "makespan", 15),
        ([[{"m": 5}], [{"m": 5}], [{"n": 2}]], {"after": {2: [0, 1]}, "wait": {0: 3, 1: 3}}, "makespan", 15),
        ([[{"a": 1, "b": 4}, {"c": 1}]], {"transport": [("a", "c", 9), ("b", "c", 2)]}, "makespan", 7),
        ([[{(job, "P"): 2 + job}] for job in range(3)], {"weight": [1, 1, 4]}, "flowtime", 31),
        ([[{"m": 2}], [{"m": 3}], [{"m": 4}]], {"weight": [1, 1, 4]}, "flowtime", 31),
        ([[{"m": 4}]] * 4, {"due": [4, 4, 4, 1000]}, "tardiness", 12),
    ],
)
def test_each_reaches_the_optimum_of_its_own_kind_of_shop(jobs, constraints, objective, bound):
    result = fj.solve(fj.Instance(jobs, **constraints), objective=objective, iterations=5000, seed=1)
    assert result.lower_bound == result.value == bound


def test_rounding_lifts_no_bound_above_a_plan_in_which_no_job_queues():
    for late in range(1, 40):
        jobs, downtime = [[{"m": 0}], [{"m": 3}], [{"n": 2}]], [(None, 0, late)]
        result = fj.solve(fj.Instance(jobs, downtime=downtime), objective="flowtime", iterations=500, seed=1)
        assert result.lower_bound == result.value == 2 * late + 5


def test_two_bottlenecks_with_their_own_due_dates_both_count():
    jobs = [[{"m": 4}]] * 30 + [[{"n": 4}]] * 30 + [[{f"idle {i}": 1}] for i in range(8)]
    instance = fj.Instance(jobs, due=[20] * 30 + [80] * 30 + [999] * 8)
    optimum = sum(max(4 * turn - due, 0) for due in (20, 80) for turn in range(1, 31))
    assert 0.9 * optimum < problem_for(instance, "tardiness").bound.value <= optimum


def test_the_summary_prints_no_gap_to_a_bound_that_is_too_weak():
    jobs = [[{"m": 4}], [{"m": 4}], [{"n": 1}], [{"o": 1}]]
    text = summary(fj.solve(fj.Instance(jobs, due=[4, 4, 9, 9]), objective="tardiness", iterations=100))
    assert "2 (too weak to judge the plan by)" in text
    assert "gap" not in text


def test_a_fixture_gets_only_the_hours_of_its_machines():
    mills = [f"mill {number}" for number in range(4)]
    instance = fj.Instance(
        [[{(mill, "fixture"): 4 for mill in mills}]] * 10,
        due=[56] * 10,
        shifts=[
            ("mill 0", "Mon-Sun", "00:00", "04:00"),
            *((mill, "Mon-Sun", "00:00", "08:00") for mill in mills[1:]),
        ],
        unit="h",
        start="2027-01-04",
    )
    assert problem_for(instance, "makespan").bound.value == 4 * 24 + 8
    optimum = (76 - 56) + (80 - 56) + (100 - 56) + (104 - 56)
    assert 0.6 * optimum < problem_for(instance, "tardiness").bound.value <= optimum
