"""Promises, pins, firm periods, breakdowns and reports from the floor, against the validator on every mix of rules."""

import io
import random

import naive
import naive_rules
import pytest

import fjssp_sa as fj

MIXES = naive_rules.MIXES + [(features, ()) for features in naive.MIXES[::2]]
OBJECTIVES = ("tardiness", "makespan", "flowtime", "earliness+tardiness", "late,cost")
# What no plan can get past. Any other refusal fails the test.
HOPELESS = (
    "cannot be kept",
    "no way was found to keep the",
    "no room",
    "never free",
    "nothing to plan",
    "fits no shift",
    "as one load",
)
SEEDS = range(1)


def drawn(number, seed):
    features, rules = MIXES[number]
    shop = naive_rules.random_instance(number + 1000 * seed, features, rules, jobs=(2, 5))
    rng = random.Random(number + 1000 * seed)
    return shop, solve(shop, objective=rng.choice(OBJECTIVES)), rng


def solve(shop, **options):
    return fj.solve(shop, iterations=1500, seed=1, **options)


def unless_hopeless(search):
    try:
        return search()
    except fj.InputError as error:
        if not any(cause in str(error) for cause in HOPELESS):
            raise
        return None


def assert_valid(shop, result, format="csv"):
    """As it is returned, and as it is saved."""
    if result is not None:
        assert fj.check(shop, result.schedule.records()) == []
        fj.write(result, file := io.BytesIO(), format=format)
        assert fj.check(shop, fj.read_records(io.BytesIO(file.getvalue()))) == []


def without_job(shop, job):
    steps = zip(shop.operation_jobs, shop.operation_labels, strict=True)
    return shop.advance(
        0, progress=[{"job": job, "operation": op, "status": "canceled"} for one, op in steps if one == job]
    )


every_mix = pytest.mark.parametrize(
    ("number", "seed"), [(number, seed) for number in range(len(MIXES)) for seed in SEEDS]
)


@every_mix
@pytest.mark.one_in(3)
def test_a_safe_date_holds_every_order(number, seed):
    shop, _, rng = drawn(number, seed)
    if (old := unless_hopeless(lambda: solve(without_job(shop, 0), objective=rng.choice(OBJECTIVES)))) is None:
        return
    found = fj.promise(shop, old.schedule, iterations=3000, seed=1)
    limits = {job["job"]: max(job["completion"], job["due"]) for job in old.schedule.job_records()}
    for offer in (found.safe, found.rush):
        assert fj.check(shop, offer.schedule.records()) == [] and offer.completion == offer.schedule.completion[0]
        late = {job for job, limit in limits.items() if offer.schedule.completion[job] > limit}
        assert late == {record["job"] for record in (*offer.payers, *found.behind)} or found.behind
    assert found.rush.completion <= found.safe.completion
    if "after" not in shop.constraints:  # otherwise the plan's own jobs may wait for the new one
        assert found.safe.payers == found.behind == ()


@every_mix
@pytest.mark.one_in(3)
def test_pins_with_an_old_plan(number, seed):
    shop, old, rng = drawn(number, seed)
    steps = [(job, op, options) for job, ops in enumerate(shop.to_lists()) for op, options in enumerate(ops)]
    pins = [
        (job, op, naive.machine_of(rng.choice(list(options))), rng.choice([None, place, place]))
        for place, (job, op, options) in enumerate(rng.sample(steps, 2))
    ]
    past = rng.choice([{}, {}, {"firm_until": rng.randint(1, 12)}, {"max_loss": 0.1}])
    if pinned := unless_hopeless(lambda: shop.replace(pins=pins)):
        assert_valid(pinned, unless_hopeless(lambda: solve(pinned, initial=old.schedule, **past)))
        assert_valid(pinned, unless_hopeless(lambda: solve(pinned, objective=old.objective)))


@every_mix
@pytest.mark.one_in(3)
def test_breakdowns_with_frozen_and_firm_work(number, seed):
    shop, old, rng = drawn(number, seed)
    hit = rng.choice(old.schedule.records())
    since = rng.randint(hit["start"], hit["end"])
    stop = (
        (hit.get("operator") if rng.random() < 0.3 else None) or hit["machine"],
        since,
        since + rng.choice((1, 3, 30)),
    )
    broken, now = shop.replace(downtime=[*shop.constraints.get("downtime", ()), stop]), since + rng.randint(0, 4)
    past = rng.choice([{"freeze_before": now}, {"firm_until": now}, {"freeze_before": now, "firm_until": now + 5}])
    assert_valid(broken, new := unless_hopeless(lambda: solve(broken, initial=old.schedule, **past)), "json")
    if new and "freeze_before" in past:
        assert_valid(broken, unless_hopeless(lambda: solve(broken, initial=new.schedule, freeze_before=now + 2)))


@every_mix
@pytest.mark.one_in(3)
def test_reported_work_stays_in_the_plan(number, seed):
    shop, old, rng = drawn(number, seed)
    reports = [
        {"job": record["job"], "operation": record["operation"], "machine": record["machine"], "done": 0.5}
        | {"status": rng.choice(["running", "running", "paused", "finished"])}
        for record in old.schedule.records()
        if record["job"] == 0 or "after" in shop.constraints
    ]
    try:
        today = shop.advance(0, progress=reports)
    except fj.InputError as error:
        assert any(cause in str(error) for cause in (*HOPELESS, "are running"))
        return
    if (new := unless_hopeless(lambda: solve(today, initial=rng.choice([None, old.schedule])))) is None:
        return
    assert_valid(today, new)
    ends = {(record["job"], record["operation"]): record["end"] for record in new.schedule.records()}
    left = [(report["job"], report["operation"]) for report in reports if report["status"] != "finished"]
    assert set(left) <= ends.keys()
    if "after" not in shop.constraints:
        assert [ends[step] for step in left] == sorted(ends[step] for step in left)


def test_no_setup_is_under_way_on_a_machine_that_a_lot_blocks_again():
    test_breakdowns_with_frozen_and_firm_work(4, 3)
