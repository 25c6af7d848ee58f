"""Timing S-Total, S-Partial and the incremental scorer against each other."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import permutations
from time import perf_counter

import numpy as np

from fjssp_sa._core.paper.neighborhood import Scorer
from fjssp_sa._core.paper.paper_chain import PaperChain
from fjssp_sa._core.paper.sampler import Sampler
from fjssp_sa.api.instance import Instance, shop_of
from fjssp_sa.api.sigma import estimate_sigma
from fjssp_sa.api.solve import solve
from fjssp_sa.checks import resolve_seed, whole
from fjssp_sa.errors import InputError
from fjssp_sa.search.compiled.flat_shop import flat_shop
from fjssp_sa.search.paper.annealing import SCHEDULERS, PaperAnnealing
from fjssp_sa.search.paper.sigma import require_support

_MOVES_PER_SCHEDULE = 100  # timed as one batch, since a move takes about as long as reading the clock
_WALK_STEPS = 100  # between one schedule and the next


@dataclass(frozen=True)
class Measured:
    nanoseconds_per_move: float
    share_of_turns: float  # that scoring a move visits
    run_seconds: float  # of a whole annealing run, without the estimate of σ


def compare_schedulers(instance: Instance, moves: int, iterations: int | None, seed: int) -> dict[str, Measured]:
    """Time each scheduler on the same moves, and then on the same annealing run, and check that they agree."""
    require_support(shop_of(instance).features)
    scoring = time_scoring(instance, whole("moves", moves, 1), resolve_seed(seed))
    samples = min(max(20_000_000 // instance.n_operations, 100), 65_000)
    method = PaperAnnealing(sigma=estimate_sigma(instance, samples=samples, sets=1, seed=seed))
    solve(instance, method=method, iterations=0)  # so that no run pays for the lower bound
    runs = {
        name: solve(instance, method=replace(method, scheduler=name), iterations=iterations, seed=seed)
        for name in SCHEDULERS
    }
    if any(run != runs["total"] for run in runs.values()):
        raise AssertionError("the schedulers led one seed to different schedules, which is a bug")
    return {name: Measured(*scoring[name], runs[name].seconds) for name in SCHEDULERS}


def time_scoring(instance: Instance, moves: int, seed: int) -> dict[str, tuple[float, float]]:
    """Score moves from schedules along a random walk. Drawing them, placing them and applying them are not timed."""
    shop = flat_shop(shop_of(instance))
    sampler = Sampler(shop, seed % 2**64)
    chain = PaperChain(shop, (seed + 1) % 2**64, Scorer.INCREMENTAL, False, keep_turns=True)
    chain.load(*sampler.schedule())
    orders = list(permutations(SCHEDULERS))  # so that none always finds the caches cold
    seconds, turns = dict.fromkeys(SCHEDULERS, 0.0), dict.fromkeys(SCHEDULERS, 0)
    done = batches = misses = 0
    while done < moves:
        scores = chain.draw_sample(min(_MOVES_PER_SCHEDULE, moves - done))
        if not len(scores):
            misses += 1
            if misses > 100 and not done:
                raise InputError("no operation ever follows another job's, so the paper's neighborhood has no moves")
            chain.load(*sampler.schedule())
            continue
        results = []
        for name in orders[batches % len(orders)]:
            scorer, visited = int(SCHEDULERS[name]), chain.evaluator.turns_visited
            started = perf_counter()
            chain.score_sample(scorer)
            seconds[name] += perf_counter() - started
            turns[name] += chain.evaluator.turns_visited - visited
            results.append(scores.copy())
        if not all(np.array_equal(result, scores) for result in results):
            raise AssertionError("the schedulers disagree on a move, which is a bug")
        done, batches = done + len(scores), batches + 1
        chain.walk(_WALK_STEPS)
    return {name: (1e9 * seconds[name] / done, turns[name] / done / instance.n_operations) for name in SCHEDULERS}
