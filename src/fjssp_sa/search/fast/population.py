"""A few annealed schedules, crossed with each other and kept apart until late in the run."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.model.values.ticks import Flags
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.objectives.scoring import Cost
from fjssp_sa.search.parameters.breeding import GENERATIONS
from fjssp_sa.search.problem import Problem


class Member(NamedTuple):
    cost: Cost
    plan: Plan
    time: NDArray[np.float64]  # by operation: about when it runs, in mean durations


class Population:
    def __init__(self, problem: Problem, size: int, *, has_tabu: bool) -> None:
        self.problem, self.size, self.has_tabu = problem, size, has_tabu
        self.members: list[Member] = []
        self._newcomers: list[Member] = []
        self._spread: float | None = None  # the mean distance among the founders

    def add(self, cost: Cost, plan: Plan) -> None:
        _, _, start, end = self.problem.times(plan)
        self._newcomers.append(Member(cost, plan, (start + end) / (2 * self.problem.mean_duration)))

    def child(self, index: int, rng: np.random.Generator) -> Plan:
        """A member, the mother, with each operation's time moved some of the way to where a father has it.

        Mixing two schedules' times keeps every order that they agree on. The further an operation's time moves, the
        likelier it is to get the father's machine.
        """
        mother, n_suitors = self.members[index], GENERATIONS.suitors_with_tabu if self.has_tabu else 1
        suitors = [self.members[(index + int(rng.integers(1, self.size))) % self.size] for _ in range(n_suitors)]
        father = min(suitors, key=lambda member: np.abs(member.time - mother.time).sum())
        share, is_paternal = self._inheritance(mother, rng)
        time = (1 - share) * mother.time + share * father.time
        order = self.problem.shop.precedence.in_order(np.arange(len(time)), time)
        return self.problem.with_lineups(Plan(order, np.where(is_paternal, father.plan.option, mother.plan.option)))

    def _inheritance(self, mother: Member, rng: np.random.Generator) -> tuple[NDArray[np.float64], Flags]:
        """By operation, the father's share in its time, and whether it gets his option."""
        routing = self.problem.routing
        if self.has_tabu and rng.random() < GENERATIONS.splicing:  # his beginning, or his end
            progress = (mother.time - mother.time.min()) / (np.ptp(mother.time) or 1)
            from_edge = progress if rng.random() < 0.5 else 1 - progress
            share = np.clip(0.5 + (rng.uniform(*GENERATIONS.spliced) - from_edge) / GENERATIONS.seam, 0, 1)
            return share, share > 0.5
        if self.has_tabu and rng.random() < GENERATIONS.relinking * routing.operations_per_option**3:
            share = np.full(routing.n_operations, GENERATIONS.relinked)
            return share, rng.random(routing.n_operations) < share
        is_paternal = (rng.random(routing.n_jobs) < GENERATIONS.paternal_jobs)[routing.job]
        return is_paternal.astype(float), is_paternal

    def select(self, progress: float) -> None:
        """Keep the best, passing over any that is too near a better one. Too near shrinks to nothing by the end."""
        pool = sorted(self._newcomers + self.members, key=lambda member: member.cost)  # the younger win ties
        times = np.array([member.time for member in pool])
        options = np.array([member.plan.option for member in pool])

        def distances(index: int) -> NDArray[np.float64]:
            apart: NDArray[np.float64] = np.abs(times - times[index]) + (options != options[index])
            return np.asarray(apart.mean(axis=1))

        nearest = distances(0)
        if self._spread is None:
            self._spread = float(nearest[1:].mean())
        kept = [0]
        while len(kept) < min(self.size, len(pool)):
            nearest[kept] = -1
            apart = nearest > GENERATIONS.least_distance * self._spread * (1 - progress)
            kept.append(int(apart.argmax() if apart.any() else nearest.argmax()))
            nearest = np.minimum(nearest, distances(kept[-1]))
        self.members, self._newcomers = [pool[index] for index in kept], []
