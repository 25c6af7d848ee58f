"""Holding a whole plan's records against a shop, with what they say about departing from it.

A replan may depart from its instance where the past leaves it no choice. Each departure must fit the plan's own times
and the instance. One that does not is a violation, and the instance's rule holds.
"""

from __future__ import annotations

import json
import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from fjssp_sa.errors import InputError, ScheduleError, brief, listing
from fjssp_sa.model.details import Departures
from fjssp_sa.model.edits.rests import Rest, amended, listed_option, with_first_setups
from fjssp_sa.model.plan.broken_couplings import relaxed, with_late_pins
from fjssp_sa.model.plan.decisions import has_decisions, planned_shop
from fjssp_sa.model.plan.entries import DEPARTURES, Entries
from fjssp_sa.model.plan.matching import by_label, match
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.plan.records import about_entry, modes_of, place, resources_of
from fjssp_sa.model.plan.validation import violations
from fjssp_sa.model.plan.violation import Violation, violation
from fjssp_sa.model.rules.precedence import reached
from fjssp_sa.model.rules.running import Whereabouts
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.frames import as_records
from fjssp_sa.model.values.ticks import Exact, Flags, Indices, frozen, plain, scale_of, to_ticks


def place_all(shop: Shop, rows: object) -> tuple[Placement, list[Violation]]:
    """Place a whole schedule, and list everything that is wrong with it."""
    rows, problems = as_records(rows, "a schedule's records"), []
    try:
        entries = Entries.parse(rows, shop)
    except ScheduleError as error:
        entries, problems = Entries.parse(rows, shop, by_dates=False), [violation("record", str(error))]
    placement, more = place_whole(shop, entries)
    return placement, problems + more


def place_whole(shop: Shop, entries: Entries) -> tuple[Placement, list[Violation]]:
    shop, wrong_splits = planned_shop(shop, entries) if has_decisions(shop) else (shop, [])
    claims = ClaimedDepartures(shop, entries)
    if departs := bool(entries.facts.keys() & DEPARTURES):
        claims.leave_out()
        claims.amend()
    placement, problems = place(claims.shop, entries, claims.ops)
    placement, routing, ops = claims.relax(placement) if departs else placement, claims.shop.routing, claims.ops
    strangers = [
        about_entry("record", f"{entries.name(row)} is not in the instance", entries, row)
        for row in np.flatnonzero(ops < 0).tolist()
    ]
    missing = [
        violation("record", f"{routing.name(op)} is missing", [(routing.step(op), None)])
        for op in np.flatnonzero(claims.row < 0).tolist()
    ]
    return placement, [*wrong_splits, *strangers, *problems, *missing, *claims.unfounded, *violations(placement)]


def departures_text(departures: Departures) -> list[str]:
    """For a reader who is told that a plan is valid."""
    texts = {
        "rests": "begun before the replan, with other work left than the instance gives",
        "first_setups": "machines with another first setup",
        "past_longest_wait": "started past a longest wait",
        "unblocked": "taken off the machine that it blocks",
        "past_pin": "started later than it is pinned to",
        "pinned": "kept at a time that was edited in a saved plan",
        "skipped": "left out, since a later step had started",
        "done_before": "left out, since it ended before time zero",
    }

    def shown(name: object) -> str:
        return "job {}, operation {}".format(*name) if isinstance(name, tuple) else str(name)

    named = {text: sorted(map(shown, getattr(departures, field))) for field, text in texts.items()}
    return [f"{text}: {listing(names)}" for text, names in named.items() if names]


class ClaimedDepartures:
    """What a plan's entries say about its departures, and the shop with those that are borne out."""

    def __init__(self, shop: Shop, entries: Entries, ops: Indices | None = None) -> None:
        self.entries, self.unfounded = entries, list[Violation]()
        self._match(shop, ops)

    def _match(self, shop: Shop, ops: Indices | None = None) -> None:
        if ops is None:
            ops = by_label(shop.listed, self.entries)
            ops = (
                match(shop, self.entries)
                if shop.routes or ((ops < 0).any() and (shop.details.known or shop.splits))
                else ops
            )
        self.shop, self.ops, self.row = shop, ops, np.full(shop.listed.n_operations, -1)
        self.row[ops[ops >= 0]] = np.flatnonzero(ops >= 0)
        self.begun_at = self._by_operation("begun_at")

    def _by_operation(self, field: str) -> dict[int, Exact]:
        pairs = zip(self.ops.tolist(), self.entries.amounts(field), strict=False)
        return {op: time for op, time in pairs if op >= 0 and time is not None}

    def _flags(self, ops: object) -> Flags:
        return np.isin(np.arange(len(self.row)), list(ops))  # type: ignore[call-overload]

    def _said(self, field: str) -> Flags:
        return self._flags(op for op, cell in zip(self.ops, self.entries.facts.get(field, ()), strict=False) if cell)

    # Steps that the plan leaves out

    def listed(self, field: str) -> Flags:
        """By operation, whether the plan lacks it, and names it in this field."""
        steps = set[tuple[str, str]]()
        for cell in filter(None, self.entries.facts.get(field, ())):
            try:
                steps.update((str(job), str(operation)) for job, operation in json.loads(str(cell)))
            except (ValueError, TypeError, RecursionError):
                raise InputError(f'{field} must list steps, as in [["A", 10]], and is {brief(cell)}') from None
        missing = np.flatnonzero(self.row < 0).tolist() if steps else []
        return self._flags(op for op in missing if tuple(map(str, self.shop.listed.step(op))) in steps)

    def leave_out(self) -> None:
        """A skipped step comes before one of its job that was begun. One that ended before time zero needs a shop that
        has a past, and follows nothing that is still to begin.
        """
        shop, routing, (before, after) = (
            self.shop,
            self.shop.listed,
            (self.shop.precedence.before, self.shop.precedence.after),
        )
        inside, begun = routing.job[before] == routing.job[after], self._flags(self.begun_at)
        skipped = self.listed("skipped") & reached(after[inside], before[inside], begun)
        done = self.listed("done_before") & bool(shop.clock.start or shop.elapsed)
        done &= ~reached(before, after, ~(done | begun)) if done.any() else done
        if (skipped | done).any() and (self.row >= 0).any():
            steps = (frozenset(map(routing.step, np.flatnonzero(flags).tolist())) for flags in (skipped, done))
            self._match(
                shop.without(skipped | done).departing(Departures(skipped=next(steps), done_before=next(steps)))
            )

    # Work that the plan says was done

    def rests(self) -> dict[int, Rest]:
        """Of the operations that a replan found begun, if the plan has room for the work that it says was done."""
        listed, (machine, operator) = self.shop.listed, resources_of(self.shop.listed, self.entries)
        rests, modes = {}, modes_of(self.entries)
        for op, time in self._by_operation("work_left").items():
            row = self.row[op]
            rest = Rest(listed_option(listed, op, machine[row], operator[row], modes[row]), time)
            whole = Fraction(int(listed.duration[rest.option]), self.shop.scale)
            if self._is_borne_out(op, time, whole, machine):
                rests[op] = rest
            elif time < whole:
                text = (
                    f"{listed.name(op)} has a work_left of {plain(time)} out of {plain(whole)}, "
                    "and the plan does not show when the rest was done"
                )
                self.unfounded.append(about_entry("duration", text, self.entries, self.row[op], listed.step(op)))
        return rests

    def _is_borne_out(self, op: int, left: Exact, whole: Exact, machine: Indices) -> bool:
        entries, row, scale = self.entries, self.row[op], self.shop.scale
        start, end, begun = entries.time(entries.start[row]), entries.time(entries.end[row]), self.begun_at.get(op)
        if begun == start:  # it is frozen, and how long it ran is a fact of the past
            return bool(left) or not whole
        since, until = begun, start
        if since is None:  # then only a breakdown can have interrupted it
            stops = self.shop.calendar.downtime.start
            if not len(stops := stops[stops <= math.floor((start if left < whole else end) * scale)]):
                return False
            since, until = 0, Fraction(int(stops.max()), scale)
        return left >= whole or self._share_with_room(op, since, until, machine) >= 1 - Fraction(left) / whole

    def _share_with_room(self, op: int, since: Exact, until: Exact, machine: Indices) -> Fraction:
        """Of an operation's work, how much fits between two times, on its machines while they are open and free."""
        shop = self.shop.at_scale(math.lcm(self.entries.scale, scale_of([since, until])))
        listed, entries, (first, last) = (
            shop.listed,
            self.entries.rescaled(shop.scale),
            to_ticks([since, until], shop.scale),
        )
        before = shop.precedence.just_before(op)
        rows = self.row[before[~shop.handover.overlaps[before]]]
        first = first if first < 0 else max(first, shop.release[op], *entries.end[rows[rows >= 0]])
        share, options = Fraction(0), listed.options_of(op)
        for one in np.unique(listed.machine[options]).tolist() if first < last else ():
            busy = (machine == one) & (not shop.sharing.is_shared[one])
            spans = np.column_stack((np.append(first, entries.start[busy]), np.append(last, entries.end[busy])))
            room, *taken = np.diff(shop.calendar.open_before(one, spans.clip(max(first, 0), max(last, 0))))[:, 0]
            duration = listed.duration[options][listed.machine[options] == one].min()
            share += Fraction(int(max(room - sum(taken), 0) - min(first, 0)), max(int(duration), 1))
        return share

    def amend(self) -> None:
        """With the rests, the work that was running at time zero, and the first setups."""
        rests, machine = self.rests(), resources_of(self.shop.listed, self.entries)[0]
        shop = self._with_running(amended(self.shop, rests, list(rests), self.begun_at), rests, machine)
        setups = {op: time for op, time in self._by_operation("first_setup").items() if machine[self.row[op]] >= 0}
        if "begun_at" in self.entries.facts:  # only a replan can know better what a machine ran last
            ops, shop = list(setups), shop.at_scale(scale_of(setups.values()))
            shop = with_first_setups(
                shop, machine[self.row[ops]], shop.setups.family[ops], to_ticks(setups.values(), shop.scale)
            )
        self.shop = shop

    def _with_running(self, shop: Shop, rests: dict[int, Rest], machine: Indices) -> Shop:
        """What was begun before time zero, and goes first on its machine, needs no setup."""
        precedence, start, running = shop.precedence, self.entries.start, dict(shop.running.ops)
        early = self._flags(op for op in rests if self.begun_at.get(op, 0) < 0 and machine[self.row[op]] >= 0)
        for op in precedence.order[early[precedence.order]].tolist():
            row, before = self.row[op], precedence.just_before(op).tolist()
            is_first = start[row] == start[machine == machine[row]].min()
            is_free = shop.sharing.is_shared[machine[row]] or Whereabouts(machine[row]) not in running.values()
            if is_first and is_free and running.keys() >= set(before):
                running[op] = Whereabouts(int(machine[row]))
        if not early.any():
            return shop
        wait = precedence.wait * ~(early & (shop.listed.shortest == 0))  # that of finished work has been running
        return replace(
            shop, running=replace(shop.running, ops=running), precedence=replace(precedence, wait=frozen(wait))
        )

    # Couplings that the past has broken

    def relax(self, placement: Placement) -> Placement:
        """A longest wait or blocking gives way only if the step that it counts from is running, or was begun."""
        is_past = self._flags([*self.begun_at, *self.shop.going_on])
        is_late, has_left = self._said("past_longest_wait"), self._said("unblocked") & is_past
        if (is_pinned := self._said("pinned")).any():
            steps = frozenset(map(self.shop.listed.step, np.flatnonzero(is_pinned).tolist()))
            placement = placement._replace(shop=placement.shop.departing(Departures(pinned=steps)))
        placement = placement._replace(shop=with_late_pins(placement, self._said("past_pin")))
        if not (is_late.any() or has_left.any()):
            return placement
        return placement._replace(shop=relaxed(placement, is_late, has_left, is_past))
