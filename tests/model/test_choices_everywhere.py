"""Shops with materials, routes, split lots and shared people, in all that takes an instance or a plan."""

import io

import pytest
from naive_choices import MIXES, Shop, random_instance
from naive_rules import plan_of

import fjssp_sa as fj
from fjssp_sa.model.plan.delays import PARTS

pytestmark = [pytest.mark.one_in(5), pytest.mark.filterwarnings("ignore::fjssp_sa.InputWarning")]


@pytest.fixture(params=range(len(MIXES)))
def solved(request):
    instance = random_instance(request.param, *MIXES[request.param % len(MIXES)], jobs=(3, 6), durations=(2, 3, 5))
    return instance, fj.solve(instance, objective="flowtime", iterations=2000, seed=1)


def saved(item, format):
    fj.write(item, file := io.BytesIO(), format=format)
    return io.BytesIO(file.getvalue())


def test_a_saved_instance_has_the_same_plans(solved):
    instance, result = solved
    again = fj.read(saved(instance, "json"))
    assert fj.read(saved(again, "json")) == again
    assert fj.Schedule(again, result.schedule.records()).value("flowtime+cost") == result.schedule.value(
        "flowtime+cost"
    )
    assert fj.read(saved(result.schedule.instance, "json")) == result.schedule.instance


def test_a_workbook_holds_the_instance_or_says_what_it_cannot(solved):
    pytest.importorskip("openpyxl")
    instance, result = solved
    try:
        book = saved(instance, "xlsx")
    except fj.InputError as refusal:
        assert "write JSON instead" in str(refusal)
    else:
        assert fj.Schedule(fj.read(book), result.schedule.records()).makespan == result.makespan


@pytest.mark.parametrize("format", ["json", "csv", "xlsx"])
def test_a_saved_plan_opens_whole(solved, format):
    pytest.importorskip("openpyxl")
    instance, result = solved
    assert fj.read_schedule(saved(result, format), instance).records() == result.schedule.records()


def test_the_delays_add_up(solved):
    instance, result = solved
    releases = instance.constraints.get("release", [0] * instance.n_jobs)
    for delay, completion, release in zip(result.schedule.explain(), result.schedule.completion, releases, strict=True):
        assert sum(delay[part] for part in PARTS) == completion - release
        assert min(delay[part] for part in PARTS) >= 0
        assert sum([*delay["awaited_jobs"].values(), *delay.get("awaited_deliveries", {}).values()]) == delay["parts"]
    assert result.schedule.end[result.schedule.critical_path()[-1]] == result.makespan
    fj.write_page(result, io.BytesIO())


def test_advancing_along_a_plan_leaves_a_shop_that_can_be_planned(solved):
    instance, result = solved
    now = result.makespan // 2
    for shop in (instance, result.schedule.instance):
        later = fj.solve(shop.advance(now, progress=result.schedule), objective="makespan", iterations=3000, seed=1)
        if not instance.constraints.keys() & {"transport", "transfer"}:  # for which the past counts with its worst
            assert later.lower_bound <= result.makespan - now


def test_a_promise_keeps_the_rules(solved):
    instance, result = solved
    last = instance.job_labels[-1]
    old = [record for record in result.schedule.records() if record["job"] != last]
    promise = fj.promise(instance, old, iterations=3000, seed=1)
    for offer in (promise.safe, promise.rush):
        assert Shop(offer.schedule.instance).is_feasible(plan_of(offer.schedule))
        assert offer.completion == offer.schedule.completion[-1]
    assert promise.rush.completion <= promise.safe.completion


def test_a_plan_compares_equal_to_itself(solved):
    instance, result = solved
    comparison = fj.compare(result.schedule.records(), result.schedule.records(), instance=instance)
    assert comparison.terms["flowtime"] == (result.value, result.value)
    again = fj.solve(instance, initial=result.schedule, objective="flowtime", freeze_before=0, iterations=0)
    assert again.value <= result.value and (again.value < result.value or not again.changes)


def test_bottlenecks_are_tried(solved):
    instance, _ = solved
    names = {*instance.machine_labels, *instance.operator_labels, *instance.constraints.get("resources", ())}
    assert {record["name"] for record in fj.bottlenecks(instance, iterations=5000, seed=1)} <= names


def test_chances_are_estimated(solved):
    instance, _ = solved
    assert all(0 <= chance <= 1 for chance in fj.solve(instance, iterations=500, spread=0.2, seed=1).on_time)
