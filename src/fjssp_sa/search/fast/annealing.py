"""The default method: dispatch, then anneal, and given a long enough budget breed and improve the children."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from fjssp_sa.search.bounds.relaxation import relaxations
from fjssp_sa.search.fast.breeding import Breeding
from fjssp_sa.search.fast.construction import Rules
from fjssp_sa.search.fast.cooling.prices import PriceCooling
from fjssp_sa.search.fast.cooling.turns import TurnCooling
from fjssp_sa.search.fast.stages import STAFFED_COLDNESS, Stages
from fjssp_sa.search.fast.tuning import tune
from fjssp_sa.search.problem import Plan
from fjssp_sa.search.replanning import Replanning
from fjssp_sa.search.run import Run
from fjssp_sa.search.support import Kernel

_LONGEST_DEFAULT = 55.0  # seconds, which leaves time to read and write within a minute
_DISPATCH_SHARE = 0.15  # of a time limit, after which no further rule is tried
_TUNING_SHARE = 0.2
_PILOT_SHARE = 0.04
_RACE_COLDNESS = 0.5  # of the pilots that decide between two starts
_SHORT = 1000  # sweeps per thread
_FEWEST_ANNEALS = 30  # that make a population worthwhile
_FEWEST_FINISHED = 40  # the same where tabu search can finish a lone anneal, in a small shop
_POLISH = 0.75  # the least coldness at which a schedule that is already good is annealed
_LARGEST_FOR_TURNS = 500  # operations, up to which a search by prices ends with the turn chain's exact scores
_TURNS_SHARE = 0.2  # of the time
_TURNS_COLDNESS = 0.4


@dataclass(frozen=True)
class FastAnnealing:
    """The default method. It derives all its settings from the instance and the budget."""


def anneal(run: Run, initial: Plan | None) -> None:
    _Search(run).search(initial)


class _Search:
    def __init__(self, run: Run) -> None:
        self.run, self.problem = run, run.problem
        self.size = self.problem.routing.n_operations
        self.stages = Stages(run, np.random.default_rng(run.seed))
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
        if not rules.precedes_sweeps and self.size > _LARGEST_FOR_TURNS:
            tune(run, rules, _TUNING_SHARE / (1 if run.paced_by_clock else 4))  # its iterations are slower
        has_turns = self.size <= _LARGEST_FOR_TURNS and Kernel.TURNS.supports(self.problem.features)
        if not (has_turns and isinstance(stages.cooling, PriceCooling)):
            self.improve(rules, initial, 1.0)
            return
        turns = TurnCooling(self.problem)
        cost = 1 if run.paced_by_clock else turns.rate / stages.cooling.rate  # its iterations are slower
        self.improve(rules, initial, 1 - _TURNS_SHARE * cost)
        stages.use(turns)
        if run.paced_by_clock:  # which a lower rate cannot change
            run.rate = turns.rate
        stages.anneal([run.best.plan] * run.threads, 1.0, _TURNS_COLDNESS)

    def improve(self, rules: Rules, initial: Plan | None, share: float) -> None:
        """Spend this share of the budget on the best schedule so far."""
        run, stages = self.run, self.stages
        assert run.best is not None
        start = run.best.plan
        # A longer budget is split between more anneals and longer ones, and a large or flexible shop needs them long.
        anneals = stages.cooling.breadth * math.sqrt(run.iterations_left / self.size) * min(300 / self.size, 1)
        anneals *= min(2 * self.size / relaxations(self.problem.shop)[0].routing.n_options, 1.2) ** 1.5
        if anneals < (max(_FEWEST_FINISHED, self.size / 10) if stages.finishers else _FEWEST_ANNEALS):
            if start is initial:  # it may be better than anything that this budget can find from a melt
                stages.anneal([start] * run.threads, 0.5, _POLISH)
            elif paced := rules.paced(start.option):
                for rival in (start, paced):
                    stages.anneal([rival] * run.threads, _PILOT_SHARE, _RACE_COLDNESS)
            elif run.iterations_left > run.threads * _SHORT * self.size:  # a quick result first, which may be optimal
                stages.anneal([start] * run.threads, _PILOT_SHARE, _POLISH)
            if stages.sketches:
                stages.anneal(stages.sketch([start] * run.threads, share / 4, 0.0), share / 8, STAFFED_COLDNESS)
            stages.anneal_best(share)
        else:
            Breeding(stages, anneals, share).evolve(rules, start)

    def dispatch(self, rules: Rules) -> None:
        run = self.run
        for cost, plan in rules.portfolio():
            run.offer(cost, plan)
            hurried = run.paced_by_clock and run.seconds > max(_DISPATCH_SHARE * run.limits.seconds, 0.05)
            run.poll()
            if hurried or run.reached_goal or run.stop_reason == "callback" or run.seconds > run.limits.seconds + 0.05:
                break
