"""Two plans side by side: each term, and each job's old and new date."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from itertools import zip_longest
from typing import TypedDict

import numpy as np

from fjssp_sa.model.plan.customers import CustomerOrders
from fjssp_sa.model.plan.entries import Entries
from fjssp_sa.model.plan.matching import match_steps
from fjssp_sa.model.plan.records import resources_of
from fjssp_sa.model.plan.terms import JobTerms, Terms, as_reported
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.labels import Label, index_by_text
from fjssp_sa.model.values.ticks import Flags, Indices, Number, Ticks, from_ticks
from fjssp_sa.replan.old_plan import OldPlan

# In the order in which jobs are listed.
VERDICTS = ("newly late", "still late", "new", "later", "now on time", "earlier", "same", "gone")


class _Delivery(TypedDict):
    job: Label
    verdict: str
    old_completion: Number | None
    new_completion: Number | None
    delay: Number | None
    due: Number | None
    lateness: Number | None


class DeliveryRecord(_Delivery, total=False):
    """A job's completion in two plans. The dates need a time zero.

    `verdict` is the first that holds of "newly late", "still late", "new", "later", "now on time", "earlier", "same"
    and "gone". `delay` is the new completion less the old, and `lateness` is the new plan's. Where the jobs are not
    simply the customers' orders, `order` names that of each, and is `None` for a component.
    """

    order: Label | None
    old_date: datetime | None
    new_date: datetime | None
    due_date: datetime | None


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """What differs between two plans, on the new one's clock and by its due dates.

    Attributes
    ----------
    terms
        The old and the new value of each term. The old plan counts only with the work that the new one has too.
    jobs
        A dict for each job, the newly late ones first, and among equals the most delayed.
    """

    terms: dict[str, tuple[Number, Number]]
    jobs: tuple[DeliveryRecord, ...]


def comparison_of(shop: Shop, old: OldPlan, new: OldPlan) -> Comparison:
    """The shop's scale must hold the times of both."""
    (before, was_there, old_terms), (after, is_there, new_terms) = (_measured(shop, plan) for plan in (old, new))
    orders, delay = shop.orders, np.where(was_there & is_there, after - before, 0)
    was_late, is_late = was_there & (before > orders.due), is_there & (after > orders.due)
    conditions = [is_late & ~was_late, is_late, ~was_there, delay > 0, was_late & is_there, delay < 0, is_there]
    verdicts = np.select(conditions, range(len(conditions)), len(conditions))

    def record(job: Label, verdict: int, old: int | None, new: int | None, due: int | None) -> DeliveryRecord:
        def shown(time: int | None, since: int | None = 0) -> Number | None:
            return None if time is None or since is None else from_ticks(time - since, shop.scale)

        def dated(time: int | None) -> datetime | None:
            return None if time is None else shop.clock.date(from_ticks(time, shop.scale))

        times = DeliveryRecord(
            job=job,
            verdict=VERDICTS[verdict],
            old_completion=shown(old),
            new_completion=shown(new),
            delay=shown(new, old),
            due=shown(due),
            lateness=shown(new, due),
        )
        return (
            times | {"old_date": dated(old), "new_date": dated(new), "due_date": dated(due)}
            if shop.clock.start
            else times
        )

    def given(times: Ticks, flags: Flags) -> list[int | None]:
        return [time if flag else None for time, flag in zip(times.tolist(), flags.tolist(), strict=True)]

    columns = verdicts.tolist(), given(before, was_there), given(after, is_there), given(orders.due, orders.has_due)
    rows = list(zip(shop.routing.job_labels, *columns, strict=True))
    listed = [job for job in np.lexsort((-delay, verdicts)).tolist() if was_there[job] or is_there[job]]
    jobs = [record(*rows[job]) for job in listed]
    jobs += [record(job, len(VERDICTS) - 1, end, None, None) for job, end in _gone(shop, old).items()]
    if (customers := CustomerOrders.of(shop)).names != list(shop.routing.job_labels):
        names = [*customers.names, None]
        for one, order in zip_longest(jobs, customers.of_job[listed].tolist()):
            one["order"] = one["job"] if order is None else names[order]
    return Comparison(terms={name: (old_terms[name], new_terms[name]) for name in new_terms}, jobs=tuple(jobs))


def _measured(shop: Shop, plan: OldPlan) -> tuple[Ticks, Flags, dict[str, Number]]:
    """By job, its completion and whether the plan has it. And the terms."""
    routing, entries = shop.routing, plan.entries.rescaled(shop.scale)
    ops = match_steps(shop, entries) if "split_of" in entries.facts else plan.ops
    job, end = np.where(ops < 0, _jobs_on_other_routes(shop, entries), routing.job[ops]), entries.end
    end = end + shop.further_hold[ops] * (ops >= 0) if shop.has_routes else end
    last_end = np.full(routing.n_jobs, np.iinfo(np.int64).min // 2)
    np.maximum.at(last_end, job[job >= 0], end[job >= 0])
    is_there, machine = np.isin(np.arange(routing.n_jobs), job), resources_of(routing, entries)[0]
    rows = np.flatnonzero((ops >= 0) & (machine >= 0))
    rows = rows[np.lexsort((plan.rank[ops[rows]], entries.end[rows], entries.start[rows], machine[rows]))]
    before = np.where(np.diff(machine[rows], prepend=-1) == 0, np.roll(ops[rows], 1), -1)
    setups = shop.setups.between(machine[rows], before, ops[rows])[~np.isin(ops[rows], list(shop.going_on))]
    terms: Terms = JobTerms.of(shop).subset(is_there).terms(last_end[is_there])._replace(setups=int(setups.sum()))
    return last_end + shop.orders.hold, is_there, as_reported(shop, terms)


def _jobs_on_other_routes(shop: Shop, entries: Entries) -> Indices:
    """By entry, its job if the shop has that on another route, and else -1."""
    if not (shop.routes and "route" in entries.facts):
        return np.full(len(entries.job), -1, np.int32)
    routing, names = shop.listed, shop.routes.names(shop.listed)
    jobs, taken = index_by_text(routing.job_labels), set(zip(routing.job.tolist(), map(str, names), strict=True))
    rows = ((jobs.get(job, -1), route) for job, route in zip(entries.job, entries.facts["route"], strict=True))
    return np.array([-1 if route is None or (job, str(route)) in taken else job for job, route in rows], np.int32)


def _gone(shop: Shop, old: OldPlan) -> dict[str, int]:
    """The jobs of which nothing is left, and when they were to end."""
    entries, lost = old.entries.rescaled(shop.scale), np.flatnonzero(old.ops < 0)
    is_left = (old.ops >= 0) | (_jobs_on_other_routes(shop, entries) >= 0)
    left = set(map(entries.job.__getitem__, np.flatnonzero(is_left).tolist())) if len(lost) else set()
    rows = lost[np.argsort(entries.end[lost], kind="stable")].tolist()
    return {entries.job[row]: int(entries.end[row]) for row in rows if entries.job[row] not in left}
