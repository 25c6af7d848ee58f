"""When a run must end."""

from __future__ import annotations

import math
from dataclasses import dataclass

from fjssp_sa.checks import real, whole


@dataclass(frozen=True)
class Limits:
    seconds: float = math.inf
    iterations: float = math.inf
    target: int | None = None  # in the objective's ticks

    @classmethod
    def given(cls, time_limit: object, iterations: object, usual_seconds: float = math.inf) -> Limits:
        """From a caller's arguments. The usual seconds are for one who gives neither."""
        seconds = usual_seconds if iterations is None else math.inf
        return cls(
            seconds if time_limit is None else real("time_limit", time_limit),
            math.inf if iterations is None else whole("iterations", iterations, 0),
        )

    @staticmethod
    def split(iterations: float, parts: int) -> list[float]:
        return [iterations if iterations == math.inf else (iterations + part) // parts for part in range(parts)]
