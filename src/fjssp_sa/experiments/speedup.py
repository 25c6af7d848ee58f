"""Timing S-Total, S-Partial and the incremental scorer against each other.

The three take turns in batches of about a millisecond, and each batch is timed by the thread's CPU time. So other
programs on the machine slow all three alike, or none.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import permutations
from time import thread_time
from typing import NamedTuple, TypeVar

import numpy as np

from fjssp_sa._core.common.shop import FlatShop
from fjssp_sa._core.paper.neighborhood import Scorer
from fjssp_sa._core.paper.paper_chain import PaperChain
from fjssp_sa._core.paper.sampler import Sampler
from fjssp_sa.api.instance import Instance, shop_of
from fjssp_sa.api.sigma import estimate_sigma
from fjssp_sa.checks import resolve_seed, whole
from fjssp_sa.errors import InputError
from fjssp_sa.search.compiled.flat_shop import kernel_seed
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.control.lane import Lane
from fjssp_sa.search.control.limits import Limits
from fjssp_sa.search.control.run import Run
from fjssp_sa.search.paper.annealing import SCHEDULERS, PaperAnnealing, SchedulerName, cooling, nominal_rate
from fjssp_sa.search.paper.sigma import require_support
from fjssp_sa.search.problem import Problem

T = TypeVar("T")

_BATCH = 500  # moves, since one takes less time than reading the clock
_WALK_STEPS = 100  # between the schedules whose moves are scored
_GROUPS = 5  # into which the batches are dealt, for the spread
_WHOLE_RUN_OPERATIONS = 500  # a whole cooling schedule takes minutes beyond this
_ORDERS = list(permutations(SCHEDULERS))  # of the turns, so that none always finds the caches cold


class Timing(NamedTuple):
    """One scheduler's CPU seconds, and its speed-up over S-Total: in all, and in the worst and the best fifth."""

    seconds: float
    speedup: float
    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class Speedup:
    """Three experiments, each with a `Timing` under "total", "partial" and "incremental".

    Attributes
    ----------
    scoring
        Finding the makespans of the same moves, without drawing or applying them.
    generating
        The paper's Figure 5: a random walk, whose every step draws a move, reschedules and applies it.
    annealing
        The same whole run, without the estimate of σ.
    share_of_turns
        How much of the schedule each scheduler visits to score a move.
    """

    scoring: dict[SchedulerName, Timing]
    generating: dict[SchedulerName, Timing]
    annealing: dict[SchedulerName, Timing]
    share_of_turns: dict[SchedulerName, float]


def speedup(
    instance: Instance,
    *,
    moves: int = 65_000,
    iterations: int | None = None,
    seed: int | np.random.Generator | None = None,
) -> Speedup:
    """Time S-Partial and the incremental scorer against S-Total on the same work, and check that all three agree.

    Parameters
    ----------
    moves
        How many are scored, and how many steps the walk has.
    iterations
        Of the annealing run. By default it has its whole cooling, or above 500 operations 10⁹ / operations moves.
    """
    shop = shop_of(instance)
    require_support(shop.features)
    problem, moves, rng = Problem(shop, "makespan"), whole("moves", moves, 1), np.random.default_rng(resolve_seed(seed))
    size = instance.n_operations
    usual = math.inf if size <= _WHOLE_RUN_OPERATIONS else 10**9 // size
    limit = usual if iterations is None else whole("iterations", iterations, 1)
    scoring, shares = _time_scoring(problem.flat, moves, rng)
    sigma = estimate_sigma(instance, samples=min(max(20_000_000 // size, 100), 65_000), sets=1, seed=rng)
    return Speedup(
        scoring=scoring,
        generating=_time_walk(problem.flat, moves, rng),
        annealing=_time_annealing(problem, sigma * shop.scale, limit, rng),
        share_of_turns=shares,
    )


class _Stopwatch:
    def __init__(self) -> None:
        self.seconds, self.batches = {name: np.zeros(_GROUPS) for name in SCHEDULERS}, 0

    def batch(self, work: Callable[[SchedulerName], T]) -> Iterator[tuple[SchedulerName, T]]:
        """What the caller does with each result is not timed."""
        for name in _ORDERS[self.batches % len(_ORDERS)]:
            started = thread_time()
            result = work(name)
            self.seconds[name][self.batches % _GROUPS] += thread_time() - started
            yield name, result
        self.batches += 1

    def timings(self) -> dict[SchedulerName, Timing]:
        """Where the clock is too coarse for so little work, the speed-ups are NaN."""
        total, timings = self.seconds["total"], {}
        for name, own in self.seconds.items():
            is_timed = (own > 0) & (total > 0)
            ratios = (total[is_timed] / own[is_timed]).tolist() or [math.nan]
            overall = float(total.sum() / own.sum()) if is_timed.any() else math.nan
            timings[name] = Timing(float(own.sum()), overall, min(ratios), max(ratios))
        return timings


def _require_agreement(results: list[object]) -> None:
    if any(result != results[0] for result in results):
        raise AssertionError("the schedulers disagree, which is a bug")


def _time_scoring(
    shop: FlatShop, moves: int, rng: np.random.Generator
) -> tuple[dict[SchedulerName, Timing], dict[SchedulerName, float]]:
    """The moves are those of schedules along a random walk."""
    sampler, watch, turns = Sampler(shop, kernel_seed(rng)), _Stopwatch(), dict.fromkeys(SCHEDULERS, 0)
    chain = PaperChain(shop, kernel_seed(rng), Scorer.INCREMENTAL, False, keep_turns=True)
    chain.load(*sampler.schedule())
    scorers, done, misses = {name: int(scorer) for name, scorer in SCHEDULERS.items()}, 0, 0
    while done < moves:
        if not len(scores := chain.draw_sample(min(_BATCH, moves - done))):
            misses += 1
            if misses > 100 and not done:
                raise InputError("no operation ever follows another job's, so the paper's neighborhood has no moves")
            chain.load(*sampler.schedule())
            continue
        results: list[object] = []
        for name, _ in watch.batch(lambda name: chain.score_sample(scorers[name])):
            results.append(scores.tobytes())
            turns[name] += chain.evaluator.turns_visited
            chain.evaluator.turns_visited = 0
        _require_agreement(results)
        done += len(scores)
        chain.walk(_WALK_STEPS)
        chain.evaluator.turns_visited = 0
    return watch.timings(), {name: count / moves / shop.n_operations for name, count in turns.items()}


def _time_walk(shop: FlatShop, steps: int, rng: np.random.Generator) -> dict[SchedulerName, Timing]:
    start, seed, watch = Sampler(shop, kernel_seed(rng)).schedule(), kernel_seed(rng), _Stopwatch()
    chains = {name: PaperChain(shop, seed, scorer, False) for name, scorer in SCHEDULERS.items()}
    for chain in chains.values():
        chain.load(*start)

    def walk(count: int, name: SchedulerName) -> bytes:
        return chains[name].walk(count).tobytes()

    for done in range(0, steps, _BATCH):
        _require_agreement([makespans for _, makespans in watch.batch(partial(walk, min(_BATCH, steps - done)))])
    return watch.timings()


def _time_annealing(
    problem: Problem, sigma: float, iterations: float, rng: np.random.Generator
) -> dict[SchedulerName, Timing]:
    seeds, watch, runs, batches = (kernel_seed(rng), kernel_seed(rng)), _Stopwatch(), [], {}
    for name in SCHEDULERS:
        method, sampler = PaperAnnealing(scheduler=name), Sampler(problem.flat, seeds[0])
        runs.append(run := Run(problem, Limits(iterations=iterations), 0, 1, None, 0.0))
        run.rate, heat = (
            nominal_rate(problem.routing),
            (method.temperature_factor * sigma, method.cutoff_factor * sigma),
        )
        lane = Lane(run, 0, math.inf, iterations)
        batches[name] = cooling(method, seeds[1], sampler, Plan(*sampler.schedule()), *heat, lane)
    while all(dict(watch.batch(lambda name: next(batches[name], False))).values()):
        pass
    _require_agreement([run.best and (run.best.cost, run.best.when, run.best.plan.option.tobytes()) for run in runs])
    return watch.timings()
