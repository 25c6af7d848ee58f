import random

import naive
import numpy as np
import pytest

import fjssp_sa as fj

SEQUENCE, MACHINES = [1, 0, 2, 1, 2, 0, 2, 0, 1], [1, 0, 0, 0, 1, 1, 0, 1, 1]  # the paper's first solution


@pytest.mark.parametrize("fill_gaps", [False, True])
@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
@pytest.mark.one_in(5)
def test_decode_and_evaluate_against_naive(features, fill_gaps):
    for seed in naive.some_seeds(features, 3):
        instance, rng = naive.random_instance(seed, features, jobs=(1, 9), operations=(1, 6)), random.Random(seed)
        shop, genes = naive.Shop(instance), [naive.random_genes(instance, rng) for _ in range(4)]
        expected = [shop.decode(sequence, machines, fill_gaps) for sequence, machines in genes]
        for (sequence, machines), times in zip(genes, expected, strict=True):
            schedule = fj.decode(instance, sequence=sequence, machines=machines, fill_gaps=fill_gaps)
            assert naive.spans(schedule) == times
            again = fj.decode(instance, **dict(zip(("sequence", "machines"), schedule.encode(), strict=True)))
            assert (again.end <= schedule.end).all()
        sequences, machines = zip(*genes, strict=True)
        for objective in ("makespan", "tardiness", "flowtime"):
            values = fj.evaluate(
                instance, sequences=sequences, machines=machines, fill_gaps=fill_gaps, objective=objective
            )
            assert values.tolist() == [shop.value(times, objective) for times in expected]


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "i4", "u4", "i8", "u8", ">i8", object])
def test_any_integer_type_and_stride_is_read_and_left_alone(paper, dtype):
    sequences = np.array([SEQUENCE, SEQUENCE], dtype).repeat(2, axis=1)[::-1, ::2]
    machines = np.asfortranarray(np.array([MACHINES, MACHINES], dtype))
    sequences.flags.writeable = machines.flags.writeable = False
    assert fj.evaluate(paper, sequences=sequences, machines=machines).tolist() == [14, 14]
    assert fj.decode(paper, sequence=sequences[0], machines=machines[0]).makespan == 14
    assert sequences.tolist() == [SEQUENCE] * 2 and machines.tolist() == [MACHINES] * 2


def test_genes_that_name_operations_let_the_branches_of_a_job_take_turns():
    instance = fj.Instance([[{"m": 2}, {"m": 3}, {"m": 1}]], after={(0, 1): [], (0, 2): [(0, 0), (0, 1)]})
    assert fj.decode(instance, sequence=[0, 0, 0], machines=[0] * 3).start.tolist() == [0, 2, 5]
    for sequence in ([2, 1, 3], [3, 2, 0], [2, 0, 0]):
        assert fj.decode(instance, sequence=sequence, machines=[0] * 3).start.tolist() == [3, 0, 5]
    for sequence, message in (([2, 2, 0], "names an operation twice"), ([0, 0, 4], r"sequence\[2\] is 4")):
        with pytest.raises(fj.InputError, match=message):
            fj.decode(instance, sequence=sequence, machines=[0] * 3)


@pytest.mark.parametrize("fill_gaps", [False, True])
def test_with_machine_labels_the_operator_is_the_one_who_is_done_soonest(fill_gaps):
    instance = fj.Instance([[{(name, "P1"): 4, (name, "P2"): 6}] for name in "abc"])
    schedule = fj.decode(instance, sequence=[0, 1, 2], machines=list("abc"), fill_gaps=fill_gaps)
    assert (schedule.operator.tolist(), schedule.end.tolist()) == (["P1", "P2", "P1"], [4, 6, 8])


def test_machine_labels_as_genes(paper):
    schedule = fj.decode(paper, sequence=SEQUENCE, machines=MACHINES)
    assert fj.decode(paper, sequence=SEQUENCE, machines=schedule.machine, by_label=True) == schedule
    named = fj.Instance([[{"mill": 6, "lathe": 5}, {"drill": 2}], [{"lathe": 4}]])
    rows = [["mill", "drill", "lathe"], ["lathe", "drill", "lathe"]]
    assert fj.evaluate(named, sequences=[[0, 1, 0]] * 2, machines=rows).tolist() == [8, 9]
    with pytest.raises(fj.InputError, match=r"machines\[1\] is mill.*takes \['drill'\]"):
        fj.decode(named, sequence=[0, 1, 0], machines=["mill", "mill", "lathe"])


def test_threads_agree_and_name_the_bad_row(shop):
    rng = np.random.default_rng(1)
    sequences = rng.permuted(np.tile(shop.operation_jobs, (3000, 1)), axis=1)
    machines = rng.integers(shop.option_counts, size=sequences.shape)
    one, three = (fj.evaluate(shop, sequences=sequences, machines=machines, threads=count) for count in (1, 3))
    assert (one == three).all()
    machines[2500, 7] = 99
    with pytest.raises(fj.InputError, match=r"row 2500: machines\[7\] is 99"):
        fj.evaluate(shop, sequences=sequences, machines=machines, threads=3)


def test_an_empty_population(paper):
    assert fj.evaluate(paper, sequences=[], machines=[]).shape == (0,)


@pytest.mark.parametrize(
    ("sequence", "machines", "message"),
    [
        (SEQUENCE[:-1], MACHINES, "shape"),
        ([SEQUENCE], MACHINES, "shape"),
        ([[0], [1, 2]], MACHINES, "equal length"),
        (None, MACHINES, "shape"),
        ([0] * 9, MACHINES, "occurs 9 times"),
        ([-1, *SEQUENCE[1:]], MACHINES, r"sequence\[0\] is -1"),
        ([2**32 + 1, *SEQUENCE[1:]], MACHINES, "job indices go from 0 to 2"),
        ([10**30, *SEQUENCE[1:]], MACHINES, "job indices go from 0 to 2"),
        (np.array(SEQUENCE, float), MACHINES, "integers"),
        (SEQUENCE, [2, *MACHINES[1:]], "takes 0 to 1"),
        (SEQUENCE, np.array([2**64 - 1, *MACHINES[1:]], "u8"), "takes 0 to 1"),
        (SEQUENCE, [None] * 9, "integers"),
    ],
)
def test_bad_genes(paper, sequence, machines, message):
    with pytest.raises(fj.InputError, match=message):
        fj.decode(paper, sequence=sequence, machines=machines)


def test_a_gene_keeps_its_meaning_when_an_option_stops_fitting_a_shift():
    shop = fj.Instance([[{"slow": 9, "mill": 3, "lathe": 2}]], unit="h", start="2027-01-04T08:00")
    short_days = shop.replace(shifts=[(None, "Mon-Fri", "08:00", "16:00")])
    assert short_days.option_counts.tolist() == [3]
    schedules = [fj.decode(short_days, sequence=[0], machines=[gene]) for gene in range(3)]
    assert [schedule.machine[0] for schedule in schedules] == ["lathe", "mill", "lathe"]
    assert [schedule.encode()[1][0] for schedule in schedules] == [2, 1, 2]
    with pytest.raises(fj.InputError, match="takes 0 to 2"):
        fj.decode(short_days, sequence=[0], machines=[3])
