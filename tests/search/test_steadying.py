"""A replan stays near the old plan, and says what it moved."""

import itertools
import random
from concurrent.futures import ThreadPoolExecutor

import naive
import numpy as np
import pytest
from plants import plant

import fjssp_sa as fj
from fjssp_sa.replan.old_plan import out_of_turn


def shuffled(instance, seed):
    sequence, machines = naive.random_genes(instance, random.Random(seed))
    return fj.decode(instance, sequence=sequence, machines=machines)


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
@pytest.mark.parametrize("is_tied", [False, True], ids=["apart", "tied by a last machine"])
def test_machines_with_no_cause_to_change_keep_their_order(objective, is_tied):
    rng = random.Random(1)
    jobs = [[{machine: rng.randint(2, 9)}, *[{"pack": 0}] * is_tied] for machine in range(14) for _ in range(6)]
    instance = fj.Instance([*jobs, [{"a": 5}, {"b": 80, "c": 90}, *[{"pack": 0}] * is_tied]], due=[999] * 84 + [85])
    old = shuffled(instance, 1)
    old = fj.decode(
        instance,
        sequence=[*np.delete(old.encode()[0], old.encode()[0] == 84), *[84] * (2 + is_tied)],
        machines=[0] * instance.n_operations,
    )
    broken = instance.replace(downtime=[("b", 4, 500)])
    result = fj.solve(broken, objective=objective, initial=old, freeze_before=3, iterations=400_000, seed=1)
    assert result.makespan == 95
    assert result.changes == (
        {"job": 84, "operation": 1, "change": "machine", "old_machine": "b", "old_operator": None, "old_start": 5},
    )
    assert all(result.schedule.machine_sequences()[m] == old.machine_sequences()[m] for m in range(14))


@pytest.mark.parametrize(
    "features", [(), ("setups",), ("operators",), ("graph", "waits"), ("release", "downtime")], ids="+".join
)
def test_no_plan_of_equal_value_has_fewer_changes(features):
    for seed, objective in itertools.product(range(4), ("makespan", "tardiness")):
        instance = naive.tiny_instance(seed, features, 1500)
        shop, old = naive.Shop(instance), shuffled(instance, seed)
        result = fj.solve(instance, objective=objective, initial=old, freeze_before=0, iterations=40_000, seed=seed)
        was, rows = naive.means(old), old.machine_sequences().values()

        def changes(order, chosen, was=was, rows=rows):
            moved = {op for op in order if chosen[op] != was[op]}
            for row in rows:
                staying = [op for op in row if naive.machine_of(chosen[op]) == naive.machine_of(was[op])]
                subsets = (
                    subset for size in range(len(staying), -1, -1) for subset in itertools.combinations(staying, size)
                )
                moved |= set(staying) - set(
                    next(subset for subset in subsets if list(subset) == sorted(subset, key=order.index))
                )
            return len(moved)

        fewest = min(
            changes(order, chosen)
            for order in shop.orders([])
            for chosen in itertools.product(*shop.options)
            if shop.value(shop.times(order, chosen), objective) <= result.value
        )
        assert len(result.changes) == fewest


@pytest.fixture(scope="module")
def breakdown():
    instance = fj.generate(jobs=25, machines=8, operations=6, flexibility=2, seed=3)
    old = fj.solve(instance, objective="flowtime", iterations=500_000, seed=1).schedule
    idle_from = int(old.end[(old.machine == 1) & (old.start < 100)].max(initial=100))
    settings = {"objective": "flowtime", "initial": old, "freeze_before": 100, "iterations": 800_000, "seed": 1}
    return instance.replace(downtime=[(1, idle_from, idle_from + 200)]), settings


def test_some_of_the_value_buys_fewer_changes(breakdown):
    broken, settings = breakdown
    strict, easy, any_value = (fj.solve(broken, max_loss=loss, **settings) for loss in (0, 0.03, 100))
    assert easy.value <= 1.04 * strict.value
    assert len(strict.changes) > len(easy.changes) > len(any_value.changes) == 0
    assert easy.history[-1].value == easy.value and easy.freeze_before == 100


def test_a_steady_replan_repeats_on_threads_and_runs_on_an_executor(breakdown):
    broken, settings = breakdown
    first, second = (fj.solve(broken, threads=2, max_loss=0.03, **settings) for _ in "ab")
    assert first == second and first.iterations <= settings["iterations"]
    with ThreadPoolExecutor(1) as pool:
        assert fj.solve(broken, executor=pool, max_loss=100, **settings).changes == ()


def test_the_progress_of_a_replan_never_goes_back(breakdown):
    (broken, settings), seen = breakdown, []
    fj.solve(broken, callback=lambda progress: seen.append(progress.fraction), **settings)
    assert seen == sorted(seen) and len(seen) > 3


def test_members_of_a_crew_keep_their_work():
    crew = [{(machine, person): time for person in "PQR"} for machine in "abc" for time in (3, 4, 5, 6)]
    instance = fj.Instance([*([options] for options in crew), [{"x": 50, "y": 60}]])
    old = fj.solve(instance, iterations=0).schedule
    result = fj.solve(
        instance.replace(downtime=[("x", 0, 99)]), initial=old, freeze_before=0, iterations=50_000, seed=1
    )
    assert [record["job"] for record in result.changes] == [12]


def test_new_work_and_a_machine_that_has_gone_are_reported():
    old = fj.solve(fj.Instance({"A": [{"x": 1, "y": 2}]}), iterations=0).schedule
    changes = fj.solve(
        fj.Instance({"A": [{"y": 2}], "B": [{"y": 1}]}), initial=old, freeze_before=0, iterations=100
    ).changes
    assert {(change["job"], change["change"], change["old_machine"]) for change in changes} == {
        ("A", "machine", "x"),
        ("B", "new", None),
    }


def test_the_fewest_operations_are_out_of_turn():
    order, machine = np.array([4, 0, 1, 2, 3, 6, 5, 7]), np.array([0, 0, 0, 0, 0, 1, 1, -1])
    moved = out_of_turn(order, machine, np.arange(8))
    assert moved[:5].tolist() == [False] * 4 + [True] and moved[5:].sum() == 1


@pytest.mark.parametrize("options", [{"max_loss": 0.1, "initial": None}, {"max_loss": -1, "freeze_before": 0}])
def test_a_loss_needs_a_replan_and_is_not_negative(paper, options):
    with pytest.raises(fj.InputError, match=r"only a replan|max_loss"):
        fj.solve(paper, **{"initial": fj.solve(paper, iterations=0).schedule} | options)


def test_changes_are_a_term(breakdown):
    broken, settings = breakdown
    free, unchanged = (fj.solve(broken, max_loss=loss, **settings) for loss in (0, 100))
    price = (unchanged.value - free.value) // len(free.changes)
    result = fj.solve(broken, **settings | {"objective": f"flowtime+{price}*changes"})
    assert result.value == result.schedule.value("flowtime") + price * len(result.changes) == result.history[-1].value
    assert result.lower_bound <= result.value < min(unchanged.value, free.value + price * len(free.changes))
    first = fj.solve(broken, **settings | {"objective": "changes,flowtime"})
    assert (first.value, first.lower_bound, first.schedule) == (0, 0, unchanged.schedule)


def test_changes_need_an_old_plan(paper):
    for call in (fj.solve(paper, iterations=0).schedule.value, lambda objective: fj.solve(paper, objective=objective)):
        with pytest.raises(fj.InputError, match="only in a replan"):
            call("makespan+changes")


def test_a_breakdown_in_packed_days_displaces_one_light_job_and_delays_no_other():
    """In the old order, each day's last job would slip into the next day."""
    rng, hours = random.Random(1), {"unit": "h", "start": "2027-01-04T08:00"}
    weight = [1 if job == 9 else rng.randint(20, 30) for job in range(120)]
    shop = fj.Instance([[{"m": 2}]] * 120, weight=weight, shifts=[(None, "Mon-Sun", "08:00", "16:00")], **hours)
    old = fj.decode(shop, sequence=range(120), machines=[0] * 120)
    broken = shop.replace(due=old.end.tolist(), downtime=[("m", 48, 50)])
    result = fj.solve(broken, objective="tardiness", initial=old, max_loss=0.02, iterations=60_000, seed=1)
    assert result.value == (722 - 52) + 2 * weight[8] and len(result.changes) == 1


def test_a_shop_with_ties_is_steadied_too():
    shop = plant("hulls", 60, 1)
    settings = {"objective": "tardiness", "iterations": 600_000, "seed": 1}
    old = fj.solve(shop, **settings).schedule
    broken = shop.replace(downtime=[(old.machine[0], 2000, 2200)])
    free = fj.solve(broken, initial=old, freeze_before=0, **settings)
    steady = fj.solve(broken, initial=old, freeze_before=0, **settings | {"objective": "tardiness+300*changes"})
    assert len(steady.changes) < 10 and steady.value <= free.value + 300 * len(free.changes)
