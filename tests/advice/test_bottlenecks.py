"""What more capacity would gain."""

import json

import naive
import pytest

import fjssp_sa as fj
from fjssp_sa.api.instance import instance_of, shop_of
from fjssp_sa.model.edits.capacity import with_longer_shifts, with_twin

FIXTURE = fj.Instance([[{(f"mill {job % 3}", "fixture"): 4}, {"pack": 1}] for job in range(9)], due=[5] * 9)


def test_a_scarce_fixture_ranks_above_its_idle_machines(command, tmp_path):
    fj.write(FIXTURE, path := tmp_path / "shop.json")
    out = command("bottlenecks", path, "--objective", "tardiness", "--iterations", 100_000, "--seed", 1, "--json")[1]
    first, *others = json.loads(out)["bottlenecks"]
    assert (first["name"], first["change"], first["within_noise"]) == ("fixture", "one more", False)
    assert first["gain"] > 70 and all(other["within_noise"] for other in others) and others
    assert "operator fixture" in command("bottlenecks", path, "--time-limit", 0.2)[1]


def test_more_hours_help_where_a_second_machine_would_not():
    shifts = [(None, "Mon-Fri", "06:00", "14:00")]
    shop = fj.Instance([[{"oven": 10}]], unit="h", start="2027-01-11T06:00", shifts=shifts, resumable=True)
    ranked = [(record["change"], record["gain"]) for record in fj.bottlenecks(shop, iterations=1000)]
    assert ranked == [("25% longer shifts", 16), ("one more", 0)]


@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
@pytest.mark.one_in(3)
def test_a_plan_stays_valid_beside_a_twin_and_longer_shifts_only_open_time(features):
    instance = naive.random_instance(1, features, jobs=(5, 5))
    plan, shop = fj.solve(instance, iterations=100).schedule, shop_of(instance)
    for resource in range(shop.routing.n_resources):
        assert fj.check(instance_of(with_twin(shop, resource)), plan) == []
        if longer := with_longer_shifts(shop, resource):
            assert (longer.calendar.open_share >= shop.calendar.open_share).all()


def test_a_tank_that_lots_block_is_tried():
    """The tanks work least of all, and each lot stands in its tank while it ripens."""
    tanks = {"tank 1": 1, "tank 2": 1}
    jobs = [[tanks, {f"line {job}": 9}] for job in range(6)]
    steps = [(job, 0) for job in range(6)]
    shop = fj.Instance(jobs, blocking=dict.fromkeys(steps, True), wait=dict.fromkeys(steps, 20), due=[55] * 6)
    best = fj.bottlenecks(shop, iterations=50_000, seed=1)[0]
    assert best["name"] in tanks and best["value"] == 0
    assert sum(fj.solve(shop, iterations=1000).schedule.machine_loads()[tank] for tank in tanks) == 6 * 21
