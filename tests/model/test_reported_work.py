"""Work that is reported while a later step has started."""

import pytest

import fjssp_sa as fj

SHOP = fj.Instance({"A": [{"saw": 10}, {"mill": 4}, {"pack": 1}]}, due=[30])


def times(*statuses, shop=SHOP):
    news = [{"job": "A", "operation": op, "status": status} for op, status in enumerate(statuses) if status]
    plan = fj.solve(shop.advance(0, progress=news), iterations=1000, seed=1).schedule
    return {record["operation"]: (record["start"], record["end"]) for record in plan.records()}


def test_the_later_step_goes_on_and_ends_no_sooner():
    assert times("running", "running") == {0: (0, 10), 1: (0, 10), 2: (10, 11)}
    assert times("running", "running", shop=SHOP.replace(wait={("A", 0): 2}))[1] == (0, 12)
    assert times("running", "running", shop=SHOP.replace(downtime=[("mill", 8, 15)]))[1] == (0, 15)


@pytest.mark.parametrize("statuses", [("paused", "running"), ("running", "paused"), ("paused", "paused")])
def test_so_does_interrupted_work(statuses):
    assert [end for _, end in times(*statuses).values()] == [10, 10, 11]
    closed = SHOP.replace(downtime=[("mill", 8, 15)], resumable=True)
    assert 15 <= times(*statuses, shop=closed)[1][1] <= 16


def test_what_follows_a_finished_step_waits_for_the_earlier_one():
    assert times("running", "finished") == {0: (0, 10), 2: (10, 11)}
    assert times("paused", None, "running").keys() == {0, 2}


def test_only_a_step_without_any_report_counts_as_finished():
    assert times(None, "running") == {1: (0, 4), 2: (4, 5)}
    with pytest.raises(fj.InputError, match=r"operation 0 is reported open, and job A, operation 1.*as finished"):
        times("open", "running")


def test_a_report_still_holds_on_the_next_day():
    news = [{"job": "A", "operation": op, "status": status} for op, status in enumerate(("paused", "running"))]
    today = SHOP.advance(0, progress=news)
    assert today.advance(1, progress=news[1:]).n_operations == 3


def test_chances_of_being_on_time_let_both_run_side_by_side():
    today = SHOP.replace(due=[12], running={("A", 0): "saw", ("A", 1): "mill"})
    assert fj.solve(today, spread=0.01, seed=1).on_time == (1.0,)


def test_the_validator_holds_the_later_step_to_that():
    today = SHOP.replace(running={("A", 0): "saw", ("A", 1): "mill"})
    records = fj.solve(today, seed=1).schedule.records()
    records[1]["end"] = 4
    assert "ends before job A, operation 0 (0 to 10) has fed it" in fj.check(today, records)[0]
