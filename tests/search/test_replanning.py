import random
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import naive
import pytest
from plans import problem_for, schedule_for

import fjssp_sa as fj
from fjssp_sa.api.schedule import placement_of


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
@pytest.mark.one_in(5)
def test_against_brute_force(features, seed):
    instance = naive.random_instance(seed, features, jobs=(3, 3), operations=(2, 2), machines=(2, 3))
    instance, rng = naive.tiny_instance(seed, features) if features in naive.LINKED else instance, random.Random(seed)
    sequence, machines = naive.random_genes(instance, rng)
    old = fj.decode(instance, sequence=sequence, machines=machines)
    now = int(sorted(old.start)[rng.randint(1, 3)]) + 1
    frozen = [
        (op, naive.means(old)[op], old.start[op], old.end[op])
        for op in placement_of(old).order.tolist()
        if old.start[op] < now
    ]
    shop = naive.Shop(instance)
    shop.note_setups_under_way(old, now)
    for objective, optimum in shop.optima(frozen, now).items():
        result = fj.solve(instance, initial=old, freeze_before=now, objective=objective, iterations=20_000, seed=seed)
        assert result.lower_bound <= result.value == result.history[-1].value
        assert result.value == optimum[0]
        for before, after in zip(old.records(), result.schedule.records(), strict=True):
            before.pop("turn", None), after.pop("turn", None)
            assert after == before if before["start"] < now else after["start"] >= now


OLD = {"A": [{"x": 4}, {"y": 3}], "B": [{"y": 2}, {"x": 2, "y": 6}], "C": [{"x": 1}]}
PLAN = [
    dict(zip(("job", "operation", "machine", "start", "end"), row, strict=True))
    for row in [("A", 0, "x", 0, 4), ("A", 1, "y", 4, 7), ("B", 0, "y", 0, 2), ("B", 1, "x", 4, 6), ("C", 0, "x", 6, 7)]
]


def test_jobs_and_downtime_come_and_go():
    changed = fj.Instance({"rush": [{"y": 1}], "A": OLD["A"], "B": OLD["B"]}, downtime=[("x", 4, 50)])
    schedule = fj.solve(changed, initial=PLAN, freeze_before=2.5, seed=1).schedule
    assert schedule.makespan == 12.5
    assert [record for record in schedule.records() if record["start"] < 2.5] == [PLAN[0], PLAN[2]]


def test_everything_or_nothing_frozen():
    instance = fj.Instance(OLD)
    assert fj.solve(instance, initial=PLAN, freeze_before=99).schedule.records() == PLAN
    assert fj.solve(instance, initial=PLAN, freeze_before=0).makespan == 7


@pytest.mark.parametrize(
    ("changed", "conflict"),
    [
        (fj.Instance(OLD, release={"B": 1}), "job B, operation 0 .* release"),
        (fj.Instance(OLD | {"A": [{"y": 4}, {"y": 3}]}), "job A, operation 0 cannot run on machine x"),
        (fj.Instance(OLD, after={("A", 0): [("A", 1)], ("A", 1): []}), "the operation before it, 1, has not"),
        (fj.Instance({"Z": [{"x": 1}]}), "none of the instance's jobs"),
    ],
)
def test_conflicts_are_named(changed, conflict):
    with pytest.raises(fj.InputError, match=conflict):
        fj.solve(changed, initial=PLAN, freeze_before=3)


def test_on_other_processes(shop):
    old = fj.solve(shop, iterations=0).schedule
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        new = fj.solve(shop, initial=old, freeze_before=100, iterations=100_000, seed=1, executor=pool).schedule
    assert new.makespan < old.makespan and (new.start == old.start)[old.start < 100].all()


@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
@pytest.mark.one_in(3)
def test_the_old_plan_carries_over_whole_though_operations_of_no_length_share_a_start(features):
    instance = naive.random_instance(3, features, jobs=(30, 30), machines=(3, 3))
    old = fj.solve(instance, objective="flowtime", iterations=0).schedule
    problem = problem_for(instance, "flowtime", old.records(), int(sorted(old.start)[10]))
    assert naive.spans(schedule_for(problem, problem.carry_over())) == naive.spans(old)


def test_a_replan_so_late_that_its_total_could_overflow_is_refused():
    old = fj.solve(fj.Instance({"a": [{"m": 1}]}), iterations=0).schedule
    rushed = fj.Instance({"a": [{"m": 1}], "b": [{"m": 1}]}, due=[1, 1], weight=[1, 10**9])
    with pytest.raises(fj.InputError, match="could overflow"):
        fj.solve(rushed, objective="tardiness", initial=old, freeze_before=10**12)


def test_a_setup_under_way_has_begun_no_sooner_than_the_last_lot_left():
    jobs = {"A": [{"x": 1}, {"y": 3}], "B": [{"x": 1}]}
    rules = {"tank": {("A", 0): True}, "setups": [("x", "A", "B", 6), ("x", "B", "A", 50)], "resumable": True}
    old = fj.solve(fj.Instance(jobs, **rules), iterations=1000, seed=1).schedule
    assert old.start.tolist() == [0, 1, 10]
    broken = fj.Instance(jobs, downtime=[("x", 6, 8)], **rules)
    assert fj.solve(broken, initial=old, freeze_before=6, iterations=1000, seed=1).schedule.start[2] == 12
