"""What the floor reports at time zero, and the shop that is left to plan once it has been taken in.

What remains of an operation is rounded up to the second. What followed a canceled step follows the step before it.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from enum import Enum
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fjssp_sa.errors import InputError, listing
from fjssp_sa.model.details import Departures
from fjssp_sa.model.edits.deciding import in_routes_of, with_routes
from fjssp_sa.model.edits.rests import Rest, listed_option, rounded_up, run_time, with_rests
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.rules.precedence import reached
from fjssp_sa.model.rules.running import Running, Whereabouts, one_machine_each
from fjssp_sa.model.rules.setups import NO_FAMILY, UNKNOWN
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.labels import Label, Step
from fjssp_sa.model.values.ticks import NEVER, Exact, Flags, frozen, scale_of, to_ticks

OpenTime = Callable[[int, Exact], Exact]  # how long a machine has been open between a past time and time zero


class Status(Enum):
    OPEN = "open"
    RUNNING = "running"
    PAUSED = "paused"  # it was begun, and is off its machine
    FINISHED = "finished"
    CANCELED = "canceled"
    HELD = "on hold"  # and so is all of its job


CLOSED = (Status.FINISHED, Status.CANCELED, Status.HELD)  # such work leaves the plan


class Report(NamedTuple):
    """About one operation. Times are in the shop's unit, and those in the past are below zero."""

    status: Status | None = None
    machine: int = -1
    operator: int = -1
    start: Exact | None = None
    end: Exact | None = None
    done: Exact | None = None  # as a share of the whole
    remaining: Exact | None = None
    mode: int = -1  # among its options, if that is known

    @property
    def state(self) -> Status:
        """The status, or what the other facts show where it says nothing or lags behind them."""
        if self.status is not None and self.status in CLOSED:
            return self.status
        has_ended = self.end is not None and self.status in (None, Status.OPEN)
        is_complete = self.remaining == 0 if self.remaining is not None else self.done is not None and self.done >= 1
        if (has_ended and not self.remaining) or (is_complete and self.status is not Status.RUNNING):
            return Status.FINISHED
        if self.status in (Status.RUNNING, Status.PAUSED):
            return self.status
        if self.end is None and (self.start is not None or (self.done and self.status is None)):
            return Status.RUNNING
        return Status.PAUSED if self.done or self.end is not None else Status.OPEN


def with_progress(
    shop: Shop,
    reports: Mapping[int, Report],
    open_time: OpenTime,
    notices: Notices,
    others: Iterable[tuple[Report, Label]] = (),
    open_work: Sequence[int] = (),
) -> Shop:
    """By operation of the shop as it is listed. Neither shop is checked.

    `others` are about work that the shop no longer has, each with its family. They show what a machine ran last.
    `open_work` has further operations of which the floor says only that they have not begun.
    """
    if shop.has_routes:
        shop, reports, open_work = _on_begun_routes(shop, reports, open_work)
    progress = _Progress(shop, reports, notices)
    progress.leave_out(open_work)
    shop = replace(shop, materials=shop.materials.having_taken(progress.flags(Status.RUNNING, Status.PAUSED)))
    running = Running(progress.running())
    shop = progress.with_releases(with_rests(shop, progress.rests(open_time, running)))
    shop = progress.with_latest_starts(shop)
    precedence = shop.precedence.bypassing(shop.listed, progress.is_bypassed)
    shop = progress.with_steps_ahead(replace(shop, precedence=precedence, running=running.rescaled(shop.scale)))
    current = progress.current_families(running.ops, others)
    shop = shop.subset(progress.stays[shop.listed.operation])
    steps = set(map(shop.listed.step, range(shop.listed.n_operations))) if shop.details.whole_runs else set()
    whole_runs = {step: run for step, run in shop.details.whole_runs.items() if step in steps} | progress.whole_runs
    shop = replace(
        shop, details=replace(shop.details, whole_runs=whole_runs, has_progress=True, departures=Departures())
    )
    return shop.reassembled(shop.listed, {"current_family": current} if current else {})


def has_begun(shop: Shop, reports: Mapping[int, Report]) -> Flags:
    """By operation."""
    ops = [op for op, report in reports.items() if report.state in (Status.RUNNING, Status.PAUSED, Status.FINISHED)]
    return np.isin(np.arange(shop.listed.n_operations), [*ops, *shop.running.ops])


def _on_begun_routes(
    shop: Shop, reports: Mapping[int, Report], open_work: Sequence[int]
) -> tuple[Shop, dict[int, Report], list[int]]:
    """A job that has begun stays on its route. One that is on hold is so on all of them."""
    begun, routing = has_begun(shop, reports), shop.listed
    is_kept = in_routes_of(shop, begun)
    number = (is_kept.cumsum() - 1).tolist()
    kept = {number[op]: report for op, report in reports.items() if is_kept[op]}
    for op in (op for op, report in reports.items() if report.status is Status.HELD and not is_kept[op]):
        kept[number[routing.last_operation[routing.job[op]]]] = reports[op]
    return with_routes(shop, begun), kept, [number[op] for op in open_work if is_kept[op]]


def unreported_error(shop: Shop, is_unclear: Flags, started: Flags, is_reported: Flags) -> InputError:
    """The question about work that a started step follows, and that is not known to be finished or begun."""
    routing, precedence, ops = shop.listed, shop.precedence, np.flatnonzero(is_unclear).tolist()
    later = reached(precedence.before, precedence.after, np.arange(len(started)) == ops[0]) & started
    state = "is reported open" if is_reported[ops[0]] else "has no report"
    others = f". The same goes for {listing([routing.name(op) for op in ops[1:21]], 20)}" if ops[1:] else ""
    return InputError(
        f"{routing.name(ops[0])} {state}, and {routing.name(int(later.argmax()))}, which follows it, has started; "
        f"report it as finished if it is done, or as paused if it is still to be done{others}"
    )


class _Progress:
    def __init__(self, shop: Shop, reports: Mapping[int, Report], notices: Notices) -> None:
        self.shop, self.routing, self.notices = shop, shop.listed, notices
        was_running = {op: Report(Status.RUNNING, *where) for op, where in shop.running.ops.items()}
        self.reports = was_running | dict(reports)
        self.states = {op: report.state for op, report in self.reports.items()}
        self.blockers = self._blockers()
        self.states |= dict.fromkeys(self.blockers, Status.RUNNING)
        self.reports |= {op: self.reports[op]._replace(remaining=0) for op in self.blockers}
        self.whole_runs: dict[Step, Exact] = {}
        self.starved: list[int] = []  # reported running, while a step that they follow is not
        self.stays, self.is_canceled = np.ones(self.routing.n_operations, bool), self.flags(Status.CANCELED)

    def having(self, *states: Status) -> list[int]:
        return [op for op, state in self.states.items() if state in states]

    def flags(self, *states: Status) -> Flags:
        flags = np.zeros(self.routing.n_operations, bool)
        flags[self.having(*states)] = True
        return flags

    def names(self, ops: Iterable[int]) -> str:
        return listing(["{} {}".format(*self.routing.step(op)) for op in ops])

    def machine(self, op: int) -> int:
        """That it was reported on, or its only one, or -1."""
        machines, reported = (
            set(self.routing.machine[self.routing.options_of(op)].tolist()),
            self.reports.get(op, Report()),
        )
        return reported.machine if reported.machine >= 0 or len(machines) > 1 else machines.pop()

    # What leaves the plan

    def _blockers(self) -> list[int]:
        """The finished operations whose lots are still on their machines. They stay, as running work with none left."""
        precedence, finished = self.shop.precedence, self.flags(Status.FINISHED)
        if not (is_blocking := finished & self.shop.handover.is_blocking).any():
            return []
        begun = finished | self.flags(Status.RUNNING, Status.PAUSED)
        is_past = begun | reached(precedence.after, precedence.before, begun) | self.flags(Status.CANCELED)
        is_going_on = self.shop.handover.is_tank[precedence.before] & (begun & ~finished)[precedence.after]
        is_blocking &= np.isin(np.arange(len(begun)), precedence.before[~is_past[precedence.after] | is_going_on])

        def recency(op: int) -> tuple[bool, Exact, bool]:
            return not finished[op], self.reports[op].end or 0, is_blocking[op]

        last = {self.machine(op): op for op in sorted(self.having(Status.FINISHED, Status.RUNNING), key=recency)}
        is_known = np.append(~self.shop.sharing.is_shared, False)  # by machine, and for one that is not named
        blockers = [op for machine, op in last.items() if is_blocking[op] and is_known[machine]]
        if blockers:
            self.notices.note(f"finished, and still holding the machine for the next step: {self.names(blockers)}")
        if gone := sorted(set(np.flatnonzero(is_blocking).tolist()).difference(blockers)):
            self.notices.doubt(f"finished, and taken to be off the machine that it blocks: {self.names(gone)}")
        return blockers

    def _passed(self, started: Flags, open_work: Sequence[int]) -> Flags:
        """The steps of which there is no report, though a later one of their job has started. They count as finished.

        Any other work that a started step follows must be reported to have work left, or it is asked about.
        """
        routing, precedence = self.routing, self.shop.precedence
        is_behind = reached(precedence.after, precedence.before, started)
        has_work_left, is_reported = self.flags(Status.RUNNING, Status.PAUSED), self.flags(*Status)
        is_reported[list(open_work)] = True
        for op in np.flatnonzero(is_behind).tolist():
            if (report := self.reports.get(op)) and report.status is None:
                has_work_left[op] |= bool(report.remaining)
            elif not is_reported[op]:  # it may have been reported on an earlier day
                has_work_left[op] = (
                    routing.step(op) in self.shop.details.whole_runs or not self.shop.handover.transfer[op, 0]
                )
        inside = routing.job[precedence.before] == routing.job[precedence.after]
        passed = reached(precedence.after[inside], precedence.before[inside], started) & ~is_reported & ~has_work_left
        is_held = routing.latest(self.flags(Status.HELD))[routing.job]
        if (is_unclear := is_behind & ~(passed | has_work_left | is_held | self.flags(*CLOSED))).any():
            raise unreported_error(self.shop, is_unclear, started, is_reported)
        return np.asarray(passed)

    def leave_out(self, open_work: Sequence[int]) -> None:
        routing, precedence, notices = self.routing, self.shop.precedence, self.notices
        finished, begun = self.flags(Status.FINISHED), self.flags(Status.RUNNING, Status.PAUSED)
        passed = self._passed(finished | begun, open_work)
        self.stays &= ~(finished | self.is_canceled | passed)
        # What follows finished work must still wait for an earlier step that has work left.
        is_overtaken = self.stays[precedence.before] & (finished | passed)[precedence.after]
        self.is_bypassed = ~self.stays if is_overtaken.any() else self.is_canceled
        for flags, what in ((finished, "finished"), (self.is_canceled, "canceled")):
            if count := int(flags.sum()):
                notices.note(
                    f"left out: {count:,} {'operations that are' if count > 1 else 'operation that is'} {what}"
                )
        if passed.any():
            notices.note(f"taken to be finished, since a later step has started: {self.names(np.flatnonzero(passed))}")
        if (held := routing.latest(self.flags(Status.HELD))[routing.job] & self.stays).any():
            waiting = reached(precedence.before, precedence.after, held) & self.stays & ~held
            for flags, why in ((held, "on hold"), (waiting, "waiting for an order on hold")):
                if jobs := [routing.job_labels[job] for job in np.unique(routing.job[flags])]:
                    notices.doubt(f"left out: job{'s' if len(jobs) > 1 else ''} {listing(jobs)}, {why}")
            self.stays &= ~(held | routing.latest(waiting)[routing.job])
        if not self.stays.any():
            raise InputError("every operation is finished, canceled or on hold, so there is nothing to plan")

    # What is left of the work that has begun

    def rests(self, open_time: OpenTime, running: Running) -> dict[int, Rest]:
        rests, overdue = {}, []
        for op, report in self.reports.items():
            if not self.stays[op]:
                continue
            state, machine = self.states[op], self.machine(op)
            option = listed_option(self.routing, op, machine, report.operator, report.mode)
            duration, run = Fraction(int(self.routing.duration[option]), self.shop.scale), run_time(self.shop, option)
            whole = self.whole_runs.setdefault(
                self.routing.step(op), self.shop.details.whole_runs.get(self.routing.step(op), run)
            )
            if state is Status.OPEN:  # a remaining time may be no more than the duration again
                if report.remaining is not None and report.remaining not in (duration, run):
                    rests[op] = Rest(option, report.remaining)
                continue
            if report.remaining is not None:
                time = report.remaining
            elif report.done:
                time = rounded_up(self.shop, whole * max(1 - report.done, 0))
            elif report.start is not None and state is Status.RUNNING and report.done is None:
                time = duration - min(open_time(int(self.routing.machine[option]), report.start), duration)
                overdue += [op] * (time == 0)
            else:
                time = run
            is_set_up = op in running.ops or op in self.starved
            rests[op] = Rest(
                option, time, Running(self.whereabouts([op])).machines(self.routing, op) if is_set_up else ()
            )
        still_baking = {
            self.machine(op) for op in running.ops if rests[op].time and self.shop.sharing.is_oven[self.machine(op)]
        }
        overdue = [op for op in overdue if self.machine(op) not in still_baking]  # a load ends with its longest
        if overdue:
            self.notices.doubt(
                f"running over the standard time, and taken to end now: {self.names(overdue)}; "
                "if that is wrong, give the remaining time or the quantity done"
            )
        return rests

    def whereabouts(self, ops: Iterable[int]) -> dict[int, Whereabouts]:
        return {op: Whereabouts(self.machine(op), self.reports[op].operator) for op in ops}

    def running(self) -> dict[int, Whereabouts]:
        """A machine that is reported with several is running the one that started last."""
        ops = [op for op in self.having(Status.RUNNING) if self.stays[op]]
        reported = Running(self.whereabouts(ops))
        choices = {op: reported.machines(self.routing, op) for op in ops}
        for op in ops:
            if choices[op][0] not in self.routing.machine[self.routing.options_of(op)]:
                where = self.routing.resource_name(choices.pop(op)[0])
                self.notices.doubt(
                    f"{self.names([op])} is running on {where}, outside its routing; the rest keeps to that"
                )

        def priority(op: int) -> tuple[bool, bool, Exact]:
            return len(choices[op]) > 1, self.reports[op].start is None, -(self.reports[op].start or 0)

        placed = one_machine_each(
            {op: choices[op] for op in sorted(choices, key=priority)}, self.shop.sharing.is_shared
        )
        if crowded := [op for op in choices if op not in placed]:
            self.notices.doubt(
                f"taken to be interrupted, since other work is running on the machine: {self.names(crowded)}"
            )
        if unknown := [op for op in placed if len(choices[op]) > 1]:
            self.notices.doubt(
                f"running on a machine that is not named: {self.names(unknown)}; the old plan's is taken, or else any"
            )
        running = Running({op: reported.ops[op] for op in sorted(placed)})
        able = running.not_down(self.routing, self.shop.calendar, self.shop.sharing)
        if broken := [op for op in placed if op not in able]:
            self.notices.note(f"running on a machine that is down, and free to go on elsewhere: {self.names(broken)}")
        stands, precedence = self.stays.copy(), self.shop.precedence
        stands[list(able)] = False
        is_starved = reached(precedence.before, precedence.after, stands)
        self.starved = [op for op in placed if is_starved[op]]
        if self.starved:
            self.notices.doubt(f"planned as interrupted, since a step that feeds it is: {self.names(self.starved)}")
        return {op: where for op, where in running.ops.items() if not is_starved[op]}

    def with_steps_ahead(self, shop: Shop) -> Shop:
        """A step that has begun before an earlier one has ended need not wait for that, but ends no sooner.

        Between two that are running, that goes without saying. Otherwise the earlier one gets an overlap with a share
        of zero, if all that follows it has begun.
        """
        before, after, begun = shop.precedence.before, shop.precedence.after, self.flags(Status.RUNNING, Status.PAUSED)
        arcs = self.stays[before] & self.stays[after]
        if not (is_ahead := arcs & begun[after] & ~shop.handover.overlaps[before]).any():
            return shop
        self.notices.note(
            f"begun ahead of an earlier step, and ending no sooner: {self.names(np.unique(after[is_ahead]))}"
        )
        transfer = shop.handover.transfer.copy()
        overtaken = before[is_ahead & ~np.isin(after, list(shop.running.ops))]
        transfer[np.setdiff1d(overtaken, before[arcs & ~is_ahead])] = 0, 1
        return replace(shop, handover=replace(shop.handover, transfer=frozen(transfer)))

    # What finished work leaves behind

    def handovers(self) -> Iterator[tuple[int, int, Exact]]:
        """From each operation that is over to one that stays, with the actual end, or else time zero."""
        precedence, is_over = self.shop.precedence, ~self.stays
        is_over[self.blockers], sources = True, precedence.sources(self.is_canceled)
        for arc in np.flatnonzero(is_over[precedence.before] & self.stays[precedence.after]).tolist():
            first = int(precedence.before[arc])
            for before in filter(is_over.__getitem__, sources.get(first, [first])):
                yield before, int(precedence.after[arc]), min(self.reports.get(before, Report()).end or 0, 0)

    def with_releases(self, shop: Shop) -> Shop:
        """A wait or a transport counts from the end of the work before it. What has begun is released."""
        routing, wait, ready = shop.listed, shop.precedence.wait.copy(), dict[int, Exact]()
        for before, op, end in self.handovers() if wait.any() or shop.transport else ():
            known, goals = self.machine(before), routing.machine[routing.options_of(op)]
            origins = routing.machine[routing.options_of(before)] if known < 0 else np.array([known], np.int32)
            moving = shop.transport.between(np.repeat(origins, len(goals)), np.tile(goals, len(origins))).max()
            ready[op] = max(ready.get(op, 0), end + Fraction(int(wait[before] + moving), shop.scale))
        wait[self.blockers] = 0
        shop = replace(shop, precedence=replace(shop.precedence, wait=frozen(wait)))
        shop, begun = shop.at_scale(scale_of(ready.values())), self.flags(Status.RUNNING, Status.PAUSED)
        time, has_begun = shop.step_releases.time.copy(), routing.latest(begun | self.flags(Status.FINISHED))
        time[list(ready)] = np.maximum(time[list(ready)], to_ticks(ready.values(), shop.scale))
        shop = replace(shop, step_releases=replace(shop.step_releases, time=frozen(time * ~begun)))
        return shop.released_at(shop.orders.release * ~has_begun)

    def with_latest_starts(self, shop: Shop) -> Shop:
        """A longest wait counts from the end of the work before it. What has begun has kept it, or no longer can."""
        is_limited, begun = shop.handover.has_max_wait, self.flags(Status.RUNNING, Status.PAUSED)
        arcs = [arc for arc in self.handovers() if is_limited[arc[0]] and not begun[arc[1]]] if is_limited.any() else []
        if undated := sorted({op for op, _, _ in arcs if self.reports.get(op, Report()).end is None}):
            self.notices.doubt(
                f"finished at a time that is not given, so its longest wait counts from now: {self.names(undated)}"
            )
        shop = shop.at_scale(scale_of(end for _, _, end in arcs))
        before, after = np.array([arc[:2] for arc in arcs], np.int32).reshape(-1, 2).T
        handover = shop.handover.counting_from(before, to_ticks([end for _, _, end in arcs], shop.scale), after)
        return replace(
            shop, handover=replace(handover, latest_start=frozen(np.where(begun, NEVER, handover.latest_start)))
        )

    def current_families(self, running: Container[int], others: Iterable[tuple[Report, Label]]) -> dict[Label, Label]:
        """By machine, as the progress shows it and else as the shop had it."""
        setups, labels = self.shop.setups, self.routing.machine_labels
        if not (setups or setups.spare):
            return {}
        work = [
            (report, family, False) for report, family in others if report.state not in (Status.CANCELED, Status.HELD)
        ]
        for op in self.having(Status.FINISHED, Status.RUNNING, Status.PAUSED):
            family = setups.family_labels[setups.family[op]]
            work.append(
                (
                    self.reports[op]._replace(machine=self.machine(op)),
                    NO_FAMILY if family is None else family,
                    op in running,
                )
            )
        ran: dict[int, list[tuple[tuple[bool, bool, Exact], Label]]] = {}
        for report, name, is_running in work:
            time = report.start if report.end is None else report.end
            ran.setdefault(report.machine, []).append(((is_running, time is not None, time or 0), name))
        current, unclear = dict(setups.current), []
        for machine in ran.keys() - {-1}:
            latest = max(recency for recency, _ in ran[machine])
            families = {family for recency, family in ran[machine] if recency == latest}
            if len(families) == 1 and UNKNOWN not in families:
                current[machine] = families.pop()
            elif machine not in current:
                current[machine] = UNKNOWN
                unclear.append(labels[machine])
        if unclear:
            self.notices.doubt(
                f"the progress does not show what {listing(unclear)} ran last; unless the old plan does, "
                "the longest changeover is assumed. Give actual ends, or the current family on the machines' sheet"
            )
        return {labels[machine]: family for machine, family in current.items()}
