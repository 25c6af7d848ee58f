"""Moving an instance forward in time with what the floor reports."""

import itertools
import random
import warnings
from datetime import datetime

import naive
import pytest

import fjssp_sa as fj
from fjssp_sa.model.rules.running import one_machine_each

JOBS = {"A": {10: {"saw": 2}, 20: {"mill": 8, "lathe": 16}, 30: {"pack": 1}}, "B": {10: {"mill": 1}}}
SHOP = fj.Instance(JOBS, unit="h", start="2027-01-11T06:00", due=[40, 6])


def after(hours, *records, shop=SHOP):
    return shop.advance(hours, progress=[{"job": "A", "operation": 20} | record for record in records])


def spans(instance, objective="tardiness"):
    records = fj.solve(instance, objective=objective, seed=1).schedule.records()
    return {f"{one['job']}{one['operation']}": (one["machine"], one["start"], one["end"]) for one in records}


@pytest.mark.parametrize(
    ("record", "left"),
    [
        ({"start": 2}, 5),
        ({"start": datetime(2027, 1, 11, 8, 30)}, 5.5),
        ({"start": 2, "done": 0.25}, 6),
        ({"done": 0.25, "remaining": 1.5}, 1.5),
        ({"status": "running"}, 8),
        ({"done": 1 / 7}, pytest.approx(8 * 6 / 7, abs=1 / 3600)),
    ],
)
def test_running_work_goes_on_before_even_urgent_work(record, left):
    instance = after(5, {"machine": "mill"} | record)
    assert instance.start == datetime(2027, 1, 11, 11) and instance.constraints["due"] == [35, 1]
    assert spans(instance).keys() == {"A20", "A30", "B10"} and spans(instance)["A20"] == ("mill", 0, left)


def test_work_that_runs_over_is_taken_to_end_now():
    with pytest.warns(fj.InputWarning, match="running over the standard time.*A 20"):
        assert spans(after(10.5, {"machine": "mill", "start": 2}))["A20"] == ("mill", 0, 0)


def test_only_open_time_counts_as_worked_and_running_work_may_always_pause():
    shop = SHOP.replace(shifts=[(None, "Mon-Fri", "06:00", "14:00")], start="2027-01-11T06:00")
    assert spans(after(20, {"machine": "mill", "start": 3}, shop=shop))["A20"] == ("mill", 4, 7)
    assert spans(after(7, {"machine": "mill", "remaining": 3, "start": 3}, shop=shop))["A20"] == ("mill", 0, 19)


def test_paused_work_waits_its_turn():
    assert spans(after(5, {"machine": "mill", "status": "paused", "done": 0.5}))["A20"] == ("mill", 1, 5)


def test_the_rest_may_leave_a_machine_that_is_down():
    instance = after(5, {"machine": "mill", "start": 2}, shop=SHOP.replace(downtime=[("mill", 4, 99)]))
    assert spans(instance)["A20"] == ("lathe", 0, 12)


def test_a_share_that_is_done_is_of_the_whole_on_every_day():
    first = after(4, {"machine": "mill", "start": 2, "done": 0.25})
    assert spans(first.advance(1, progress=[{"job": "A", "operation": 20, "done": 0.5}]))["A20"] == ("mill", 0, 4)
    again = {"job": "A", "operation": 20, "start": datetime(2027, 1, 11, 8)}
    assert spans(first.advance(1, progress=[again]))["A20"] == ("mill", 0, 5)


def test_a_wait_and_a_transport_count_from_the_actual_end():
    shop = SHOP.replace(wait={("A", 20): 3}, transport=[("lathe", "pack", 1)])
    assert spans(after(12, {"machine": "lathe", "end": 10.75}, shop=shop))["A30"] == ("pack", 2.75, 3.75)
    assert spans(after(12, {"machine": "mill", "status": "finished"}, shop=shop))["A30"] == ("pack", 3, 4)


def test_what_followed_a_canceled_step_follows_the_one_before():
    assert spans(after(1, {"status": "canceled"}, shop=SHOP.replace(wait={("A", 10): 4})))["A30"] == ("pack", 6, 7)


def test_an_order_on_hold_takes_what_waits_for_it_along():
    shop = fj.Instance(JOBS | {"C": [{"pack": 1}]}, after={"C": ["A"]})
    with pytest.warns(fj.InputWarning) as caught:
        assert after(1, {"status": "on hold"}, shop=shop).job_labels == ("B",)
    assert [str(warning.message) for warning in caught] == [
        "left out: job A, on hold",
        "left out: job C, waiting for an order on hold",
    ]


def test_a_machine_keeps_the_family_of_an_order_that_has_left():
    shop = SHOP.replace(family=["black", "white"], setups=[(None, "black", "white", 3)])
    instance = after(12, {"machine": "mill", "end": 10}, {"operation": 30, "end": 11}, shop=shop)
    assert spans(instance) == {"B10": ("mill", 3, 4)} == spans(instance.advance(5))


def test_two_on_one_machine_and_one_on_no_machine():
    with pytest.warns(fj.InputWarning, match="interrupted.*A 20"):
        instance = after(5, {"machine": "mill", "start": 2}, {"job": "B", "operation": 10, "start": 4.5})
    assert spans(instance)["B10"] == ("mill", 0, 0.5)
    with pytest.warns(fj.InputWarning, match="not named: A 20"):
        instance = after(5, {"status": "running"}, {"job": "B", "operation": 10, "start": 4.5})
    assert spans(instance)["A20"] == ("lathe", 0, 16)


def test_new_jobs_join():
    rush = fj.Instance({"R": [{"mill": 30}, {"paint": 30}]}, unit="min", due=[60], wait={("R", 0): 15})
    instance = SHOP.advance(2, progress=[{"job": "A", "operation": 10, "end": 2}], add=rush)
    assert spans(instance)["R1"] == ("paint", 0.75, 1.25) and instance.constraints["due"] == [38, 4, 1]
    with pytest.raises(fj.InputError, match="has a job A already"):
        SHOP.advance(2, add=SHOP)


@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
@pytest.mark.one_in(3)
def test_a_plan_that_is_kept_to_gets_no_worse_and_its_past_leaves(features, tmp_path):
    instance = naive.random_instance(2, features, jobs=(8, 8), durations=range(1, 8))
    plan = fj.solve(instance, iterations=3000, seed=1).schedule
    now = int(sorted(plan.start)[instance.n_operations // 2]) + 1
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        later = instance.advance(now, progress=plan)
        result = fj.solve(later, initial=plan, iterations=3000, seed=1)
    assert later.n_operations == (plan.end > now).sum()
    if not {"setups", "transport"} & set(features):  # which are not counted as under way
        assert result.makespan <= plan.makespan - now
    fj.write(later, tmp_path / "later.json")
    assert fj.read(tmp_path / "later.json") == later


@pytest.mark.parametrize(
    ("records", "message"),
    [
        ([{"status": "done-ish"}], "record 1 of the progress: the status must be one of"),
        ([{"end": 9}], "after the one to advance to"),
        ([{"done": 75}], "a share of the whole"),
        ([{"qty": 3}], "may have status"),
        ([{"operation": 40}], "names operation 40"),
        ([{"machine": "oven"}], "names machine 'oven'"),
        ([{}, {}], "has a record already"),
        ([{"operation": 30, "end": 1}, {"job": "B", "operation": 10, "status": "canceled"}], "nothing to plan"),
    ],
)
def test_bad_progress(records, message):
    with pytest.raises(fj.InputError, match=message):
        after(5, *records)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"running": {("A", 20): "mill"}}, "is running, but follows job A, operation 10"),
        ({"running": {("A", 10): "mill"}}, "which is none of its options"),
        (
            {"running": {("A", 20): "mill", ("B", 10): True}, "after": {("A", 20): []}},
            "are both running on machine mill",
        ),
        ({"running": {("A", 20): "mill"}, "pins": [("A", 20, "lathe")]}, "is running on another"),
    ],
)
def test_bad_running_work(options, message):
    with pytest.raises(fj.InputError, match=message):
        SHOP.replace(**options)


def test_the_validator_wants_running_work_first():
    plan = fj.solve(fj.Instance({"A": [{"m": 3}], "B": [{"m": 1}]}), objective="flowtime").schedule
    (problem,) = fj.check(plan.instance.replace(running={("A", 0): "m"}), plan)
    assert (
        problem
        == "job A, operation 0 (1 to 4) is running, and must come before job B, operation 0 (0 to 1) on machine m"
    )


def test_as_many_as_can_get_a_machine_each():
    for seed in range(200):
        rng = random.Random(seed)
        choices = {op: rng.sample(range(4), rng.randint(1, 3)) for op in range(5)}
        held = one_machine_each(choices, [False] * 4)
        most = max(len(set(machines)) for machines in itertools.product(*choices.values()))
        assert len(set(held.values())) == len(held) == most and all(held[op] in choices[op] for op in held)
