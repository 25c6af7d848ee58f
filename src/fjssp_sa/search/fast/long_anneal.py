"""One long anneal of the best schedule, which all threads work on."""

from __future__ import annotations

from functools import partial
from itertools import pairwise

import numpy as np

from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.fast.allotment import Allotment
from fjssp_sa.search.fast.cooling.prices import PriceCooling
from fjssp_sa.search.fast.stages import Stages
from fjssp_sa.search.parameters.breeding import TABU
from fjssp_sa.search.parameters.strategy import PRICE_SEAMS, PRICE_SEGMENTS, RELAXING, SEGMENTS, STRATEGY, Segments


class LoneAnneal:
    def __init__(self, stages: Stages) -> None:
        self.stages, self.run, self.size = stages, stages.run, stages.problem.routing.n_operations
        self.least_coldness = RELAXING.staffed_coldness if stages.relaxed else 0.0

    def anneal(self, share: float) -> None:
        """With tabu search after it, if the shop allows."""
        run, finishers = self.run, self.stages.finishers
        if run.is_over():
            return
        budget, tabu_share = Allotment(share, 1.0), finishers.lone_share if finishers else 0.0
        if (segments := self._segments()) and (count := min(run.threads, self.size // segments.smallest)) > 1:
            self.split(budget.take(1 - tabu_share), count, segments)
        else:
            self.relay(budget.take(1 - tabu_share))
        if finishers:
            self.stages.free_chains()
        for _ in range(TABU.rounds if finishers else 0):
            assert run.best is not None
            self.stages.finish([run.best.plan] * run.threads, budget.take(tabu_share / TABU.rounds))

    def _segments(self) -> Segments | None:
        problem = self.stages.problem
        if isinstance(self.stages.cooling, PriceCooling):
            is_large = not problem.shop.calendar or self.size >= PRICE_SEAMS.smallest_with_calendar
            return PRICE_SEGMENTS if is_large and Kernel.PRICE_SEGMENTS.supports(problem.features) else None
        is_rigid = problem.routing.n_options <= STRATEGY.most_segment_options * self.size
        return SEGMENTS if is_rigid and Kernel.SEGMENTS.supports(problem.features) else None

    def split(self, share: float, count: int, segments: Segments) -> None:
        """Each thread sweeps a segment of the turns, and sees the others as they were. The cuts move each round."""
        run, stages, size = self.run, self.stages, self.size
        assert run.best is not None
        plan, sweeps = run.best.plan, run.iterations_left * share / size
        rounds = round(min(max(sweeps / segments.round_sweeps, segments.fewest_rounds), segments.most_rounds))
        budget = Allotment(share, rounds / segments.share)
        first = stages.first_coldness(share * count, max(self.least_coldness, segments.coldness))
        last = first + (1 - first) * segments.share
        for coldness in np.linspace(first, last, rounds + 1)[1:].tolist():
            cuts = (np.arange(1, count) + stages.rng.uniform(-segments.cut_jitter, segments.cut_jitter)) * size / count
            lanes = zip(stages.annealers, pairwise([0, *map(int, cuts), size]), strict=False)
            tasks = [partial(annealer.sweep, plan, segment, coldness) for annealer, segment in lanes]
            if all(run.wave(tasks, budget.take(1), stages.cooling.kernel)):
                plan, renaming = (
                    Plan(*map(np.copy, plan)),
                    np.arange(stages.problem.routing.n_resources, dtype=np.int32),
                )
                for annealer in stages.annealers[:count]:
                    annealer.store_segment(plan, renaming)
            if run.is_over():
                break
        run.offer_plan(plan)
        if segments.share < 1 and not run.is_over():
            stages.cool(
                [plan] * run.threads, [1.0] * run.threads, budget.take(rounds / segments.share - rounds), last, 1
            )

    def relay(self, share: float) -> None:
        """Each thread anneals the whole, in rounds. After each, a thread that has fallen behind joins the leader."""
        run, stages = self.run, self.stages
        sweeps = run.iterations_left * share / run.threads / self.size
        rounds = round(min(max(sweeps / STRATEGY.shortest_round, 1), stages.cooling.rounds))
        coldness, budget = stages.first_coldness(share, self.least_coldness), Allotment(share, rounds)
        for first, last in pairwise(np.linspace(coldness, 1, rounds + 1).tolist()):
            assert run.best is not None
            stages.cool([run.best.plan] * run.threads, [1.0] * run.threads, budget.take(1), first, last)
