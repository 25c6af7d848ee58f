"""Ranks, sums and ties."""

import itertools
import json
import random

import naive
import pytest
from plans import naive_ranks, problem_for, random_plan, schedule_for

import fjssp_sa as fj
from fjssp_sa.api.schedule import placement_of
from fjssp_sa.search.compiled.plans import Plan

MIXED = ["late", "setups,tardiness", "tardiness+2*setups,flowtime", "makespan+3*late", "flowtime+makespan"]
COLORS = fj.Instance(
    [[{"m": 2}], [{"m": 3}], [{"m": 1}]],
    family=["red", "blue", "red"],
    setups=[(None, "red", "blue", 4), (None, "blue", "red", 5)],
    due=[2, 9, 30],
    weight=[1, 2.5, 1],
    unit="min",
)


def ranks_of(schedule, objective):
    return naive_ranks(schedule.instance, Plan(*placement_of(schedule)[1:3]), objective)


def best_ranks(instance, objective):
    shop = naive.Shop(instance)
    choices = list(itertools.product(*shop.options))
    return min(shop.ranks(order, chosen, objective) for order in shop.orders([]) for chosen in choices)


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("setups", 9),
        ("late", 0),
        ("flowtime", 2 + 2.5 * 9 + 15),
        ("makespan + 0.5 * setups, late", 19.5),
        ("setups*2+setups", 27),
        (".25*makespan", 3.75),
    ],
)
def test_values(objective, value):
    genes = {"machines": [0, 0, 0], "sequence": [0, 1, 2]}
    assert fj.decode(COLORS, **genes).value(objective) == value
    assert fj.evaluate(COLORS, sequences=[[0, 1, 2]], machines=[[0, 0, 0]], objective=objective).tolist() == [value]


def test_a_job_that_ends_at_its_due_date_is_not_late():
    assert [fj.decode(COLORS, sequence=order, machines=[0] * 3).value("late") for order in ([0, 1, 2], [0, 2, 1])] == [
        0,
        2.5,
    ]


@pytest.mark.parametrize(
    ("objective", "message"),
    [
        ("", "a term is missing"),
        ("tardiness,", "a term is missing"),
        ("tardiness++setups", "a term is missing"),
        ("tardiness+setup", "'setup' is no term"),
        ("tardiness setups", "must be one of makespan, tardiness, flowtime, setups, late"),
        ("tardiness-setups", "can only be added"),
        ("-1*setups", "can only be added"),
        ("tardiness+1,5*setups", "write a factor with a point"),
        ("2*3*setups", "must be one of"),
        ("1e999*setups", "must be one of"),
        ("9" * 5000 + "*setups", "must be one of"),
        ("late," * 9 + "late", "can have 8 ranks"),
        ("999999999*flowtime+0.000000001*setups", "could overflow"),
        (["late"], "it is not text"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_objectives(objective, message):
    schedule = fj.solve(COLORS, iterations=0).schedule
    for use in (
        lambda: fj.solve(COLORS, objective=objective),
        lambda: schedule.value(objective),
        lambda: fj.evaluate(COLORS, sequences=[[0, 1, 2]], machines=[[0] * 3], objective=objective),
        lambda: fj.run_campaign([COLORS], objective=objective),
    ):
        with pytest.raises(fj.InputError, match=message):
            use()


def test_the_paper_knows_only_the_makespan(paper):
    with pytest.raises(fj.InputError, match="objectives other than the makespan"):
        fj.solve(paper, objective="makespan,flowtime", method="paper")


@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
@pytest.mark.one_in(3)
def test_values_against_naive(features):
    for seed, objective in enumerate(MIXED):
        instance = naive.random_instance(seed, features, jobs=(3, 7))
        sequence, machines = naive.random_genes(instance, random.Random(seed))
        for fill_gaps in (False, True):
            schedule = fj.decode(instance, sequence=sequence, machines=machines, fill_gaps=fill_gaps)
            values = fj.evaluate(
                instance, sequences=[sequence], machines=[machines], fill_gaps=fill_gaps, objective=objective
            )
            shop, order = naive.Shop(instance), placement_of(schedule).order.tolist()
            expected = shop.ranks(order, naive.means(schedule), objective, naive.spans(schedule))[0]
            assert values[0] == schedule.value(objective) == expected


@pytest.mark.parametrize("objective", ["makespan", "tardiness", *MIXED])
@pytest.mark.parametrize("features", [(), ("release", "setups"), ("setups", "downtime", "graph", "operators")], ids=str)
@pytest.mark.one_in(3)
def test_tiny_shops_are_solved_in_every_rank(features, objective):
    for seed in range(3):
        instance = naive.tiny_instance(seed, features, effort=1500)
        result, best = (
            fj.solve(instance, objective=objective, iterations=200_000, seed=1),
            best_ranks(instance, objective),
        )
        assert ranks_of(result.schedule, objective) == best
        assert result.lower_bound <= result.value == best[0]


@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
@pytest.mark.one_in(6)
def test_a_replan_counts_the_frozen_work_in_every_term(features):
    instance = naive.random_instance(5, features, jobs=(5, 8), operations=(2, 4))
    old = schedule_for(problem_for(instance, "late"), random_plan(instance, 1))
    for objective in MIXED:
        new = fj.solve(
            instance, objective=objective, initial=old, freeze_before=int(old.start.mean()), iterations=3000, seed=1
        )
        assert new.lower_bound <= new.value == new.history[-1].value <= old.value(objective)


@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
@pytest.mark.one_in(6)
def test_no_operation_could_start_sooner_for_free(features):
    instance = naive.random_instance(7, features, jobs=(8, 10), operations=(2, 4), durations=(2, 3, 5, 8))
    schedule = fj.solve(instance, objective="tardiness", iterations=200, seed=1).schedule
    shop, times, chosen = naive.Shop(instance), naive.spans(schedule), naive.means(schedule)
    records, ranks = schedule.records(), ranks_of(schedule, "tardiness")
    ends = [end for _, end in times]
    for op, record in enumerate(records):
        ready = shop.arrival(op, chosen[op], chosen, ends)
        for time in {ready, *(end for end in ends if end > ready)}:
            start, end = shop.run_from(chosen[op], time, shop.options[op][chosen[op]], op)
            sooner = [*records[:op], record | {"start": start, "end": end}, *records[op + 1 :]]
            for row in sooner:
                row.pop("start_date", None), row.pop("end_date", None)
            if start < times[op][0] and not fj.check(instance, sooner):
                moved = [*times[:op], (start, end), *times[op + 1 :]]
                assert shop.ranks(sorted(range(len(moved)), key=moved.__getitem__), chosen, "tardiness", moved) > ranks


def test_the_command_reports_every_term(command, tmp_path):
    fj.write(COLORS, path := tmp_path / "colors.json")
    _, out, _ = command("solve", path, "--objective", "tardiness + 2*setups, flowtime", "--json")
    document = json.loads(out)
    assert (document["objective"], document["value"]) == ("tardiness+2*setups,flowtime", 10.5)
    sums = {"tardiness": 2.5, "flowtime": 30, "late": 2.5, "earliness": 27}
    assert document["terms"] == {"makespan": 10, "setups": 4, **sums}
    _, out, _ = command("solve", path, "--objective", "late")
    assert "late         0.0\n" in out and "9 min in 2 changeovers" in out and "--objective" not in out
    assert "\ntardiness    0.0 min\nlower bound" in command("solve", path)[1]
    assert "--objective" not in command("solve", path, "--objective", "makespan")[1]


def test_a_campaign_keeps_the_best_by_all_ranks(tmp_path):
    worse = fj.decode(COLORS, sequence=[0, 2, 1], machines=[0] * 3)
    fj.write(worse, tmp_path / "colors.json")
    colors = COLORS.replace(name="colors")
    (record,) = fj.run_campaign([colors], seeds=[1], objective="setups, flowtime", schedules=tmp_path)
    assert "objective=setups,flowtime" in record.settings and record.value == worse.value("setups")
    assert fj.read_schedule(tmp_path / "colors.json", colors).value("flowtime") < worse.value("flowtime")
