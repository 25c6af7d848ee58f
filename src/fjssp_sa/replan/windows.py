"""Finding a way to keep the pinned starts and the deadlines. The main search begins with it, and never gives it up.

A few likely orders mostly do. If they do not, there is a search.
"""

from __future__ import annotations

import math
from dataclasses import replace
from time import perf_counter
from typing import NamedTuple

import numpy as np

from fjssp_sa.errors import InputError, listing
from fjssp_sa.model.features import ENGINE_ONLY, WINDOWS, Feature
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.plan.broken_couplings import excused
from fjssp_sa.model.plan.entries import Entries
from fjssp_sa.model.plan.objective import Objective
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.ticks import MAX_TICKS, NEVER, from_ticks
from fjssp_sa.replan.commitments import Commitments
from fjssp_sa.replan.old_plan import OldPlan
from fjssp_sa.replan.remainder import Remainder
from fjssp_sa.replan.urgent_work import prefix_in_time, with_past_excused, with_prefix
from fjssp_sa.search.compiled.plans import State, TimedPlan
from fjssp_sa.search.control.budget import Signal
from fjssp_sa.search.control.limits import Limits
from fjssp_sa.search.control.run import Run
from fjssp_sa.search.fast.extended.starting import nearest_plan, repaired
from fjssp_sa.search.fast.method import anneal, first_plan

_LEAST_SECONDS, _LEAST_ITERATIONS = 0.05, 300_000  # so that a tiny budget does not refuse a shop that is easy


class Effort(NamedTuple):
    limits: Limits
    seed: int = 0
    threads: int = 1
    stop: Signal | None = None


USUAL_EFFORT = Effort(Limits(iterations=5_000_000))  # for a caller that gives no budget


def with_urgent_work(commitments: Commitments, old: OldPlan | None, notices: Notices, effort: Effort) -> Commitments:
    """With the prefix of work that must go first. A pin or a longest wait may give way for that, but no deadline."""
    shop = commitments.frozen.shop
    if shop.features & ENGINE_ONLY and commitments.open.any() and commitments.shop.features & ENGINE_ONLY:
        return _with_first_plan(commitments, old, notices, effort)
    if Feature.DEADLINES not in shop.features:
        return _with_pins(commitments, old, notices, effort)
    _refuse_missed(commitments.frozen)
    lenient = _with_pins(commitments.in_shop(_with_due_dates_instead(shop)), old, notices, effort)
    strict = replace(lenient.frozen.shop, deadlines=shop.deadlines, orders=shop.orders)
    commitments = replace(lenient, prefix=None).in_shop(strict)
    if not commitments.open.any():
        return commitments
    if found := prefix_in_time(commitments, old):
        return found
    plan = lenient.placement(*_least_late(lenient, effort))._replace(shop=strict)
    _refuse_missed(plan)
    if found := prefix_in_time(commitments, _as_old_plan(plan)):
        return found
    raise InputError("no plan was found that keeps the deadlines together with the longest waits and the blocking")


def _with_first_plan(commitments: Commitments, old: OldPlan | None, notices: Notices, effort: Effort) -> Commitments:
    """The same where only the engine knows the rules. A whole plan takes the place of the prefix."""
    commitments = with_past_excused(commitments, notices)
    shop = commitments.frozen.shop
    _refuse_missed(commitments.frozen)
    if not commitments.shop.features & WINDOWS:
        return commitments
    lenient = commitments.in_shop(_with_due_dates_instead(shop))
    problem = Remainder(Objective.of(lenient.frozen.shop, "tardiness"), lenient)
    start = old and lenient.times_in(old)[0]
    proposal = None if old is None or start is None else problem.proposal(lenient.plan_like(old), start, 0 * start)
    plan, is_valid = nearest_plan(problem, proposal)
    if not is_valid:
        order, option, starts, end = problem.times(plan)  # absent work starts no longest wait
        lenient = lenient.in_shop(
            excused(lenient.placement(order, option, starts, np.where(option < 0, MAX_TICKS, end)), notices)
        )
    lenient = replace(lenient, first=plan)
    strict = replace(lenient.frozen.shop, deadlines=shop.deadlines, orders=shop.orders)
    if Feature.DEADLINES in shop.features:
        lenient = replace(lenient, first=TimedPlan.of(*(state := _least_late(lenient, effort))))
        _refuse_missed(lenient.placement(*state)._replace(shop=strict))
    return lenient.in_shop(strict)


def _with_pins(commitments: Commitments, old: OldPlan | None, notices: Notices, effort: Effort) -> Commitments:
    """A pinned start is put off only if other work cannot be pushed so that it is kept."""
    pins, said = commitments.frozen.shop.pins, Notices()
    lenient = with_prefix(commitments, old, said)
    if lenient.prefix and (lenient.frozen.shop.pins.start != pins.start)[commitments.open].any():
        kept = np.where(commitments.open, pins.start, lenient.frozen.shop.pins.start)
        strict = replace(lenient, prefix=None).in_shop(replace(lenient.frozen.shop, pins=replace(pins, start=kept)))
        if (plan := _pushed(lenient, strict, effort.seed)) is not None:
            lenient = with_prefix(commitments, _as_old_plan(plan), said := Notices())
    notices.extend(said)
    return lenient


def _pushed(lenient: Commitments, strict: Commitments, seed: int) -> Placement | None:
    """A plan in the strict windows, if the push chain finds one from a plan in the lenient ones."""
    first, problem = (Remainder(Objective.of(one.frozen.shop, "makespan"), one) for one in (lenient, strict))
    (_, overrun), plan = repaired(problem, first_plan(first), seed)
    return None if overrun else strict.placement(*problem.times(plan))


def _as_old_plan(plan: Placement) -> OldPlan:
    return OldPlan.of(plan.shop, Entries.of(plan.in_turns(), plan.shop))


def _with_due_dates_instead(shop: Shop) -> Shop:
    ones = np.ones(shop.listed.n_jobs, np.int64)
    orders = replace(shop.orders, due=shop.deadlines.time, weight=ones, earliness=ones, weight_scale=1)
    return replace(shop, orders=orders, deadlines=replace(shop.deadlines, time=ones * NEVER))


def _least_late(commitments: Commitments, effort: Effort) -> State:
    """The search ends as soon as no job is late, and does not go on for long if the bound shows that one must be."""
    problem = Remainder(Objective.of(commitments.frozen.shop, "tardiness"), commitments)
    limits = Limits(max(effort.limits.seconds, _LEAST_SECONDS), max(effort.limits.iterations, _LEAST_ITERATIONS), 0)
    if problem.bound.value > 0:
        limits = Limits(math.inf, _LEAST_ITERATIONS)
    run = Run(problem, limits, effort.seed, effort.threads, None, perf_counter(), effort.stop)
    try:
        anneal(run, None)
    finally:
        run.close()
    assert run.best is not None
    return problem.times(run.best.plan)


def _refuse_missed(plan: Placement) -> None:
    """Any part of a plan will do."""
    shop, is_placed = plan.shop, np.isin(np.arange(len(plan.end)), plan.order)
    late = shop.routing.latest(np.where(is_placed, plan.end - shop.windows.latest_end, 0))
    if jobs := sorted(np.flatnonzero(late > 0).tolist(), key=lambda job: -late[job]):
        unit = f" {shop.clock.unit}" if shop.clock.unit else ""
        names = [
            f"job {shop.routing.job_labels[job]} by {from_ticks(int(late[job]), shop.scale):g}{unit}" for job in jobs
        ]
        raise InputError(
            f"no plan was found that keeps every deadline, and the nearest misses that of {listing(names)}; "
            "move the deadline, make it a due date, or add capacity"
        )
