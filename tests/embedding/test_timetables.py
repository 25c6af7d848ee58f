"""Many chromosomes as arrays of times."""

import random

import naive
import naive_rules
import numpy as np
import pytest

import fjssp_sa as fj


def population(instance, seed, rows=5):
    rng = random.Random(seed)
    return tuple(zip(*(naive.random_genes(instance, rng) for _ in range(rows)), strict=True))


@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
def test_against_naive(features):
    for seed, objective in enumerate(("makespan", "tardiness", "flowtime", "late")):
        instance, fill_gaps = naive.random_instance(seed, features, jobs=(1, 6)), seed == 2
        shop, (sequences, machines) = naive.Shop(instance), population(instance, seed)
        found = fj.timetables(
            instance, sequences=sequences, machines=machines, fill_gaps=fill_gaps, objective=objective
        )
        offered = [(means, duration) for options in shop.listed for means, duration in options.items()]
        for row, genes in enumerate(machines):
            times = shop.decode(sequences[row], genes, fill_gaps)
            assert list(zip(found.start[row], found.end[row], strict=True)) == times
            assert found.completion[row].tolist() == shop.completions(times)
            assert found.value[row] == shop.value(times, objective)
            assert [offered[option][0] for option in found.option[row]] == shop.chosen(genes)
        assert instance.option_durations.tolist() == [duration for _, duration in offered]
        labels = [instance.machine_labels[machine] for machine in instance.option_machines]
        assert labels == [naive.machine_of(means) for means, _ in offered]


@pytest.mark.parametrize(("features", "rules"), naive_rules.MIXES)
@pytest.mark.one_in(3)
def test_every_rule_is_kept(features, rules):
    instance = naive_rules.random_instance(3, features, rules, durations=(1, 2, 3, 5))
    shop, (sequences, machines) = naive_rules.Shop(instance), population(instance, 3, rows=2)
    found = fj.timetables(instance, sequences=sequences, machines=machines, objective="tardiness+cost")
    offered = [means for options in shop.listed for means in options]
    for value, *columns in zip(found.value, found.option, found.start.tolist(), found.end.tolist(), strict=True):
        runs = [(offered[option], start, end) for option, start, end in zip(*columns, strict=True)]
        plan = {op: runs[op] for op in sorted(range(len(runs)), key=lambda op: runs[op][1:])}
        assert shop.is_feasible(plan) and value == shop.value_of(plan, "tardiness+cost")


def test_decimals_labels_threads_and_no_rows():
    shop = fj.Instance([[{"a": 0.5, "b": 0.25}, {"a": 1}]], hold=[0.1])
    found = fj.timetables(shop, sequences=[[0, 0]] * 60_000, machines=[["b", "a"]] * 60_000, threads=2)
    assert (found.end == [0.25, 1.25]).all() and (found.option == [1, 2]).all() and (found.completion == 1.35).all()
    assert repr(fj.timetables(shop, sequences=[], machines=[])) == "Timetables(rows=0, operations=2, jobs=1)"
    with pytest.raises(fj.InputError, match=r"row 1: machines\[1\] is 1"):
        fj.timetables(shop, sequences=np.zeros((2, 2), int), machines=[[0, 0], [0, 1]])
