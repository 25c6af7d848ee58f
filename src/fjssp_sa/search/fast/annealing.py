"""The default method: dispatch, then anneal, and given a long enough budget breed and re-anneal."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from fjssp_sa.search.bounds.relaxation import relaxations
from fjssp_sa.search.fast.annealer import Annealer
from fjssp_sa.search.fast.construction import Rules
from fjssp_sa.search.fast.cooling import Cooling, PriceCooling, TurnCooling, cooling_for
from fjssp_sa.search.fast.population import Population
from fjssp_sa.search.fast.sketching import Sketches
from fjssp_sa.search.fast.tuning import tune
from fjssp_sa.search.kernels import kernel_seed
from fjssp_sa.search.problem import Cost, Plan
from fjssp_sa.search.replanning import Replanning
from fjssp_sa.search.run import Run

_LONGEST_DEFAULT = 55.0  # seconds, which leaves time to read and write within a minute
_DISPATCH_SHARE = 0.15  # of a time limit, after which no further rule is tried
_TUNING_SHARE = 0.2
_PILOT_SHARE = 0.04
_SHORT = 1000  # sweeps per thread
_SHORTEST_LEG = 100  # the same
_FEWEST_ANNEALS = 30  # that make a population worthwhile
_FOUNDER = 2.0  # a founder's budget, relative to a child's
_POLISH = 0.75  # the least coldness at which a schedule that is already good is annealed
_LARGEST_FINISH = 500  # operations, up to which a search by prices ends with exactly scored moves
_FINISH_SHARE = 0.2  # of the time
_FINISH_COLDNESS = 0.4
_SKETCH_SHARE = 0.4  # of an anneal in a shop with operators, which is made without them
_STAFFED_COLDNESS = 0.75  # at which the rest begins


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
        self.use(cooling_for(self.problem))
        self.sketches: Sketches | None = None
        run.rate = self.cooling.rate
        if run.limits.seconds == run.limits.iterations == math.inf:
            # In iterations where that is safe, so that a seed alone repeats the run.
            seconds = max(self.size**2 / 15_000, 0.05)
            iterations = round(seconds * run.rate * run.threads) if seconds < _LONGEST_DEFAULT / 2 else math.inf
            run.limits = replace(run.limits, seconds=min(_LONGEST_DEFAULT, 40 * seconds + 5), iterations=iterations)

    def use(self, cooling: Cooling) -> None:
        self.cooling = cooling
        self.annealers = [Annealer(cooling, kernel_seed(self.rng)) for _ in range(self.run.threads)]

    def search(self, initial: Plan | None) -> None:
        run = self.run
        run.stop_at_bound()
        if initial:
            run.offer_plan(initial)
        # A short call with a start is a local search step, which must stay near that start and be cheap.
        is_short = run.iterations_left < run.threads * min(_SHORT * self.size, run.rate / 2)
        if initial and is_short and not isinstance(self.problem, Replanning):
            self.anneal([initial] * run.threads, 1.0, _POLISH)
            return
        rules = Rules(self.problem)
        self.dispatch(rules)
        assert run.best is not None
        if isinstance(self.cooling, PriceCooling) and Sketches.suit(self.problem):
            self.sketches = Sketches(self.problem, [kernel_seed(self.rng) for _ in range(run.threads)])
        if not self.problem.is_plain and self.size > _LARGEST_FINISH:
            tune(run, rules, _TUNING_SHARE / (1 if run.paced_by_clock else 4))  # its iterations are slower
        if not isinstance(self.cooling, PriceCooling) or self.size > _LARGEST_FINISH:
            self.improve(rules, initial, 1.0)
            return
        finish = TurnCooling(self.problem)
        cost = 1 if run.paced_by_clock else finish.rate / self.cooling.rate  # its iterations are slower
        self.improve(rules, initial, 1 - _FINISH_SHARE * cost)
        self.use(finish)
        if run.paced_by_clock:  # which a lower rate cannot change
            run.rate = finish.rate
        self.anneal([run.best.plan] * run.threads, 1.0, _FINISH_COLDNESS)

    def improve(self, rules: Rules, initial: Plan | None, share: float) -> None:
        """Spend this share of the budget on the best schedule so far."""
        run = self.run
        assert run.best is not None
        start = run.best.plan
        # A longer budget is split between more anneals and longer ones, and a large or flexible shop needs them long.
        anneals = self.cooling.breadth * math.sqrt(run.iterations_left / self.size) * min(300 / self.size, 1)
        anneals *= min(2 * self.size / len(relaxations(self.problem.shop)[0].routing.machine), 1.2) ** 1.5
        if anneals < _FEWEST_ANNEALS:
            if start is initial:  # it may be better than anything that this budget can find from a melt
                self.anneal([start] * run.threads, 0.5, _POLISH)
            elif run.iterations_left > run.threads * _SHORT * self.size:  # a quick result first, which may be optimal
                self.anneal([start] * run.threads, _PILOT_SHARE, _POLISH)
            if self.sketches:
                self.anneal(self.sketch([start] * run.threads, share / 4, 0.0), share / 8, _STAFFED_COLDNESS)
            self.relay(share)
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

    def anneal(
        self, starts: list[Plan], share: float, least_coldness: float = 0.0, *, vary: bool = False
    ) -> list[tuple[Cost, Plan]]:
        """Anneal each start on a thread of its own."""
        if self.run.is_over():
            return []
        first = self.first_coldness(share, least_coldness)
        # No one price of machine time, or slope, suits every shop, so a population's anneals each draw their own.
        markups = np.exp(self.rng.uniform(-1.5, 0.7, len(starts)) * vary).tolist()
        return self.cool(starts, markups, share, first, 1.0)

    def sketch(self, starts: list[Plan], share: float, least_coldness: float) -> list[Plan]:
        """Anneal each start without its operators, and staff it again."""
        run, sketches = self.run, self.sketches
        if sketches is None or run.is_over():
            return starts
        first = max(sketches.cooling.first_coldness(run.iterations_left * share / run.threads), least_coldness)
        outcomes = run.wave([partial(sketches.sketch, start, first) for start in starts], share)
        for outcome in filter(None, outcomes):
            run.offer(*outcome)
        return [outcome[1] if outcome else start for outcome, start in zip(outcomes, starts, strict=True)]

    def relay(self, share: float) -> None:
        """Anneal the best schedule in legs. After each, a thread that has fallen behind joins the leader."""
        run = self.run
        if run.is_over():
            return
        sweeps = run.iterations_left * share / run.threads / self.size
        legs = round(min(max(sweeps / _SHORTEST_LEG, 1), self.cooling.legs))
        coldness = self.first_coldness(share, _STAFFED_COLDNESS if self.sketches else 0.0)
        for leg, (first, last) in enumerate(pairwise(np.linspace(coldness, 1, legs + 1).tolist())):
            assert run.best is not None
            self.cool([run.best.plan] * run.threads, [1.0] * run.threads, share / (legs - leg * share), first, last)

    def first_coldness(self, share: float, least: float = 0.0) -> float:
        """Where an anneal on this share of the budget begins. The run's parameters report its settings."""
        first = max(self.cooling.first_coldness(self.run.iterations_left * share / self.run.threads), least)
        scale = self.problem.routing.scale
        for name, coldness in (("initial", first), ("final", 1.0)):
            settings = self.cooling.settings(coldness)
            self.run.parameters.update({f"{name}_{key}": value / scale for key, value in settings.items()})
        return first

    def cool(
        self, starts: list[Plan], markups: list[float], share: float, first: float, last: float
    ) -> list[tuple[Cost, Plan]]:
        lanes = zip(self.annealers, starts, markups, strict=True)
        tasks = [partial(annealer.anneal, start, first, last, markup) for annealer, start, markup in lanes]
        return [outcome for outcome in self.run.wave(tasks, share) if outcome]

    def evolve(self, rules: Rules, start: Plan, anneals: float, share: float) -> None:
        run, threads = self.run, self.run.threads
        waves = math.ceil(min(math.sqrt(anneals) * 0.8, 60) / threads)  # per generation
        generations = max(round(anneals / (waves * threads)), 4)
        population = Population(self.problem, waves * threads)
        run.parameters.update(population=population.size, generations=generations)
        left = waves * (_FOUNDER + generations) / share
        for generation in range(generations + 1):
            progress = generation / generations
            for wave in range(waves):
                places = range(wave * threads, (wave + 1) * threads)
                if generation == 0:
                    starts, weight, coldness = [rules.random(self.rng) if i else start for i in places], _FOUNDER, 0.0
                else:
                    starts, weight = [population.child(i, self.rng) for i in places], 1.0
                    coldness = 0.2 + 0.3 * progress
                if self.sketches:
                    starts = self.sketch(starts, _SKETCH_SHARE * weight / left, coldness)
                    left, weight = left - _SKETCH_SHARE * weight, (1 - _SKETCH_SHARE) * weight
                    coldness = _STAFFED_COLDNESS
                outcomes = self.anneal(starts, weight / left, coldness, vary=True)
                if run.is_over():
                    return
                left -= weight
                if len(outcomes) < threads:  # the machine is far too busy for anneals this short
                    self.anneal([start] * threads, 1.0)
                    return
                for outcome in outcomes:
                    population.add(*outcome)
            population.select(progress)
