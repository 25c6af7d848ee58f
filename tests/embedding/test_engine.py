"""The public engine, step by step and in any order of calls."""

import copy
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import naive
import naive_rules
import numpy as np
import pytest

import fjssp_sa as fj
from fjssp_sa.embedding.rules import RULES


def times(engine):
    return np.nan_to_num([engine.start, engine.end], nan=-1).tolist(), engine.value, engine.ready()


def wander(engine, instance, rng, steps):
    """Random calls. Each undo must lead back to the very plan from before its step."""
    past = []
    for _ in range(steps):
        before, ready, draw = times(engine), engine.ready(), rng.random()
        jobs = rng.sample(range(instance.n_jobs), rng.randint(0, min(instance.n_jobs, 2)))
        if draw < 0.2 and past:
            engine.undo()
            assert times(engine) == past.pop()
            continue
        if draw < 0.6 and ready:
            op = rng.choice(ready)
            option = rng.choice([None, rng.randrange(instance.option_counts[op])])
            scored = engine.score(op, option=option)
            assert times(engine) == before and engine.place(op, option=option) == scored
            assert (engine.start[op], engine.end[op], engine.value) == scored[2:]
        elif draw < 0.8:
            lost = engine.remove(jobs)
            assert np.isnan(engine.end[np.isin(instance.operation_jobs, jobs)]).all()
            assert set(lost) == set(instance.operation_jobs[np.isnan(engine.end) & (np.array(before[0][1]) >= 0)])
        elif draw < 0.9:
            assert engine.shift_left() <= before[1]
        else:
            engine.repair(jobs=jobs, rule=rng.choice(RULES))
            assert engine.ready() == [] and engine.schedule.end.tolist() == engine.end.tolist()
        past.append(before)
        assert times(copy.copy(engine)) == times(engine)


@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
@pytest.mark.one_in(3)
def test_placing_against_naive(features):
    for seed in range(4):
        instance, rng, fill_gaps = (
            naive.random_instance(seed, features, jobs=(1, 6)),
            random.Random(seed),
            seed % 2 == 1,
        )
        shop, genes, order = naive.Shop(instance), naive.random_genes(instance, rng)[1], []
        engine = fj.Engine(instance, objective="tardiness", fill_gaps=fill_gaps)
        while ready := engine.ready():
            assert ready == [op for op, before in enumerate(shop.before) if op not in order and {*before} <= {*order}]
            order.append(rng.choice(ready))
            engine.place(order[-1], option=genes[order[-1]])
        expected = shop.times(order, shop.chosen(genes), fill_gaps)
        assert naive.spans(engine.schedule) == expected and engine.value == shop.value(expected, "tardiness")


@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
@pytest.mark.one_in(3)
def test_any_order_of_calls_leaves_a_valid_plan(features):
    instance = naive.random_instance(2, features, jobs=(3, 6))
    engine = fj.Engine(fj.solve(instance, iterations=100, seed=1).schedule, objective="flowtime+setups")
    wander(engine, instance, random.Random(2), 40)
    assert engine.repair() == engine.schedule.value("flowtime+setups")


@pytest.mark.parametrize(("seed", "features", "rules"), [(seed, *mix) for seed, mix in enumerate(naive_rules.MIXES)])
@pytest.mark.one_in(3)
def test_every_rule_is_kept(seed, features, rules):
    instance = naive_rules.random_instance(seed, features, rules, jobs=(3, 6), durations=(1, 2, 3, 5))
    source = fj.solve(instance, iterations=100, seed=1).schedule if seed % 2 else instance
    engine, shop = (
        fj.Engine(source, objective="tardiness+earliness", fill_gaps=seed % 3 > 0),
        naive_rules.Shop(instance),
    )
    wander(engine, instance, random.Random(seed), 40)
    value, plan = engine.repair(), naive_rules.plan_of(engine.schedule)
    assert shop.is_feasible(plan) and value == shop.value_of(plan, "tardiness+earliness")


@pytest.mark.parametrize(
    ("rule", "job"),
    [
        ("spt", 0),
        ("lpt", 1),
        ("wspt", 2),
        ("mwkr", 3),
        ("lwkr", 4),
        ("mopnr", 5),
        ("edd", 6),
        ("slack", 3),
        ("fifo", 0),
    ],
)
def test_each_rule_picks_its_job_among_those_that_would_start_soonest(rule, job):
    routes = [[1, 9], [12], [3, 4], [4, 30], [2], [5, 1, 1], [6], [1]]
    jobs = [[{"m": time} for time in route] for route in routes]
    shop = fj.Instance(jobs, weight={2: 9}, due={3: 40, 6: 20, 7: 0}, release={7: 1})
    assert shop.operation_jobs[fj.Engine(shop).pick(rule)] == job


def test_first_in_first_out_goes_by_arrival():
    engine = fj.Engine(fj.Instance([[{"m": 9}], [{"m": 1}], [{"m": 1}]], release=[0, 5, 2]))
    engine.repair(rule="fifo")
    assert engine.start.tolist() == [0, 10, 9]


def test_removing_a_part_takes_its_assembly_along():
    engine = fj.Engine(
        fj.Instance({"leg": [{"a": 1}], "top": [{"a": 2}], "table": [{"b": 1}]}, after={"table": ["leg", "top"]})
    )
    assert engine.repair(jobs=[2]) == 4 and engine.remove([0]) == [0, 2] and engine.ready() == [0]


def test_a_plan_that_drifts_too_far_is_refused_until_it_is_shifted_back():
    engine = fj.Engine(fj.Instance([[{"m": 10**17}]] * 2), fill_gaps=False)
    with pytest.raises(fj.InputError, match="call shift_left"):
        for turn in range(20):
            engine.remove([turn % 2])
            engine.repair()
    assert engine.shift_left() == 10**17 and engine.repair() == 2 * 10**17


def test_a_long_search_forgets_only_its_oldest_steps():
    engine = fj.Engine(fj.generate(jobs=2, machines=5, operations=5000, seed=1))
    value = engine.repair()
    for _ in range(120):
        engine.remove([1])
        value = engine.repair()
    assert [engine.undo() for _ in range(16)][-1] <= value and engine.schedule.makespan == engine.value
    with pytest.raises(fj.InputError, match="no step to undo"):
        for _ in range(225):
            engine.undo()


def test_threads_take_turns_and_copies_stand_alone(shop):
    engine = fj.Engine(shop)

    def work(job):
        for _ in range(200):
            engine.remove([job])
            engine.repair()
            engine.shift_left()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(4)))
    others = [copy.deepcopy(engine), pickle.loads(pickle.dumps(engine))]
    schedule, _ = engine.schedule, engine.remove([0])
    assert [other.schedule for other in others] == [schedule] * 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda engine: engine.place(1), "job 0, operation 1 is not ready"),
        (lambda engine: engine.place(-1), "the operation must be a whole number"),
        (lambda engine: engine.score(9), "the operation must be at most 8"),
        (lambda engine: engine.place(0, option=7), "the option of job 0, operation 0 must be at most"),
        (lambda engine: engine.remove([3]), "a job's index must be at most 2"),
        (lambda engine: engine.remove(0), "the jobs must be a list"),
        (lambda engine: engine.repair(rule="best"), "the rule must be one of fifo, spt"),
        (lambda engine: (engine.repair(), engine.pick("spt")), "none to pick"),
        (lambda engine: engine.undo(), "no step to undo"),
        (lambda engine: engine.schedule, "9 of 9 operations are not placed"),
        (lambda _: fj.Engine("shop.fjs"), "an Instance or a Schedule, not str"),
    ],
)
def test_bad_calls(paper, call, message):
    with pytest.raises(fj.InputError, match=message):
        call(fj.Engine(paper))
