"""Annealing near an old plan, under any rule: the push chain pays a penalty for each change."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fjssp_sa.model.values.ticks import NEVER, Flags, Ticks
from fjssp_sa.replan.remainder import Replanning
from fjssp_sa.search.compiled.adopting import has_valid_plan
from fjssp_sa.search.compiled.plans import Plan, TimedPlan
from fjssp_sa.search.control.lane import BATCH_SECONDS, Lane
from fjssp_sa.search.fast.cooling.pushes import PushCooling
from fjssp_sa.search.parameters.steadying import ANCHORING
from fjssp_sa.search.problem import Problem


class Anchoring:
    def __init__(self, problem: Replanning, enough: int, kept_due: Ticks) -> None:
        """It looks for the fewest changes at a value that is `enough`, with no job's last end past its `kept_due`."""
        self.problem, self.enough = problem, enough
        self.cooling = PushCooling(_with_deadlines(problem, kept_due), has_anchor=True)

    def anneal(self, seed: int, start: TimedPlan, moved: Flags, lane: Lane) -> Plan | None:
        """The penalty of a change falls for as long as the plan is not good enough, and rises while it is."""
        problem, ramp = self.problem, ANCHORING.penalty
        if not (lane.grant(1) and self.cooling.load(chain := self.cooling.make(seed), start, 0)):
            return None
        engine, per_change = chain.engine, problem.objective.whole_ranks[0].changes
        engine.anchor(problem.old_options(), problem.old_ranks(), moved)
        batch = max(min(self.cooling.rate * BATCH_SECONDS, lane.nominal_iterations / ANCHORING.batches), 1)
        best, state, penalty, before = (NEVER, NEVER), None, ramp.hot, 0.0
        while granted := lane.grant(round(batch)):
            chain.change_penalty, chain.temperature = (
                penalty * problem.mean_duration,
                ANCHORING.heat * penalty * problem.mean_duration,
            )
            chain.run(granted)
            lane.iterations += granted
            excess = max(problem.scoring.cost(engine.terms()).value + per_change * engine.changes - self.enough, 0)
            is_valid = has_valid_plan(engine)
            if is_valid and (excess, engine.changes) < best:
                best, state = (excess, engine.changes), engine.state()
            factor = ramp.at(lane.fraction - before) / ramp.hot if excess or not is_valid else ANCHORING.tighten
            penalty, before = min(penalty * factor, ramp.hot), lane.fraction
        if state is None:
            return None
        return TimedPlan.of(*state) if problem.is_timed else Plan(*state[:2])


def _with_deadlines(problem: Problem, last_end: Ticks) -> Problem:
    shop, is_given = problem.shop, last_end != NEVER
    time = np.minimum(shop.deadlines.time, last_end + shop.orders.hold * is_given)
    return problem.with_rules(deadlines=replace(shop.deadlines, time=time)) if is_given.any() else problem
