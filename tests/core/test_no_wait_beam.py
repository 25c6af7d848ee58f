"""Beam search for no-wait job shops, against trying every start."""

import random
from itertools import permutations

import pytest
from plans import problem_for

import fjssp_sa as fj
from fjssp_sa.search.fast.extended.no_wait import NoWaitBeamCooling
from fjssp_sa.search.fast.extended.starting import first_plans


def no_wait(jobs):
    steps = [(job, op) for job, route in enumerate(jobs) for op in range(len(route) - 1)]
    return fj.Instance([[{machine: time} for machine, time in job] for job in jobs], max_wait=dict.fromkeys(steps, 0))


def searched(jobs, seed):
    """The starts of the jobs in the beam's best plan, and its makespan."""
    problem = problem_for(no_wait(jobs), "makespan")
    cooling = NoWaitBeamCooling(problem)
    beam = cooling.make(seed)
    cooling.load(beam, next(first_plans(problem)), 0)
    beam.run(2000)
    start, end = beam.best_times()
    return start[problem.routing.first_operation[:-1]].tolist(), end.max()


def is_valid(jobs, starts):
    spans = []
    for route, now in zip(jobs, starts, strict=True):
        for machine, time in route:
            spans.append((machine, now, now + time))
            now += time
    return min(starts) >= 0 and not any(a[0] == b[0] and a[1] <= b[1] < a[2] for a, b in permutations(spans, 2))


@pytest.mark.parametrize("seed", range(20))
def test_no_choice_of_starts_ends_sooner(seed):
    rng = random.Random(seed)
    jobs = [[(machine, rng.randint(1, 3)) for machine in rng.sample("abc", 3)] for _ in range(4)]
    starts, makespan = searched(jobs, seed)
    assert is_valid(jobs, starts)
    sooner = [()]
    for count, job in enumerate(jobs, 1):
        longer = ((*some, start) for some in sooner for start in range(makespan - sum(time for _, time in job)))
        sooner = [some for some in longer if is_valid(jobs[:count], some)]
    assert not sooner


@pytest.mark.parametrize("longest", [100, 10**4, 10**9])
@pytest.mark.parametrize("seed", range(8))
def test_its_plans_are_valid_however_many_ticks_a_beat_has(longest, seed):
    rng = random.Random(seed)
    jobs = [[(rng.choice("abcde"), rng.randint(1, longest)) for _ in range(rng.randint(2, 7))] for _ in range(9)]
    starts, makespan = searched(jobs, seed)
    assert is_valid(jobs, starts)
    assert makespan <= fj.solve(no_wait(jobs), iterations=0).makespan
