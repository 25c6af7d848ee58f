"""A date for a new order."""

import itertools
import json

import naive
import pytest

import fjssp_sa as fj

JOBS = {name: [{"saw": 4}] for name in "ABC"}
PLAN = fj.decode(fj.Instance(JOBS), sequence=range(3), machines=[0] * 3)
SHOP = fj.Instance(JOBS | {"N": [{"saw": 3}, {"pack": 1}]}, due=[4, 11, 20, None])


def test_the_others_may_slip_as_far_as_their_due_dates():
    found = fj.promise(SHOP, PLAN, iterations=5000, seed=1)
    assert (found.jobs, found.safe.completion, found.safe.payers, found.rush.completion) == (("N",), 8, (), 4)
    assert [(payer["job"], payer["delay"]) for payer in found.rush.payers] == [("A", 3)]


def test_an_order_that_is_late_or_has_no_due_date_may_not_slip():
    for due in (7, None):
        assert fj.promise(SHOP.replace(due=[4, due, 20, None]), PLAN, iterations=5000, seed=1).safe.completion == 12


def test_frozen_work_stays():
    assert fj.promise(SHOP, PLAN, freeze_before=1, iterations=5000, seed=1).rush.completion == 8


@pytest.mark.parametrize(
    "features", [(), ("setups",), ("release", "downtime"), ("operators",), ("release", "holds")], ids="+".join
)
def test_against_brute_force(features):
    for seed in range(5):
        instance = naive.tiny_instance(seed, features, 1500)
        shop, steps = naive.Shop(instance), zip(instance.operation_jobs, instance.operation_labels, strict=True)
        canceled = [{"job": 0, "operation": step, "status": "canceled"} for job, step in steps if job == 0]
        plan = fj.solve(instance.advance(0, progress=canceled), objective="tardiness", seed=1).schedule
        found = fj.promise(instance, plan, iterations=40_000, seed=seed)
        limits = [max(due, was) for due, was in zip(shop.due[1:], plan.completion, strict=True)]
        every = {
            tuple(shop.completions(shop.times(*one)))
            for one in itertools.product(shop.orders([]), itertools.product(*shop.options))
        }
        safe = [ends[0] for ends in every if all(end <= limit for end, limit in zip(ends[1:], limits, strict=True))]
        assert (found.safe.completion, found.rush.completion) == (min(safe), min(every)[0])


def test_the_command(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fj.write(SHOP, "shop.json"), fj.write(PLAN, "plan.json")
    answer = json.loads(command("promise", "shop.json", "plan.json", "--iterations", 5000, "--json")[1])
    assert (answer["safe"]["completion"], answer["rush"]["payers"][0]["job"]) == (8, "A")
    assert "rush   4, and 1 order would pay" in command("promise", "shop.json", "plan.json", "--time-limit", 0.1)[1]
    assert "has no order 'Z'" in command("promise", "shop.json", "plan.json", "--order", "Z")[2]
    fj.write(PLAN.instance, "shop.json")
    assert "has every job" in command("promise", "shop.json", "plan.json")[2]
