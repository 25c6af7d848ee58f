"""When a new order can be delivered, beside the orders of the current plan.

Who pays is counted in the finished plan, by code that takes no part in the search.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from time import perf_counter

import numpy as np

from fjssp_sa.advice.comparing import compared
from fjssp_sa.advice.fitting import Allowance, Fitting
from fjssp_sa.advice.limits import Dates, limits_of, past_limits
from fjssp_sa.api.instance import Instance, shop_of
from fjssp_sa.api.schedule import Initial, Schedule, objective_of, placement_of, schedule_of, unwrapped
from fjssp_sa.checks import MAX_THREADS, resolve_seed, whole
from fjssp_sa.errors import InputError, brief
from fjssp_sa.model.notices import warn_of
from fjssp_sa.model.plan.customers import CustomerOrders
from fjssp_sa.model.plan.entries import Entries
from fjssp_sa.model.plan.matching import Finder
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.rules.precedence import reached
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.shortages import ShortageError
from fjssp_sa.model.values.clock import Moment
from fjssp_sa.model.values.labels import Label
from fjssp_sa.model.values.ticks import Flags, Number
from fjssp_sa.replan.comparison import DeliveryRecord
from fjssp_sa.replan.old_plan import OldPlan
from fjssp_sa.replan.preparation import Past, Posed, entries_of, pose
from fjssp_sa.replan.remainder import Replanning
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.control.limits import Limits

_SECONDS = 1.0  # with no limit given
_FINISHING = 2e-5  # seconds that a time limit sets aside for each operation, to validate and compare both offers


@dataclass(frozen=True, kw_only=True)
class Offer:
    """A completion for the new order, and a schedule that keeps it.

    `date` needs a time zero. `payers` are the other jobs that it makes late, or later than they were.
    """

    completion: Number
    date: datetime | None
    payers: tuple[DeliveryRecord, ...]
    schedule: Schedule


@dataclass(frozen=True, kw_only=True)
class Promise:
    """The earliest offer found that nobody pays for, and the earliest at all.

    Attributes
    ----------
    jobs, orders
        The new jobs, and the customers' orders that they make up.
    safe, rush
        `safe` has payers only if no plan without any was found, as when the new order is pinned to go first.
    behind
        The jobs that miss their dates even without the new order, since the floor has fallen behind the plan.
    """

    jobs: tuple[Label, ...]
    safe: Offer
    rush: Offer
    orders: tuple[Label, ...] = ()
    behind: tuple[DeliveryRecord, ...] = ()


def promise(
    instance: Instance,
    plan: Initial,
    *,
    order: Label | None = None,
    freeze_before: Moment | None = None,
    firm_until: Moment | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | np.random.Generator | None = None,
    threads: int = 1,
) -> Promise:
    """The earliest date for a new order that makes no other late or later than it was, and the earliest date at all.

    Another order may slip as far as its due date. One that is late already, or has no due date, is held to its date in
    the plan. A component without a due date may slip as far as the jobs that wait for it allow.

    Parameters
    ----------
    instance, plan
        The shop with the new order in it, and the current plan, which may be of an earlier day.
    order
        The job or the order to promise. By default, all the jobs that the plan lacks.
    freeze_before, firm_until, iterations, seed, threads
        As in `solve`.
    time_limit
        Seconds. With neither limit it is 1.
    """
    started, threads = perf_counter(), whole("threads", threads, 1, MAX_THREADS)
    given = Limits.given(time_limit, iterations, _SECONDS)
    seconds = given.seconds - _FINISHING * shop_of(instance).listed.n_operations
    budget = Allowance(Limits(seconds, given.iterations), np.random.default_rng(resolve_seed(seed)), threads, started)
    past = Past(unwrapped(plan), freeze_before, firm_until, minds_changes=True)
    posed = pose(shop_of(instance), "makespan", past)
    warn_of(posed.notices)
    is_asked, problem, shop = _asked(posed, order), posed.problem, posed.shop
    assert isinstance(problem, Replanning)
    jobs = tuple(shop.routing.job_labels[job] for job in np.flatnonzero(is_asked))
    limits = limits_of(shop, problem.old, ~is_asked)

    def deliveries(placement: Placement, late: Dates) -> tuple[DeliveryRecord, ...]:
        if not late:
            return ()
        both = (OldPlan.of(placement.shop, one) for one in (problem.old.entries, Entries.of(placement, placement.shop)))
        return tuple(record for record in compared(placement.shop, *both).jobs if record["job"] in late)

    without = _without_new_orders(shop_of(instance), past, limits, budget)
    slipped = {} if without is None else past_limits(without, limits)
    limits |= slipped
    fitting = Fitting(problem, limits, is_asked, budget)
    current = fitting.problem.plan_like(problem.old if without is None else OldPlan.of(shop, Entries.of(without, shop)))

    def offer(found: Plan) -> Offer:
        placement = fitting.problem.whole_placement(found)
        schedule = schedule_of(instance, placement, objective_of(plan))
        completion, payers = schedule.completion[is_asked].max().item(), past_limits(placement_of(schedule), limits)
        return Offer(
            completion=completion,
            date=shop.clock.date(completion),
            payers=deliveries(placement, payers),
            schedule=schedule,
        )

    safe, rush = map(offer, fitting.both(current))
    orders = tuple(CustomerOrders.of(shop).having(is_asked)) or jobs
    return Promise(
        jobs=jobs, safe=safe, rush=rush, orders=orders, behind=deliveries(without, slipped) if without else ()
    )


def _without_new_orders(shop: Shop, past: Past, limits: Dates, budget: Allowance) -> Placement | None:
    """The plan as it can be carried out today, with every date that can still be kept. None if it has no work left."""
    assert past.initial is not None
    routing, old = shop.listed, OldPlan.of(shop, entries_of(past.initial, shop))
    is_planned = routing.latest(old.row >= 0)[routing.job]
    is_planned |= np.isin(np.arange(len(is_planned)), list(shop.running.ops))
    is_planned |= reached(shop.precedence.after, shop.precedence.before, is_planned)
    if not (old.row >= 0).any():
        return None
    shop = shop.subset(is_planned[routing.operation])
    try:
        posed = pose(shop, "makespan", past)
    except ShortageError:  # the new orders make what the others take
        return None
    if not isinstance(posed.problem, Replanning):
        return None if posed.commitments is None else posed.commitments.frozen
    fitting = Fitting(posed.problem, limits, np.zeros(posed.shop.routing.n_jobs, bool), budget)
    plan = fitting.caught_up(fitting.problem.carry_over())
    return fitting.problem.whole_placement(plan).in_turns()


def _asked(posed: Posed, order: Label | None) -> Flags:
    """By job of the whole shop."""
    assert posed.old is not None and posed.commitments is not None
    shop = posed.shop
    if order is None:
        if not (is_asked := ~shop.routing.latest(posed.old.row >= 0)).any():
            raise InputError("the plan has every job of the instance; add the new order to it, or name one")
    elif not (jobs := Finder(shop.listed, shop.details).jobs(str(order), {})):
        raise InputError(f"the instance has no order {brief(order)}; add it, or check its spelling")
    else:
        is_asked = np.isin(np.arange(shop.routing.n_jobs), jobs)
    if not (is_asked & shop.routing.latest(posed.commitments.open)).any():
        raise InputError("all of that order is running, frozen or firm, so the plan has its date")
    return is_asked
