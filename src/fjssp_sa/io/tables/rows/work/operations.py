"""A long table of operations as a routing, and what it says about each job."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.cells.sheet import text_of
from fjssp_sa.io.tables.columns.kinds import IDENTITY, JOB_FACTS, JOB_PREDECESSOR, TIMES
from fjssp_sa.io.tables.rows.floor.bookings import Booking, closed_rows, has_progress
from fjssp_sa.io.tables.rows.resources.machines import Park
from fjssp_sa.io.tables.rows.resources.staff import Staff
from fjssp_sa.io.tables.rows.work.doubts import ask_about_missing_names
from fjssp_sa.io.tables.rows.work.durations import durations_of
from fjssp_sa.io.tables.rows.work.handovers import read_handovers
from fjssp_sa.io.tables.rows.work.jobs import Jobs, refuse_look_alikes
from fjssp_sa.io.tables.rows.work.links import read_predecessors, read_waits, references_in
from fjssp_sa.io.tables.rows.work.lots import read_lots
from fjssp_sa.io.tables.rows.work.options import Offered
from fjssp_sa.io.tables.rows.work.orders import spread
from fjssp_sa.io.tables.rows.work.routings import Routings, with_routings_named
from fjssp_sa.io.tables.rows.work.step_facts import StepRows
from fjssp_sa.io.tables.rows.work.steps import Steps
from fjssp_sa.io.tables.rows.work.weights import read_priorities, read_weights
from fjssp_sa.io.tables.values.moments import BLANK, Moments
from fjssp_sa.io.tables.values.names import as_labels, names_of, refuse_errors
from fjssp_sa.io.tables.values.numbers import Notation, is_number
from fjssp_sa.io.tables.values.table import Column, Table, agreed, grouped, shorten
from fjssp_sa.io.tables.values.timing import Timing
from fjssp_sa.model.details import Details
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Topic
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.orders import Scaled
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.ticks import Flags, Indices

_OWN_TITLES = ("job", "operation", "machine", "duration")


class Operations(NamedTuple):
    routing: Routing
    dates: dict[str, Moments]  # by job, the releases and the due dates
    given: dict[str, object]  # the other facts, under the keywords of `Instance`
    families: list[str]
    step_releases: list[tuple[Indices, Moments]]  # some operations, and theirs
    bookings: dict[int, list[Booking]]  # by operation
    details: Details
    rows: StepRows

    def first_release(self) -> datetime | None:
        releases = [self.dates.get("release"), *(moments for _, moments in self.step_releases)]
        return min(filter(None, (moments and moments.earliest_date() for moments in releases)), default=None)

    def dates_on(self, clock: Clock) -> dict[str, object]:
        """As keywords of `Instance`."""
        by_step = {
            self.routing.step(op): moment
            for ops, moments in self.step_releases
            for op, moment in zip(ops.tolist(), moments.values(), strict=True)
        }
        by_job = {role: moments.on(clock, are_due=role != "release") for role, moments in self.dates.items()}
        return {**by_job, "step_release": by_step}


def read_operations(
    table: Table,
    park: Park,
    staff: Staff,
    timing: Timing,
    *,
    layout: str,
    literal: bool,
    machines: Sequence[str] = (),
    closed: Iterable[str] = (),
) -> Operations:
    """With `literal` the user has named the layout, and names are not second-guessed.

    `machines` gives their order. The `closed` orders need no rows here to be named as predecessors.
    """
    notices, notation = timing.notices, table.notation(*TIMES, *JOB_FACTS, "quantity", "wait", "max wait")
    remedy = None if literal else f"spell them alike, or read the table as it stands with --format {layout}"
    if not literal and (literal := _is_our_export(table)):
        _review_errors(table, notices)
    table = _without_remarks(table, notices)
    if not literal:
        ask_about_missing_names(table, notices)
    jobs = Jobs.of(table, notices, literal=literal, remedy=remedy)
    table, is_kept = with_routings_named(table, jobs, _is_step(table))
    table, jobs = table.take(is_kept), jobs._replace(of_row=jobs.of_row[is_kept])
    if (is_step := _is_step(table)).all():
        steps_table, step_jobs = table, jobs
    else:  # some rows only head a job
        steps_table, step_jobs = table.take(is_step), jobs._replace(of_row=jobs.of_row[is_step])
    routings = Routings.of(steps_table, step_jobs)
    steps = Steps.of(steps_table, routings.as_jobs, notices, literal=literal, remedy=remedy)
    labels, routes = routings.members(steps, step_jobs)
    steps = steps._replace(labels=labels)
    offers, offer = park.eligible(steps_table, literal=literal)
    counted = _filled_by_job(_filled_by_job(table, jobs, "quantity"), jobs, "volume").take(is_step)
    options = Offered.of(steps, offers, offer)
    options = options.staffed(
        *staff.eligible(steps_table, "operator", literal=literal), staff.skills(park, options.names)
    )
    durations = durations_of(_with_idle_times(counted), step_jobs, options, park, timing, notation)
    if (kept := options.distinct(steps_table, durations.total, notices)) is not None:
        options, durations = options.take(kept), durations.take(kept)
    setters: list[str | None] = []
    if "setter" in table.columns:
        options, kept, setters = options.with_setters(*staff.eligible(steps_table, "setter", literal=literal))
        durations = durations.take(kept)
    if remedy:
        options.refuse_look_alikes(steps_table, remedy)
    routing = options.routing(step_jobs, steps, durations.total, machines)

    dates: dict[str, Moments] = {}
    rows, step_releases = StepRows(counted, steps, routing, options.row), []
    is_later = np.zeros(len(table), bool)
    is_later[is_step] = steps.of_row > routing.first_operation[step_jobs.of_row]
    for role in ("release", "due", "deadline"):
        if role in table.columns:
            kinds, numbers, stamps = moments = timing.moments(table, role, notation)
            is_jobs = (kinds != BLANK) & ~(is_later & (role == "release"))
            dates[role] = moments.take(jobs.rows_with(table, role, is_jobs, kinds, numbers.numerators, stamps))
            if role == "release" and (own := moments.differs(dates[role].take(jobs.of_row))).any():
                step_releases.append(
                    rows.moments(moments.take(np.flatnonzero(is_step).astype(np.int32)), own[is_step], role)
                )
                notices.note(f"{table.place(own)}: a release on a later step holds up that step alone")
    if "ready" in table.columns:
        step_releases.append(
            rows.moments(timing.moments(counted, "ready", notation), ~counted.blank("ready"), "release")
        )
    given: dict[str, object] = {"route": routes}
    if table.columns.keys() & {"max splits", "setter", "attendance"}:
        given |= read_lots(rows, durations, setters, notices)
    if "priority" in table.columns:
        given["weight"] = read_priorities(table, jobs, notices)
    elif "weight" in table.columns:
        given["weight"] = read_weights(table, jobs, timing, notation)
    if "earliness" in table.columns:
        given["earliness"] = read_weights(table, jobs, timing, notation, "earliness")
    if "cost" in table.columns:
        given["cost"] = rows.costs()
    given |= read_handovers(rows, timing, notation)
    if "hold" in table.columns:
        given["hold"] = _holds(table, jobs, timing, notation)
    if "pause" in table.columns:
        given |= rows.pausing()
    if "wait" in table.columns:
        given["wait"] = read_waits(steps_table, steps, routing, timing, notation)
    if not table.blank("predecessor", JOB_PREDECESSOR, "parent order").all():
        first_rows = np.flatnonzero(is_step)[steps.first_row].astype(np.int32)
        references = references_in(table, first_rows, routing, routes, closed)
        given["after"] = read_predecessors(table, is_step, jobs, steps, references, notices)
    families = []
    if "family" in table.columns and not table.columns["family"].blank.all():
        column = as_labels(table.columns["family"], "the family", literal=literal)
        if remedy:
            refuse_look_alikes(column, "families", remedy)
        given["family"] = _families(table, column, jobs, is_step, steps, routing)
        families = list(filter(None, names_of(column)))
    notation.report(notices)
    bookings = {}
    if has_progress(table):
        bookings = rows._replace(table=_with_job_status(table, counted, jobs, is_step)).bookings(timing)
    details = rows.details(durations.setup_share, table.notation("quantity"))
    return Operations(routing, dates, given, families, step_releases, bookings, details, rows)


def _holds(table: Table, jobs: Jobs, timing: Timing, notation: Notation) -> Scaled:
    holds = timing.lengths_in(table, "hold", notation, "hold").values
    rows = jobs.rows_with(table, "hold", holds.numerators > 0, holds.numerators)
    return holds.take(rows).scaled(rows >= 0)


def _with_idle_times(table: Table) -> Table:
    """Work that leaves the plan needs no duration and no quantity."""
    for role in table.columns.keys() & {"duration", "piece", "quantity"} if has_progress(table) else ():
        if (column := table.columns[role]).blank.any() and (idle := column.blank & closed_rows(table)).any():
            zeros = table.constant("0")
            table = table.with_columns(**{role: column.mixed(zeros, idle)})
    return table


def _with_job_status(table: Table, steps: Table, jobs: Jobs, is_step: Flags) -> Table:
    """The steps' rows. A status on a row that only heads a job is the order's, and one row of an order is enough."""
    column = table.columns.get("order status") or (None if is_step.all() else table.columns.get("status"))
    if column is None:
        return steps
    given = ~column.blank & (~is_step | ("order status" in table.columns))
    source = agreed(jobs.of_row, np.where(given, np.arange(len(table), dtype=np.int32), -1), len(jobs.labels))[0]
    return steps.with_columns(**{"order status": spread(column, source[jobs.of_row][is_step])})


def _is_our_export(table: Table) -> bool:
    """Earlier releases wrote any name unguarded. Their files have our titles, and a row for each option."""
    is_ours = set(_OWN_TITLES) <= set(table.columns) and all(
        column.title.text == role for role, column in table.columns.items()
    )
    if not is_ours or table.header_number != 1:
        return False
    return len(grouped(table.columns["job"].codes, table.columns["operation"].codes)[1]) < len(table)


def _review_errors(table: Table, notices: Notices) -> None:
    """In what looks like an export of ours, #N/A may be somebody's name for a job or a machine. #REF! is not."""
    for role in ("job", "operation", "machine", "family", "operator"):
        if column := table.columns.get(role):
            if table.sheet.has_crlf and "#N/A" in column.cells:
                notices.note(f"{table.place(column.where('#N/A'.__eq__))}: #N/A was read as the {role}'s name")
                column = column.with_cells(["" if cell == "#N/A" else cell for cell in column.cells])
            refuse_errors(column, f"the {role}")


def _is_step(table: Table) -> Flags:
    return ~table.blank("operation", "sequence", "machine", "center", "duration", "piece", "setup")


def _without_remarks(table: Table, notices: Notices) -> Table:
    """Leave out jobs that have no operations, as footers are, and text that is merged across the whole table."""
    keys = [table.columns[role] for role in IDENTITY if role in table.columns]
    is_step, machines = _is_step(table), table.columns["machine"]
    times = table.columns.get("piece") or table.columns["duration"]
    if merged := {
        cell
        for cell in set(machines.cells).intersection(times.cells) - {""}
        if isinstance(cell, str) and not is_number(cell)
    }:
        is_step &= ~(
            times.where(merged.__contains__) & machines.where(merged.__contains__) & keys[0].where(merged.__contains__)
        )
    if not is_step.any():
        raise InputError(f"{table.place()}: there are no rows below the header")
    if is_step.all():
        return table
    job = grouped(*(column.codes for column in keys))[0]
    empty = ~np.isin(job, job[is_step])
    if empty.any():
        name = shorten(text_of(keys[0].cells[keys[0].codes[empty.argmax()]]))
        if empty.argmax() > np.flatnonzero(is_step)[-1] and table.blank(*JOB_FACTS, "quantity")[empty].all():
            notices.note(f"left out: {table.place(empty)} ({name}), a footer")
        else:
            notices.confirm(Topic.NO_OPERATIONS, table.place(empty), f"{name} was left out, for want of operations")
    return table.take(~empty)


def _filled_by_job(table: Table, jobs: Jobs, role: str) -> Table:
    """A blank is the value on the first row of its job that has one."""
    column = table.columns.get(role)
    if column is None or not column.blank.any():
        return table
    filled = np.where(column.blank, -1, np.arange(len(table))).astype(np.int32)
    source = agreed(jobs.of_row, filled, len(jobs.labels))[0][jobs.of_row]
    return table.with_columns(**{role: column.filled_from(np.where(source < 0, np.arange(len(table)), source))})


def _families(table: Table, column: Column, jobs: Jobs, is_step: Flags, steps: Steps, routing: Routing) -> list[object]:
    """A job that names a single family has it throughout."""
    codes, names = np.where(column.blank, -1, column.codes), [*names_of(column), None]
    by_step, conflicts = agreed(steps.of_row, codes[is_step], len(steps.labels))
    for row in conflicts[:1]:
        raise table.take(is_step).error(row, f"{routing.name(steps.of_row[row])} has two families; keep one")
    by_job, mixed = agreed(jobs.of_row, codes, len(jobs.labels))
    families: list[object] = [names[code] for code in by_job.tolist()]
    for job in np.unique(jobs.of_row[mixed]).tolist():
        job_codes = by_step[routing.first_operation[job] : routing.first_operation[job + 1]]
        families[job] = [names[code] for code in job_codes.tolist()]
    return families
