"""A few annealed schedules, crossed with each other and kept apart until late in the run."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.search.parameters.breeding import GENERATIONS
from fjssp_sa.search.plans import Plan
from fjssp_sa.search.problem import Problem
from fjssp_sa.search.scoring import Cost


class Member(NamedTuple):
    cost: Cost
    plan: Plan
    time: NDArray[np.float64]  # by operation: about when it runs, in mean durations


class Population:
    def __init__(self, problem: Problem, size: int, *, relinks: bool) -> None:
        self.problem, self.size, self.relinks = problem, size, relinks
        self.members: list[Member] = []
        self._newcomers: list[Member] = []
        self._spread: float | None = None  # the mean distance among the founders

    def add(self, cost: Cost, plan: Plan) -> None:
        _, _, start, end = self.problem.times(plan)
        self._newcomers.append(Member(cost, plan, (start + end) / (2 * self.problem.unit)))

    def child(self, index: int, rng: np.random.Generator) -> Plan:
        """A member, but for some of its jobs, which get the machines and the times that they have in another.

        Where it relinks, the father is the nearer of two, and half of the children lie on the path to him instead.
        Mixing two schedules' times keeps every order that they agree on.
        """
        routing, mother = self.problem.routing, self.members[index]
        fathers = [self.members[(index + int(rng.integers(1, self.size))) % self.size] for _ in range(1 + self.relinks)]
        father = min(fathers, key=lambda member: np.abs(member.time - mother.time).sum())
        if self.relinks and rng.random() < GENERATIONS.relinking:
            paternal = rng.random(routing.n_operations) < GENERATIONS.relinked
            time = mother.time + GENERATIONS.relinked * (father.time - mother.time)
        else:
            paternal = (rng.random(routing.n_jobs) < GENERATIONS.paternal_jobs)[routing.job]
            time = np.where(paternal, father.time, mother.time)
        order = self.problem.shop.precedence.in_order(np.arange(len(time)), time)
        return self.problem.in_line(Plan(order, np.where(paternal, father.plan.option, mother.plan.option)))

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
