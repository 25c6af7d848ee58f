"""Many engines in one call."""

import naive
import naive_rules
import numpy as np
import pytest

import fjssp_sa as fj


def offered_by(engine, instance):
    first = np.append(0, instance.option_counts.cumsum())
    choices = [engine.score(op, option=gene) for op in engine.ready() for gene in range(instance.option_counts[op])]
    genes = [first[op] + gene for op in engine.ready() for gene in range(instance.option_counts[op])]
    return {option: (choice.start, choice.end) for option, choice in zip(genes, choices, strict=True)}, first


@pytest.mark.parametrize(("features", "rules"), [*naive_rules.MIXES, *((mix, ()) for mix in naive.MIXES)], ids=str)
@pytest.mark.one_in(4)
def test_each_plan_goes_as_one_engine_would(features, rules):
    instance, rng = naive_rules.random_instance(2, features, rules, jobs=(3, 6)), np.random.default_rng(1)
    if len(features) % 3 == 1 and not (rules or {"graph", "operators"} & set(features)):
        instance = instance.replace(pins=[(0, 0, next(iter(instance.to_lists()[0][0])), 1)])
    goes_as_engines(instance, rng, objective="flowtime+max_load", fill_gaps=len(features) % 2 == 0)


@pytest.mark.parametrize("features", naive.MIXES, ids=str)
def test_so_do_plans_that_fill_no_gaps(features):
    instance, objective = naive_rules.random_instance(3, features, (), jobs=(3, 6)), "makespan+setups+max_load+flowtime"
    objective += "+tardiness+max_tardiness+late" if "due" in instance.constraints else ""
    goes_as_engines(instance, np.random.default_rng(1), objective=objective, fill_gaps=False)


def test_in_a_classic_job_shop_an_action_is_a_job():
    fleet = fj.Engines(fj.Instance([[{"a": 1.5}, {"b": 2}], [{"b": 4}]]), count=2, fill_gaps=False)
    assert fleet.place([0, 1]).tolist() == [1.5, 4]
    option, _, start, end = fleet.candidates()
    assert option.tolist() == [[1, 2], [0, -1]]
    assert (start.tolist(), end.tolist()) == ([[1.5, 0], [0, np.inf]], [[3.5, 4], [1.5, np.inf]])


def goes_as_engines(instance, rng, **options):
    fleet = fj.Engines(instance, count=2, **options)
    for _ in range(2):
        engines = [fj.Engine(instance, **options) for _ in range(2)]
        while (found := fleet.candidates()).mask.any():
            chosen = [rng.choice([-1, *np.flatnonzero(row)]) for row in found.mask]
            for row, engine in enumerate(engines):
                offered, first = offered_by(engine, instance)
                assert set(instance.option_operations[found.option[row, found.mask[row]]]) == set(engine.ready())
                assert (
                    (found.option[row] >= 0).tolist()
                    == np.isfinite(found.start[row]).tolist()
                    == found.mask[row].tolist()
                )
                for column in np.flatnonzero(found.mask[row]):
                    assert offered[found.option[row, column]] == (found.start[row, column], found.end[row, column])
                if chosen[row] >= 0:
                    op = instance.option_operations[option := found.option[row, chosen[row]]]
                    engine.place(op, option=option - first[op])
            assert fleet.place(chosen).tolist() == [engine.value for engine in engines]
            assert np.array_equal(fleet.end, [engine.end for engine in engines], equal_nan=True)
        assert [fleet.schedule(row) for row in range(2)] == [engine.schedule for engine in engines]
        fleet.reset()


@pytest.mark.parametrize("fill_gaps", [False, True])
def test_a_bad_step_changes_no_plan_and_a_reset_only_those_marked(fill_gaps):
    fleet = fj.Engines(fj.Instance([[{"a": 1}, {"a": 2, "b": 3}], [{"b": 4}]]), count=3, fill_gaps=fill_gaps)
    ready, waiting = (int(np.argmax(side)) for side in (fleet.candidates().mask[0], ~fleet.candidates().mask[0]))
    for bad in (waiting, -2, 10**12):
        with pytest.raises(fj.InputError, match=rf"columns\[2\] is {bad}, where that plan has no candidate"):
            fleet.place([ready, ready, bad])
    for bad in ([ready], [0.0] * 3, None, [[0], [0, 1], 2]):
        with pytest.raises(fj.InputError, match="one for each of the 3 plans"):
            fleet.place(bad)
    assert np.isnan(fleet.start).all()
    value = fleet.place([ready] * 3)[0]
    fleet.reset([False, True, False])
    assert fleet.value.tolist() == [value, 0, value] and value > 0
    with pytest.raises(fj.InputError, match="2 of 3 operations are not placed"):
        fleet.schedule(0)


def test_too_many_are_refused():
    with pytest.raises(fj.InputError, match="more than the limit"):
        fj.Engines(fj.generate(jobs=50, machines=20, seed=1), count=20_000)


def test_the_arcs_and_the_options_as_arrays():
    shop = fj.Instance([[{"a": 1, "b": 2}, {"a": 3}], [{"b": 4}]], after={(1, 0): [(0, 0)]})
    assert sorted(shop.arcs.tolist()) == [[0, 1], [0, 2]]
    assert shop.option_operations.tolist() == [0, 0, 1, 2]
