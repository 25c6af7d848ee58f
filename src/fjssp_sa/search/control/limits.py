"""When a run must end."""

from __future__ import annotations

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    seconds: float = math.inf
    iterations: float = math.inf
    target: int | None = None  # in the objective's ticks

    @staticmethod
    def split(iterations: float, parts: int) -> list[float]:
        return [iterations if iterations == math.inf else (iterations + part) // parts for part in range(parts)]
