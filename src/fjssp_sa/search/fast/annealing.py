"""The default method: dispatch, then anneal, and given a long enough budget breed and improve the children."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from fjssp_sa.search.bounds.relaxation import relaxations
from fjssp_sa.search.fast.construction import Rules
from fjssp_sa.search.fast.cooling import PriceCooling, TurnCooling
from fjssp_sa.search.fast.population import Population
from fjssp_sa.search.fast.proving import Provers
from fjssp_sa.search.fast.stages import STAFFED_COLDNESS, Stages
from fjssp_sa.search.fast.tuning import tune
from fjssp_sa.search.problem import Cost, Plan
from fjssp_sa.search.replanning import Replanning
from fjssp_sa.search.run import Run

_LONGEST_DEFAULT = 55.0  # seconds, which leaves time to read and write within a minute
_DISPATCH_SHARE = 0.15  # of a time limit, after which no further rule is tried
_TUNING_SHARE = 0.2
_PILOT_SHARE = 0.04
_RACE_COLDNESS = 0.5  # of the pilots that decide between two starts
_SHORT = 1000  # sweeps per thread
_FEWEST_ANNEALS = 30  # that make a population worthwhile
_FOUNDER = 2.0  # a founder's budget, relative to a child's
_FRESH_TABU = 0.28  # the tabu search's share after an anneal from the melt, relative to its share of a child
_POLISH = 0.75  # the least coldness at which a schedule that is already good is annealed
_LARGEST_EXACT = 500  # operations, up to which a search by prices ends with exactly scored moves
_EXACT_SHARE = 0.2  # of the time
_EXACT_COLDNESS = 0.4
_SKETCH_SHARE = 0.4  # of an anneal in a shop with operators, which is made without them


@dataclass(frozen=True)
class FastAnnealing:
    """The default method. It derives all its settings from the instance and the budget."""


def anneal(run: Run, initial: Plan | None) -> None:
    _Search(run).search(initial)


class _Search:
    def __init__(self, run: Run) -> None:
        self.run, self.problem = run, run.problem
        self.size = self.problem.routing.n_operations
        self.rng = np.random.default_rng(run.seed)
        self.stages = Stages(run, self.rng)
        run.rate = self.stages.cooling.rate
        if run.limits.seconds == run.limits.iterations == math.inf:
            # In iterations where that is safe, so that a seed alone repeats the run.
            seconds = max(self.size**2 / 15_000, 0.05)
            iterations = round(seconds * run.rate * run.threads) if seconds < _LONGEST_DEFAULT / 2 else math.inf
            run.limits = replace(run.limits, seconds=min(_LONGEST_DEFAULT, 40 * seconds + 5), iterations=iterations)

    def search(self, initial: Plan | None) -> None:
        run, stages = self.run, self.stages
        run.stop_at_bound()
        if initial:
            run.offer_plan(initial)
        # A short call with a start is a local search step, which must stay near that start and be cheap.
        is_short = run.iterations_left < run.threads * min(_SHORT * self.size, run.rate / 2)
        if initial and is_short and not isinstance(self.problem, Replanning):
            stages.anneal([initial] * run.threads, 1.0, _POLISH)
            return
        rules = Rules(self.problem)
        self.dispatch(rules)
        assert run.best is not None
        stages.add_helpers()
        if not self.problem.is_plain and self.size > _LARGEST_EXACT:
            tune(run, rules, _TUNING_SHARE / (1 if run.paced_by_clock else 4))  # its iterations are slower
        if not isinstance(stages.cooling, PriceCooling) or self.size > _LARGEST_EXACT:
            self.improve(rules, initial, 1.0)
            return
        exact = TurnCooling(self.problem)
        cost = 1 if run.paced_by_clock else exact.rate / stages.cooling.rate  # its iterations are slower
        self.improve(rules, initial, 1 - _EXACT_SHARE * cost)
        stages.use(exact)
        if run.paced_by_clock:  # which a lower rate cannot change
            run.rate = exact.rate
        stages.anneal([run.best.plan] * run.threads, 1.0, _EXACT_COLDNESS)

    def improve(self, rules: Rules, initial: Plan | None, share: float) -> None:
        """Spend this share of the budget on the best schedule so far."""
        run, stages = self.run, self.stages
        assert run.best is not None
        start = run.best.plan
        # A longer budget is split between more anneals and longer ones, and a large or flexible shop needs them long.
        anneals = stages.cooling.breadth * math.sqrt(run.iterations_left / self.size) * min(300 / self.size, 1)
        anneals *= min(2 * self.size / len(relaxations(self.problem.shop)[0].routing.machine), 1.2) ** 1.5
        if anneals < _FEWEST_ANNEALS:
            if start is initial:  # it may be better than anything that this budget can find from a melt
                stages.anneal([start] * run.threads, 0.5, _POLISH)
            elif paced := rules.paced(start.option):
                for rival in (start, paced):
                    stages.anneal([rival] * run.threads, _PILOT_SHARE, _RACE_COLDNESS)
            elif run.iterations_left > run.threads * _SHORT * self.size:  # a quick result first, which may be optimal
                stages.anneal([start] * run.threads, _PILOT_SHARE, _POLISH)
            if stages.sketches:
                stages.anneal(stages.sketch([start] * run.threads, share / 4, 0.0), share / 8, STAFFED_COLDNESS)
            stages.relay(share * (1 - _FRESH_TABU * stages.tabu_share))
            stages.finish([run.best.plan] * run.threads, 1.0)
        else:
            self.evolve(rules, start, anneals, share)

    def dispatch(self, rules: Rules) -> None:
        run = self.run
        for cost, plan in rules.portfolio():
            run.offer(cost, plan)
            hurried = run.paced_by_clock and run.seconds > max(_DISPATCH_SHARE * run.limits.seconds, 0.05)
            run.poll()
            if hurried or run.reached_goal or run.stop_reason == "callback" or run.seconds > run.limits.seconds + 0.05:
                break

    def evolve(self, rules: Rules, start: Plan, anneals: float, share: float) -> None:
        run, threads, tabu_share = self.run, self.run.threads, self.stages.tabu_share
        waves = math.ceil(min(math.sqrt(anneals) * 0.8, 60) / threads)  # per generation
        generations = max(round(anneals / (waves * threads)), 4)
        population = Population(self.problem, waves * threads, relinks=tabu_share > 0)
        run.parameters.update(population=population.size, generations=generations)
        proof_share = Provers.share(self.problem, run.iterations_left)
        breeding = waves * (_FOUNDER + generations)
        # The exact search follows each generation, and for longer as the best schedule nears the optimum.
        proofs = np.linspace(0, 2, generations + 1) * breeding / (generations + 1) * proof_share / (1 - proof_share)
        left = (breeding + float(proofs.sum())) / share
        founders = [plan for plan in (rules.paced(start.option), start) if plan]
        for generation in range(generations + 1):
            progress = generation / generations
            for wave in range(waves):
                places = range(wave * threads, (wave + 1) * threads)
                if generation == 0:
                    starts, weight = [founders.pop() if founders else rules.random(self.rng) for _ in places], _FOUNDER
                    outcomes = self.rear(starts, weight / left, 0.0, _FRESH_TABU * tabu_share)
                else:
                    starts, weight = [population.child(i, self.rng) for i in places], 1.0
                    # A child that tabu search will finish needs no more than mending.
                    outcomes = self.rear(starts, 1 / left, 0.65 if tabu_share else 0.2 + 0.3 * progress, tabu_share)
                if run.is_over():
                    return
                left -= weight
                if len(outcomes) < threads:  # the machine is far too busy for anneals this short
                    self.stages.anneal([start] * threads, 1.0)
                    return
                for outcome in outcomes:
                    population.add(*outcome)
            if weight := float(proofs[generation]):
                best = run.best
                self.stages.prove(min(weight / left, 1.0))
                left -= weight
                if run.best and run.best is not best:
                    population.add(run.best.cost, run.best.plan)
            population.select(progress)

    def rear(self, starts: list[Plan], share: float, coldness: float, tabu_share: float) -> list[tuple[Cost, Plan]]:
        """Improve one new member of the population on each thread."""
        stages = self.stages
        if stages.sketches:
            starts = stages.sketch(starts, share * _SKETCH_SHARE, coldness)
            return stages.anneal(starts, _rest(share, _SKETCH_SHARE), STAFFED_COLDNESS, vary=True)
        outcomes = stages.anneal(starts, share * (1 - tabu_share), coldness, vary=True)
        if not tabu_share or not outcomes:
            return outcomes
        return stages.finish([plan for _, plan in outcomes], _rest(share, 1 - tabu_share))


def _rest(share: float, spent: float) -> float:
    """What remains of a share once this part of it is spent, as a share of the budget that is then left."""
    return share * (1 - spent) / (1 - share * spent)
