"""The kernels that move whole jobs and campaigns."""

import itertools
import random

import naive
import numpy as np
import pytest
from plans import naive_ranks, naive_times, problem_for, random_plan, schedule_for

import fjssp_sa as fj
from fjssp_sa._core.orders.beam import Beam
from fjssp_sa._core.orders.order_chain import OrderChain
from fjssp_sa._core.orders.sequence_chain import SequenceChain
from fjssp_sa._core.orders.sequences import TASK, Sequences
from fjssp_sa._core.orders.supplies import PERIOD, TAKING, Supplies
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.fast.cooling.prices import PriceCooling


def order_chain(problem, seed, jobs):
    family = problem.shop.setups.family[problem.routing.first_operation[:-1]]
    chain = OrderChain(problem.flat, seed, problem.evaluator, family, 1.0)
    chain.load(np.array(jobs, np.int32), np.zeros(problem.routing.n_options), 0.0, True)
    return chain


@pytest.mark.parametrize("features", [f for f in naive.MIXES if "graph" not in f], ids="+".join)
def test_each_job_in_turn_gets_its_earliest_gaps(features):
    for seed in range(3):
        instance = naive.random_instance(seed, features, jobs=(3, 6))
        problem, shop = problem_for(instance, "late"), naive.Shop(instance)
        jobs = random.Random(seed).sample(range(instance.n_jobs), instance.n_jobs)
        order, chosen = [op for job in jobs for op, owner in enumerate(shop.job) if owner == job], {}
        for count, op in enumerate(order, 1):
            ends = {means: shop.spans(order[:count], chosen | {op: means}, True)[op][1] for means in shop.options[op]}
            chosen[op] = min(ends, key=ends.get)
        spans = shop.spans(order, chosen, True)
        by_time = sorted(order, key=lambda op: spans[op][0])
        expected = shop.ranks(by_time, chosen, "late", [spans[op] for op in range(len(order))])
        assert problem.best_of(order_chain(problem, seed, jobs))[0].ranks == expected


@pytest.mark.parametrize("objective", ["makespan", "tardiness+setups"])
@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
@pytest.mark.one_in(3)
def test_an_annealed_order_costs_what_it_costs_when_placed_anew(features, objective):
    for seed in range(3):
        instance = naive.random_instance(seed, features, jobs=(8, 14), machines=(2, 4))
        problem = problem_for(instance, objective)
        chain = order_chain(problem, seed, range(instance.n_jobs))
        first = problem.best_of(chain)[0]
        chain.temperature, chain.acceptance = 3, 0.2
        chain.run(5000)
        cost, plan = problem.best_of(chain)
        assert sorted(chain.best_job_order()) == list(range(instance.n_jobs))
        assert problem.best_of(order_chain(problem, seed, chain.best_job_order()))[0] == cost <= first
        assert naive_ranks(instance, plan, objective) <= cost.ranks


def test_parts_that_are_left_out_are_made_in_their_assemblys_turn():
    instance = fj.Instance({job: [{"m": 1}] for job in "abcAB"}, after={"A": ["a"], "B": ["b", "c"]})
    assert order_chain(problem_for(instance, "makespan"), 1, [4, 3]).best()[0].tolist() == [1, 2, 4, 0, 3]


class Stage:
    def __init__(self, seed, size, machines, families):
        rng = np.random.default_rng(seed)
        self.tasks = np.zeros(size, TASK)
        for name, most in (("release", 3 * size), ("due", 6 * size), ("rate", 2), ("late_rate", 4), ("penalty", 9)):
            self.tasks[name] = rng.integers(most, size=size) * (rng.random(size) < 0.7)
        self.tasks["family"] = np.arange(size) % families
        self.duration = rng.integers(0, 9, (machines, size)).astype(np.float32)
        self.duration[1:][rng.random((machines - 1, size)) < 0.3] = -1
        self.setup = rng.integers(0, 9, (machines, families + 1, families)).astype(np.float32)
        self.ready = rng.integers(5, size=machines).astype(float)
        self.near = ((np.arange(families)[:, None] + np.arange(1, families)) % families).astype(np.int32)

    def cost(self, rows):
        total = 0
        for machine, row in enumerate(rows):
            end, before = self.ready[machine], -1
            for number in row:
                release, due, rate, late_rate, penalty, family = self.tasks[number].tolist()
                if self.duration[machine, number] < 0:
                    return np.inf
                setup, before = float(self.setup[machine, before, family]), family
                end = max(end + setup, release) + float(self.duration[machine, number])
                total += rate * end + (late_rate * (end - due) + penalty) * (end > due) + 0.5 * setup
        return total

    def annealed(self, seed, temperatures, moves, supplies=None, price=0):
        sequences, size = Sequences(self.duration, self.setup, 0.5, self.ready, supplies), len(self.tasks)
        sequences.load(self.tasks, np.arange(size), np.zeros(size, int))
        chain = SequenceChain(sequences, seed, self.near, 0.5, 0, 0)
        for temperature in temperatures:
            chain.heat(temperature, 0, price)
            chain.run(moves)
            yield sequences


@pytest.mark.parametrize("seed", range(30))
def test_sequences_keep_every_task_and_know_their_cost(seed):
    stage = Stage(seed, 5 + 2 * seed, 1 + seed % 4, 2 + seed % 4)
    stage.duration[stage.duration == 0] = 1  # so that the ends show the order
    for sequences in stage.annealed(seed, (1e9, 50, 5, 0), 1000):
        machine, end = sequences.state()
        rows = [[task for task in np.argsort(end) if machine[task] == number] for number in range(len(stage.ready))]
        assert sequences.cost == stage.cost(rows)


class Stock:
    """Two materials that come at the same times. The first taking is no task's."""

    def __init__(self, seed, size):
        rng, times = np.random.default_rng(seed), [-np.inf, size, 2 * size, 4 * size, np.inf]
        self.task = np.append(-1, np.sort(rng.integers(size, size=size)))
        self.material, self.amount = rng.integers(2, size=size + 1), rng.integers(1, 4, size + 1)
        self.lead, self.ends = np.append(-size, rng.integers(-2, 5, size)), times[1:]
        self.total = np.outer(np.bincount(self.material, self.amount, 2), [0.25, 0.5, 0.75, 1])
        periods = [(*times[k : k + 2], -self.total[material, k]) for material in range(2) for k in range(4)]
        takings = list(zip(self.amount, self.lead, 4 * self.material + 3, strict=True))
        first = np.searchsorted(self.task, np.arange(size + 1)).astype(np.int32)
        self.supplies = Supplies(np.array(periods, PERIOD), np.array(takings, TAKING), first)

    def shortage(self, start):
        times = np.append(start, 0)[self.task] - self.lead
        return sum(
            max(self.amount[(self.material == material) & (times < end)].sum() - self.total[material, k], 0)
            for material in range(2)
            for k, end in enumerate(self.ends[:-1])
        )


@pytest.mark.parametrize("seed", range(30))
def test_sequences_know_how_far_they_run_ahead_of_the_deliveries(seed):
    stage, stock = Stage(seed, size := 5 + 2 * seed, 1 + seed % 4, 2 + seed % 4), Stock(seed, size)
    for sequences in stage.annealed(seed, (1e9, 50, 5, 0), 1000, stock.supplies, 20):
        machine, end = sequences.state()
        assert stock.supplies.shortage == stock.shortage(end - stage.duration[machine, np.arange(size)])


def test_a_price_keeps_sequences_behind_the_deliveries():
    def shortage(price):
        stage, stock = Stage(1, 40, 2, 3), Stock(1, 40)
        list(stage.annealed(1, np.geomspace(30, 0.3, 30), 1000, stock.supplies, price))
        return stock.supplies.shortage

    assert shortage(1000) < shortage(0) / 4


@pytest.mark.parametrize("seed", range(10))
def test_the_sequence_chain_finds_the_optimum_of_a_tiny_stage(seed):
    stage = Stage(seed, 6, 2, 3)
    splits = ((order[:cut], order[cut:]) for order in itertools.permutations(range(6)) for cut in range(7))
    found = min(sequences.cost for sequences in stage.annealed(seed, np.geomspace(30, 0.3, 300), 100))
    assert found == min(map(stage.cost, splits))


@pytest.mark.parametrize("seed", range(10))
def test_a_beam_that_drops_nothing_finds_the_best_order(seed):
    rng = np.random.default_rng(seed)
    duration, weight = rng.integers(9, size=(3, 5)).astype(np.float32), rng.integers(1, 4, 5).astype(np.float32)

    def flow_time(jobs):
        free, total = [0] * 4, 0
        for job in jobs:
            for machine in range(3):
                free[machine] = max(free[machine], free[machine - 1]) + duration[machine, job]
            total += weight[job] * free[2]
        return total

    beam = Beam(duration, weight, 120, 0.7, 2)
    for _ in range(5):
        beam.extend(120)
    assert sorted(beam.best()) == list(range(5))
    assert flow_time(beam.best()) == min(map(flow_time, itertools.permutations(range(5))))


@pytest.mark.parametrize(
    "features", [f for f in naive.MIXES if not {"resumable", "pausing", "staffed"} & set(f)], ids="+".join
)
def test_windows_of_the_price_chain_join_into_a_plan(features):
    for seed in range(4):
        instance = naive.random_instance(seed, features, jobs=(15, 20), operations=(2, 5), machines=(3, 4))
        problem, size, start = problem_for(instance, "flowtime"), instance.n_operations, random_plan(instance, seed)
        joined, renaming = Plan(*(part * 0 for part in start)), np.arange(problem.routing.n_resources, dtype=np.int32)
        for first, stop in itertools.pairwise([0, size // 3, 2 * size // 3, size]):
            chain, heat = PriceCooling(problem).chain(seed)
            chain.load(*start)
            heat(0.9, 1)
            turns = chain.prices()[0]
            chain.confine(first, stop, 3 * (stop < size), 0)
            chain.run(10 * size)
            chain.store_segment(*joined, renaming)
            assert sorted(joined.order[first:stop]) == sorted(turns[first:stop])
        assert (problem.routing.operation[joined.option] == np.arange(size)).all()
        assert (
            naive.spans(schedule_for(problem, joined)) == naive_times(instance, joined) != naive_times(instance, start)
        )
