"""The exact search against brute force and against known optima."""

import random

import naive
import naive_rules
import pytest
from plans import naive_times, problem_for, random_plan, schedule_for

import fjssp_sa as fj
from fjssp_sa._core.makespan.learner import Verdict
from fjssp_sa.search.fast.disjunctions import Disjunctions
from fjssp_sa.search.fast.extended.starting import first_plans
from fjssp_sa.search.fast.proving import Provers
from fjssp_sa.search.parameters.breeding import EXACT


def descend(problem, plan, seed):
    """Each makespan that it finds, and its last verdict."""
    model, found = Disjunctions(problem), [int(problem.times(plan)[3].max())]
    learner = model.learner(seed)
    while True:
        learner.aim(found[-1] - 1, model.values(plan))
        if (verdict := learner.run(10**8)) != Verdict.FOUND:
            return found, plan, verdict
        plan = model.plan(*learner.solution())
        found.append(int(problem.times(plan)[3].max()))
        assert found[-1] < found[-2]


def tiny(seed):
    features, size = ("release",) * (seed % 2), (3, 3) if seed % 3 else (2, 2)
    return naive.random_instance(seed, features, size, (1, 2) if seed % 3 else (3, 3), (2, 3), (1, 2, 3, 5, 8))


@pytest.mark.parametrize("seed", range(40))
def test_it_ends_at_the_optimum_and_proves_it(seed):
    instance = tiny(seed)
    found, plan, verdict = descend(problem_for(instance, "makespan"), random_plan(instance, seed), seed)
    assert verdict == Verdict.REFUTED
    assert (
        found[-1] == max(end for _, end in naive_times(instance, plan)) == naive.Shop(instance).optima()["makespan"][0]
    )


@pytest.mark.parametrize("seed", range(20))
def test_it_waits_for_frozen_work(seed):
    instance = tiny(seed)
    old = schedule_for(problem_for(instance, "makespan"), random_plan(instance, seed))
    now = int(old.start.min()) + 1
    rows = zip(naive.means(old), old.start.tolist(), old.end.tolist(), strict=True)
    frozen = [(op, *row) for op, row in enumerate(rows) if row[1] < now]
    problem = problem_for(instance, "makespan", old, now)
    if problem is None:
        pytest.skip("all is frozen")
    _, plan, verdict = descend(problem, problem.carry_over(), seed)
    assert verdict == Verdict.REFUTED
    assert schedule_for(problem, plan).makespan == naive.Shop(instance).optima(frozen, now)["makespan"][0]


@pytest.mark.parametrize("seed", range(12))
def test_no_proof_contradicts_a_schedule_or_another_proof(seed):
    instance = fj.generate(jobs=6, machines=6, flexibility=1 + seed % 3 / 4, seed=seed)
    problem = problem_for(instance, "makespan")
    (first, _, verdict), (second, _, _) = (descend(problem, random_plan(instance, draw), draw) for draw in (1, 2))
    assert verdict == Verdict.REFUTED
    assert problem.bound.value <= first[-1] == second[-1] <= fj.solve(instance, iterations=200_000, seed=1).makespan


@pytest.mark.parametrize(("name", "optimum"), [("ft10", 930), ("mt10x", 918), ("la16", 945)])
def test_published_optima(public, name, optimum):
    found, _, verdict = descend(problem_for(public(name), "makespan"), random_plan(public(name), 1), 1)
    assert (found[-1], verdict) == (optimum, Verdict.REFUTED)


@pytest.mark.parametrize("room", ["clause_room", "record_room"])
def test_without_room_it_gives_up_and_claims_nothing(tuned, room):
    tuned(EXACT, **{room: 0})
    instance = fj.generate(jobs=10, machines=10, flexibility=1, seed=1)
    assert descend(problem_for(instance, "makespan"), random_plan(instance, 1), 1)[2] == Verdict.STUCK


@pytest.mark.parametrize("seed", range(12))
def test_it_knows_graphs_and_tools_that_serve_one_at_a_time(seed):
    rng = random.Random(seed)
    bare = naive.random_instance(seed, ("graph",), (2, 3), (1, 2), (2, 3), (1, 2, 3))
    jobs = (bare.job_labels[job] for job in bare.operation_jobs)
    needs = {step: {"Jig": rng.randint(2, 3)} for step in zip(jobs, bare.operation_labels, strict=True)}
    instance = bare.replace(resources={"Jig": 3}, needs=dict(rng.sample(list(needs.items()), 2)))
    problem = problem_for(instance, "makespan")
    found, plan, verdict = descend(problem, next(first_plans(problem)), seed)
    assert Provers.suit(problem) and not Provers.suit(problem_for(instance.replace(resources={"Jig": 6}), "makespan"))
    assert verdict == Verdict.REFUTED and schedule_for(problem, plan).makespan == found[-1]
    assert naive_rules.Shop(instance).better_plan("makespan", found[-1], found[-1]) is None
