"""An old plan against an instance that has changed under it: frozen, firm, or only a preference."""

import random
import warnings

import naive
import pytest

import fjssp_sa as fj


def plan(*rows):
    return [dict(zip(("job", "operation", "machine", "start", "end"), row, strict=True)) for row in rows]


def rows_of(result):
    return [tuple(record.values())[:5] for record in result.schedule.records()]


JOBS = {"A": [{"x": 8, "y": 16}, {"z": 2}], "B": [{"x": 1}]}
PLAN = plan(("A", 0, "x", 0, 8), ("A", 1, "z", 8, 10), ("B", 0, "x", 8, 9))


@pytest.mark.parametrize(
    ("changed", "now", "warning", "first"),
    [
        (fj.Instance(JOBS, downtime=[("x", 3, 50)]), 4, "caught by a breakdown", [("y", 4, 14), ("z", 14, 16)]),
        (fj.Instance(JOBS, downtime=[("x", 3, 5)]), 4, "caught by a breakdown", [("x", 5, 10), ("z", 10, 12)]),
        (fj.Instance(JOBS, downtime=[("x", 7, 50)]), 9, "caught by a breakdown", [("y", 9, 11), ("z", 11, 13)]),
        (fj.Instance(JOBS, downtime=[("x", 1, 3)]), 4, "going on", [("x", 0, 10), ("z", 10, 12)]),
        (fj.Instance(JOBS, downtime=[("x", 5, 6)]), 4, "going on", [("x", 0, 9), ("z", 9, 11)]),
        (fj.Instance(JOBS | {"A": [{"x": 6}, {"z": 2}]}), 4, "going on", [("x", 0, 6), ("z", 6, 8)]),
        (fj.Instance(JOBS | {"A": [{"x": 3}, {"z": 2}]}), 4, "kept as the old plan", [("x", 0, 4), ("z", 4, 6)]),
        (fj.Instance(JOBS | {"A": [{"x": 9}, {"z": 2}]}), 9, "kept as the old plan", [("x", 0, 8), ("z", 8, 10)]),
        (fj.Instance(JOBS | {"A": {"new": {"y": 1}, 0: {"x": 8}}}), 4, "a later step has started", [("x", 0, 8)]),
    ],
)
def test_a_breakdown_or_another_quantity_does_not_stop_a_freeze(changed, now, warning, first):
    with pytest.warns(fj.InputWarning, match=warning):
        result = fj.solve(changed, initial=PLAN, freeze_before=now, seed=1)
    assert [row[2:] for row in rows_of(result) if row[0] == "A"] == first
    assert any(warning in notice for notice in result.schedule.instance.notices)
    if "later step" not in warning:
        assert fj.check(changed, result.schedule) == []
        assert rows_of(fj.solve(changed, initial=result.schedule, freeze_before=now)) == rows_of(result)


def test_work_before_time_zero_is_taken_from_the_plan():
    monday = fj.Instance(JOBS, unit="h", start="2027-01-11T06:00")
    old = fj.Schedule(monday, PLAN).records()
    result = fj.solve(monday.replace(start="2027-01-11T09:00"), initial=old, freeze_before=1)
    assert rows_of(result) == [("A", 0, "x", 0, 5), ("A", 1, "z", 5, 7), ("B", 0, "x", 5, 6)]


COLORS = {"setups": [(None, "red", "white", 8), (None, "black", "white", 3), (None, "white", "red", 1)]}


@pytest.mark.parametrize(("next_start", "start"), [(20, 18), (12, 12), (10, 10)])
def test_no_setup_goes_into_the_past_unless_the_old_plan_had_it_there(next_start, start):
    instance = fj.Instance({"A": [{"m": 2}], "B": [{"m": 2}]}, family=["red", "white"], **COLORS)
    old = plan(("A", 0, "m", 0, 2), ("B", 0, "m", next_start, next_start + 2))
    assert fj.solve(instance, initial=old, freeze_before=10).makespan == start + 2


@pytest.mark.parametrize("freezes", [True, False])
@pytest.mark.parametrize(("facts", "setup"), [({"family": "black"}, 3), ({}, 8)])
def test_a_closed_order_leaves_its_changeover_behind(freezes, facts, setup):
    instance, now = fj.Instance({"B": [{"m": 2}]}, family=["white"], **COLORS), 5 * freezes
    old = [record | facts for record in plan(("A", 0, "m", now - 5, now), ("B", 0, "m", 30, 32))]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = fj.solve(instance, initial=old, freeze_before=now if freezes else None)
    assert (result.makespan, result.schedule.value("setups"), len(caught)) == (now + setup + 2, setup, not facts)


def test_the_floors_word_on_a_machine_counts_for_more_than_the_old_plans():
    instance = fj.Instance({"B": [{"m": 2}]}, family=["white"], current_family={"m": "black"}, **COLORS)
    assert fj.solve(instance, initial=plan(("A", 0, "m", -9, -8), ("B", 0, "m", 0, 2))).makespan == 5


def test_a_plan_that_shortens_a_first_setup_says_so():
    instance = fj.Instance({"B": [{"m": 2}]}, family=["white"], setups=[(None, None, "white", 9), *COLORS["setups"]])
    old = [record | {"family": "black"} for record in plan(("A", 0, "m", -5, -2), ("B", 0, "m", 1, 3))]
    records = fj.solve(instance, initial=old).schedule.records()
    assert (records[0]["start"], records[0]["first_setup"], fj.check(instance, records)) == (1, 1, [])


def test_a_firm_period_keeps_machine_operator_and_turn_but_not_the_times():
    both = {("m", "P"): 5, ("m", "Q"): 1, "n": 1}
    instance = fj.Instance({"A": [both], "B": [both], "C": [{"m": 1}], "rush": [{"m": 1}]}, due=[99, 99, 99, 0])
    old = [record | {"operator": "P"} for record in plan(("B", 0, "m", 0, 4), ("A", 0, "m", 4, 8))]
    options = {"initial": old + plan(("C", 0, "m", 8, 9)), "firm_until": 5, "objective": "tardiness", "seed": 1}
    assert fj.solve(instance, **options).schedule.start.tolist() == [5, 0, 11, 10]
    assert fj.solve(instance.replace(pins=[("rush", 0, "m", 1)]), **options).schedule.start.tolist() == [6, 1, 11, 0]


def test_firm_work_waits_for_a_new_step_and_gives_way_only_if_it_must():
    old = plan(("A", 2, "m", 0, 1), ("B", 1, "m", 1, 2))
    elsewhere = fj.Instance({"A": {1: {"n": 5}, 2: {"m": 1}}, "B": {1: {"m": 1}}})
    assert fj.solve(elsewhere, initial=old, firm_until=9).schedule.start.tolist() == [0, 5, 6]
    with pytest.warns(fj.InputWarning, match="could not hold job A, operation 2"):
        result = fj.solve(fj.Instance({"A": {1: {"m": 5}, 2: {"m": 1}}, "B": {1: {"m": 1}}}), initial=old, firm_until=9)
    assert result.schedule.start.tolist() == [1, 6, 0]


def test_a_plan_that_no_shop_could_carry_out_is_refused():
    with pytest.raises(fj.InputError, match="job A, operation 0 overlaps job B, operation 0 on machine x"):
        fj.solve(fj.Instance(JOBS), initial=plan(("A", 0, "x", 0, 8), ("B", 0, "x", 7, 8)))


@pytest.mark.filterwarnings("ignore::fjssp_sa.InputWarning")
@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
@pytest.mark.one_in(5)
def test_any_change_can_be_planned_around(features):
    for seed in range(2):
        rng, instance = random.Random(seed), naive.random_instance(seed, features, jobs=(7, 7), durations=range(1, 7))
        old = fj.solve(instance, iterations=500, seed=seed).schedule
        now, jobs = int(rng.choice(old.start)) + 1, instance.to_lists()
        jobs[0] = [{means: max(time + rng.randint(-2, 1), 1) for means, time in step.items()} for step in jobs[0]]
        given = instance.constraints
        down = (rng.choice(instance.machine_labels), max(now - rng.randint(-2, 5), 0), now + rng.randint(2, 9))
        given["downtime"] = [*given.get("downtime", ()), down]
        changed = fj.Instance(jobs, machines=instance.machine_labels, operators=instance.operator_labels, **given)
        for past in ({"freeze_before": now}, {"firm_until": now}, {"freeze_before": now // 2, "firm_until": now}, {}):
            with warnings.catch_warnings(record=True) as said:
                warnings.simplefilter("always")
                result = fj.solve(changed, initial=old, iterations=500, seed=seed, objective="tardiness", **past)
            assert fj.check(changed, result.schedule) == []
            if any("no longer firm" in str(warning.message) for warning in said):
                assert "firm_until" in past and down[1] < now
            elif list(past) == ["firm_until"]:
                for machine, ops in old.machine_sequences().items():
                    firm = [op for op in ops if old.start[op] < now]
                    assert result.schedule.machine_sequences()[machine][: len(firm)] == firm
