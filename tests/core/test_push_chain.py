"""The push chain: each of its moves, its costs under every mix of rules, and how it takes up a simpler shop's plan."""

import random

import naive
import naive_choices
import naive_rules
import numpy as np
import pytest
from plans import problem_for, schedule_for

import fjssp_sa as fj
from fjssp_sa._core.moves.push_chain import MOVES
from fjssp_sa.api.instance import shop_of
from fjssp_sa.model.edits.deciding import resolved
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.validation import violations
from fjssp_sa.replan.old_plan import out_of_turn
from fjssp_sa.replan.preparation import Past, pose
from fjssp_sa.search.compiled.plans import Plan, TimedPlan
from fjssp_sa.search.fast.cooling.pushes import PushCooling
from fjssp_sa.search.fast.extended.starting import first_plans

MIXES = naive_rules.MIXES + [(features, ()) for features in naive.MIXES[::3]]
OBJECTIVES = ("tardiness,makespan", "makespan", "tardiness+earliness", "flowtime+setups+2*cost", "late")


def annealed(problem, start, iterations, temperature, *, only=MOVES, seed=1, old=None):
    """With an `old` plan, a change to it costs ten units."""
    cooling = PushCooling(problem, has_anchor=old is not None)
    priors = {move: prior * (move in only) for move, prior in cooling.priors().items()}
    cooling.priors = lambda: priors
    chain = cooling.make(seed)
    assert cooling.load(chain, start, 0)
    if old:
        chain.engine.anchor(old.option, np.argsort(old.order).astype(np.int32), changed(problem, old, chain))
    chain.temperature, chain.change_penalty = temperature * problem.mean_duration, 10 * problem.mean_duration
    chain.run(iterations)
    return chain


def changed(problem, old, chain):
    order, option, *_ = chain.engine.state()
    machine = np.where(option == old.option, problem.routing.machine[option], -1)
    return out_of_turn(order, machine, np.argsort(old.order)) | (option != old.option)


def job_by_job(problem):
    """A poor plan: the last job first, all on their first options."""
    order = np.argsort(-problem.routing.job, kind="stable").astype(np.int32)
    return Plan(order, problem.routing.first_option[:-1].copy())


def bakery():
    """Dough blocks its mixer, and may wait only so long for an oven."""
    rng, jobs = random.Random(1), range(14)
    steps = [[{f"{kind} {n}": rng.randint(3, 9) for n in (1, 2)} for kind in ("Mixer", "Oven", "Packer")] for _ in jobs]
    return fj.Instance(
        steps,
        family=[rng.choice("ab") for _ in jobs],
        due=[15 + 5 * job for job in jobs],
        batches={"Oven 1": 3, "Oven 2": 3},
        blocking={(job, 0): True for job in jobs},
        max_wait={(job, 0): 6 for job in jobs},
        downtime=[(None, 40, 48)],
    )


@pytest.mark.parametrize("number", range(len(MIXES)))
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.one_in(3)
def test_it_keeps_every_rule_and_knows_its_cost(number, seed):
    instance = naive_rules.random_instance(number + 1000 * seed, *MIXES[number], jobs=(4, 8))
    problem = problem_for(instance, OBJECTIVES[(number + seed) % len(OBJECTIVES)])
    start = next(first_plans(problem))
    chain = annealed(problem, start, 20_000, 1.0, seed=seed)
    cost, plan = problem.best_of(chain)
    assert violations(Placement(problem.shop, *chain.engine.state())) == []
    assert violations(problem.placement(plan)) == []
    assert cost.ranks == problem.cost(plan).ranks
    assert cost.ranks <= problem.cost(start).ranks or problem.evaluator.counts_earliness


@pytest.mark.parametrize("move", [move for move in MOVES if not move.startswith(("hasten", "restore", "revise"))])
def test_each_move_alone_improves_a_poor_plan(move):
    problem = problem_for(bakery(), "tardiness+earliness")
    start = job_by_job(problem)
    loaded, chain = (annealed(problem, start, iterations, 0.1, only=[move]) for iterations in (0, 40_000))
    cost, plan = problem.best_of(chain)
    assert list(chain.accounts_by_move()) == [move]
    assert schedule_for(problem, plan).value("tardiness+earliness") == problem.value(cost)
    if move == "shift_in_time":  # which changes no turn, and so can only put early work off
        problem = problem_for(bakery().replace(due=[500] * 14), "tardiness+earliness")
        loaded, chain = (annealed(problem, start, iterations, 0.1, only=[move]) for iterations in (0, 40_000))
    assert problem.best_of(chain)[0].value < 0.9 * problem.best_of(loaded)[0].value


@pytest.mark.parametrize("move", ["revise_and_rebuild", "revise_and_refill"])
@pytest.mark.parametrize("choice", ["route", "split"])
def test_revising_alone_finds_a_better_route_or_split(move, choice):
    jobs, rules = [[{"Laser 1": 20, "Laser 2": 20}]], {"pieces": {0: 10}, "max_splits": {0: 2}}
    if choice == "route":
        jobs = [[{"Booth": 10}, {"Coater": 11}]] * 2
        rules = {"route": {(job, op): op for job in range(2) for op in range(2)}}
    problem = pose(shop_of(fj.Instance(jobs, **rules)), "makespan", Past()).problem
    before, after = (annealed(problem, problem.first, iterations, 0.1, only=[move]) for iterations in (0, 5000))
    assert problem.best_of(before)[0].value == 20 and problem.best_of(after)[0].value <= 11


@pytest.mark.parametrize("number", range(len(naive_choices.MIXES)))
@pytest.mark.one_in(3)
def test_it_keeps_the_rules_that_only_the_engine_knows(number):
    instance = naive_choices.random_instance(number + 500, *naive_choices.MIXES[number], jobs=(4, 8))
    problem = pose(shop_of(instance), OBJECTIVES[number % len(OBJECTIVES)], Past()).problem
    chain = annealed(problem, next(first_plans(problem)), 20_000, 1.0)
    cost, plan = problem.best_of(chain)
    assert chain.engine.shortage or violations(resolved(Placement(problem.shop, *chain.engine.state()))) == []
    assert violations(problem.whole_placement(plan)) == [] and cost.ranks == problem.cost(plan).ranks


def test_hastening_alone_brings_a_job_into_its_window():
    free = problem_for(bakery(), "makespan")
    start, problem = (
        TimedPlan.of(*free.times(job_by_job(free))),
        problem_for(bakery().replace(deadline={0: 40}), "makespan"),
    )
    before, after = (annealed(problem, start, iterations, 0.1, only=["hasten_job"]) for iterations in (0, 2000))
    assert before.engine.overrun > 0 == after.engine.overrun


def test_restoring_alone_takes_a_plan_back_to_the_old_one():
    problem = problem_for(bakery(), "makespan")
    old = problem.best_of(annealed(problem, job_by_job(problem), 20_000, 0.3))[1]
    before, after = (
        annealed(problem, job_by_job(problem), n, 3, only=["restore_bundle"], old=old) for n in (0, 40_000)
    )
    assert before.engine.changes > 25 and changed(problem, old, after).sum() < 8


@pytest.mark.parametrize("number", range(len(MIXES)))
@pytest.mark.one_in(3)
def test_it_never_counts_too_few_changes(number):
    problem = problem_for(naive_rules.random_instance(number, *MIXES[number], jobs=(4, 8)), "flowtime")
    old = next(first_plans(problem))
    chain = annealed(problem, old, 5000, 20.0, old=old)
    is_queued = ~problem.shop.sharing.is_shared[problem.routing.machine[old.option]]
    assert violations(Placement(problem.shop, *chain.engine.state())) == []
    assert chain.engine.changes >= (changed(problem, old, chain) & is_queued & (problem.routing.shortest > 0)).sum()


def test_the_move_that_pays_gets_more_of_the_budget():
    """All jobs are late, so holding one back never pays."""
    rng = random.Random(1)
    shop = fj.Instance([[{"Saw": rng.randint(1, 20)}] for _ in range(400)], due=[0] * 400)
    problem = problem_for(shop, "tardiness+earliness")
    chain = annealed(problem, job_by_job(problem), 150_000, 0.01, only=["swap_jobs", "shift_in_time"])
    accounts = chain.accounts_by_move()
    assert accounts["swap_jobs"]["share"] > 5 * accounts["shift_in_time"]["share"]


def test_a_quick_move_costs_little_more_in_a_plant_of_ten_times_the_size():
    def rounds(move, n_jobs):
        rng = random.Random(1)
        jobs = [[{"A": rng.randint(4, 8)}, {"B": rng.randint(4, 8)}] for _ in range(n_jobs)]
        shop = fj.Instance(
            jobs, max_wait={(job, 0): 4 for job in range(n_jobs)}, due=[7 * job for job in range(n_jobs)]
        )
        problem = problem_for(shop, "tardiness")
        chain = annealed(problem, next(first_plans(problem)), 300_000, 0.3, only=[move])
        return chain.accounts_by_move()[move]["rounds"]

    assert rounds("swap_jobs", 5000) > rounds("swap_jobs", 500) / 3
    assert rounds("exchange_jobs", 5000) < rounds("exchange_jobs", 500) / 3


def adopted(shop, start):
    problem = problem_for(shop, "makespan")
    chain, start = PushCooling(problem).make(1), np.array(start, np.int64)
    order, option = np.argsort(start, kind="stable").astype(np.int32), np.arange(len(start), dtype=np.int32)
    assert chain.adopt(order, option, start, 0 * start, 0)
    assert violations(Placement(problem.shop, *chain.engine.state())) == []
    return chain.engine.state()[2].tolist()


def test_a_proposed_order_is_kept_where_it_can_be_and_gives_way_where_not():
    shop, overtaking = fj.Instance([[{"x": 2}, {"y": 2}], [{"x": 1}, {"y": 1}]]), [0, 4, 2, 3]
    assert adopted(shop.replace(max_wait={(0, 0): 2}), overtaking) == overtaking
    assert adopted(shop.replace(max_wait={(0, 0): 0}), overtaking) == [0, 2, 2, 4]


def test_proposed_loads_are_kept():
    assert adopted(fj.Instance([[{"Oven": 5}]] * 3, batches={"Oven": 2}), [5, 0, 0]) == [5, 0, 0]
