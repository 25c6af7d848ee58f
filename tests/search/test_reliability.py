"""The chances of being on time."""

import json
import math
from statistics import NormalDist

import pytest

import fjssp_sa as fj

SHOP = fj.Instance([[{"a": 10}], [{"b": 10}], [{"c": 10}]], due=[12, 10, None])


def chance_within(factor, spread):
    sigma = math.sqrt(math.log(1 + spread**2))
    return NormalDist(-(sigma**2) / 2, sigma).cdf(math.log(factor))


def test_chances_follow_the_distribution_and_repeat():
    result = fj.solve(SHOP, spread=0.3, seed=1)
    assert result.on_time[:2] == pytest.approx([chance_within(1.2, 0.3), chance_within(1, 0.3)], abs=0.04)
    assert result.on_time == fj.solve(SHOP, spread=0.3, seed=1).on_time and result.on_time[2] is None
    assert fj.solve(SHOP, spread=0).on_time == (1, 1, None) and fj.solve(SHOP).on_time == ()


def test_frozen_work_does_not_vary_and_open_work_does_not_start_in_the_past():
    shop = fj.Instance([[{"m": 10}], [{"m": 10}]], due=[10, 25])
    old = fj.Schedule(
        shop, [{"job": j, "operation": 0, "machine": "m", "start": 15 * j, "end": 10 + 15 * j} for j in (0, 1)]
    )
    result = fj.solve(shop, initial=old, freeze_before=15, spread=0.2, seed=1)
    assert result.on_time == pytest.approx((1, chance_within(1, 0.2)), abs=0.04)


def test_a_plan_that_waits_for_its_due_date_keeps_waiting():
    shop = fj.Instance([[{"m": 10}]], due=[50])
    assert fj.solve(shop, objective="tardiness", spread=0.2, seed=1).on_time == (1,)
    assert fj.solve(shop, objective="tardiness+earliness", spread=0.2, seed=1).on_time[0] < 0.6


@pytest.mark.parametrize(
    ("shop", "spread", "message"),
    [
        (SHOP, 20, "a share such as 0.2"),
        (SHOP, -0.1, "a share such as 0.2"),
    ],
)
def test_refusals_come_before_the_search(shop, spread, message):
    with pytest.raises(fj.InputError, match=message):
        fj.solve(shop, spread=spread, callback=pytest.fail)


def test_the_command(command, tmp_path):
    fj.write(SHOP, tmp_path / "shop.json")
    status, out, _ = command(
        "solve", tmp_path / "shop.json", "--spread", "30%", "--seed", 1, "-o", tmp_path / "plan.json"
    )
    saved = json.loads((tmp_path / "plan.json").read_text())
    chances = [job["on_time"] for job in saved["jobs"]]
    assert status == 0 and saved["spread"] == 0.3 and tuple(chances) == fj.solve(SHOP, spread=0.3, seed=1).on_time
    assert f"of 2 jobs on average, if durations vary by 30%; at risk: 1 ({chances[1]:.0%}) and 0 (" in out
    assert fj.read_schedule(tmp_path / "plan.json", SHOP).makespan == 10


def test_chances_in_a_shop_with_a_longest_wait():
    shop = fj.Instance([[{"a": 10}, {"b": 10}]], due=[20], max_wait={(0, 0): 0})
    assert 0.4 < fj.solve(shop, spread=0.2, seed=1).on_time[0] < 0.65
