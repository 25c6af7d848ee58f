"""PyJobShop's timing constraints as predecessors, waits, longest waits and blocking."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import TYPE_CHECKING

from fjssp_sa.embedding.pyjobshop.modes import Modes
from fjssp_sa.embedding.pyjobshop.refusals import refusal

if TYPE_CHECKING:
    from pyjobshop import ProblemData

_Lag = tuple[float, float]  # the least and the most time from one task's end to another's start


class Lags:
    """All by task. An instance has one wait and one longest wait for all the successors of an operation."""

    def __init__(self, data: ProblemData, modes: Modes) -> None:
        self.after: list[list[int]] = [[] for _ in data.tasks]
        self.wait: dict[int, int] = {}
        self.max_wait: dict[int, int] = {}
        self.blocking: set[int] = set()
        for task, lags in _lags(data).items():
            for successor, (least, most) in lags.items():
                self.after[successor].append(task)
                if least == -math.inf:
                    raise refusal(f"start_before_end from task {successor} to {task}, without end_before_start back")
                if not 0 <= least <= most:
                    raise refusal(f"delays that let task {successor} start before task {task} ends, or at no time")
            if len(set(lags.values())) > 1:
                raise refusal(f"different delays from task {task} to its successors")
            self.wait[task] = int(least)
            if most < math.inf and data.tasks[task].allow_idle:
                _check_blocking(data, modes, task, lags)
                self.blocking.add(task)
            elif most < math.inf:
                self.max_wait[task] = int(most)
        for index, task_data in enumerate(data.tasks) if data.objective.weight_total_earliness else ():
            if task_data.allow_idle and index not in self.blocking:
                raise refusal(f"allow_idle on task ({index}) while earliness counts")


def _lags(data: ProblemData) -> dict[int, dict[int, _Lag]]:
    """By task and successor."""
    constraints, lags = data.constraints, defaultdict[int, dict[int, _Lag]](dict)
    limits = [
        *((before, after, delay, math.inf) for before, after, delay in constraints.end_before_start),
        *((before, after, delay, delay) for before, after, delay in constraints.end_at_start),
        *((before, after, -delay, -delay) for after, before, delay in constraints.start_at_end),
        *((before, after, -math.inf, -delay) for after, before, delay in constraints.start_before_end),
    ]
    for before, after, least, most in limits:
        known = lags[before].get(after, (least, most))
        lags[before][after] = max(least, known[0]), min(most, known[1])
    return lags


def _check_blocking(data: ProblemData, modes: Modes, task: int, lags: dict[int, _Lag]) -> None:
    """PyJobShop blocks by letting a task idle until its successor starts. Ours then holds its machine, and no more."""
    (successor, lag), *others = lags.items()
    faults = {
        "several successors": bool(others),
        "a delay": lag != (0, 0),
        "a successor in another job": data.tasks[task].job not in (None, data.tasks[successor].job),
        "breaks or a second resource": not modes.hold_only_open_machines(task),
    }
    for fault in filter(faults.__getitem__, faults):
        raise refusal(f"a blocking task ({task}), by allow_idle, with {fault}")
