"""What it costs to take one job out of a plan and put it back: `pytest bench/test_filler.py`."""

import numpy as np
import pytest
from shops import OBJECTIVES, shop

import fjssp_sa as fj
from fjssp_sa._core.gaps.filler import Filler
from fjssp_sa.api.instance import shop_of
from fjssp_sa.api.schedule import placement_of
from fjssp_sa.search.problem import Problem


@pytest.mark.benchmark(group="removing and replacing 1,000 jobs")
@pytest.mark.parametrize("operations", [1000, 100_000])
@pytest.mark.parametrize("kind", ["due", "setups", "all", "factory"])
def test_reinsertion(benchmark, kind, operations):
    instance = shop(kind, operations, 2)
    problem = Problem(shop_of(instance), OBJECTIVES[kind])
    plan = placement_of(fj.solve(instance, objective=OBJECTIVES[kind], iterations=0).schedule)
    filler, rng = Filler(problem.flat, problem.evaluator), np.random.default_rng(1)
    filler.load(np.lexsort((plan.end, plan.start)).astype(np.int32), plan.option, plan.start, plan.end)
    before = problem.scoring.cost(filler.terms())
    benchmark.pedantic(
        filler.reinsert, setup=lambda: ((rng.integers(instance.n_jobs, size=1000, dtype=np.int32),), {}), rounds=30
    )
    assert problem.scoring.cost(filler.terms()) <= before
