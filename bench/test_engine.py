"""What it costs to move one operation and to time the plan again: `pytest bench/test_engine.py`."""

import numpy as np
import pytest
from shops import OBJECTIVES, shop

import fjssp_sa as fj
from fjssp_sa._core.engine.engine import Engine, Outcome
from fjssp_sa.api.instance import shop_of
from fjssp_sa.api.schedule import placement_of
from fjssp_sa.search.compiled.orders import load_plan
from fjssp_sa.search.problem import Problem

MOVES = {1000: 1000, 100_000: 30}


@pytest.mark.benchmark(group="a round of moves, each undone")
@pytest.mark.parametrize("operations", [1000, 100_000])
@pytest.mark.parametrize("kind", ["due", "setups", "all", "factory"])
def test_moving(benchmark, kind, operations):
    """Each move takes a random operation to a random option, up to two mean durations sooner or later."""
    instance = shop(kind, operations, 2)
    problem = Problem(shop_of(instance), OBJECTIVES[kind])
    plan = placement_of(fj.solve(instance, objective=OBJECTIVES[kind], iterations=0).schedule)
    engine, rng = Engine(problem.flat, problem.evaluator, problem.latest), np.random.default_rng(1)
    assert load_plan(engine, problem.shop, plan[1:])
    first, start, whole = problem.routing.first_option, engine.state()[2], engine.effort
    ops = rng.integers(instance.n_operations, size=MOVES[operations])
    times = start[ops] + (rng.uniform(-2, 2, len(ops)) * problem.mean_duration).astype(np.int64)
    moves = list(zip(ops.tolist(), rng.integers(first[ops], first[ops + 1]).tolist(), times.tolist(), strict=True))

    def move_and_undo() -> None:
        for move in moves:
            if engine.move(*move) == Outcome.SETTLED:
                engine.undo()

    shifted = 0
    for move in moves:
        if engine.move(*move) == Outcome.SETTLED:
            shifted += np.count_nonzero(engine.state()[2] != start)
            engine.undo()
    per_move = {"timed": (engine.effort - whole) / len(moves), "shifted": int(shifted) / len(moves)}
    benchmark.extra_info |= {"moves": len(moves), **per_move}
    benchmark.pedantic(move_and_undo, rounds=1)
    assert (engine.state()[2] == start).all()
