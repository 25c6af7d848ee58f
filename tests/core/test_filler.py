"""The filler against a naive one, which tries every pair of places on a machine and an operator."""

import itertools
import random

import naive
import numpy as np
import pytest
from plans import problem_for, random_plan, schedule_for

import fjssp_sa as fj
from fjssp_sa._core.gaps.filler import Filler
from fjssp_sa.search.compiled.plans import Plan

OBJECTIVES = ["makespan", "tardiness", "flowtime"]


class NaiveEngine:
    """A plan is a dictionary from each placed operation to (means, start, end), in the order in which they came."""

    def __init__(self, instance):
        self.shop, self.placed = naive.Shop(instance), {}
        self.offered = [(op, means) for op, options in enumerate(self.shop.options) for means in options]

    def line(self, resource):
        users = [op for op, (means, _, _) in self.placed.items() if resource in naive.resources_of(means)]
        return sorted(users, key=lambda op: self.placed[op][1])

    def lag(self, op, means, other):
        return self.shop.wait[op] + self.shop.transport.get((naive.machine_of(means), naive.machine_of(other)), 0)

    def earliest(self, op, means, fill_gaps):
        """(end, start), or None."""
        shop, placed, machine = self.shop, self.placed, naive.machine_of(means)
        arrivals = [placed[p][2] + self.lag(p, placed[p][0], means) for p in shop.before[op] if p in placed]
        lines, found = [self.line(resource) for resource in naive.resources_of(means)], []
        for places in itertools.product(*(range(len(line) * (not fill_gaps), len(line) + 1) for line in lines)):
            before = [line[place - 1] if place else None for line, place in zip(lines, places, strict=True)]
            free = [0 if other is None else placed[other][2] for other in before]
            ready = max(
                shop.release[shop.job[op]],
                shop.step_release[op],
                *arrivals,
                *free,
                shop.set_up(machine, before[0], op, free[0]),
            )
            start, end = shop.run_from(means, ready, shop.options[op][means], op)
            needed = [(other, end) for line, place in zip(lines, places, strict=True) for other in line[place:][:1]]
            needed += [(other, shop.set_up(machine, op, other, end)) for other in lines[0][places[0] :][:1]]
            needed += [(s, end + self.lag(op, means, placed[s][0])) for s in placed if op in shop.before[s]]
            if all(start < placed[other][1] >= time for other, time in needed):
                found.append((end, start))
        return min(found, default=None)

    def place(self, op, choices, fill_gaps):
        slots = [(slot, means) for means in choices if (slot := self.earliest(op, means, fill_gaps))]
        if slots:
            (end, start), means = min(slots, key=lambda slot: slot[0][0])
            self.placed[op] = means, start, end
        return bool(slots)

    def terms(self):
        shop, makespan = self.shop, max((end for _, _, end in self.placed.values()), default=0)
        tardiness = flowtime = late = 0
        for job, weight in enumerate(shop.weight):
            ops = [op for op, owner in enumerate(shop.job) if owner == job]
            if all(op in self.placed for op in ops):
                last = max(self.placed[op][2] for op in ops if not any(op in shop.before[other] for other in ops))
                last += shop.hold[job]
                tardiness += weight * max(last - shop.due[job], 0)
                flowtime += weight * (last - shop.release[job])
                late += weight * (last > shop.due[job])
        order = sorted(self.placed, key=lambda op: self.placed[op][1])
        setups = shop.setup_time(order, {op: self.placed[op][0] for op in order})
        return makespan, tardiness, flowtime, setups, late, 0, 0, 0, 0

    def count_cramped(self):
        count = 0
        for machine in {naive.machine_of(means) for means, _, _ in self.placed.values()}:
            for before, op in itertools.pairwise([None, *self.line(machine)]):
                free = 0 if before is None else self.placed[before][2]
                count += self.shop.set_up(machine, before, op, free) > self.placed[op][1]
        return count


def placed_by(filler, model):
    order, option, start, end = filler.state()
    return [(op, (model.offered[option[op]][1], start[op], end[op])) for op in order.tolist()]


def assert_same(filler, model):
    assert placed_by(filler, model) == sorted(model.placed.items(), key=lambda item: item[1][1])
    assert (filler.terms(), filler.n_placed) == (model.terms(), len(model.placed))
    assert filler.n_cramped == model.count_cramped()


def loaded(problem, plan):
    filler = Filler(problem.flat, problem.evaluator)
    filler.load(*problem.times(plan))
    return filler


def walk(instance, objective, seed, steps):
    """From part of a plan, some of it fixed: place, remove and undo at random, and compare after each step."""
    problem, model, rng = problem_for(instance, objective), NaiveEngine(instance), random.Random(seed)
    filler = Filler(problem.flat, problem.evaluator)
    order, *times = problem.times(random_plan(instance, seed))
    filler.load(order[[rng.random() < 0.7 for _ in order]], *times)
    model.placed = dict(placed_by(filler, model))
    fixed = [op for op in model.placed if rng.random() < 0.2]
    filler.fix(fixed)
    marks = []
    for _ in range(steps):
        op, draw = rng.randrange(instance.n_operations), rng.random()
        if draw < 0.05 and marks:
            del marks[rng.randint(1, len(marks)) :]
            mark, model.placed = marks.pop()
            filler.undo(mark)
        elif draw < 0.15:
            marks.append((filler.mark, dict(model.placed)))
        elif op in model.placed:
            assert filler.remove(op) == (op not in fixed)
            if op not in fixed:
                del model.placed[op]
        else:
            options = [index for index, (owner, _) in enumerate(model.offered) if owner == op]
            option, fill_gaps = rng.choice([-1, rng.choice(options)]), rng.random() < 0.9
            choices = [model.offered[index][1] for index in options if option in (-1, index)]
            assert filler.place(op, option, fill_gaps) == model.place(op, choices, fill_gaps)
        assert_same(filler, model)


@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
@pytest.mark.one_in(5)
def test_placing_removing_and_undoing_against_naive(features):
    for seed in range(6):
        instance = naive.random_instance(seed, features, jobs=(2, 8), operations=(1, 5))
        walk(instance, "late", seed, 80)


@pytest.mark.parametrize("seed", range(4))
def test_timelines_of_hundreds_of_gaps(seed):
    """So many that the index splits and merges its chunks."""
    rng, size = random.Random(seed), 500
    instance = fj.Instance([[{"m": rng.randint(1, 9)}] for _ in range(size)], release=rng.sample(range(5000), size))
    problem = problem_for(instance, "makespan")
    filler, busy, spans = Filler(problem.flat, problem.evaluator), np.zeros(10_000, bool), {}
    for share in (1, 0.1, 0.9, 0, 0.5, 1):
        for op in rng.sample(range(size), size):
            if op in spans and rng.random() > share:
                busy[spans.pop(op)] = False
                assert filler.remove(op)
            elif op not in spans and rng.random() < share:
                duration, release = problem.routing.duration[op], problem.shop.orders.release[op]
                start = next(t for t in itertools.count(release) if not busy[t : t + duration].any())
                spans[op] = slice(start, start + duration)
                busy[spans[op]] = True
                assert filler.place(op)
        order, _, start, _ = filler.state()
        assert {op: start[op] for op in order.tolist()} == {op: span.start for op, span in spans.items()}


@pytest.mark.parametrize("features", naive.MIXES, ids="+".join)
def test_it_begins_where_frozen_work_ends(features):
    instance = naive.random_instance(4, features, jobs=(6, 9), operations=(2, 5))
    old = schedule_for(problem_for(instance, "flowtime"), random_plan(instance, 1))
    problem = problem_for(instance, "flowtime", old, int(old.start.mean()))
    plan, filler = problem.carry_over(), Filler(problem.flat, problem.evaluator)
    assert all(filler.place(op, plan.option[op], fill_gaps=False) for op in plan.order)
    end = problem.times(plan)[3]
    assert (filler.state()[3].tolist(), filler.terms()) == (end.tolist(), problem.cost(plan).terms)


def test_a_removal_that_leaves_no_time_for_a_setup_is_counted_until_it_is_mended():
    instance = fj.Instance([[{"m": 1}]] * 3, family=["black", "gray", "white"], setups=[(None, "black", "white", 5)])
    filler = loaded(problem_for(instance, "makespan"), Plan(*[np.arange(3, dtype=np.int32)] * 2))
    filler.remove(1)
    assert filler.n_cramped == 1
    filler.place(1)
    assert (filler.n_cramped, filler.terms()[0]) == (0, 3)
