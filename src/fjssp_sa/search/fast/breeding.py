"""Generations of a population: how a budget is divided among them, and how each new member is improved."""

from __future__ import annotations

import math

from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.fast.allotment import Allotment
from fjssp_sa.search.fast.construction import Rules
from fjssp_sa.search.fast.population import Population
from fjssp_sa.search.fast.proving import Provers
from fjssp_sa.search.fast.stages import Stages
from fjssp_sa.search.objectives.scoring import Cost
from fjssp_sa.search.parameters.breeding import GENERATIONS
from fjssp_sa.search.parameters.strategy import RELAXING


class Breeding:
    def __init__(self, stages: Stages, anneals: float, share: float) -> None:
        """About so many anneals get this share of the budget."""
        self.stages, self.run, threads = stages, stages.run, stages.run.threads
        width = GENERATIONS.width_with_tabu if stages.finishers else GENERATIONS.width
        self.founder_weight = GENERATIONS.founder_weight_with_tabu if stages.finishers else GENERATIONS.founder_weight
        waves = math.ceil(min(math.sqrt(anneals) * width, GENERATIONS.most_members) / threads)  # per generation
        self.population = Population(stages.problem, waves * threads, has_tabu=stages.finishers is not None)
        self.generations = max(round(anneals / self.population.size), GENERATIONS.fewest_generations)
        rearing = waves * (self.founder_weight + self.generations)
        proof_share = Provers.share(stages.problem, self.run.iterations_left)
        self.proof_weight = rearing * proof_share / (1 - proof_share)
        self.budget = Allotment(share, rearing + self.proof_weight)

    def evolve(self, rules: Rules, start: Plan) -> None:
        run, population, rng = self.run, self.population, self.stages.rng
        run.parameters.update(population=population.size, generations=self.generations)
        founders = [plan for plan in (rules.paced(start.option), start) if plan]
        for generation in range(self.generations + 1):
            progress = generation / self.generations
            for first in range(0, population.size, run.threads):
                places = range(first, first + run.threads)
                if generation == 0:
                    outcomes = self.found([founders.pop() if founders else rules.random(rng) for _ in places])
                else:
                    outcomes = self.rear([population.child(place, rng) for place in places], progress)
                if run.is_over():
                    return
                if len(outcomes) < run.threads:  # the machine is far too busy for anneals this short
                    self.stages.anneal([start] * run.threads, 1.0)
                    return
                for outcome in outcomes:
                    population.add(*outcome)
            self.prove(progress)
            population.select(progress)

    def found(self, starts: list[Plan]) -> list[tuple[Cost, Plan]]:
        if finishers := self.stages.finishers:
            return self.finish(starts, self.founder_weight, 0.0, finishers.handover, finishers.founder_share)
        return self.anneal(starts, self.founder_weight, 0.0)

    def rear(self, children: list[Plan], progress: float) -> list[tuple[Cost, Plan]]:
        if finishers := self.stages.finishers:
            first = finishers.handover - GENERATIONS.mending
            return self.finish(children, 1.0, first, finishers.handover, finishers.child_share)
        return self.anneal(children, 1.0, GENERATIONS.child_coldness + GENERATIONS.late_child_coldness * progress)

    def anneal(self, starts: list[Plan], weight: float, first: float) -> list[tuple[Cost, Plan]]:
        stages, take = self.stages, self.budget.take
        if stages.relaxed:
            starts = stages.anneal_relaxed(starts, take(weight * RELAXING.member_share), first)
            weight, first = weight * (1 - RELAXING.member_share), RELAXING.staffed_coldness
        return stages.anneal(starts, take(weight), first, vary=True)

    def finish(
        self, starts: list[Plan], weight: float, first: float, last: float, tabu_share: float
    ) -> list[tuple[Cost, Plan]]:
        """Anneal, and then run a tabu search."""
        stages, take = self.stages, self.budget.take
        outcomes = stages.anneal(starts, take(weight * (1 - tabu_share)), first, last, vary=True)
        return stages.finish([plan for _, plan in outcomes], take(weight * tabu_share)) if outcomes else []

    def prove(self, progress: float) -> None:
        """The exact search follows each generation, and for longer as the best schedule nears the optimum."""
        run, best = self.run, self.run.best
        if weight := 2 * progress * self.proof_weight / (self.generations + 1):
            self.stages.prove(self.budget.take(weight))
        if run.best and run.best is not best:
            self.population.add(run.best.cost, run.best.plan)
