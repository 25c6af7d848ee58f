"""From a shop and what is said about its past to the problem that is left, and where to start on it."""

from __future__ import annotations

import math
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple, TypeVar

import numpy as np

from fjssp_sa.errors import InputError, ScheduleError
from fjssp_sa.model.features import CHOICES, ENGINE_ONLY
from fjssp_sa.model.notices import Notice, Notices
from fjssp_sa.model.plan.decisions import has_decisions, with_settled_routes
from fjssp_sa.model.plan.departures import place_whole
from fjssp_sa.model.plan.entries import DEPARTURES, Entries
from fjssp_sa.model.plan.matching import named_by_order
from fjssp_sa.model.plan.objective import Objective
from fjssp_sa.model.plan.objective_text import pays_to_wait
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.records import Records, resources_of, summarize
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.shortages import check_shortages
from fjssp_sa.model.values.ticks import Exact
from fjssp_sa.replan.changeovers_begun import begun_by_setters, with_entries_frozen
from fjssp_sa.replan.commitments import Commitments
from fjssp_sa.replan.edited_times import is_edited, with_edits_pinned
from fjssp_sa.replan.firm_period import with_firm, with_lineups_frozen
from fjssp_sa.replan.frozen_work import after_time_zero, freeze, without_skipped
from fjssp_sa.replan.machine_state import with_machine_state
from fjssp_sa.replan.old_choices import with_binding_choices, with_open_splits
from fjssp_sa.replan.old_plan import OldPlan
from fjssp_sa.replan.remainder import Remainder, Replanning
from fjssp_sa.replan.running_work import running_work
from fjssp_sa.replan.settled_work import SETTLING, has_settled_work
from fjssp_sa.replan.windows import USUAL_EFFORT, Effort, with_urgent_work
from fjssp_sa.search.compiled.plans import Plan
from fjssp_sa.search.fast.extended.starting import nearest_plan
from fjssp_sa.search.problem import Problem

P = TypeVar("P", bound=Problem)

_TELLING = 6  # operations, from which on the machines of a plan tell whether it is for this shop
_STRUCTURE = "first_operation", "first_option", "machine", "operator"
_UNSETTLING = ENGINE_ONLY | SETTLING


class Past(NamedTuple):
    """The arguments of `solve` that are about an earlier plan."""

    initial: Placement | Records | None = None
    freeze_before: object = None
    firm_until: object = None
    minds_changes: bool = False  # so that even a plan that is still valid is an old plan, and not just a start
    is_only_a_start: bool = False  # even if its times no longer fit, so long as it has the same work to order


class Posed(NamedTuple):
    """What is to be planned. If nothing is left to decide, there are commitments and no problem."""

    shop: Shop  # as a replan may have amended it
    problem: Problem | None
    start: Plan | None = None
    commitments: Commitments | None = None
    old: OldPlan | None = None
    notices: tuple[Notice, ...] = ()
    is_replan: bool = False  # and not only a search from a plan that is still valid


def pose(shop: Shop, objective: str, past: Past, effort: Effort = USUAL_EFFORT) -> Posed:
    """The `effort` is what may be spent on finding a way to keep the deadlines."""
    initial, shop = past.initial, with_settled_routes(shop)
    check_shortages(shop)
    if initial is None:
        for given, what in ((past.freeze_before, "freezing"), (past.firm_until, "a firm period")):
            if given is not None:
                raise InputError(f"{what} needs the plan that is being carried out; give it as the initial schedule")
        return _afresh(shop, objective, None, effort)
    is_replan = past.minds_changes or past.freeze_before is not None or past.firm_until is not None
    is_unedited = isinstance(initial, Placement) and not initial.shop.details.departures.pinned
    if not is_replan and is_unedited and isinstance(initial, Placement):
        fits = (past.is_only_a_start and _has_same_work(initial.shop, shop)) or initial.shop.is_like(shop)
        if fits:
            return _afresh(shop, objective, initial, effort)
    entries = entries_of(initial, shop)
    if not is_replan and not entries.facts.keys() & DEPARTURES:
        placement, problems = place_whole(shop, entries)
        if not problems:
            return _afresh(shop, objective, placement.in_turns(), effort)
    return _again(shop, objective, entries, past, effort)


def _has_same_work(old: Shop, new: Shop) -> bool:
    """The same operations, options and arcs on the same clock, and nothing that has begun or is pinned."""
    if old is new:
        return True
    if (old.features | new.features) & _UNSETTLING or (old.clock, old.elapsed) != (new.clock, new.elapsed):
        return False
    labels = attrgetter("job_labels", "operation_labels", "machine_labels", "operator_labels")
    arrays = attrgetter(*(f"routing.{name}" for name in _STRUCTURE), "precedence.before", "precedence.after")
    pairs = zip(arrays(old), arrays(new), strict=True)
    return labels(old.routing) == labels(new.routing) and all(a is b or np.array_equal(a, b) for a, b in pairs)


def entries_of(plan: Placement | Records, shop: Shop) -> Entries:
    return Entries.of(plan, shop) if isinstance(plan, Placement) else Entries.parse(plan, shop)


def _afresh(shop: Shop, objective: str, start: Placement | None, effort: Effort) -> Posed:
    notices, old = Notices(), start and OldPlan.unchanged(start)
    frozen = None
    if shop.features & _UNSETTLING or shop.splits or shop.running.ops:
        frozen = with_open_splits(running_work(shop, None if old is None else _in(shop, old)), old and old.entries)
        shop, old = frozen.shop, old and _in(frozen.shop, old)
    if frozen is None or not has_settled_work(shop):
        whole = _with_first(Problem(shop, objective), old)
        return Posed(shop, whole, old and _start_like(whole, old), old=old)
    commitments = _with_settled_lineups(Commitments.of(frozen), objective, staffed=False)
    commitments = with_urgent_work(commitments, old, notices, effort)
    shop, commitments = _amended(commitments, notices)
    if not commitments.open.any():
        return Posed(shop, None, None, commitments, old, notices.all())
    problem = _with_first(Remainder(Objective.of(shop, objective), commitments), old)
    return Posed(shop, problem, old and problem.plan_like(old), commitments, old, notices.all())


def _start_like(problem: Problem, old: OldPlan) -> Plan:
    return problem.timed_like(old.plan(), *old.times(problem.shop.scale)) if problem.is_timed else old.plan()


def _in(shop: Shop, old: OldPlan) -> OldPlan:
    """A valid plan, whose own shop may have only its routes and its parts."""
    return OldPlan.of(shop, old.entries) if shop.features & CHOICES or shop.splits else old


def _with_first(problem: P, old: OldPlan | None) -> P:
    """Where only the engine knows the rules, finding any plan may take a search, or show that there is none.

    An old plan is the last resort.
    """
    if problem.shop.features & ENGINE_ONLY and problem.first is None:
        try:
            problem.first = nearest_plan(problem).plan
        except InputError:
            if old is None:
                raise
            rest = problem.commitments if isinstance(problem, Remainder) else None
            plan, start = (
                (rest.plan_like(old), rest.times_in(old)[0]) if rest else (old.plan(), old.times(problem.shop.scale)[0])
            )
            problem.first = nearest_plan(problem, problem.proposal(plan, start, start)).plan
    return problem


def _with_settled_lineups(commitments: Commitments, objective: str, *, staffed: bool) -> Commitments:
    """Where it pays to wait, the times of a lineup are still to be decided, so none of it is frozen."""
    return commitments if pays_to_wait(objective) else with_lineups_frozen(commitments, staffed=staffed)


def _amended(commitments: Commitments, notices: Notices) -> tuple[Shop, Commitments]:
    """The shop that the plan will be for, which has what was noticed on the way."""
    whole = commitments.frozen.shop.noting(notices)
    return whole, commitments.in_shop(whole)


def _again(shop: Shop, objective: str, entries: Entries, past: Past, effort: Effort) -> Posed:
    notices = Notices()
    now, firm = (
        None if time is None else shop.clock.time(time, name)
        for name, time in (("freeze_before", past.freeze_before), ("firm_until", past.firm_until))
    )
    is_begun = begun_by_setters(shop, entries, now or 0)
    if has_decisions(shop):
        until = max((time for time in (now, firm) if time is not None), default=None)
        shop = with_binding_choices(shop, entries, until, is_begun)
    old = OldPlan.of(shop, entries)
    _check_old(shop, old, is_frozen=now is not None)
    shop = named_by_order(shop, entries, old.ops)
    if (pinned := with_edits_pinned(shop, old, notices)) is not shop:
        shop, old = pinned, old.in_shop(pinned)
    if now is not None and (shop.details.has_progress or shop.going_on):
        notices.note("the floor has reported, so what the old plan starts before the freeze is firm, and may slip")
        firm = max(now, firm or 0)
        now = None
    frozen, old = (running_work(shop, old), old) if now is None else _frozen_past(shop, old, now, notices)
    frozen = with_entries_frozen(frozen, old, is_begun) if now else frozen
    if (wide := with_open_splits(frozen, old.entries)) is not frozen:
        frozen, old = wide, OldPlan.of(wide.shop, old.entries)
    frozen, first_setups = with_machine_state(frozen, old, now or 0, notices)
    commitments = replace(Commitments.of(frozen, int((now or 0) * frozen.shop.scale)), first_setups=first_setups)
    if firm is not None:
        commitments = with_firm(commitments, old, firm, notices)
    commitments = with_urgent_work(
        _with_settled_lineups(commitments, objective, staffed=firm is not None), old, notices, effort
    )
    shop, commitments = _amended(commitments, notices)
    if not commitments.open.any():
        return Posed(shop, None, None, commitments, old, notices.all(), is_replan=True)
    problem = _with_first(Replanning(Objective.of(shop, objective, is_replan=True), commitments, old), old)
    return Posed(shop, problem, problem.carry_over(), commitments, old, notices.all(), is_replan=True)


def _frozen_past(shop: Shop, old: OldPlan, now: Exact, notices: Notices) -> tuple[Placement, OldPlan]:
    """Also returns the old plan by operation of the shop that the frozen work is in."""
    if (rest := after_time_zero(shop, old, notices)) is not shop:
        shop, old = rest, OldPlan.of(rest, old.entries)
        old = OldPlan.of(shop, _going_on(shop, old))
    if (rest := without_skipped(shop, old, now, notices)) is not shop:
        shop, old = rest, OldPlan.of(rest, old.entries)
    frozen = freeze(shop, old, now, notices) if now else running_work(shop, old)
    return frozen, old if frozen.shop is shop else old.in_shop(frozen.shop)


def _going_on(shop: Shop, old: OldPlan) -> Entries:
    """The old plan's entries, with the work that is running at time zero beginning then."""
    running, entries = running_work(shop, old), old.entries
    entries = entries.rescaled(math.lcm(entries.scale, shop.scale))
    start, end, factor = entries.start.copy(), entries.end.copy(), entries.scale // shop.scale
    start[old.row[old.row >= 0]] = start[old.row[old.row >= 0]].clip(min=0)
    rows = old.row[running.order]
    start[rows], end[rows] = running.start[running.order] * factor, running.end[running.order] * factor
    return entries._replace(start=start, end=end)


def _check_old(shop: Shop, old: OldPlan, *, is_frozen: bool) -> None:
    """Refuse a plan that is for another shop, or that no shop could carry out."""
    entries, machine = old.entries, resources_of(shop.routing, old.entries)[0]
    has_ended = len(machine) and entries.start.min() < 0 and (machine >= 0).any()  # all its orders may be done
    if (old.ops < 0).all() and not has_ended:
        raise ScheduleError("the initial schedule has none of the instance's jobs; is it a plan for another instance?")
    could_stay = old.nearest_options(shop.routing)[old.machine >= 0] >= 0
    if len(could_stay) >= _TELLING and could_stay.mean() < 0.5:
        raise ScheduleError(
            "the initial schedule is not valid: most of its operations are on machines that cannot run them; "
            "is it a plan for another instance?"
        )
    machine = np.where(is_edited(entries), -1, machine)  # other work will give way to those
    rows = np.lexsort((entries.end, entries.start, machine))
    before, after = rows[:-1], rows[1:]
    clashes = (machine[before] == machine[after]) & (machine[after] >= 0) & (entries.start[after] < entries.end[before])
    clashes &= ~shop.sharing.is_shared[machine[after].clip(min=0)]
    problems = [
        f"{entries.name(one)} overlaps {entries.name(other)} on machine {entries.machine[one]}"
        for one, other in zip(before[clashes].tolist(), after[clashes].tolist(), strict=True)
    ]
    twice = np.flatnonzero((old.ops >= 0) & (old.row[old.ops] != np.arange(len(old.ops))))
    problems += [f"{entries.name(row)} is scheduled more than once" for row in twice.tolist()]
    if problems and not is_frozen:
        raise ScheduleError(summarize("the schedule is not valid", problems))
