"""What the floor reports at time zero, and the shop that is left to plan once it has been taken in."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import replace
from enum import Enum
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from fjssp_sa.errors import InputError, listing
from fjssp_sa.model.amending import Rest, listed_option, rounded_up, run_time, with_rests
from fjssp_sa.model.constraints.orders import NEVER
from fjssp_sa.model.constraints.precedence import reached
from fjssp_sa.model.constraints.running import Running, Whereabouts, one_machine_each
from fjssp_sa.model.constraints.setups import NO_FAMILY, UNKNOWN
from fjssp_sa.model.labels import Label, Step
from fjssp_sa.model.notices import Gravity, Notices
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.ticks import Exact, Flags, frozen, scale_of, to_ticks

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
) -> Shop:
    """By operation of the shop as it is listed. Neither shop is checked.

    `others` are about work that the shop no longer has, each with its family. They show what a machine ran last.
    """
    progress = _Progress(shop, reports, notices)
    progress.leave_out()
    running = Running(progress.running())
    shop = progress.with_releases(with_rests(shop, progress.rests(open_time, running)))
    shop = progress.with_latest_starts(shop)
    shop = replace(
        shop,
        precedence=shop.precedence.bypassing(shop.listed, progress.is_canceled),
        running=running.rescaled(shop.scale),
    )
    current = progress.current_families(running.ops, others)
    shop = shop.subset(progress.stays[shop.listed.operation])
    steps = set(map(shop.listed.step, range(shop.listed.n_operations))) if shop.details.whole_runs else set()
    whole_runs = {step: run for step, run in shop.details.whole_runs.items() if step in steps} | progress.whole_runs
    shop = replace(shop, details=replace(shop.details, whole_runs=whole_runs, has_progress=True))
    return shop.reassembled(shop.listed, {"current_family": current} if current else {})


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
        is_blocking &= np.isin(np.arange(len(begun)), precedence.before[~is_past[precedence.after]])

        def recency(op: int) -> tuple[bool, Exact, bool]:
            return not finished[op], self.reports[op].end or 0, is_blocking[op]

        last = {self.machine(op): op for op in sorted(self.having(Status.FINISHED, Status.RUNNING), key=recency)}
        is_known = np.append(~self.shop.sharing.is_shared, False)  # by machine, and for one that is not named
        blockers = [op for machine, op in last.items() if is_blocking[op] and is_known[machine]]
        if blockers:
            self.notices.note(f"finished, and blocking the machine until the next step starts: {self.names(blockers)}")
        if gone := sorted(set(np.flatnonzero(is_blocking).tolist()).difference(blockers)):
            self.notices.doubt(f"finished, and taken to be off the machine that it blocks: {self.names(gone)}")
        return blockers

    def leave_out(self) -> None:
        routing, precedence, notices = self.routing, self.shop.precedence, self.notices
        finished, begun = self.flags(Status.FINISHED), self.flags(Status.RUNNING, Status.PAUSED)
        passed = reached(precedence.after, precedence.before, finished | begun)
        if (is_ahead := passed & begun & self.shop.handover.overlaps).any():  # it may go on beside its successor
            passed &= ~is_ahead | reached(precedence.after, precedence.before, finished | (passed & ~is_ahead))
        passed &= ~finished & ~self.is_canceled
        self.stays &= ~(finished | self.is_canceled | passed)
        for flags, what in ((finished, "finished"), (self.is_canceled, "canceled")):
            if count := int(flags.sum()):
                notices.note(
                    f"left out: {count:,} operation{'s' * (count > 1)} that {'are' if count > 1 else 'is'} {what}"
                )
        for flags, gravity in ((passed & ~begun, Gravity.NOTE), (passed & begun, Gravity.DOUBT)):
            if flags.any():
                notices.add(
                    f"taken to be finished, since a later step has started: {self.names(np.flatnonzero(flags))}",
                    gravity,
                )
        if (held := routing.latest(self.flags(Status.HELD))[routing.job] & self.stays).any():
            waiting = reached(precedence.before, precedence.after, held) & self.stays & ~held
            for flags, why in ((held, "on hold"), (waiting, "waiting for an order on hold")):
                if jobs := [routing.job_labels[job] for job in np.unique(routing.job[flags])]:
                    notices.doubt(f"left out: job{'s' * (len(jobs) > 1)} {listing(jobs)}, {why}")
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
            option = listed_option(self.routing, op, machine, report.operator)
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
            rests[op] = Rest(option, time, running.machines(self.routing, op) if op in running.ops else ())
        if overdue:
            self.notices.doubt(
                f"running over the standard time, and taken to end now: {self.names(overdue)}; "
                "if that is wrong, give the remaining time or the quantity done"
            )
        return rests

    def running(self) -> dict[int, Whereabouts]:
        """A machine that is reported with several is running the one that started last."""
        ops = [op for op in self.having(Status.RUNNING) if self.stays[op]]
        reported = Running({op: Whereabouts(self.machine(op), self.reports[op].operator) for op in ops})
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
        if broken := [op for op in placed if all(self.shop.calendar.is_down(machine, 0) for machine in choices[op])]:
            self.notices.note(f"running on a machine that is down, and free to go on elsewhere: {self.names(broken)}")
        stands, precedence = self.stays.copy(), self.shop.precedence
        stands[list(placed.keys() - set(broken))] = False
        is_starved = reached(precedence.before, precedence.after, stands & self.shop.handover.overlaps)
        if starved := [op for op in placed if is_starved[op]]:
            self.notices.doubt(f"taken to be interrupted, since the step that feeds it is: {self.names(starved)}")
        return {op: reported.ops[op] for op in sorted(placed.keys() - set(starved))}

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
