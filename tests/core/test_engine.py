"""The engine, in which work gives way, against a naive version and against the validator."""

import random

import naive
import naive_orders
import naive_rules
import numpy as np
import pytest
from plans import problem_for

import fjssp_sa as fj
from fjssp_sa._core.engine.engine import Engine, Outcome
from fjssp_sa.api.instance import shop_of
from fjssp_sa.api.schedule import placement_of
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.terms import measure
from fjssp_sa.model.plan.validation import violations
from fjssp_sa.search.compiled.orders import AFTER_ALL, cycle_text, engine_for, load_plan
from fjssp_sa.search.compiled.timing import by_time

MIXES = naive_rules.MIXES + [(features, ()) for features in naive.MIXES[::3]]
every_mix = pytest.mark.parametrize("number", range(len(MIXES)))
SEEDS = range(1)


def drawn(number, seed, **sizes):
    return naive_rules.random_instance(number + 1000 * seed, *MIXES[number], **sizes)


def plan_in(engine, offered):
    order, option, start, end = engine.state()
    return {op: (offered[option[op]], start[op], end[op]) for op in order.tolist()}


@every_mix
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.one_in(2)
def test_edits_give_the_least_times_of_their_orders(number, seed):
    instance, rng = drawn(number, seed, jobs=(3, 4), operations=(2, 3), durations=(1, 2, 3, 5)), random.Random(seed)
    model = naive_orders.Orders(instance, 700 if "shifts" in instance.constraints else 200)
    problem, offered = problem_for(instance, "tardiness,cost"), [means for step in model.options for means in step]
    engine, first = Engine(problem.flat, problem.evaluator, model.latest), problem.routing.first_option
    # A pause can stretch a run enough to end a cycle, which the engine does not wait for.
    may_refuse = model.down and {"max waits", "blocking", "overlap"} & set(MIXES[number][1])
    plan, past = {}, []
    for _ in range(30):
        if past and rng.random() < 0.1:
            model, plan = past.pop()
            assert engine.undo() and plan_in(engine, offered) == plan
            continue
        op, edited = rng.randrange(instance.n_operations), model.copy()
        option, joins = rng.randrange(first[op], first[op + 1]), bool(model.capacity) and rng.random() < 0.4
        time = rng.choice([start + rng.randint(0, 1) for _, start, _ in plan.values()] or [0])
        edit = engine.insert if op not in plan else engine.move if rng.random() < 0.7 else engine.remove
        if op in plan:
            edited.remove(op)
        if edit == engine.remove:
            outcome, expected = engine.remove(op), edited.least_times()
        else:
            fits = edited.insert(op, offered[option], lambda other: plan[other][1] < time, joins)  # noqa: B023
            outcome, expected = edit(op, option, time, joins), edited.least_times() if fits else None
        if outcome == Outcome.SETTLED:
            past.append((model, plan))
            model, plan = edited, expected
        assert plan_in(engine, offered) == plan
        assert outcome == Outcome.SETTLED or expected is None or may_refuse
        assert bool(engine.cycle) == (outcome == Outcome.CYCLE)


@every_mix
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.one_in(3)
def test_a_plan_loads_and_stays_valid_under_any_moves(number, seed):
    instance, rng = drawn(number, seed, jobs=(4, 8)), random.Random(seed)
    problem = problem_for(instance, "tardiness+flowtime+setups,cost")
    shop, order, option, start, end = placement_of(fj.solve(instance, iterations=300, seed=seed).schedule)
    engine, first = Engine(problem.flat, problem.evaluator, problem.latest), shop.routing.first_option
    assert load_plan(engine, shop, (by_time(shop, order, option, start, end), option, start, end))
    assert (engine.state()[3] <= end).all()
    for _ in range(25):
        placement = Placement(shop, *engine.state())
        assert violations(placement) == []
        assert problem.scoring.cost(engine.terms()).ranks == problem.scoring.cost(measure(placement.in_turns())).ranks
        op = rng.randrange(len(order))
        time = int(placement.start[op]) + rng.randint(-6, 8)
        engine.move(op, rng.randrange(first[op], first[op + 1]), time, bool(shop.sharing) and rng.random() < 0.3)


def test_a_cycle_is_reported_with_what_closes_it_and_changes_nothing():
    shop = shop_of(fj.Instance({"A": [{"x": 2}, {"y": 2}], "B": [{"y": 3}, {"x": 1}]}))
    engine, ops = engine_for(shop), np.arange(4, dtype=np.int32)
    assert engine.load(ops, ops) == Outcome.SETTLED
    assert engine.move(3, 3, 0) == Outcome.CYCLE
    assert engine.state()[2].tolist() == [0, 2, 4, 7]
    assert sorted(cycle_text(shop.routing, engine).split("; ")) == [
        "job A, operation 0 comes after job B, operation 1",
        "job A, operation 1 follows job A, operation 0",
        "job B, operation 0 comes after job A, operation 1",
        "job B, operation 1 follows job B, operation 0",
    ]


def test_tied_steps_move_on_to_the_next_shift_together_and_fall_back():
    jobs = {"A": [{"x": 3}, {"y": 3}], "B": [{"x": 4}]}
    shop = shop_of(fj.Instance(jobs, max_wait={("A", 0): 0}, downtime=[(None, 8, 24)]))
    engine = engine_for(shop)
    assert [engine.insert(op, op, AFTER_ALL) for op in (0, 1)] == [Outcome.SETTLED] * 2
    assert engine.insert(2, 2, 0) == Outcome.SETTLED and engine.state()[2].tolist() == [24, 27, 0]
    assert engine.remove(2) == Outcome.SETTLED and engine.state()[2][:2].tolist() == [0, 3]


def test_an_edit_times_only_what_it_touches():
    shop = shop_of(fj.Instance([[{"m": 1}]] * 3000, release=range(0, 9000, 3)))
    engine, ops = engine_for(shop), np.arange(3000, dtype=np.int32)
    engine.load(ops, ops)
    before = engine.effort
    assert engine.move(1500, 1500, 4504) == Outcome.SETTLED
    assert engine.effort - before < 10 and engine.state()[2][1499:1503].tolist() == [4497, 4504, 4503, 4506]
