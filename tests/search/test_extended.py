"""The search on shops with resources, loads, ties and overlap, against their rules spelled out and brute force."""

import random

import pytest
from naive_rules import MIXES, Shop, plan_of, random_instance
from plans import problem_for, schedule_for

import fjssp_sa as fj
from fjssp_sa.search.fast.cooling.pushes import PushCooling
from fjssp_sa.search.fast.extended import special
from fjssp_sa.search.fast.extended.no_wait import NoWaitBeamCooling, NoWaitCooling
from fjssp_sa.search.fast.extended.starting import first_plans
from fjssp_sa.search.parameters.extended import EXTENDING

OBJECTIVES = ("makespan", "tardiness", "tardiness+earliness", "flowtime+2*cost")
SEEDED = [(seed, *mix) for seed, mix in enumerate(MIXES)]


def assert_right(instance, result, objective):
    shop, plan = Shop(instance), plan_of(result.schedule)
    assert shop.is_feasible(plan)
    assert result.lower_bound <= result.value == shop.value_of(plan, objective)


@pytest.mark.parametrize(("seed", "features", "rules"), SEEDED)
@pytest.mark.one_in(3)
def test_plans_keep_every_rule(seed, features, rules):
    instance = random_instance(seed, features, rules, jobs=(3, 8), durations=(1, 2, 3, 5, 8))
    result = fj.solve(instance, objective=OBJECTIVES[seed % 4], iterations=3000, seed=seed)
    assert_right(instance, result, OBJECTIVES[seed % 4])
    sequence, machines = result.schedule.encode()
    decoded = fj.decode(instance, sequence=sequence, machines=machines)
    assert Shop(instance).is_feasible(plan_of(decoded))
    assert fj.evaluate(instance, sequences=[sequence], machines=[machines]).tolist() == [decoded.makespan]


@pytest.mark.parametrize(("seed", "features", "rules"), SEEDED)
@pytest.mark.one_in(3)
def test_tiny_shops_are_solved_to_the_optimum(seed, features, rules):
    sizes = {"jobs": (2, 2), "operations": (1, 2), "machines": (2, 3), "durations": (1, 2, 3)}
    instance, objective = random_instance(seed, features, rules, **sizes), OBJECTIVES[(seed + 1) % 4]
    result = fj.solve(instance, objective=objective, iterations=20_000, seed=seed)
    assert_right(instance, result, objective)
    assert Shop(instance).better_plan(objective, result.value, min(result.makespan + 2, 24)) is None


@pytest.mark.parametrize(("seed", "features", "rules"), SEEDED[::2])
@pytest.mark.one_in(2)
def test_a_replan_keeps_the_past_and_loses_nothing(seed, features, rules):
    instance = random_instance(seed, features, rules, jobs=(3, 6), durations=(1, 2, 3, 5))
    old = fj.solve(instance, objective="makespan", iterations=100, seed=seed).schedule
    now = old.makespan // 2
    result = fj.solve(instance, initial=old, freeze_before=now, iterations=1000, seed=seed)
    assert_right(instance, result, "makespan")
    assert result.makespan <= old.makespan
    assert (result.schedule.start == old.start)[old.start < now].all()


def routes(rng, *, same_route=False, choice=1):
    machines = [f"M{i}" for i in range(rng.randint(2, 5))]

    def job():
        route = machines if same_route else rng.sample(machines, rng.randint(2, len(machines)))
        return [{one: rng.randint(1, 9) for one in (first, *rng.sample(machines, choice - 1))} for first in route]

    jobs = [job() for _ in range(rng.randint(6, 9))]
    return jobs, [(job, op) for job, steps in enumerate(jobs) for op in range(len(steps))]


def line(rng):
    jobs, steps = routes(rng, same_route=True)
    kinds = rng.choice([("max_wait",), ("blocking",), ("max_wait", "blocking")])
    rules = {kind: {} for kind in kinds}
    for step in steps:
        kind = rng.choice(kinds)
        rules[kind][step] = True if kind == "blocking" else rng.choice((0, 0, 2)) * (len(kinds) - 1)
    return fj.Instance(jobs, **rules), "makespan"


def no_wait(rng):
    jobs, steps = routes(rng)
    return fj.Instance(jobs, max_wait=dict.fromkeys(steps, 0)), "makespan"


def blocking(rng):
    jobs, steps = routes(rng)
    share = rng.choice((0.5, 1))
    return fj.Instance(jobs, blocking={step: True for step in steps if rng.random() < share}), "makespan"


def project(rng):
    jobs, steps = routes(rng)
    needs = {step: {"Hand": rng.randint(1, 4), "Crane": rng.randint(0, 2)} for step in steps}
    return fj.Instance(jobs, resources={"Hand": 6, "Crane": 2}, needs=needs, unlimited=["M0"]), "makespan"


def ovens(rng):
    jobs, steps = routes(rng, choice=2)
    rules = {"batches": {"M0": 3, "M1": 4}, "size": {step: rng.randint(1, 2) for step in steps}}
    rules |= {"family": [[rng.choice("ab") for _ in job] for job in jobs], "due": [rng.randint(5, 30) for _ in jobs]}
    rules |= {"setups": [(None, "a", "b", 2), (None, "b", "a", 1), (None, None, "a", 1)]} if rng.random() < 0.7 else {}
    rules |= {"downtime": [("M0", 6, 9)], "resumable": rng.random() < 0.5} if rng.random() < 0.5 else {}
    return fj.Instance(jobs, release=[rng.randint(0, 5) for _ in jobs], **rules), rng.choice(OBJECTIVES[:2])


def punctual(rng):
    jobs, _ = routes(rng)
    weights = {key: [rng.randint(1, 4) for _ in jobs] for key in ("weight", "earliness")}
    return fj.Instance(jobs, due=[rng.randint(15, 60) for _ in jobs], **weights), "tardiness+earliness"


QUICK = [
    (line, special.FlowLineCooling),
    (no_wait, NoWaitCooling),
    (no_wait, NoWaitBeamCooling),
    (project, special.ProjectCooling),
    (ovens, special.LoadCooling),
]


@pytest.mark.parametrize(("draw", "kind"), QUICK)
def test_each_quick_chain_alone_keeps_the_rules_and_improves_on_the_first_plan(draw, kind):
    gains = []
    for seed in range(6):
        instance, objective = draw(random.Random(seed))
        problem = problem_for(instance, objective)
        (cooling,) = (one for one in special.special_coolings(problem) if isinstance(one, kind))
        start, (chain, heat) = next(first_plans(problem)), cooling.chain(seed)
        assert cooling.load(chain, start, 30_000)
        for coldness in (0.0, 0.5, 1.0):
            heat(coldness, 1.0)
            chain.run(10_000)
        cost, plan = problem.best_of(chain)
        assert Shop(instance).is_feasible(plan_of(schedule_for(problem, plan)))
        gains.append(problem.cost(start).value - cost.value)
    assert min(gains) >= 0 and sum(gain > 0 for gain in gains) >= 4


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("draw", "kind"), [*QUICK, (blocking, PushCooling), (punctual, PushCooling)])
def test_each_kind_of_shop_gets_its_chain(tuned, draw, kind, seed):
    tuned(EXTENDING, tiny=0)
    instance, objective = draw(random.Random(seed))
    result = fj.solve(instance, objective=objective, iterations=200_000, seed=seed)
    assert_right(instance, result, objective)
    assert f"runs of {kind.kernel.value}" in result.parameters or result.stop_reason == "lower_bound"
    now = result.makespan // 3
    again = fj.solve(instance, objective=objective, initial=result.schedule, freeze_before=now, iterations=5000, seed=1)
    assert_right(instance, again, objective)
    assert again.value <= result.value


@pytest.mark.parametrize(("rule", "kernel"), [({"max_wait": 0}, "the flow line chain"), ({}, "tabu search")])
def test_a_holiday_and_a_fixture_that_bind_nowhere_do_not_cost_a_shop_its_quick_kernel(rule, kernel):
    rng = random.Random(1)
    jobs = [[{stage: rng.randint(1, 30)} for stage in range(6)] for _ in range(16)]
    steps = [(job, op) for job in range(16) for op in range(5)]
    bare = fj.Instance(jobs, **{name: dict.fromkeys(steps, value) for name, value in rule.items()})
    dressed = bare.replace(downtime=[(0, 5000, 5001)], resources={"Jig": 1}, needs={(0, 0): "Jig", (1, 0): "Jig"})
    plain, result = (fj.solve(shop, iterations=1_500_000, seed=1) for shop in (bare, dressed))
    assert f"runs of {kernel}" in result.parameters and result.makespan <= 1.01 * plain.makespan


@pytest.mark.parametrize("seed", range(4))
def test_an_open_shop_is_solved_with_a_proof(tuned, seed):
    """Its machines are the tools of its mirror image, so the two have one optimum."""
    rng, sides = random.Random(seed), range(6)
    times = [[rng.choice((1, 2, 30, 31, 60)) + rng.randint(0, 9) for _ in sides] for _ in sides]
    results = []
    for table in (times, list(zip(*times, strict=True))):
        steps = [(job, op) for job in sides for op in sides]
        shop = fj.Instance(
            [[{machine: time} for machine, time in enumerate(row)] for row in table],
            after={step: [] for step in steps},
            resources={f"J{job}": 1 for job in sides},
            needs={(job, op): f"J{job}" for job, op in steps},
        )
        results.append(fj.solve(shop, iterations=2_000_000, seed=seed))
        assert_right(shop, results[-1], "makespan")
    assert results[0].makespan == results[0].lower_bound == results[1].makespan == results[1].lower_bound


def test_a_supplier_is_paid_only_for_the_order_that_would_be_late():
    jobs = [[{"Mill": 4, "Supplier": 5}]] * 3
    cost = {(job, 0): {"Supplier": 10} for job in range(3)}
    shop = fj.Instance(jobs, unlimited=["Supplier"], cost=cost, due=[8] * 3, weight=[5] * 3)
    result = fj.solve(shop, objective="tardiness+cost", seed=1, iterations=1000)
    assert (result.value, sorted(result.schedule.machine)) == (10, ["Mill", "Mill", "Supplier"])


def test_one_more_fixture_is_tried():
    jobs = [[{f"M{job}": 5}] for job in range(4)]
    shop = fj.Instance(jobs, resources={"Jig": 1}, needs={(job, 0): "Jig" for job in range(4)})
    best = fj.bottlenecks(shop, iterations=5000, seed=1)[0]
    assert (best["kind"], best["name"], best["change"], best["gain"]) == ("resource", "Jig", "one more", 10)


def test_a_second_oven_is_an_oven_with_the_same_costs():
    cost = {(job, 0): {"Oven": 1} for job in range(4)}
    shop = fj.Instance([[{"Oven": 5}]] * 4, batches={"Oven": 2}, cost=cost)
    assert fj.bottlenecks(shop, objective="makespan+cost", iterations=5000, seed=1)[0]["value"] == 9


@pytest.mark.parametrize(("seed", "features", "rules"), SEEDED[::6])
def test_bottlenecks_are_ranked(seed, features, rules):
    instance = random_instance(seed, features, rules, jobs=(3, 5), durations=(1, 2, 3))
    gains = [record["gain"] for record in fj.bottlenecks(instance, iterations=2000, seed=1)]
    assert gains == sorted(gains, reverse=True)


def test_one_oven_does_not_cost_a_line_its_campaigns():
    rng, families = random.Random(1), range(12)
    jobs = [[{stage: rng.randint(2, 9)} for stage in ("Mix", "Cook", "Fill")] for _ in range(120)]
    setups = [(None, one, other, 60) for one in families for other in families if one != other]
    shop = fj.Instance(jobs, family=[rng.choice(families) for _ in jobs], setups=setups)
    plain, with_oven = (
        fj.solve(one, iterations=1_000_000, seed=1) for one in (shop, shop.replace(batches={"Fill": 1}))
    )
    assert with_oven.makespan < 1.05 * plain.makespan


def test_a_step_that_overlaps_may_start_sooner_in_a_longer_load():
    """Alone, the short step would run dry before time 9. The long load still has half of its work left at 10."""
    jobs = {"lot": [{"Saw": 10}, {"Oven": 2}], "long": [{"Oven": 10}]}
    instance = fj.Instance(jobs, release=[0, 5], batches={"Oven": 2}, transfer={("lot", 0): 0.5})
    result = fj.solve(instance, iterations=5000, seed=1)
    assert result.schedule.start.tolist() == [0, 5, 5]
    assert fj.decode(instance, sequence=[1, 0, 0], machines=[0, 0, 0]).makespan == 15
