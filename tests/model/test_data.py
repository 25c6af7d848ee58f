"""Instances, schedules and the validator."""

import copy
import decimal
import itertools
import math
import pickle
import random
from fractions import Fraction

import naive
import numpy as np
import pytest

import fjssp_sa as fj
from fjssp_sa.api.instance import shop_of

JOBS = [[{"mill": 6, "lathe": 5}, {"drill": 2}], [{"lathe": 4}]]


def records(*rows):
    return [dict(zip(("job", "operation", "machine", "start", "end"), row, strict=True)) for row in rows]


VALID = [(0, 0, "mill", 0, 6), (0, 1, "drill", 6, 8), (1, 0, "lathe", 0, 4)]


def test_ways_to_build_an_instance():
    instance, machines = fj.Instance(JOBS), ["mill", "lathe", "drill"]
    assert instance.to_lists() == JOBS
    assert instance == fj.Instance([[list(options.items()) for options in job] for job in JOBS])
    matrix = [[6, 5, None], [math.nan, math.inf, 2], [None, 4, None]]
    assert instance == fj.Instance.from_matrix(matrix, jobs=[0, 0, 1], machines=machines)
    assert instance == fj.Instance.from_matrix(np.array(matrix, float), jobs=np.array([0, 0, 1]), machines=machines)
    assert instance == fj.Instance.from_matrix([matrix[:2], matrix[2:]], machines=machines)
    assert instance != instance.replace(release={1: 2}) != instance.replace(release={1: 3})
    assert shop_of(instance.replace(release=[0, 0.5]).replace(release=None)).scale == 1
    named = fj.Instance({"order": {"cut": {"saw": 1}, "bore": {"drill": 1}}})
    assert (named.job_labels, named.operation_labels) == (("order",), ("cut", "bore"))


def test_decimals_are_exact_whatever_the_callers_context():
    with decimal.localcontext(decimal.Context(prec=3)):
        durations = [0.1, 0.1 + 0.2, np.float32(0.7), decimal.Decimal("1234.567"), Fraction(1, 8)]
        assert fj.solve(fj.Instance([[{"a": duration} for duration in durations]])).makespan == 1235.792


@pytest.mark.parametrize("durations", [[1 / 3] * 3, [0.333333333333333, 2 / 3], [1 / 3600, 3599 / 3600], [1 / 7] * 7])
def test_thirds_and_seconds_are_exact(durations):
    instance = fj.Instance([[{"a": duration} for duration in durations]])
    schedule = fj.solve(instance).schedule
    assert schedule.makespan == 1
    assert fj.Schedule(instance, schedule.records()) == schedule and fj.Instance(instance.to_lists()) == instance


@pytest.mark.parametrize(
    ("jobs", "options", "message"),
    [
        ([], {}, "at least one job"),
        ([[]], {}, "job 0 has no operations"),
        ([[{}]], {}, "no machine can run it"),
        ("mk01.fjs", {}, "must be a list"),
        ([[5]], {}, "expected a mapping"),
        ([[{"a": 1}, {"a": -1}]], {}, "job 0, operation 1: .* negative"),
        *(
            ([[{"a": value}]], {}, "duration")
            for value in (None, "3", True, math.nan, math.inf, 10**30, math.pi, 1e-12)
        ),
        ([[{"a": 10**18}] * 2], {}, "above the limit"),
        ([[{1: 1, "1": 1}]], {}, "more than one machine"),
        ([[{None: 1}]], {}, "string or an integer"),
        (JOBS, {"machines": ["mill"]}, "not among"),
        (JOBS, {"release": [1]}, "must have 2 entries"),
        (JOBS, {"release": [-1, 0]}, "negative"),
        (JOBS, {"due": {"x": 1}}, "names job 'x'"),
        (JOBS, {"family": [["a"], "b"]}, "must have 2 entries"),
        (JOBS, {"setups": [("saw", 0, 1, 1)]}, "names machine 'saw'"),
        (JOBS, {"setups": [(None, "x", "y", 1)]}, "none of the instance's families"),
        (JOBS, {"setups": [(None, 0, 1, 1), (None, 0, 1, 2)]}, "given as 1 and 2"),
        (JOBS, {"downtime": [("mill", 5, 2)]}, "before it starts"),
        (JOBS, {"downtime": [("mill", 5)]}, "must have 3 entries"),
    ],
)
def test_bad_instances(jobs, options, message):
    with pytest.raises(fj.InputError, match=message):
        fj.Instance(jobs, **options)


def test_constraints_as_mappings_and_merged_downtime():
    instance = fj.Instance(JOBS, setups={("lathe", 0, 1): 2}, downtime={"mill": [(4, 6), (1, 2), (2, 5), (9, 9)]})
    assert instance.constraints == {
        "family": [[0, 0], [1]],
        "setups": [("lathe", 0, 1, 2)],
        "downtime": [("mill", 1, 6)],
    }


def test_what_a_schedule_tells():
    schedule = fj.Schedule(fj.Instance(JOBS, due=[7, None], weight=[0.5, 2], release=[0, 0]), records(*VALID))
    assert (schedule.start.tolist(), schedule.end.tolist()) == ([0, 6, 0], [6, 8, 4])
    assert schedule.machine.tolist() == ["mill", "drill", "lathe"]
    assert schedule.machine_sequences() == {"mill": [0], "lathe": [2], "drill": [1]}
    assert schedule.machine_loads() == {"mill": 6, "lathe": 4, "drill": 2}
    assert schedule.critical_path() == [0, 1]
    assert schedule.records() == records(*VALID)
    assert schedule.completion.tolist() == [8, 4] and schedule.lateness[0] == 1 and np.isnan(schedule.lateness[1])
    assert [schedule.value(name) for name in ("makespan", "tardiness", "flowtime")] == [8, 0.5, 12]
    with pytest.raises(ValueError, match="read-only"):
        schedule.start[0] = 1


def test_records_suit_pandas(paper):
    schedule = fj.solve(paper).schedule
    frame = pytest.importorskip("pandas").DataFrame(schedule.records())
    assert frame["end"].max() == 14
    assert fj.Schedule(paper, frame.to_dict("records")) == schedule


@pytest.mark.parametrize("seed", range(20))
def test_a_critical_path_has_no_slack(seed):
    schedule = fj.solve(naive.random_instance(seed), iterations=100).schedule
    path = schedule.critical_path()
    assert [0, *schedule.end[path]] == [*schedule.start[path], schedule.makespan]


def test_everything_pickles_copies_and_prints_short():
    instance = fj.generate(jobs=30, constraints=True, seed=1)
    result = fj.solve(instance, iterations=100, objective="tardiness")
    for item in (instance, result.schedule, result, fj.PaperAnnealing(scheduler="total"), fj.FastAnnealing()):
        assert pickle.loads(pickle.dumps(item)) == copy.deepcopy(item) == item
        assert hash(copy.deepcopy(item)) == hash(item) and len(repr(item)) < 100
    assert pickle.loads(pickle.dumps(fj.Interrupted(result))).result == result
    assert copy.deepcopy(fj.Neighborhood(result.schedule)).schedule == result.schedule


@pytest.mark.parametrize(
    ("options", "rows", "expected"),
    [
        ({}, VALID[:2], ["job 1, operation 0 is missing"]),
        ({}, [*VALID, VALID[0]], ["job 0, operation 0 is scheduled more than once"]),
        ({}, [*VALID, (2, 0, "mill", 9, 9)], ["job 2, operation 0 is not in the instance"]),
        ({}, [*VALID[:2], (1, 0, "mill", 9, 13)], ["job 1, operation 0 cannot run on machine mill"]),
        ({}, [*VALID[:2], (1, 0, "lathe", 0.5, 4.5)], []),
        (
            {},
            [*VALID[:2], (1, 0, "lathe", -1, 2.5)],
            ["before the job's release at 0", "takes 4 on machine lathe, and is given 3.5"],
        ),
        (
            {},
            [(0, 0, "lathe", 2, 7), *VALID[1:]],
            ["starts before the end of job 0", "overlaps job 0, operation 0 (2 to 7) on machine lathe"],
        ),
        (
            {"setups": [(None, 1, 0, 2)]},
            [(0, 0, "lathe", 5, 10), (0, 1, "drill", 10, 12), VALID[2]],
            ["needs a setup of 2"],
        ),
        ({"setups": [("lathe", None, 1, 2), (None, None, 0, 0)]}, VALID, ["needs a first setup of 2 on machine lathe"]),
        ({"downtime": [("lathe", 3, 5)]}, VALID, ["runs into the downtime of machine lathe from 3 to 5"]),
        ({"downtime": [("lathe", 3, 5)], "resumable": True}, [*VALID[:2], (1, 0, "lathe", 0, 6)], []),
        ({"downtime": [("lathe", 1, 2)], "resumable": True}, VALID, ["is given 3"]),
    ],
)
def test_the_validator_lists_every_violation(options, rows, expected):
    problems = fj.check(fj.Instance(JOBS, **options), records(*rows))
    assert len(problems) == len(expected)
    assert all(part in problem for part, problem in zip(expected, problems, strict=True))


@pytest.mark.parametrize("features", naive.COMBINATIONS, ids="+".join)
@pytest.mark.one_in(2)
def test_no_operation_of_a_decoded_schedule_can_start_one_step_earlier(features):
    for seed in range(5):
        instance = naive.random_instance(seed, features, durations=(1, 2, 5))
        sequence, machines = naive.random_genes(instance, random.Random(seed))
        rows = fj.decode(instance, sequence=sequence, machines=machines).records()
        for op, row in enumerate(rows):
            early = row | {"start_date": None, "end_date": None, "start": row["start"] - 1, "end": row["end"] - 1}
            assert fj.check(instance, [*rows[:op], early, *rows[op + 1 :]])


def test_the_validator_finds_every_overlapping_pair():
    instance = fj.Instance([[{"a": 5}]] * 4)
    assert len(fj.check(instance, records(*((job, 0, "a", job, job + 5) for job in range(4))))) == 6


def test_generated_instances():
    instance = fj.generate(jobs=200, machines=12, operations=5, flexibility=4, max_duration=9, seed=1)
    assert (instance.n_jobs, instance.n_operations, instance.n_machines) == (200, 1000, 12)
    assert instance.option_counts.mean() == pytest.approx(4, rel=0.05)
    assert {d for options in itertools.chain(*instance.to_lists()) for d in options.values()} == set(range(1, 10))
    assert fj.generate(seed=1) == fj.generate(seed=1) != fj.generate(seed=2)
    assert fj.generate(jobs=1, machines=1, constraints=True).n_operations == 1
    for bad, message in (
        ({"jobs": 0}, "jobs must be a whole number of at least 1"),
        ({"flexibility": 11}, "flexibility must be .* at most 10"),
        ({"jobs": 10**9}, "operations are more than the limit"),
        ({"min_duration": 100}, "max_duration must be a whole number of at least 100"),
    ):
        with pytest.raises(fj.InputError, match=message):
            fj.generate(**bad)


def test_setups_by_family_take_little_room():
    instance = fj.generate(jobs=500, machines=10, constraints=True, seed=1)
    assert shop_of(instance).setups.durations.size == 30
