"""An objective as users write it: "tardiness+2*setups,flowtime", or the same as mappings and lists."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Literal

from fjssp_sa.checks import as_list, is_list, one_of, real
from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.plan.terms import Terms
from fjssp_sa.model.values.ticks import SIMPLE

Term = Literal["makespan", "tardiness", "flowtime", "setups", "late", "earliness", "cost", "max_tardiness", "max_load"]
Sum = str | Mapping[str, float]
ObjectiveLike = Sum | Sequence[Sum]

TERMS = (*Terms._fields, "changes")
MOST_RANKS = 8
LARGEST_FACTOR = 1e30
_NEGLIGIBLE = 1e-200  # a factor that counts as zero

_NUMBER = r"(?:\d{1,31}(?:\.\d{0,30})?|\.\d{1,30})(?:[eE]-?\d{1,3})?"
_SUMMAND = re.compile(rf"(?:({_NUMBER})\s*\*\s*)?([a-z_]+)|([a-z_]+)\s*\*\s*({_NUMBER})", re.ASCII)
_EXPONENT_SIGN = re.compile(r"(?<=[\d.][eE])\+(?=\d)")


def as_text(objective: object) -> str:
    """A mapping is a sum, and a list has the ranks."""
    if isinstance(objective, str):
        return objective
    if not (isinstance(objective, Mapping) or is_list(objective)):
        raise _refusal(objective, "it is neither text, a mapping nor a list")
    ranks = [objective] if isinstance(objective, Mapping) else as_list(objective, "objective")
    return ",".join(map(_sum_as_text, ranks))


def _sum_as_text(rank: object) -> str:
    if isinstance(rank, str):
        return rank
    if not isinstance(rank, Mapping):
        raise _refusal(rank, "a rank is text or a mapping")
    summands = []
    for name, given in rank.items():
        factor = real(f"the factor of {one_of('a term', name, TERMS)}", given, 0, LARGEST_FACTOR)
        written = str(given) if isinstance(given, numbers.Integral) else repr(factor + 0.0).replace("e+", "e")
        summands.append(name if factor == 1 else f"{written}*{name}")
    return "+".join(summands)


def parse_objective(objective: object) -> tuple[dict[str, Fraction], ...]:
    """For each rank, the factors of its terms."""
    return _parsed(as_text(objective))


def pays_to_wait(objective: str) -> bool:
    return any("earliness" in rank for rank in parse_objective(objective))


def names_changes(objective: str) -> bool:
    return any("changes" in factors for factors in parse_objective(objective))


def first_rank(name: str) -> str:
    """The part of an objective's name that its value belongs to: "tardiness" of "tardiness,flowtime"."""
    return name.partition(",")[0]


@lru_cache(maxsize=64)
def _parsed(text: str) -> tuple[dict[str, Fraction], ...]:
    ranks = _EXPONENT_SIGN.sub("", text).split(",")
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
    """As its author meant it: 0.30000000000000004 is 3/10, and 0.3333333333333333 is 1/3."""
    factor = Fraction(text)
    if factor > LARGEST_FACTOR:
        raise InputError(f"a factor can be at most {LARGEST_FACTOR:g}, not {text}")
    simple = factor.limit_denominator(SIMPLE)
    return simple if math.isclose(simple, factor, rel_tol=1e-14, abs_tol=_NEGLIGIBLE) else factor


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
