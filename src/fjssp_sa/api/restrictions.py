"""What `solve` may be asked to keep besides the shop's rules: limits on terms, and operations that are not free."""

from __future__ import annotations

import numpy as np

from fjssp_sa.checks import as_vector
from fjssp_sa.errors import InputError
from fjssp_sa.model.features import CHOICES, named
from fjssp_sa.model.plan.objective import Objective, term_limits
from fjssp_sa.model.plan.terms import Terms, scales
from fjssp_sa.model.values.ticks import from_ticks
from fjssp_sa.replan.preparation import Posed
from fjssp_sa.replan.remainder import Remainder
from fjssp_sa.search.compiled.plans import Fixed


def with_limits(posed: Posed, objective: str, limits: object) -> Posed:
    """A limit that the lower bound exceeds is refused at once."""
    if not (ticks := term_limits(posed.shop, limits)) or posed.problem is None:
        return posed
    problem = posed.problem.aiming_at(Objective.of(posed.shop, objective, is_replan=posed.is_replan, limits=ticks))
    check_limits(
        posed, limits, problem.bound.terms, "no schedule can keep the limit of {most} on {term}; it is at least"
    )
    return posed._replace(problem=problem)


def check_limits(posed: Posed, limits: object, terms: Terms, refusal: str) -> None:
    for term, most in term_limits(posed.shop, limits):
        if (value := getattr(terms, term)) > most:
            scale = getattr(scales(posed.shop), term)
            raise InputError(f"{refusal.format(most=from_ticks(most, scale), term=term)} {from_ticks(value, scale)}")


def with_only_free(posed: Posed, free: object) -> Posed:
    """The others keep the machines and the order that they have in the start."""
    if posed.old is None or posed.is_replan:
        raise InputError(
            "free needs a valid schedule of these operations as the initial one, and no freeze, firm period or loss"
        )
    if choices := posed.shop.features & CHOICES:
        raise InputError(f"free cannot be used with {named(choices)}, since plans may then differ in their operations")
    size, problem = posed.shop.routing.n_operations, posed.problem
    refusal = f"free must be {size:,} booleans, one for each operation, such as instance.operation_jobs == 3"
    is_free = as_vector(free, size, "b", refusal)
    if problem is None or posed.start is None:
        return posed
    (order, option), rank = posed.start, np.zeros(problem.routing.n_operations, np.int32)
    rank[order] = np.arange(len(order))
    is_free = is_free[problem.commitments.open] if isinstance(problem, Remainder) else is_free
    return posed._replace(problem=problem.keeping(Fixed(np.where(is_free, -1, problem.routing.machine[option]), rank)))
