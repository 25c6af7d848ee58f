"""Where a replan departs from its instance, it says so, and `check` believes only what the plan bears out."""

import io
import json

import pytest

import fjssp_sa as fj

ROUTE = {"A": {10: {"saw": 4}, 20: {"mill": 3}}, "B": {10: {"saw": 2}}}
SHOP = fj.Instance(ROUTE, unit="h", start="2027-01-04T06:00")
OLD = fj.decode(SHOP, sequence=[0, 0, 1], machines=[0, 0, 0])


def replanned(shop, old=OLD, **past):
    return fj.solve(shop, initial=old, iterations=2000, seed=1, **past)


def with_step(job, steps, **rules):
    return fj.Instance(ROUTE | {job: steps}, unit="h", start=SHOP.start, **rules)


CASES = {
    "work_left": (SHOP.replace(downtime=[("saw", 1, 9)]), 2),
    "begun_at": (SHOP.replace(durations=[5, 3, 2]), 6),
    "past_longest_wait": (SHOP.replace(max_wait={("A", 10): 0}, downtime=[("mill", 4, 9)]), 4),
    "unblocked": (SHOP.replace(blocking={("A", 10): True}, downtime=[("mill", 4, 9)]), 5),
    "skipped": (with_step("A", {10: {"saw": 4}, 15: {"drill": 1}, 20: {"mill": 3}}), 5),
    "done_before": (fj.Instance(ROUTE, unit="h", start="2027-01-04T12:00"), 0),
}


@pytest.mark.parametrize("format", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("field", CASES)
def test_a_replan_says_so_and_passes_the_check(field, format, command, tmp_path):
    pytest.importorskip("openpyxl")
    shop, now = CASES[field]
    result = replanned(shop, freeze_before=now)
    fj.write(shop, tmp_path / "shop.json"), fj.write(result, plan := tmp_path / f"plan.{format}")
    status, out, _ = command("check", tmp_path / "shop.json", plan)
    assert status == 0 and "it departs from the instance" in out
    records = fj.read_records(plan)
    assert (
        any(record[field] is not None for record in records) and fj.Schedule(shop, records).makespan == result.makespan
    )
    assert fj.check(shop, [record | {field: None} for record in records])
    again = replanned(shop, records, freeze_before=now).schedule
    assert fj.check(shop, again) == [] and again.instance.n_operations == len(records)


@pytest.mark.parametrize(
    "claim",
    [
        {"work_left": 0},
        {"work_left": 0, "begun_at": 4},
        {"work_left": 0, "begun_at": 0},  # but its first step was not done before 4
    ],
)
def test_work_that_was_never_done_is_a_violation(claim):
    records = OLD.records()
    records[1] = {key: records[1][key] for key in ("job", "operation", "machine", "start")} | {"end": 4} | claim
    assert "job A, operation 20 has a work_left of 0 out of 3" in fj.check(SHOP, records)[0]


def test_nor_does_a_plan_excuse_itself():
    records, steps = OLD.records(), json.dumps([["A", 10]])
    assert fj.check(SHOP, [records[1] | {"skipped": steps}, records[2]]) == ["job A, operation 10 is missing"]
    assert fj.check(SHOP, [records[0] | {"done_before": json.dumps([["A", 20]])}, records[2]])
    late = [
        records[0],
        records[1] | {"start": 6, "end": 9, "start_date": None, "end_date": None, "past_longest_wait": "yes"},
        records[2],
    ]
    assert "which has a longest wait of 0" in fj.check(SHOP.replace(max_wait={("A", 10): 0}), late)[0]
    cold = SHOP.replace(setups=[("saw", None, "A", 1)])
    assert "needs a first setup" in fj.check(cold, [record | {"first_setup": 0} for record in records])[0]


@pytest.mark.parametrize(("field", "format"), [("work_left", "csv"), ("work_left", "json"), ("begun_at", "json")])
def test_replans_that_were_saved_without_begun_at_still_open(field, format):
    shop, now = CASES[field]
    fj.write(replanned(shop, freeze_before=now), file := io.StringIO(), format=format)
    if format == "json":
        document = json.loads(file.getvalue())
        document["operations"] = [{key: one[key] for key in one if key != "begun_at"} for one in document["operations"]]
    text = json.dumps(document) if format == "json" else file.getvalue().replace("begun_at", "remark")
    assert fj.check(shop, fj.read_records(io.StringIO(text))) == []


def test_an_unreported_component_of_started_work_is_a_question():
    with pytest.raises(fj.InputError, match="job C, operation 10 has no report, and job A, operation 20"):
        replanned(with_step("C", {10: {"lathe": 1}}, after={("A", 20): [("A", 10), "C"]}), freeze_before=5)


@pytest.mark.parametrize(("down", "now", "end"), [((2, 6), 2, 8), ((1, 3), 3, 6), ((1, 3), 5, 6), ((1, 30), 9, 33)])
def test_a_load_pauses_and_ends_together(down, now, end):
    jobs = {"A": [{"oven": 4, "spare": 9}, {"pack": 1}], "B": [{"oven": 2, "spare": 9}], "C": [{"oven": 1}]}
    shop = fj.Instance(jobs, batches={"oven": 2}, release=[0, 0, 4])
    old, broken = fj.solve(shop, iterations=2000, seed=1).schedule, shop.replace(downtime=[("oven", *down)])
    new = replanned(broken, old, freeze_before=now).schedule
    assert new.end[[0, 2]].tolist() == [end, end] and fj.check(broken, new) == []


def test_a_running_load_waits_for_its_oven():
    shop = fj.Instance([[{"oven": 4, "spare": 4}], [{"oven": 2, "spare": 2}]], batches={"oven": 2})
    today = shop.replace(running={(0, 0): "oven", (1, 0): "oven"}, downtime=[("oven", 0, 10)])
    assert fj.solve(today, iterations=100).schedule.end.tolist() == [14, 14]
