"""The dispatcher against a naive one, which scans every waiting operation."""

import math
import random

import naive
import numpy as np
import pytest
from plans import problem_for

from fjssp_sa._core.gaps.dispatcher import Dispatcher


def naive_dispatch(instance, urgency, early, pace, impatience, handicap, thrift):
    """Each operation's machine and end, in order. `handicap` has a dictionary by machine for each operation."""
    shop, names, placed = naive.Shop(instance), list(instance.machine_labels), {}
    last, free = dict.fromkeys(names), dict.fromkeys(names, 0)
    arrivals = {op: shop.arrival(op, None, {}, {}) for op in range(len(shop.job)) if not shop.before[op]}
    waiting, calls = [], {}  # machines that will look for work, and when

    def arrival(op, name):
        return shop.arrival(op, name, *({other: entry[part] for other, entry in placed.items()} for part in range(2)))

    def run(op, name):
        ready = max(arrival(op, name), shop.set_up(name, last[name], op, free[name]))
        return shop.run_from(name, ready, shop.options[op][name], op)

    def rank(op, name, now):
        return max(early[op] - pace * now, urgency[op]) + impatience * (run(op, name)[0] - now)

    def cost(op, name):
        return run(op, name)[1] + handicap[op][name] + thrift * shop.setup(name, last[name], op)

    while arrivals or calls:
        events = [(time, 0, op) for op, time in arrivals.items()]
        now, is_call, index = min(events + [(time, 1, names.index(name)) for name, time in calls.items()])
        if not is_call:
            del arrivals[index]
            waiting.append(index)
            calls = {name: max(now, free[name]) for name, value in handicap[index].items() if value < math.inf} | calls
            continue
        caller = names[index]
        queue = [op for op in waiting if handicap[op].get(caller, math.inf) < math.inf]
        if not queue:
            del calls[caller]
            continue
        if free[caller] <= now:
            _, op = min((rank(op, caller, now), op) for op in queue)
            _, name = min((cost(op, name), name) for name in shop.options[op])
            placed[op] = name, run(op, name)[1]
            last[name], free[name] = op, placed[op][1]
            waiting.remove(op)
            for after, before in enumerate(shop.before):
                if op in before and set(before) <= set(placed):
                    arrivals[after] = arrival(after, min(shop.options[after], key=shop.options[after].get))
        calls[caller] = max(now, free[caller])
    return placed


@pytest.mark.parametrize("features", [f for f in naive.MIXES if "operators" not in f], ids="+".join)
@pytest.mark.one_in(2)
def test_an_idle_machine_calls_up_its_most_urgent_operation(features):
    for seed in range(4):
        jobs = (5, 12 if "graph" in features else 30)  # so that no queue is longer than the shortlist
        instance, rng = naive.random_instance(seed, features, jobs=jobs, machines=(2, 4)), random.Random(seed)
        problem, options = problem_for(instance, "makespan"), naive.Shop(instance).options
        urgency = [rng.randrange(10**9) for _ in options]  # so fine that nothing ties
        early = [key + rng.choice((0, rng.randrange(10**9))) for key in urgency]
        handicap = [
            {name: math.inf if place and rng.random() < 0.2 else 3 * rng.random() for place, name in enumerate(names)}
            for names in options
        ]
        pace, impatience, thrift = 3e7, 1e8 * (seed % 2), 1.5
        flat = np.array([value for values in handicap for value in values.values()])
        order, option, end = Dispatcher(problem.flat).run(
            np.array(urgency, np.int64), np.array(early, np.int64), pace, impatience, flat, thrift
        )
        machine = [instance.machine_labels[index] for index in problem.routing.machine[option]]
        expected = naive_dispatch(instance, urgency, early, pace, impatience, handicap, thrift)
        assert [(op, (machine[op], end[op])) for op in order] == list(expected.items())
