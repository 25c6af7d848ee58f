"""What becomes of a plan when the durations turn out otherwise."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from fjssp_sa.api.schedule import Schedule, placement_of
from fjssp_sa.checks import of_type
from fjssp_sa.embedding.timetables import Timetables
from fjssp_sa.errors import InputError
from fjssp_sa.model.plan.objective import Rank
from fjssp_sa.model.plan.objective_text import ObjectiveLike
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.terms import JobTerms, cost_of, setup_time
from fjssp_sa.model.values.ticks import Floats
from fjssp_sa.search.compiled.simulation import Simulation
from fjssp_sa.search.objectives.scoring import scoring_for


def simulate(
    schedule: Schedule, *, durations: ArrayLike, objective: ObjectiveLike = "makespan", early_starts: bool = True
) -> Timetables:
    """Carry out a plan under each row of durations. Every machine, operator and tool keeps its order of work.

    All times are floats. Work that has become too long for every shift pauses, even where the instance does not let
    it. A step waits so that it can keep its longest wait. In a row whose durations leave no way to do so, the longest
    waits are dropped. A pinned start holds as an earliest start, and a deadline has no effect.
    Longest waits, blocking and overlap make a row take about twenty times as long.

    Parameters
    ----------
    durations
        A row per draw and a column per operation, in the instance's units.
    early_starts
        Whether an operation starts as soon as it can. Otherwise it also waits for the start that the plan gives it.
    """
    placement = placement_of(schedule)
    shop, rank = placement.shop, scoring_for(placement.shop, objective)[0].ranks[0]
    simulation = Simulation(placement, 0 if of_type("early_starts", early_starts, bool) else placement.start)
    start, end, last_end = simulation.run(rows := _rows(durations, len(placement.order)))
    value, completion = _values(placement, rank, rows, last_end), last_end + shop.orders.hold
    for ticks in (start, end, completion) if shop.scale > 1 else ():
        ticks /= shop.scale
    option = np.broadcast_to(shop.listed_option[placement.option], start.shape)
    return Timetables(value=value, start=start, end=end, option=option, completion=completion)


def _rows(durations: ArrayLike, size: int) -> Floats:
    try:
        rows = np.asarray(durations)
    except (ValueError, TypeError):
        raise InputError("durations must be an array, or lists of equal length") from None
    if rows.shape != (0,) and (rows.ndim != 2 or rows.shape[1] != size):
        raise InputError(f"durations must have the shape (rows, {size}), a column per operation, not {rows.shape}")
    if rows.dtype.kind not in "iuf":
        raise InputError(f"durations must be integers or floats, not {rows.dtype}")
    return np.require(rows.reshape(-1, size), np.float64, ["C", "A"])


def _values(placement: Placement, rank: Rank, durations: Floats, last_end: Floats) -> Floats:
    jobs, factors = JobTerms.of(placement.shop), rank.factors
    value = factors.makespan * last_end.max(axis=1)
    if factors.tardiness:
        value += factors.tardiness * ((last_end - jobs.due).clip(min=0) @ jobs.weight)
    if factors.flowtime:
        value += factors.flowtime * ((last_end - jobs.release) @ jobs.weight)
    if factors.late:
        value += factors.late * ((last_end > jobs.due) @ jobs.weight)
    if factors.earliness:
        value += factors.earliness * ((jobs.due - last_end).clip(min=0) @ jobs.early_weight)
    if factors.max_tardiness:
        value += factors.max_tardiness * ((last_end - jobs.due).clip(min=0) * jobs.weight).max(axis=1)
    if factors.max_load:
        workload = np.zeros((placement.shop.routing.n_machines, len(durations)))
        np.add.at(workload, placement.machine, durations.T)
        value += factors.max_load * workload.max(axis=0) * placement.shop.scale
    fixed = (factors.setups and factors.setups * setup_time(placement)) + factors.cost * cost_of(placement)
    return np.asarray((value + float(fixed)) / rank.scale)
