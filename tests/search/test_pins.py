"""Pins, with and without a position."""

import itertools
import random

import naive
import pytest

import fjssp_sa as fj
from fjssp_sa.api.schedule import placement_of

MIXES = [
    (),
    ("release", "setups"),
    ("shifts", "resumable"),
    ("graph", "waits"),
    ("operators",),
    ("transport", "setups"),
]


def pinned(instance, seed, count):
    """With some operations pinned as a random plan has them, which shows that the pins can be kept."""
    rng = random.Random(seed)
    sequence, machines = naive.random_genes(instance, rng)
    schedule = fj.decode(instance, sequence=sequence, machines=machines)
    records = schedule.records()
    rows = [
        (records[op]["job"], records[op]["operation"], machine, 10 * turn)
        for machine, ops in schedule.machine_sequences().items()
        for turn, op in enumerate(ops[: rng.randint(0, count)])
    ]
    last = records[placement_of(schedule).order[-1]]
    if (last["job"], last["operation"]) not in [row[:2] for row in rows]:
        rows.append((last["job"], last["operation"], last["machine"]))
    return instance.replace(pins=rows)


def keeps(instance, order, chosen):
    steps = list(zip(instance.operation_jobs.tolist(), instance.operation_labels, strict=True))
    lines = {}
    for job, step, machine, position in sorted(instance.constraints["pins"], key=lambda row: row[3] or 0):
        lines.setdefault(machine, []).extend([steps.index((job, step))] * (position is not None))
    return all(
        [op for op in order if naive.machine_of(chosen[op]) == machine][: len(line)] == line
        for machine, line in lines.items()
    )


@pytest.mark.parametrize("features", MIXES, ids="+".join)
@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
@pytest.mark.one_in(2)
def test_against_brute_force(features, objective):
    for seed in range(6):
        instance = pinned(naive.tiny_instance(seed, features, 1500), seed, 2)
        shop = naive.Shop(instance)
        plans = itertools.product(shop.orders([]), itertools.product(*shop.options))
        best = min(shop.value(shop.times(*plan), objective) for plan in plans if keeps(instance, *plan))
        result = fj.solve(instance, objective=objective, iterations=20_000, seed=seed)
        assert result.lower_bound <= result.value == best


@pytest.mark.parametrize("features", MIXES, ids="+".join)
@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.one_in(3)
def test_a_larger_shop_keeps_them_and_repeats(features, threads):
    free = naive.random_instance(5, features, jobs=(30, 30), machines=(6, 6), durations=range(1, 9))
    instance, options = pinned(free, 1, 6), {"objective": "flowtime", "iterations": 150_000, "threads": threads}
    result = fj.solve(instance, seed=1, **options)
    assert keeps(instance, placement_of(result.schedule).order.tolist(), naive.means(result.schedule))
    assert result.value < fj.solve(instance, objective="flowtime", iterations=0).value
    assert fj.solve(instance, seed=1, **options) == result
    assert fj.solve(instance, initial=result.schedule, seed=2, **options).value <= result.value


TWO = {"A": {10: {"saw": 2}, 20: {"mill": 4, "lathe": 9}}, "B": {10: {"mill": 3}, 20: {"saw": 1}}}


def test_a_machine_waits_for_a_later_step_that_is_pinned_first():
    schedule = fj.solve(fj.Instance(TWO, pins=[("A", 20, "mill", 1)]), seed=1).schedule
    assert schedule.start.tolist() == [0, 2, 6, 9]


@pytest.mark.parametrize(
    ("pins", "message"),
    [
        ([("A", 10, "mill")], "job A, operation 10 is pinned to machine mill, which cannot run it"),
        ([("A", 30, "mill")], "a pin names operation 30, which job A does not have"),
        ([("A", 20, "mill"), ("A", 20, "lathe")], "job A, operation 20 is pinned twice"),
        (
            [("A", 20, "mill", 1), ("B", 10, "mill", 1)],
            "A, operation 20 and job B, operation 10 are both pinned to pos",
        ),
        ([("A", 20, "mill", 1.5)], "a pin's position"),
        ([("A", 20, "mill", 1), ("B", 20, "saw", 1)], "cannot be kept: job B, operation 20 .* job A, operation 20"),
    ],
)
def test_pins_that_contradict_are_named(pins, message):
    with pytest.raises(fj.InputError, match=message):
        fj.Instance(TWO, pins=pins)


def test_the_validator_names_a_broken_pin():
    instance = fj.Instance(TWO)
    schedule = fj.solve(instance, seed=1).schedule
    assert fj.check(instance.replace(pins=[("A", 20, "lathe")]), schedule) == [
        "job A, operation 20 is pinned to machine lathe, and is on machine mill"
    ]
    assert fj.check(instance.replace(pins=[("A", 20, "mill", 1)]), schedule) == [
        "job A, operation 20 (3 to 7) is pinned ahead of job B, operation 10 (0 to 3) on machine mill"
    ]


def test_chromosomes_take_a_pin_to_a_machine_or_a_position(tmp_path):
    instance = fj.Instance(TWO, pins=[("A", 20, "lathe")])
    assert fj.decode(instance, sequence=[0, 0, 1, 1], machines=[0] * 4).makespan == 11
    fj.write(lined := instance.replace(pins=[("A", 20, "lathe", 0)]), tmp_path / "shop.json")
    assert fj.read(tmp_path / "shop.json") == lined != instance
    assert fj.decode(lined, sequence=[1, 1, 0, 0], machines=[0] * 4).machine_sequences()["lathe"][0] == 1
