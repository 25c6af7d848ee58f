"""What a schedule is judged by: ranks of sums of terms, written as in "tardiness+2*setups,flowtime"."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.plan.terms import JobTerms, Terms, scales
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import MAX_DECIMALS, SIMPLE, Number, from_ticks

TERMS = (*Terms._fields, "changes")
TIE_BREAKS = ("makespan", "setups", "flowtime")  # in this order, after the ranks that are named
MOST_RANKS = 8
LARGEST_VALUE = 4e18  # in ticks, which kernels hold in 64 bits

_NUMBER = r"(?:\d{1,9}(?:\.\d{0,30})?|\.\d{1,30})(?:[eE]-\d{1,3})?"  # as Python prints a float
_SUMMAND = re.compile(rf"(?:({_NUMBER})\s*\*\s*)?([a-z]+)|([a-z]+)\s*\*\s*({_NUMBER})", re.ASCII)


class Rank(NamedTuple):
    """A sum of terms."""

    factors: Terms
    scale: int = 1  # of its values
    changes: int = 0  # the factor of a replan's changes, which no schedule has by itself and no kernel counts

    def of(self, terms: Terms) -> int:
        return sum(factor * term for factor, term in zip(self.factors, terms, strict=True))

    def is_only(self, name: str) -> bool:
        return bool(0 < getattr(self.factors, name) == sum(self.factors))


class Objective(NamedTuple):
    """A later rank decides only between schedules that are equal in all earlier ones."""

    name: str  # as it was written, without spaces
    ranks: tuple[Rank, ...]  # as a search takes them: without those that have only the changes
    whole_ranks: tuple[Rank, ...]

    @classmethod
    def of(cls, shop: Shop, text: object, *, is_replan: bool = False) -> Objective:
        if names_changes(text) and not is_replan:
            raise InputError("changes are counted only in a replan; give solve the old plan as the initial schedule")
        whole = tuple(_rank(factors, scales(shop)) for factors in parse_objective(text))
        ranks = tuple(rank for rank in whole if any(rank.factors)) or (Rank(Terms(makespan=1), shop.scale),)
        objective = cls("".join(str(text).split()), ranks, whole)
        objective.check_range(shop, objective.horizon(shop))
        return objective

    def names(self, term: str) -> bool:
        return any(getattr(rank.factors, term) for rank in self.ranks)

    def horizon(self, shop: Shop) -> int:
        """Where it pays to wait, work may do so until the last due date."""
        orders = shop.orders
        return shop.horizon + int(orders.due[orders.has_due].max(initial=0)) * self.names("earliness")

    def check_range(self, shop: Shop, horizon: int) -> None:
        """Refuse values that 64 bits could not hold, if jobs were to end as late as this."""
        if self.name == "makespan":
            return
        worst = worst_terms(JobTerms.of(shop), horizon)._replace(cost=int(shop.costs.amount.sum()))
        largest = max(max(rank.of(worst), *rank.factors) for rank in self.ranks)
        if max(largest, worst.tardiness * self.names("late")) > LARGEST_VALUE:  # kernels sum those two together
            remedy = "smaller weights" if self.name in Terms._fields else "smaller weights, simpler factors"
            raise InputError(f"the weighted {self.name} could overflow; use {remedy} or a coarser time unit")

    def value(self, terms: Terms) -> Number:
        """That of the first rank, in the user's units."""
        return from_ticks(self.ranks[0].of(terms), self.ranks[0].scale)


def default_objective(shop: Shop) -> str:
    return "tardiness" if shop.orders.has_due.any() else "makespan"


def pays_to_wait(objective: str) -> bool:
    return any("earliness" in rank for rank in parse_objective(objective))


def names_changes(text: object) -> bool:
    return any("changes" in factors for factors in parse_objective(text))


def first_rank(name: str) -> str:
    """The part of an objective's name that its value belongs to: "tardiness" of "tardiness,flowtime"."""
    return name.partition(",")[0]


def worst_terms(jobs: JobTerms, horizon: int) -> Terms:
    """The most that each can be. The horizon has room for every operation's longest setup."""
    earliness = jobs.terms(jobs.release * 0).earliness
    return jobs.terms(jobs.release * 0 + horizon)._replace(setups=horizon, earliness=earliness)


def parse_objective(text: object) -> tuple[dict[str, Fraction], ...]:
    """For each rank, the factors of its terms."""
    if not isinstance(text, str):
        raise _refusal(text, "it is not text")
    return _parsed(text)


@lru_cache(maxsize=64)
def _parsed(text: str) -> tuple[dict[str, Fraction], ...]:
    ranks = text.split(",")
    if len(ranks) > MOST_RANKS:
        raise InputError(f"an objective can have {MOST_RANKS} ranks, and {brief(text)} has {len(ranks):,}")
    sums: list[dict[str, Fraction]] = [{} for _ in ranks]
    for rank, factors in zip(ranks, sums, strict=True):
        for summand in map(str.strip, rank.split("+")):
            match = _SUMMAND.fullmatch(summand)
            if not match or (name := match[2] or match[3]) not in TERMS:
                raise _refusal(text, _fault(summand, text))
            if factor := _factor(match[1] or match[4] or "1"):
                factors[name] = factors.get(name, 0) + factor
        if not factors:
            raise _refusal(text, f"every factor of {brief(rank.strip())} is zero")
    return tuple(sums)


def _factor(text: str) -> Fraction:
    """As its author meant it: 0.30000000000000004 is 3/10, and 0.3333333333333333 is 1/3. Others keep nine decimals."""
    factor = Fraction(text)
    simple = factor.limit_denominator(SIMPLE)
    return simple if math.isclose(simple, factor, rel_tol=1e-14) else round(factor, MAX_DECIMALS)


def _fault(summand: str, text: str) -> str:
    if not summand:
        return "a term is missing"
    if summand.isdigit() and re.search(r"\d,\d", text):
        return "a comma begins the next rank, so write a factor with a point, as in 0.5*setups"
    if "-" in summand:
        return "terms can only be added, with factors from zero up"
    return "" if summand == text.strip() else f"{brief(summand)} is no term"


def _refusal(text: object, fault: str) -> InputError:
    return InputError(
        f"objective must be one of {', '.join(TERMS)}, or sums and ranks of them such as "
        f"tardiness+2*setups,flowtime, not {brief(text)}" + (f": {fault}" if fault else "")
    )


def _rank(factors: dict[str, Fraction], units: Terms) -> Rank:
    """With whole factors, at the coarsest scale that allows them."""
    per_tick = {name: factor / getattr(units, name, 1) for name, factor in factors.items()}
    scale = math.lcm(*(factor.denominator for factor in per_tick.values()))
    whole = {name: int(factor * scale) for name, factor in per_tick.items()}
    changes = whole.pop("changes", 0)
    return Rank(Terms(**whole), scale, changes)
