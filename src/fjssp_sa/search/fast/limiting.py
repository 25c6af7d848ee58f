"""Limits on terms: first any plan that keeps them, and then the best trade between them and the objective.

The chains hold a plan near a limit, but only while they are cold. So the larger decisions are made under a weighted sum
of the objective and the limited terms, whose factors short runs have set so that the limits are just kept.
"""

from __future__ import annotations

from collections.abc import Callable

from fjssp_sa.model.plan.objective import Objective
from fjssp_sa.model.plan.terms import Terms, scales
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.control.run import Run
from fjssp_sa.search.fast.stages import Stages
from fjssp_sa.search.parameters.ranks import LIMITING
from fjssp_sa.search.parameters.strategy import STRATEGY

Search = Callable[[Run, None], None]  # the whole method, with no start


def get_within_limits(run: Run, search: Search, plan: Plan) -> None:
    """Search for each limited term in turn, in ever longer runs, until it is low enough."""
    problem, limits = run.problem, run.problem.objective.limits
    run.offer_plan(plan)
    for number, (term, most) in enumerate(limits):
        objective = Objective.of(problem.whole_shop, term, limits=limits[:number])
        for share in LIMITING.finding_shares:
            if getattr(problem.cost(plan).terms, term) <= most or run.is_over():
                break
            with run.aside(problem.aiming_at(objective), share, most) as inner:
                inner.offer_plan(plan)
                search(inner, None)
            assert inner.best is not None
            run.offer_plan(plan := inner.best.plan)


def trade_off(stages: Stages, search: Search) -> None:
    """For the first rank, once a plan keeps the limits."""
    run, problem = stages.run, stages.problem
    assert run.best is not None
    limits, rank, kept = dict(problem.objective.limits), problem.objective.ranks[0], run.best.cost.terms
    fees, step = dict.fromkeys(limits, 0.0), LIMITING.first_step  # in the rank's value, for each tick of a term
    plan = run.best.plan
    for share in LIMITING.trading_shares:
        if run.is_over():
            return
        plan = _searched(run, search, fees, share)
        terms = problem.cost(plan).terms
        for term, most in limits.items():
            beyond, loss = getattr(terms, term) - most, max(rank.of(kept) - rank.of(terms), 1)
            fees[term] = fees[term] * (step if beyond > 0 else 1 / step) or (loss / beyond if beyond > 0 else 0.0)
        step **= LIMITING.damping
    stages.anneal([plan] * run.threads, LIMITING.mending_share, STRATEGY.polish_coldness)
    stages.anneal([run.best.plan] * run.threads, 1.0, STRATEGY.polish_coldness)


def _searched(run: Run, search: Search, fees: dict[str, float], share: float) -> Plan:
    problem, rank = run.problem, run.problem.objective.ranks[0]
    columns = zip(Terms._fields, rank.factors, scales(problem.whole_shop), strict=True)
    factors = {term: (factor + fees.get(term, 0)) * scale / max(rank.factors) for term, factor, scale in columns}
    with run.aside(problem.aiming_at(Objective.of(problem.whole_shop, factors)), share) as inner:
        search(inner, None)
    assert inner.best is not None
    run.offer_plan(inner.best.plan)
    return inner.best.plan
