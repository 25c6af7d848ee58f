"""From a stand-in's plan to the real shop's."""

import random

import numpy as np
import pytest
from plans import problem_for, schedule_for

import fjssp_sa as fj
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.fast.extended.proposals import placed_plans
from fjssp_sa.search.fast.extended.stand_in import stand_in
from fjssp_sa.search.parameters.extended import STANDING_IN


@pytest.mark.parametrize("seed", range(4))
def test_correcting_the_delays_of_early_jobs_beats_fixed_shares(tuned, seed):
    rng, bare = random.Random(seed), fj.generate(jobs=80, machines=6, operations=4, flexibility=1, seed=seed)
    length = fj.solve(bare, iterations=0).makespan
    problem = problem_for(bare.replace(due=[rng.randint(length, 3 * length) for _ in range(80)]), "tardiness+earliness")
    by_due_date = np.argsort(problem.scoring.jobs.due[problem.routing.job], kind="stable").astype(np.int32)
    plan = Plan(by_due_date, np.arange(bare.n_operations, dtype=np.int32))

    def least_value():
        plans = placed_plans(problem, stand_in(problem), plan)
        return min(schedule_for(problem, real).value("tardiness+earliness") for real in plans)

    corrected = least_value()
    tuned(STANDING_IN, aims=0)
    assert corrected < least_value()
