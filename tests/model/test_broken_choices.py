"""The validator rejects a plan that breaks any one of the rules for materials, routes, parts, people and vessels."""

import pytest
from conftest import SAVED

import fjssp_sa as fj

PAIR = {"A": {1: {"M1": 4}}, "B": {1: {"M2": 4}}}
TENDED = {"A": {1: {("M1", "P"): 4}}, "B": {1: {("M2", "P"): 4}}}
TWO_STEPS = {"A": {1: {"M1": 1}, 2: {"M2": 3}}, "B": {1: {"M1": 4}}}
STEEL = {"consumes": {"A": {"Steel": 2}, "B": {"Steel": 2}}}


def records(instance, *starts):
    steps = [(job, step) for job, steps in zip(instance.job_labels, instance.to_lists(), strict=True) for step in steps]
    rows = []
    for (job, options), label, start in zip(steps, instance.operation_labels, starts, strict=True):
        means, duration = next(iter(options.items()))
        machine, operator = means if isinstance(means, tuple) else (means, None)
        rows.append({"job": job, "operation": label, "machine": machine, "start": start, "end": start + duration})
        rows[-1] |= {"operator": operator} if operator else {}
    return rows


@pytest.mark.parametrize(
    ("jobs", "rules", "valid", "rule"),
    [
        (PAIR, STEEL | {"materials": [("Steel", 2)], "receipts": [("Steel", 3, 2)]}, (0, 3), "material"),
        (PAIR, STEEL | {"materials": [("Steel", 3, 5)]}, (0, 5), "material"),
        (PAIR, {"produces": {"A": {"Hub": 1}}, "consumes": {"B": {"Hub": 1}}, "wait": {"A": 2}}, (0, 6), "material"),
        (PAIR, {"setter": dict.fromkeys(PAIR, "S"), "own_setup": dict.fromkeys(PAIR, 2)}, (0, 2), "setter"),
        (PAIR, {"setter": {"B": "S"}, "own_setup": {"B": 2}, "downtime": [("S", 0, 3)]}, (0, 3), "setter"),
        (
            PAIR,
            {"setter": dict.fromkeys(PAIR, "S"), "setups": [(None, None, "A", 2), (None, None, "B", 3)]},
            (2, 5),
            "setter",
        ),
        (TENDED, {"attendance": dict.fromkeys(PAIR, 0.6)}, (0, 4), "operator"),
        (TENDED, {"attendance": dict.fromkeys(PAIR, 0), "downtime": [("P", 1, 3)]}, (0, 3), "setter"),
        (TWO_STEPS, {"tank": {("A", 1): True}}, (0, 1, 4), "blocking"),
    ],
)
def test_a_tick_sooner_breaks_the_rule(jobs, rules, valid, rule):
    shop = fj.Instance(jobs, **rules)
    assert fj.check(shop, records(shop, *valid)) == []
    assert {one.rule for one in fj.check(shop, records(shop, *valid[:-1], valid[-1] - 1))} == {rule}


def test_a_lot_must_fit_its_vessel():
    shop = fj.Instance([[{"Small": 1, "Large": 2}]], volume={0: 900}, max_volume={"Small": 500})
    plan = [{"job": 0, "operation": 0, "machine": "Small", "start": 0, "end": 1}]
    assert [one.rule for one in fj.check(shop, plan)][:1] == ["volume"]


@pytest.mark.parametrize(("sizes", "is_valid"), [((6, 4), True), ((6, 5), False), ((8, 2), False), ((4, 3, 3), False)])
def test_parts_add_up_and_keep_their_limits(sizes, is_valid):
    shop = fj.Instance([[dict.fromkeys("XYZ", 10)]], pieces={0: 10}, max_splits={0: 2}, min_pieces={0: 3})
    plan = [
        {"job": 0, "operation": f"part {name}", "split_of": 0, "pieces": size, "machine": name, "start": 0, "end": size}
        for name, size in zip("XYZ", sizes, strict=False)
    ]
    assert ("split" not in {one.rule for one in fj.check(shop, plan)}) == is_valid


def test_a_plan_has_all_of_one_route():
    shop = fj.Instance(
        TWO_STEPS | {"A": {1: {"M1": 1}, 2: {"M2": 3}, 3: {"M2": 9}}},
        route={("A", 1): "in", ("A", 2): "in", ("A", 3): "out"},
    )
    one, two, three, other = records(shop, 0, 1, 4, 1)
    assert fj.check(shop, [one, two, other]) == fj.check(shop, [three, other]) == []
    assert fj.check(shop, [one, other]) and fj.check(shop, [one, two, three, other])


def test_chromosomes_refuse_the_rules_by_name():
    shop = fj.Instance(TENDED, attendance=dict.fromkeys(PAIR, 0.5))
    for refused in (lambda: fj.Engine(shop), lambda: fj.decode(shop, sequence=[0, 1], machines=[0, 0])):
        with pytest.raises(fj.InputError, match="setters or attendance"):
            refused()


def test_the_saved_sample_opens_whole():
    shop = fj.read(SAVED / "instance-v4-materials.json")
    rules = {"materials", "receipts", "consumes", "produces", "route", "pieces", "max_splits", "min_pieces"}
    rules |= {"own_setup", "setter", "attendance", "tank", "volume", "min_volume", "max_volume"}
    assert rules <= shop.constraints.keys() and shop.constraints["receipts"] == [("Steel", 2, 10, "PO-904")]
    plan = fj.read_schedule(SAVED / "schedule-v1-parts.json", shop)
    assert (plan.makespan, plan.job_records()[1]["route"], plan.records()[0]["pieces"]) == (17, "outside", 5)


def test_one_who_tends_two_machines_may_be_pinned_on_both():
    pins = [(job, 1, None, None, None, 2) for job in PAIR]
    assert fj.solve(fj.Instance(TENDED, attendance=dict.fromkeys(PAIR, 0.5), pins=pins)).makespan == 6


def test_work_keeps_off_a_tank_that_waits_for_it():
    shop = fj.Instance(
        {"Juice": {1: {"Tank": 2}, 2: {"Line": 3}}, "Syrup": {1: {"Tank": 1, "Kettle": 9}}},
        tank={("Juice", 1): True},
        running={("Juice", 1): "Tank"},
        produces={"Syrup": {"Syrup": 1}},
        consumes={("Juice", 2): {"Syrup": 1}},
        after={("Juice", 2): [("Juice", 1), "Syrup"]},
    )
    assert fj.solve(shop, iterations=0).makespan == 12
