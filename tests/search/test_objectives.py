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
MIXED += ["max_tardiness", "max_load,tardiness", "makespan+2*max_load+max_tardiness"]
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
        ("max_load", 6),
        ("1e+2*setups", 900),
        ({"makespan": 0.3, "setups": 0.7, "late": 0}, 10.8),
        ([{"setups": 2}, "late"], 18),
        ({"makespan": 1e20}, 1.5e21),
        ({"late": 1e12, "makespan": 1e-9}, 15e-9),
        ({"makespan": 2.0**-100}, 15 * 2.0**-100),
    ],
)
def test_values(objective, value):
    genes = {"machines": [0, 0, 0], "sequence": [0, 1, 2]}
    assert fj.decode(COLORS, **genes).value(objective) == pytest.approx(value, rel=1e-15)
    values = fj.evaluate(COLORS, sequences=[[0, 1, 2]], machines=[[0, 0, 0]], objective=objective)
    assert values.tolist() == pytest.approx([value], rel=1e-15)


def test_factors_with_all_their_digits_give_the_optimum_and_its_exact_value():
    rng, slow = random.Random(1), COLORS.replace(release=[10**9, 10**9, 10**9])
    for _ in range(5):
        factors = {term: rng.random() ** 8 for term in ("flowtime", "setups", "tardiness")}
        plans = [fj.decode(slow, sequence=order, machines=[0] * 3) for order in itertools.permutations(range(3))]
        best = min(sum(factor * plan.value(term) for term, factor in factors.items()) for plan in plans)
        assert fj.solve(slow, objective=factors, seed=1).value == pytest.approx(best, rel=1e-13)


def test_several_terms_from_one_decoding():
    instance, terms = naive.random_instance(3, ("setups", "graph"), jobs=(6, 7)), ["max_load", "late", {"setups": 0.5}]
    sequences, machines = zip(*(naive.random_genes(instance, random.Random(seed)) for seed in range(5)), strict=True)
    columns = fj.evaluate(instance, sequences=sequences, machines=machines, terms=terms).T.tolist()
    for term, column in zip(terms, columns, strict=True):
        assert column == fj.evaluate(instance, sequences=sequences, machines=machines, objective=term).tolist()
    with pytest.raises(fj.InputError, match="either an objective or some terms"):
        fj.evaluate(instance, sequences=sequences, machines=machines, terms=terms, objective="late")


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
        ("1e999*setups", "can be at most"),
        ("9" * 5000 + "*setups", "must be one of"),
        ("late," * 9 + "late", "can have 8 ranks"),
        (3, "neither text, a mapping nor a list"),
        ([["late"]], "a rank is text or a mapping"),
        ({"makespan,late": 1}, "a term must be one of"),
        ({"late": -1}, "the factor of late must be a finite number of at least 0"),
        ({"late": float("nan")}, "the factor of late"),
        ({"late": 0}, "is zero"),
        ({}, "a term is missing"),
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
