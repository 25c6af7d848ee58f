"""Where a job's time goes."""

import random

import naive
import pytest

import fjssp_sa as fj
from fjssp_sa.model.plan.delays import PARTS


@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
def test_the_parts_add_up_exactly(features):
    for seed in range(4):
        instance = naive.random_instance(seed, features, jobs=(4, 8))
        sequence, machines = naive.random_genes(instance, random.Random(seed))
        schedule, release = fj.decode(instance, sequence=sequence, machines=machines), naive.Shop(instance).release
        for record, first, last in zip(schedule.explain(), release, schedule.completion, strict=True):
            assert sum(record[part] for part in PARTS) == last - first
            assert min(record[part] for part in PARTS) == record["idle"] == 0  # a decoded plan has no needless wait
            assert record["queue"] == sum([*record["machine_queues"].values(), *record["operator_queues"].values()])
            assert record["parts"] == sum(record["awaited_jobs"].values())
            assert record["closed"] == 0 or {"downtime", "shifts"} & set(features)


def test_each_cause_gets_its_own_time():
    instance = fj.Instance(
        {"A": [{"x": 2}, {("y", "P"): 3}, {"x": 4}], "B": [{"x": 3}], "C": [{("z", "P"): 14}], "D": [{"w": 20}]},
        release={"A": 1},
        setups=[("x", "B", "A", 2)],
        wait={("A", 0): 3},
        transport=[("x", "y", 1)],
        after={("A", 2): [("A", 1), "D"]},
        downtime=[("x", 22, 30)],
    )
    rows = [
        ("A", 0, "x", 5, 7),
        ("A", 1, "y", 14, 17),
        ("A", 2, "x", 30, 34),
        ("B", 0, "x", 0, 3),
        ("C", 0, "z", 0, 14),
        ("D", 0, "w", 0, 20),
    ]
    records = [dict(zip(("job", "operation", "machine", "start", "end"), row, strict=True)) for row in rows]
    records[1]["operator"] = records[4]["operator"] = "P"
    times = {"work": 9, "setup": 2, "queue": 5, "parts": 3, "wait": 3, "transport": 1, "closed": 10, "idle": 0}
    shares = {"machine_queues": {"x": 2}, "operator_queues": {"P": 3}, "awaited_jobs": {"D": 3}}
    assert fj.Schedule(instance, records).explain()[0] == {
        "job": "A",
        **times,
        **shares,
        "bottleneck": None,  # it would have waited for D anyway
        "cause": None,
        "cause_job": None,
    }
    records[2] |= {"start": 35, "end": 39}
    later = fj.Schedule(instance, records).explain()[0]
    assert (later["closed"], later["idle"]) == (8, 7)


def test_closed_time_is_no_queue_and_a_pause_no_work():
    instance = fj.Instance([[{"m": 1.5}], [{"m": 1}]], downtime=[("m", 1, 11)], resumable=True)
    first, second = fj.decode(instance, sequence=[0, 1], machines=[0, 0]).explain()
    assert (first["work"], first["closed"], first["bottleneck"]) == (1.5, 10, None)
    assert (second["queue"], second["closed"], second["bottleneck"]) == (1.5, 10, "m")


def test_a_job_that_waits_for_a_part_has_the_bottleneck_of_that_part():
    instance = fj.Instance([[{"saw": 9}], [{"saw": 1}], [{"bench": 11}], [{"bench": 1}]], after={3: [1]})
    *_, assembly = fj.decode(instance, sequence=[0, 1, 2, 3], machines=[0] * 4).explain()
    assert (assembly["parts"], assembly["machine_queues"], assembly["bottleneck"]) == (10, {"bench": 1}, "saw")


def test_a_queue_belongs_to_the_fixture_that_was_missing_and_not_to_the_idle_machine():
    jobs = [[{("a", "fixture"): 10}], [{("b", "fixture"): 2}], [{("b", "fixture"): 2}]]
    last = fj.decode(fj.Instance(jobs), sequence=[0, 1, 2], machines=[0] * 3).explain()[2]
    assert (last["machine_queues"], last["operator_queues"], last["bottleneck"]) == ({}, {"fixture": 12}, "fixture")


def roots(shop):
    records = fj.solve(shop, iterations=5000, seed=1).schedule.explain()
    return {record["job"]: (record["cause"], record["cause_job"], record["bottleneck"]) for record in records}


@pytest.mark.parametrize(
    ("release", "other", "root"), [(2000, 30, ("release", "Part", None)), (0, 900, ("queue", "Part", "deburr"))]
)
def test_a_delay_is_followed_to_its_root(release, other, root):
    jobs = {"Part": [{"laser": 20}, {"deburr": 10}], "Other": [{"deburr": other}], "Product": [{"weld": 40}]}
    dates = {"release": [release, max(release - 9, 0), 0], "due": [None, release + other - 9, 480]}
    assert roots(fj.Instance(jobs, after={"Product": ["Part"]}, weight=[1, 99, 1], **dates))["Product"] == root


@pytest.mark.parametrize(
    ("rules", "cause"),
    [({"due": [-50]}, "overdue"), ({}, "work"), ({"downtime": [("saw", 0, 50)]}, "closed"), ({"hold": [70]}, "wait")],
)
def test_causes_without_a_queue(rules, cause):
    assert roots(fj.Instance({"A": [{"saw": 5}]}, **{"due": [4]} | rules))["A"] == (cause, "A", None)


def test_a_start_that_a_longest_wait_puts_off_is_blamed_on_the_busy_machine():
    shop = fj.Instance({"A": [{"oven": 20}], "B": [{"wash": 1}, {"oven": 1}]}, due=[20, 2], weight=[99, 1])
    assert roots(shop.replace(max_wait={("B", 0): 0}))["B"] == ("queue", "B", "oven")
