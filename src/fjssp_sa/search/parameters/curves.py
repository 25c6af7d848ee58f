"""The shapes in which a parameter follows the coldness or the budget."""

from __future__ import annotations

import math
from typing import NamedTuple


class Ramp(NamedTuple):
    """A value that changes geometrically as an anneal cools."""

    hot: float
    cold: float

    def at(self, coldness: float) -> float:
        return float(self.hot * (self.cold / self.hot) ** coldness)

    def times(self, hot: float, cold: float) -> Ramp:
        return Ramp(self.hot * hot, self.cold * cold)


class ColdStart(NamedTuple):
    """Where an anneal begins. A short one has no time to recover from heat."""

    ample: float  # the length from which it begins at the hot end
    per_decade: float  # how much colder it begins for each factor of ten that it is shorter
    coldest: float

    def at(self, length: float) -> float:
        return min(max(self.per_decade * math.log10(self.ample / length), 0), self.coldest)
