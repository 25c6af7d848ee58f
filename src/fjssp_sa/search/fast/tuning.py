"""Fitting a dispatching rule to the shop. In a large one, that gains more per second than any local move."""

from __future__ import annotations

from functools import partial

from fjssp_sa.search.fast.construction import Rules
from fjssp_sa.search.lane import Lane
from fjssp_sa.search.parameters.dispatching import DISPATCHING, DispatchRule
from fjssp_sa.search.problem import Plan
from fjssp_sa.search.run import Run
from fjssp_sa.search.scoring import Cost


def tune(run: Run, rules: Rules, share: float) -> None:
    """Scale one parameter at a time, up or down for as long as that helps, with one trial per thread."""
    reserve = (1 - share) * run.iterations_left
    for factor in DISPATCHING.tuning_factors:
        steps = [(name, change) for name in rules.parameters for change in (factor, 1 / factor)]
        while steps:
            if run.is_over() or run.iterations_left <= reserve:
                return
            tried, steps = steps[: run.threads], steps[run.threads :]
            trials = [rules.best._replace(**{name: getattr(rules.best, name) * change}) for name, change in tried]
            outcomes = run.wave([partial(_try, rules, rule) for rule in trials], 1.0)
            for step, rule, outcome in zip(tried, trials, outcomes, strict=True):
                if outcome and rules.consider(rule, outcome[0]):
                    run.offer(*outcome)
                    steps = [step, *(other for other in steps if other[0] != step[0])]


def _try(rules: Rules, rule: DispatchRule, lane: Lane) -> tuple[Cost, Plan] | None:
    """Placing an operation counts as one iteration."""
    size = rules.problem.routing.n_operations
    if lane.grant(size) < size:
        return None
    lane.iterations += size
    return rules.dispatch(rule)
