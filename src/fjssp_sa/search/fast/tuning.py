"""Fitting a dispatching rule to the shop. In a large one, that gains more per second than any local move."""

from __future__ import annotations

from functools import partial
from itertools import islice

from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.compiled.support import Kernel
from fjssp_sa.search.control.lane import Lane
from fjssp_sa.search.control.run import Run
from fjssp_sa.search.fast.construction import Rules
from fjssp_sa.search.objectives.scoring import Cost
from fjssp_sa.search.parameters.dispatching import DISPATCHING, DispatchRule
from fjssp_sa.search.parameters.strategy import STRATEGY


def try_rules(run: Run, rules: Rules, most: int | None = None) -> None:
    """The fixed members of a family, or so many of them. The first is tried under any limit."""
    allowed = run.seconds + max(STRATEGY.dispatch_share * (run.limits.seconds - run.seconds), STRATEGY.dispatch_grace)
    run.kernels[Kernel.DISPATCHER] += 1
    for cost, plan in islice(rules.portfolio(), most):
        run.offer(cost, plan)
        hurried = run.paced_by_clock and run.seconds > allowed
        run.poll()
        is_late = run.seconds > run.limits.seconds + STRATEGY.dispatch_grace
        if hurried or is_late or run.reached_goal or run.is_called_off:
            break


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
                if outcome and rules.consider(rule, *outcome):
                    run.offer(*outcome)
                    steps = [step, *(other for other in steps if other[0] != step[0])]


def _try(rules: Rules, rule: DispatchRule, lane: Lane) -> tuple[Cost, Plan] | None:
    """Placing an operation counts as one iteration."""
    size = rules.problem.routing.n_operations
    if lane.grant(size) < size:
        return None
    lane.iterations += size
    return rules.dispatch(rule)
