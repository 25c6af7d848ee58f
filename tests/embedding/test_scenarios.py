"""Plans carried out under other durations."""

import math
import random

import naive
import naive_rules
import numpy as np
import pytest

import fjssp_sa as fj
from fjssp_sa.api.schedule import placement_of

DAYS = {"unit": "h", "start": "2027-01-04T08:00", "shifts": [(None, "Mon-Fri", "08:00", "16:00")]}


def in_turn(instance):
    return fj.decode(instance, sequence=instance.operation_jobs, machines=[0] * instance.n_operations)


@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
@pytest.mark.one_in(3)
def test_against_naive(features):
    """No duration grows where there are shifts, since the naive version would look for room for ever."""
    for seed, objective in enumerate(("makespan", "tardiness", "flowtime", "late+2*setups")):
        instance, rng = naive.random_instance(seed, features, jobs=(1, 6)), random.Random(seed)
        sequence, genes = naive.random_genes(instance, rng)
        schedule, shop = fj.decode(instance, sequence=sequence, machines=genes), naive.Shop(instance)
        order, chosen = placement_of(schedule).order.tolist(), shop.chosen(genes)
        planned = [options[means] for options, means in zip(shop.options, chosen, strict=True)]
        rows = [
            planned,
            *([rng.randint(0, time + 4 * ("shifts" not in features)) for time in planned] for _ in range(5)),
        ]
        found = fj.simulate(schedule, durations=rows, objective=objective)
        assert (found.start[0] == schedule.start).all() and (found.end[0] == schedule.end).all()
        for row, durations in enumerate(rows):
            shop.options = [{means: time} for means, time in zip(chosen, durations, strict=True)]
            times = shop.times(order, chosen)
            assert list(zip(found.start[row], found.end[row], strict=True)) == times
            assert found.completion[row].tolist() == shop.completions(times)
            assert found.value[row] == shop.ranks(order, chosen, objective, times)[0]


@pytest.mark.parametrize(("features", "rules"), [*naive_rules.MIXES, (("operators", "setups"), ("tools", "loads"))])
@pytest.mark.one_in(3)
def test_each_rule_is_kept(features, rules):
    instance, rng = (
        naive_rules.random_instance(5, features, rules, jobs=(4, 6), durations=(1, 2, 3, 5)),
        random.Random(5),
    )
    schedule, shop = fj.solve(instance, iterations=300, seed=1).schedule, naive_rules.Shop(instance)
    chosen = naive.means(schedule)
    planned = [options[means] for options, means in zip(shop.options, chosen, strict=True)]
    shorter = [rng.randint(1, time) if time else 0 for time in planned]
    found = fj.simulate(schedule, durations=[planned, shorter], objective="tardiness+earliness+cost")
    assert (found.end[0] <= schedule.end).all()
    assert (fj.simulate(schedule, durations=[planned], early_starts=False).end == schedule.end).all()
    for row, durations in enumerate((planned, shorter)):
        shop.options = [{means: time} for means, time in zip(chosen, durations, strict=True)]
        plan = {
            op: (chosen[op], int(found.start[row, op]), int(found.end[row, op])) for op in naive_rules.plan_of(schedule)
        }
        if row and not shop.is_feasible(plan):  # then the order must leave no way to keep the longest waits
            shop.max_wait = [math.inf] * len(plan)
        assert shop.is_feasible(plan) and found.value[row] == shop.value_of(plan, "tardiness+earliness+cost")


def test_floats_in_a_shop_of_whole_hours():
    schedule = in_turn(fj.Instance([[{"m": 3}, {"m": 5}]], **DAYS))
    found = fj.simulate(schedule, durations=[[2.5, 5.5], [3.25, 5], [3, 8.5]])
    assert found.start[:, 1].tolist() == [2.5, 24, 3]  # the last has outgrown every shift, and pauses
    assert found.end[:, 1].tolist() == [8, 29, 27.5]


def test_decimals_fill_a_shift_as_they_did_in_the_plan():
    schedule = in_turn(fj.Instance([[{"m": 1.1}, {"m": 2.3}, {"m": 4.6}]], **DAYS))
    assert fj.simulate(schedule, durations=[[1.1, 2.3, 4.6]]).end.tolist() == [schedule.end.tolist()] == [[1.1, 3.4, 8]]


def test_a_tool_passes_from_hand_to_hand_in_the_planned_order():
    shop = fj.Instance(
        [[{"a": 2}], [{"b": 2}], [{"c": 2}]], resources={"jig": 2}, needs={(j, 0): "jig" for j in range(3)}
    )
    assert fj.simulate(in_turn(shop), durations=[[7, 1, 2], [1, 7, 2]]).start[:, 2].tolist() == [7, 1]


def test_running_work_needs_no_setup_and_keeps_going():
    shop = fj.Instance([[{"m": 2}], [{"m": 3}]], setups=[("m", None, 0, 9), ("m", 0, 1, 1)], running={(0, 0): "m"})
    assert fj.simulate(fj.solve(shop, iterations=0).schedule, durations=[[4, 3]]).end.tolist() == [[4, 8]]


@pytest.mark.parametrize(
    ("durations", "message"),
    [
        ([1, 2], r"the shape \(rows, 2\)"),
        ([[1, 2], [1]], "lists of equal length"),
        ([["1", "2"]], "integers or floats"),
        ([[1, 2]] * 6 + [[1, -2]], "row 6: the duration of job 0, operation 1 is -2"),
        ([[np.nan, 2]], "row 0: the duration of job 0, operation 0 is nan"),
        ([[1, 1e12]], "must be from 0 to 16800"),
    ],
)
def test_bad_durations(durations, message):
    with pytest.raises(fj.InputError, match=message):
        fj.simulate(in_turn(fj.Instance([[{"m": 3}, {"m": 5}]], **DAYS)), durations=durations)


def test_a_step_waits_to_keep_its_longest_wait_and_a_lot_blocks_for_as_long_as_it_must():
    jobs = {"A": [{"y": 4}], "B": [{"x": 2}, {"y": 1}], "C": [{"x": 1}]}
    genes = {"sequence": [0, 1, 1, 2], "machines": [0] * 4}
    waits, blocks = (
        fj.Instance(jobs, **rule) for rule in ({"max_wait": {("B", 0): 1}}, {"blocking": {("B", 0): True}})
    )
    assert fj.simulate(fj.decode(waits, **genes), durations=[[6.5, 2, 1, 1]]).start.tolist() == [[0, 3.5, 6.5, 5.5]]
    assert fj.simulate(fj.decode(blocks, **genes), durations=[[6.5, 2, 1, 1]]).start.tolist() == [[0, 0, 6.5, 6.5]]
