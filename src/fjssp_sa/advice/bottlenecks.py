"""Which machine, person or tool is worth having more of, found by trying."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from statistics import fmean
from time import perf_counter
from typing import TypedDict

import numpy as np

from fjssp_sa.api.instance import Instance, shop_of
from fjssp_sa.api.schedule import placement_of
from fjssp_sa.api.solve import solve
from fjssp_sa.checks import MAX_THREADS, resolve_seed, whole
from fjssp_sa.errors import InputError
from fjssp_sa.model.edits.capacity import LONGER, with_longer_shifts, with_twin
from fjssp_sa.model.plan.decisions import has_decisions
from fjssp_sa.model.plan.delays import Delays
from fjssp_sa.model.plan.entries import Entries
from fjssp_sa.model.plan.objective_text import ObjectiveLike
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.resource_use import Holds, Resources, busy_times, setting_times
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.labels import Label
from fjssp_sa.model.values.ticks import Number
from fjssp_sa.replan.old_plan import OldPlan
from fjssp_sa.replan.preparation import Past, pose
from fjssp_sa.replan.remainder import Remainder
from fjssp_sa.search.control.limits import Limits
from fjssp_sa.search.control.run import Run
from fjssp_sa.search.fast.method import anneal

_SECONDS = 10.0  # with no limit given
_BASE_SHARE = 0.2  # of the budget, for the plan that all trials start from
_SUSPECTS = 5  # resources that are tried
_CONTROLS = 3  # replans of the unchanged shop
_LEAST_NOISE = 0.01  # of the value, since a few controls may agree by chance
_MORE = "one more"
_CHANGES: dict[str, Callable[[Shop, int], Shop | None]] = {
    _MORE: with_twin,
    f"{LONGER:.0%} longer shifts": with_longer_shifts,
}


class BottleneckRecord(TypedDict):
    """What one change to a machine, operator or resource gains in the objective's value, against replans without it.

    `change` is "one more" or "25% longer shifts". A gain that is `within_noise` is no more than such replans differ by.
    """

    name: Label
    change: str
    gain: Number
    kind: str
    value: Number
    within_noise: bool


def bottlenecks(
    instance: Instance,
    *,
    objective: ObjectiveLike | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | np.random.Generator | None = None,
    threads: int = 1,
) -> list[BottleneckRecord]:
    """Rank the likely machines, operators and resources by what one more, or more hours, gains in a short replan.

    The arguments are as in `solve`, and the limits are for all replans together. With neither it takes 10 s. If the
    time runs out, the least likely are not tried.
    """
    started, rng = perf_counter(), np.random.default_rng(resolve_seed(seed))
    given, threads = Limits.given(time_limit, iterations, _SECONDS), whole("threads", threads, 1, MAX_THREADS)
    seconds, steps = given.seconds, given.iterations
    base = solve(
        instance,
        objective=objective,
        time_limit=seconds * _BASE_SHARE,
        iterations=None if iterations is None else int(steps * _BASE_SHARE),
        seed=rng,
        threads=threads,
    )
    placement = placement_of(base.schedule)
    shop, suspects = shop_of(instance), _suspects(placement)
    changes = [
        (resource, change) for resource in suspects for change in _CHANGES if change == _MORE or shop.calendar.week
    ]
    left, each = _CONTROLS + len(changes), steps * (1 - _BASE_SHARE) / (_CONTROLS + len(changes))
    overhead = 0.0  # the seconds that the last replan took beyond its search

    def replanned(trial: Shop) -> Number:
        nonlocal left, overhead
        since = perf_counter()
        share, left = max((started + seconds - since) / left - overhead, 0), left - 1
        limits = Limits(share, each if each == math.inf else int(each))
        value = _replanned(trial, placement, base.objective, limits, resolve_seed(rng), threads)
        overhead = max(perf_counter() - since - share, 0)
        return value

    controls, values, longest = [replanned(shop) for _ in range(_CONTROLS)], dict[tuple[int, str], Number](), 0.0
    for resource, change in changes:
        if values and perf_counter() + longest > started + seconds:
            break
        since = perf_counter()
        if trial := _CHANGES[change](shop if has_decisions(shop) else placement.shop, resource):
            longest = max(longest, perf_counter() - since + overhead)
            overhead += perf_counter() - since
            with suppress(InputError):  # a shop that is hard to find any plan for
                values[resource, change] = replanned(trial)

    resources = Resources.of(shop)
    usual = fmean(controls)
    noise = max(max(controls) - min(controls), _LEAST_NOISE * usual) * (min(controls) > base.lower_bound)
    records = [
        BottleneckRecord(
            name=resources.names[resource],
            change=change,
            gain=round(usual - value, 6),
            kind=resources.kinds[resource],
            value=value,
            within_noise=usual - value <= noise,
        )
        for (resource, change), value in values.items()
    ]
    return sorted(records, key=lambda record: -record["gain"])


def _suspects(placement: Placement) -> list[int]:
    """In turn, those that work queues longest for and those that are busiest. Of several alike, one stands for all.

    The queues of all that can do the same operations count together, and those of late or heavy jobs count most.
    """
    shop, routing = placement.shop, placement.shop.routing
    delays, orders = Delays(placement), shop.orders
    urgency = (orders.weight * (0.1 + (placement.completion > orders.due)))[routing.job]
    holds, (_, kinds, units) = Holds.of(placement), Resources.of(shop)
    queue = np.zeros(len(units))
    for holder, ticks in delays.queues():
        np.add.at(queue, holder[ticks > 0], (ticks * urgency)[ticks > 0])
    work = (busy_times(placement, holds) + placement.changeovers().length[holds.op]).astype(float)
    workload = (np.bincount(holds.resource, work * holds.amount, len(units)) + setting_times(placement)) * (units > 0)
    workload = workload / (units * shop.calendar.open_share[: len(units)]).clip(min=1e-9)

    needs = np.append(routing.machine, np.where(routing.operator < 0, -1, routing.n_machines + routing.operator))
    order = np.argsort(needs, kind="stable")
    first, ops = np.searchsorted(needs[order], np.arange(routing.n_resources + 1)), np.tile(routing.operation, 2)[order]
    groups: dict[tuple[str, object], int] = {}
    queues = Counter[int]()
    for resource in np.argsort(-workload, kind="stable")[: np.count_nonzero(workload)].tolist():
        # No tool stands in for another, and no setter.
        is_unique = resource >= routing.n_resources or first[resource] == first[resource + 1]
        key = (
            kinds[resource],
            resource if is_unique else np.unique(ops[first[resource] : first[resource + 1]]).tobytes(),
        )
        queues[groups.setdefault(key, resource)] += queue[resource]
    ranked = zip((resource for resource, _ in queues.most_common()), groups.values(), strict=True)
    return list(dict.fromkeys(resource for pair in ranked for resource in pair))[:_SUSPECTS]


def _replanned(shop: Shop, base: Placement, objective: str, limits: Limits, seed: int, threads: int) -> Number:
    """The value of a whole search that also has the base plan to start from."""
    started, (shop, problem, *_) = perf_counter(), pose(shop, objective, Past())
    if problem is None:
        raise InputError("all the work is running or pinned, so more capacity changes nothing")
    old = OldPlan.of(shop, Entries.of(base, shop))
    run = Run(problem, limits, seed, threads, None, started)
    if isinstance(problem, Remainder):
        run.offer_plan(problem.plan_like(old))
    else:
        run.offer_plan(problem.timed_like(old.plan(), *old.times(shop.scale)))
    try:
        anneal(run, None)
    finally:
        run.close()
    assert run.best is not None
    return problem.value(run.best.cost)
