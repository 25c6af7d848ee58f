"""Resources, unlimited machines, loads, longest waits, blocking and overlap: what each allows, rejects and explains."""

import pickle
import random

import naive_rules
import pytest

import fjssp_sa as fj
from fjssp_sa.model.plan.delays import PARTS

JOBS = {"A": {1: {"Saw": 4}, 2: {"Oven": 4}}, "B": {1: {"Mill": 2}, 2: {"Oven": 3}}, "C": {1: {"Saw": 1}}}
IN_TURN = {"A1": (0, 4), "A2": (5, 9), "B1": (0, 2), "B2": (9, 12), "C1": (4, 5)}
TOGETHER = {"B2": (5, 9)}
OVEN = {"batches": {"Oven": 2}}


def records(**changed):
    return [
        {"job": job, "operation": int(op), "machine": next(iter(JOBS[job][int(op)])), "start": start, "end": end}
        for (job, op), (start, end) in (IN_TURN | changed).items()
    ]


def jigs(count):
    return {"resources": {"Jig": count}, "needs": {("A", 1): {"Jig": 2}, ("B", 1): "Jig"}}


@pytest.mark.parametrize(
    ("rule", "times"),
    [
        (jigs(3), {}),
        ({"unlimited": ["Oven"]}, {"B2": (6, 9)}),
        (OVEN, TOGETHER),
        ({"max_wait": {("A", 1): 1}}, {}),
        ({"blocking": {("A", 1): True}}, {"C1": (5, 6)}),
        ({"blocking": {("A", 1): True}, "transport": [("Saw", "Oven", 1)]}, {}),
        ({"transfer": {("A", 1): 0.25}}, {"A2": (1, 5)}),
    ],
)
def test_what_a_rule_allows(rule, times):
    assert fj.check(fj.Instance(JOBS, **rule), records(**times)) == []


@pytest.mark.parametrize(
    ("rule", "times", "fault"),
    [
        (jigs(2), {}, "3 of resource Jig are needed, and there are 2"),
        (jigs(3) | {"downtime": [("Jig", 3, 4)]}, {}, "runs into the downtime of resource Jig"),
        ({"unlimited": ["Oven"], "downtime": [("Oven", 6, 7)]}, {}, "runs into the downtime of machine Oven"),
        (OVEN, {"B2": (5, 8)}, "where a load starts and ends together"),
        (OVEN, {"B2": (6, 9)}, "where a load starts and ends together"),
        (OVEN, {"A2": (5, 8), "B2": (5, 8)}, "takes 4 on machine Oven, and is given 3"),
        (OVEN | {"size": {("B", 2): 1.5}}, TOGETHER, "has the size 2.5, and machine Oven holds 2"),
        (OVEN | {"family": [["a", "a"], ["b", "b"], ["a"]]}, TOGETHER, "of another family"),
        (OVEN | {"setups": [("Oven", "A", "B", 1)]}, {}, "needs a setup of 1"),
        ({"max_wait": {("A", 1): 0}}, {}, "which has a longest wait of 0"),
        ({"latest_start": {("B", 2): 8}}, {}, "after its longest wait has ended, at 8"),
        ({"blocking": {("A", 1): True}}, {}, "blocks machine Saw until 5"),
        ({"transfer": {("A", 1): 0.5}}, {"A2": (1, 5)}, "by too much, and can start at 2"),
        ({"transfer": {("A", 1): 0.25}, "wait": {("A", 1): 1}}, {"A2": (1, 5)}, "can start at 2"),
    ],
)
def test_what_a_rule_rejects(rule, times, fault):
    faults = fj.check(fj.Instance(JOBS, **rule), records(**times))
    assert faults and all(fault in line for line in faults)


def test_a_quick_successor_must_not_run_dry():
    shop = fj.Instance([[{"Saw": 8}, {"Mill": 4}]], transfer={(0, 0): 0.25})
    assert fj.solve(shop).schedule.start.tolist() == [0, 5]


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (jigs(1), "job A.* needs 2 of resource Jig, which has only 1"),
        ({"needs": {("A", 1): "Jig"}}, "Jig"),
        (OVEN | {"size": {("B", 2): 3}}, "job B.* has the size 3, and machine Oven holds only 2"),
        (OVEN | {"unlimited": ["Oven"]}, "is unlimited, and has a capacity"),
        ({"max_wait": {("A", 1): 1}, "wait": {("A", 1): 2}}, "job A.* longest wait of 1, and its wait takes 2"),
        ({"max_wait": {("A", 1): 1}, "transport": [("Saw", "Oven", 2)]}, "job A.* its transport to .* takes 2"),
        ({"transfer": {("A", 1): 25}}, "must be a share"),
        ({"cost": {("A", 1): {"Mill": 1}}}, "none of its options"),
    ],
)
def test_rules_that_no_plan_can_keep(rule, message):
    with pytest.raises(fj.InputError, match=message):
        fj.Instance(JOBS, **rule)


def test_a_chain_of_waits_that_no_shift_holds():
    shifts = {"shifts": [(None, "Mon-Fri", "06:00", "12:00")], "unit": "h", "start": "2027-01-11"}
    with pytest.raises(fj.InputError, match="no way was found to keep the longest waits of job A"):
        fj.solve(fj.Instance(JOBS, max_wait={("A", 1): 1}, **shifts))


@pytest.mark.parametrize("rule", [jigs(3), OVEN, {"max_wait": {("A", 1): 1}}, {"transfer": {("A", 1): 0.5}}])
def test_what_cannot_hold_a_rule_refuses_it(rule, tmp_path):
    shop, named = fj.Instance(JOBS, **rule), "resources|ovens|batches|longest waits|max_wait|overlap|transfer"
    with pytest.raises(fj.InputError, match=named):
        fj.solve(shop, method="paper")
    with pytest.raises(fj.InputError, match=named):
        fj.Neighborhood(fj.solve(shop).schedule)
    with pytest.raises(fj.InputError, match=named):
        fj.write(shop, tmp_path / "shop.fjs")


@pytest.mark.parametrize(("features", "rules"), naive_rules.MIXES[::3])
def test_the_validator_agrees_with_the_rules_spelled_out(features, rules):
    instance, rng = naive_rules.random_instance(5, features, rules, durations=(1, 2, 3, 5)), random.Random(1)
    shop, schedule = naive_rules.Shop(instance), fj.solve(instance, iterations=200, seed=1).schedule
    for _ in range(25):
        rows, plan = [dict(row) for row in schedule.records()], naive_rules.plan_of(schedule)
        op, shift = rng.randrange(len(rows)), rng.choice((-2, -1, 1, 2))
        means, start, end = plan[op] = plan[op][0], plan[op][1] + shift, plan[op][2] + shift
        # Only the validator lets work begin or end with a pause.
        if start >= 0 and shop.is_open(op, means, start) and shop.is_open(op, means, end - 1):
            rows[op] |= {"start": start, "end": end}
            rows = [{key: value for key, value in row.items() if "date" not in key} for row in rows]
            assert (not fj.check(instance, rows)) == shop.is_feasible(plan)


@pytest.mark.parametrize(("features", "rules"), naive_rules.MIXES[::2])
@pytest.mark.one_in(2)
def test_a_shop_is_saved_whole_and_its_delays_add_up(features, rules, tmp_path):
    instance = naive_rules.random_instance(3, features, rules)
    fj.write(instance, tmp_path / "shop.json")
    assert fj.read(tmp_path / "shop.json") == instance == pickle.loads(pickle.dumps(instance))
    schedule = fj.solve(instance, iterations=200, seed=1).schedule
    releases = instance.constraints.get("release", [0] * instance.n_jobs)
    for record, completion, release in zip(schedule.explain(), schedule.completion, releases, strict=True):
        assert sum(record[part] for part in PARTS) == completion - release
        assert min(record[part] for part in PARTS) >= 0
        assert sum(sum(times.values()) for key, times in record.items() if key.endswith("_queues")) == record["queue"]
    assert schedule.end[schedule.critical_path()[-1]] == schedule.makespan


def test_a_queue_for_a_resource():
    schedule = fj.Schedule(fj.Instance(JOBS, **jigs(2)), records(B1=(4, 6), A2=(10, 14), B2=(6, 9)))
    assert schedule.explain()[1]["resource_queues"] == {"Jig": 4}
    assert schedule.explain()[1]["bottleneck"] == "Jig"
    assert schedule.critical_path() == [0, 2, 3, 1]


def test_a_load_waits_for_its_last_lot_and_counts_once():
    schedule = fj.Schedule(fj.Instance(JOBS, **OVEN), records(A2=(4, 8), B2=(4, 8)))
    assert schedule.explain()[1]["machine_queues"] == {"Oven": 2}
    assert schedule.machine_loads()["Oven"] == 4
    assert schedule.critical_path()[0] == 0


def test_overlapping_work_counts_once():
    schedule = fj.Schedule(fj.Instance(JOBS, transfer={("A", 1): 0.25}), records(A2=(1, 5)))
    assert schedule.explain()[0]["work"] == 5


def after(hours, rule, *reports):
    return fj.Instance(JOBS, **rule).advance(hours, progress=[{"job": "A", "operation": 1} | r for r in reports])


def starts(instance):
    return {f"{one['job']}{one['operation']}": one["start"] for one in fj.solve(instance, seed=1).schedule.records()}


def test_a_longest_wait_counts_from_the_actual_end():
    later = after(6, {"max_wait": {("A", 1): 3}}, {"end": 4})
    assert later.constraints["latest_start"] == {("A", 2): 1}
    assert later.advance(1).constraints["latest_start"] == {("A", 2): 0}
    assert "latest_start" not in later.advance(1, progress=[{"job": "A", "operation": 2, "start": 0}]).constraints
    assert "counts from now" in " ".join(after(6, {"max_wait": {("A", 1): 3}}, {"status": "finished"}).notices)


def test_a_wait_that_is_over_goes_first_with_a_warning():
    schedule = fj.solve(after(9, {"max_wait": {("A", 1): 3}}, {"end": 4}), seed=1).schedule
    assert schedule.start[0] == 0
    assert "past the longest wait" in " ".join(schedule.instance.notices)


def test_a_finished_lot_still_blocks_its_machine():
    found = starts(after(5, {"blocking": {("A", 1): True}, "wait": {("A", 1): 3}}, {"end": 4}))
    assert found["C1"] >= found["A2"] >= 2


def test_overlapping_steps_run_side_by_side():
    rule, second = {"transfer": {("A", 1): 0.25}}, {"operation": 2, "start": 1}
    assert after(2, rule, {"start": 0}, second).to_lists()[0] == [{"Saw": 2}, {"Oven": 3}]
    assert "feeds it" in " ".join(after(2, rule, {"status": "paused", "done": 0.5}, second).notices)


@pytest.mark.parametrize(("features", "rules"), naive_rules.MIXES[1::2])
def test_a_plan_that_was_kept_goes_on(features, rules):
    instance = naive_rules.random_instance(7, features, rules, jobs=(3, 5), durations=(1, 2, 3, 5))
    plan = fj.solve(instance, iterations=200, seed=1).schedule
    later = instance.advance(int(plan.makespan) // 2, progress=plan)
    schedule = fj.solve(later, iterations=200, seed=1).schedule
    assert fj.check(schedule.instance, schedule) == []
    # A setup that was under way begins again.
    assert "setups" in features or "past the longest wait" not in " ".join(schedule.instance.notices)


def test_records_keep_the_order_of_blocking_work_that_takes_no_time():
    shop = fj.Instance([[{"Saw": 0}, {"Mill": 1}], [{"Saw": 0}]], blocking={(0, 0): True}, step_release={(0, 1): 5})
    schedule = fj.decode(shop, sequence=[1, 0, 0], machines=[0, 0, 0])
    assert fj.Schedule(shop, schedule.records()) == schedule


def test_a_finished_lot_that_blocks_its_machine_has_given_its_tools_back():
    jobs = {"a": [{"Saw": 2}, {"Mill": 1}], "b": [{"Drill": 5}]}
    needs = {("a", 0): {"Jig": 1}, ("b", 0): {"Jig": 1}}
    shop = fj.Instance(jobs, resources={"Jig": 1}, needs=needs, blocking={("a", 0): True})
    booked = [{"job": "a", "operation": 0, "start": 0, "end": 2}, {"job": "b", "operation": 0, "start": 2}]
    assert fj.solve(shop.advance(3, progress=booked), iterations=100).makespan == 4
