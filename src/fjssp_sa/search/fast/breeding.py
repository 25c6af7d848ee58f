"""Generations of a population: how a budget is divided among them, and how each new member is improved."""

from __future__ import annotations

import math

from fjssp_sa.search.fast.budget import Budget
from fjssp_sa.search.fast.construction import Rules
from fjssp_sa.search.fast.population import Population
from fjssp_sa.search.fast.proving import Provers
from fjssp_sa.search.fast.stages import STAFFED_COLDNESS, Stages
from fjssp_sa.search.problem import Cost, Plan

_FOUNDER = 2.0  # a founder's budget, relative to a child's
_FRESH_TABU = 0.28  # the tabu search's share after an anneal from the melt, relative to its share of a child
_SKETCH_SHARE = 0.4  # of an anneal in a shop with operators, which is made without them


class Breeding:
    def __init__(self, stages: Stages, anneals: float, share: float) -> None:
        """About so many anneals get this share of the budget."""
        self.stages, self.run, threads = stages, stages.run, stages.run.threads
        waves = math.ceil(min(math.sqrt(anneals) * 0.8, 60) / threads)  # per generation
        self.population = Population(stages.problem, waves * threads, relinks=stages.finishers is not None)
        self.generations = max(round(anneals / self.population.size), 4)
        rearing = waves * (_FOUNDER + self.generations)
        proof_share = Provers.share(stages.problem, self.run.iterations_left)
        self.proof_weight = rearing * proof_share / (1 - proof_share)
        self.budget = Budget(share, rearing + self.proof_weight)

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
                if len(outcomes) < run.threads:  # the run is over, or the machine far too busy for anneals this short
                    self.stages.anneal([start] * run.threads, 1.0)
                if len(outcomes) < run.threads or run.is_over():
                    return
                for outcome in outcomes:
                    population.add(*outcome)
            self.prove(progress)
            population.select(progress)

    def found(self, starts: list[Plan]) -> list[tuple[Cost, Plan]]:
        return self.improve(starts, _FOUNDER, 0.0, _FRESH_TABU * self.stages.tabu_share)

    def rear(self, children: list[Plan], progress: float) -> list[tuple[Cost, Plan]]:
        """A child that tabu search will finish needs no more than mending."""
        tabu_share = self.stages.tabu_share
        return self.improve(children, 1.0, 0.65 if tabu_share else 0.2 + 0.3 * progress, tabu_share)

    def improve(self, starts: list[Plan], weight: float, coldness: float, tabu_share: float) -> list[tuple[Cost, Plan]]:
        """One start on each thread."""
        stages, take = self.stages, self.budget.take
        if stages.sketches:
            starts = stages.sketch(starts, take(weight * _SKETCH_SHARE), coldness)
            return stages.anneal(starts, take(weight * (1 - _SKETCH_SHARE)), STAFFED_COLDNESS, vary=True)
        outcomes = stages.anneal(starts, take(weight * (1 - tabu_share)), coldness, vary=True)
        if not tabu_share or not outcomes:
            return outcomes
        return stages.finish([plan for _, plan in outcomes], take(weight * tabu_share))

    def prove(self, progress: float) -> None:
        """The exact search follows each generation, and for longer as the best schedule nears the optimum."""
        run, best = self.run, self.run.best
        if weight := 2 * progress * self.proof_weight / (self.generations + 1):
            self.stages.prove(self.budget.take(weight))
        if run.best and run.best is not best:
            self.population.add(run.best.cost, run.best.plan)
