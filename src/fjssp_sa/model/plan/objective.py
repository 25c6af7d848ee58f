"""What a schedule is judged by: ranks of sums of terms, in whole numbers, and limits on terms."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fjssp_sa.checks import one_of
from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.plan.objective_text import as_text, names_changes, parse_objective
from fjssp_sa.model.plan.terms import JobTerms, Terms, scales
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import Number, Ticks, Times, from_ticks, ticks_at_most

TIE_BREAKS = ("makespan", "setups", "flowtime")  # in this order, after the ranks that are named
LARGEST_VALUE = 4e18  # in ticks, which kernels hold in 64 bits
NO_LIMIT = 2**62

_ROOMY_VALUE = int(LARGEST_VALUE) // 256  # up to which factors stay exact. A replan may reach beyond the horizon
_FEWEST_STEPS = 10_000  # in the largest factor of a rank that is rounded

TermLimits = tuple[tuple[str, int], ...]  # each term that has one, with its limit in ticks


class Rank(NamedTuple):
    """A sum of terms."""

    factors: Terms
    scale: float = 1  # of its values. It is whole unless the factors are rounded
    changes: int = 0  # the factor of a replan's changes, which no schedule has by itself and no kernel counts

    def of(self, terms: Terms) -> int:
        return sum(map(int.__mul__, self.factors, terms))

    def delay_cost(self, weight: int) -> int:
        """The most that it rises if jobs of this total weight all end a tick later, but for any that become late."""
        return self.of(Terms(makespan=1, tardiness=weight, flowtime=weight, max_tardiness=weight))

    def is_only(self, name: str) -> bool:
        return bool(0 < getattr(self.factors, name) == sum(self.factors))


class Objective(NamedTuple):
    """A later rank decides only between schedules that are equal in all earlier ones."""

    name: str  # as it was written, without spaces
    ranks: tuple[Rank, ...]  # as a search takes them: without those that have only the changes
    whole_ranks: tuple[Rank, ...]
    exact: Rank  # the first. Those above may have rounded factors
    limits: TermLimits = ()

    @classmethod
    def of(cls, shop: Shop, given: object, *, is_replan: bool = False, limits: TermLimits = ()) -> Objective:
        text = as_text(given)
        if names_changes(text) and not is_replan:
            raise InputError("changes are counted only in a replan; give solve the old plan as the initial schedule")
        whole = tuple(_rank(factors, scales(shop)) for factors in parse_objective(text))
        objective = cls("".join(text.split()), _searched(whole, shop), whole, whole[0], limits)
        if objective.name == "makespan" and not limits:
            return objective
        worst = _worst_in(shop, objective.horizon(shop))
        whole = tuple(_fitted(rank, worst) for rank in whole)
        objective = objective._replace(ranks=_searched(whole, shop), whole_ranks=whole)
        objective.check_terms(worst)
        return objective

    def names(self, term: str) -> bool:
        """In a rank or in a limit."""
        return any(getattr(rank.factors, term) for rank in self.ranks) or term in dict(self.limits)

    def horizon(self, shop: Shop) -> int:
        """Where it pays to wait, work may do so until the last due date."""
        orders = shop.orders
        return shop.horizon + (int(orders.due[orders.has_due].max(initial=0)) if self.names("earliness") else 0)

    def check_range(self, shop: Shop, horizon: int) -> None:
        """Refuse values that 64 bits could not hold, if jobs were to end as late as this."""
        if self.name != "makespan" or self.limits:
            self.check_terms(_worst_in(shop, horizon))

    def check_terms(self, worst: Terms) -> None:
        """The same, given the most that each term can be."""
        values = [max(rank.of(worst), *rank.factors) for rank in self.ranks]
        values += [getattr(worst, term) for term, _ in self.limits]
        values += [worst.tardiness * (self.names("late") or self.names("max_tardiness"))]  # kernels sum it with those
        if max(values) > LARGEST_VALUE:
            remedy = "smaller weights" if self.name in Terms._fields else "smaller weights, simpler factors"
            raise InputError(f"the weighted {self.name} could overflow; use {remedy} or a coarser time unit")

    def value(self, terms: Terms) -> Number:
        """That of the first rank that a search takes, in the user's units."""
        rank = self.exact if any(self.exact.factors) else self.ranks[0]
        return from_ticks(rank.of(terms), rank.scale)

    def values(self, terms: Ticks) -> Times:
        """The same for a row of terms each."""
        rank = self.exact
        if rank == self.ranks[0]:
            return from_ticks(np.asarray(terms @ np.array(rank.factors), np.int64), rank.scale)
        return np.asarray(terms @ np.array([factor / rank.scale for factor in rank.factors]), np.float64)


def default_objective(shop: Shop) -> str:
    return "tardiness" if shop.orders.has_due.any() else "makespan"


def term_limits(shop: Shop, given: object) -> TermLimits:
    """From a mapping of terms to values in the user's units."""
    if not isinstance(given, Mapping):
        raise InputError(f"limits must be a mapping such as {{'makespan': 210}}, not {brief(given)}")
    limits = {one_of("a term with a limit", term, Terms._fields): most for term, most in given.items()}
    return tuple(
        (term, min(ticks_at_most(most, f"the limit on {term}", getattr(scales(shop), term)), NO_LIMIT))
        for term, most in limits.items()
        if most is not None and not (isinstance(most, float) and most == math.inf)
    )


def worst_terms(jobs: JobTerms, horizon: int) -> Terms:
    """The most that each can be. The horizon has room for every operation's longest setup."""
    earliness = jobs.terms(jobs.release * 0).earliness
    return jobs.terms(jobs.release * 0 + horizon)._replace(setups=horizon, earliness=earliness, max_load=horizon)


def _worst_in(shop: Shop, horizon: int) -> Terms:
    return worst_terms(JobTerms.of(shop), horizon)._replace(cost=int(shop.costs.amount.sum()))


def _searched(ranks: tuple[Rank, ...], shop: Shop) -> tuple[Rank, ...]:
    return tuple(rank for rank in ranks if any(rank.factors)) or (Rank(Terms(makespan=1), shop.scale),)


def _rank(factors: dict[str, Fraction], units: Terms) -> Rank:
    """With whole factors, at the coarsest scale that allows them."""
    per_tick = {name: factor / getattr(units, name, 1) for name, factor in factors.items()}
    scale = math.lcm(*(factor.denominator for factor in per_tick.values()))
    whole = {name: int(factor * scale) for name, factor in per_tick.items()}
    changes = whole.pop("changes", 0)
    return Rank(Terms(**whole), scale, changes)


def _fitted(rank: Rank, worst: Terms) -> Rank:
    """With fewer digits in its factors, if 64 bits need that and enough are left.

    They are rounded up, so that none becomes zero, and a plan that meets a target by them meets it exactly too.
    """
    divisor, common = -(-max(rank.of(worst), *rank.factors) // _ROOMY_VALUE), math.gcd(*rank.factors, rank.changes)
    if divisor <= 1 and rank.scale < _ROOMY_VALUE:
        return rank
    if divisor <= common or max(rank.factors) < _FEWEST_STEPS * divisor:
        divisor = common
    factors = Terms._make(-(-factor // divisor) for factor in rank.factors)
    return Rank(factors, rank.scale / divisor, -(-rank.changes // divisor))
