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


def test_a_safe_date_holds_an_order_that_a_load_would_push():
    route, rules = {"A": [{"wash": 1}, {"oven": 1}]}, {"due": {"A": 2}, "max_wait": {("A", 0): 5}}
    old = fj.solve(fj.Instance(route, **rules), seed=1).schedule
    assert fj.promise(fj.Instance(route | {"New": [{"oven": 7}]}, **rules), old, iterations=2000).safe.completion == 9


@pytest.mark.parametrize(("due", "safe", "payers"), [(100, 2, []), (10, 10, ["Product"])])
def test_a_component_has_the_slack_of_its_product_and_never_pays(due, safe, payers):
    route, rules = {"Part": [{"laser": 8}], "Product": [{"weld": 2}]}, {"after": {"Product": ["Part"]}}
    old = fj.solve(fj.Instance(route, **rules), seed=1).schedule
    today = fj.Instance(route | {"Rush": [{"laser": 2}]}, due={"Product": due}, **rules)
    found = fj.promise(today, old, iterations=2000, seed=1)
    assert (found.safe.completion, [payer["job"] for payer in found.rush.payers]) == (safe, payers)


def test_it_names_customers_orders():
    rows = [
        {"Order": order, "Part": part, "Machine": "saw", "Hours": 1}
        for order, part in ((7, "Leg"), (7, "Top"), (8, "Door"), (8, "Lid"))
    ]
    found = fj.promise(fj.read(rows), fj.solve(fj.read(rows[:2])).schedule, iterations=2000, seed=1)
    assert (found.orders, {str(payer["order"]) for payer in found.rush.payers}) in [((8,), {"7"}), (("8",), {"7"})]


def test_orders_that_slip_anyway_are_named_and_not_blamed_on_the_new_one():
    found = fj.promise(SHOP.replace(downtime=[("saw", 0, 1)]), PLAN, iterations=5000, seed=1)
    assert ([record["job"] for record in found.behind], found.safe.payers, found.safe.completion) == (["A"], (), 13)


def test_it_says_so_if_no_date_is_safe():
    found = fj.promise(SHOP.replace(pins=[("N", 0, "saw", 1)]), PLAN, iterations=5000, seed=1)
    assert [payer["job"] for payer in found.safe.payers] == ["A"]


@pytest.mark.parametrize(("offer", "completion"), [("safe", 8), ("rush", 4)])
def test_the_promised_plan_can_be_saved(command, tmp_path, monkeypatch, offer, completion):
    monkeypatch.chdir(tmp_path)
    fj.write(SHOP, "shop.json"), fj.write(PLAN, "plan.json")
    assert command("promise", "shop.json", "plan.json", "--iterations", 5000, "-o", "new.csv", "--offer", offer)[0] == 0
    assert fj.read_schedule("new.csv", SHOP).completion[3] == completion
