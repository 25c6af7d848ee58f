"""Our shops as PyJobShop's models. CP-SAT's optimum must be ours, and its plan valid."""

import naive
import naive_rules
import pytest

import fjssp_sa as fj

pyjobshop = pytest.importorskip("pyjobshop")

STATED = [mix for mix in naive.MIXES if not {"staffed", "pausing"} & set(mix)]
MIXES = [(mix, ()) for mix in STATED] + [((), ("blocking",)), (("setups",), ("blocking",))]
MIXES += [(STATED[7 * turn % len(STATED)], ("tools", "unlimited", "max waits")) for turn in range(12)]
OBJECTIVES = ["makespan", "tardiness+setups", "late+makespan", "max_tardiness", "earliness+2*tardiness"]


@pytest.mark.parametrize(("features", "rules"), MIXES, ids=str)
@pytest.mark.one_in(6)
def test_cpsat_proves_our_optimum(features, rules):
    seed, sizes = len(str(features)), {"jobs": (2, 3), "operations": (1, 3), "durations": (1, 2, 3, 5)}
    instance, objective = naive_rules.random_instance(seed, features, rules, **sizes), OBJECTIVES[seed % 5]
    instance = instance.replace(earliness=None, durations=instance.option_durations.clip(min=1))
    ours = fj.solve(instance, objective=objective, iterations=100_000, seed=1)
    theirs = fj.pyjobshop_model(instance, objective=objective).solve(display=False, num_workers=2)
    assert fj.pyjobshop_schedule(theirs.best, instance).value(objective) == theirs.objective == ours.value


def test_a_proof_comes_in_the_units_of_the_shop_with_any_better_plan():
    shop = fj.generate(jobs=4, machines=3, seed=2)
    shop = shop.replace(durations=shop.option_durations / 4, due=[10, 20, 30, 40], weight=[1, 2.5, 1, 3])
    first, best = (fj.solve(shop, iterations=iterations, seed=1) for iterations in (0, 200_000))
    proved = fj.prove(shop, first.schedule, threads=2)
    assert best.lower_bound < proved.lower_bound == proved.value == best.value < first.value
    assert (proved.objective, proved.stop_reason, proved.gap) == ("tardiness", "lower_bound", 0)
    assert fj.prove(shop, first.schedule, time_limit=0).lower_bound <= best.value


def test_routes_stock_and_deadlines():
    steps = {"weld": [("cell", 6), ("cell", 2)], "send": {"supplier": 9}}
    shop = fj.Instance(
        dict.fromkeys("ABCD", steps),
        route={(job, step): step for job in "ABCD" for step in steps},
        unlimited=["supplier"],
        materials=[("wire", 2.5, None)],
        consumes={(job, "weld"): [{}, {"wire": 1.25}] for job in "ABCD"},
        deadline={"D": 2},
    )
    proved = fj.prove(shop, fj.solve(shop, objective="flowtime", iterations=0).schedule, threads=2)
    assert (proved.value, proved.gap) == (2 + 4 + 9 + 9, 0)


@pytest.mark.parametrize(
    ("rules", "objective", "named"),
    [
        ({"batches": {1: 2}}, None, "ovens"),
        ({}, "max_load", "max_load"),
        ({"hold": {1: 2}}, "flowtime", "flow time of jobs with a hold"),
        ({"release": {1: 10**13}}, None, "too large"),
    ],
)
def test_what_pyjobshop_cannot_state_is_refused_by_name(paper, rules, objective, named):
    with pytest.raises(fj.InputError, match=named):
        fj.pyjobshop_model(paper.replace(**rules), objective=objective)


def test_only_a_solution_of_the_shop_is_read(paper):
    solution = fj.pyjobshop_model(paper).solve(display=False, num_workers=2).best
    with pytest.raises(fj.InputError, match="not one of this model"):
        fj.pyjobshop_schedule(solution, fj.generate(jobs=4, machines=3, seed=1))
    with pytest.raises(fj.InputError, match="not valid"):
        fj.pyjobshop_schedule(solution, paper.replace(release=[5, 5, 5]))
