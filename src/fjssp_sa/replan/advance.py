"""Moving a shop forward in time, with what has been done meanwhile."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from fractions import Fraction
from functools import cache

import numpy as np

from fjssp_sa.checks import one_of
from fjssp_sa.errors import InputError, brief, located
from fjssp_sa.model.edits.conversion import on_clock
from fjssp_sa.model.edits.merging import merged
from fjssp_sa.model.edits.rests import listed_option
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.arguments import rows_of
from fjssp_sa.model.rules.hours.calendar import PERIODS, Calendar
from fjssp_sa.model.rules.materials import Receipts
from fjssp_sa.model.rules.names import Names
from fjssp_sa.model.rules.precedence import reached
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.clock import DAY, UNITS, Clock, as_date
from fjssp_sa.model.values.frames import as_records
from fjssp_sa.model.values.labels import find, index_by_text
from fjssp_sa.model.values.ticks import Exact, exact, scale_of, simplest, to_ticks
from fjssp_sa.replan.bookings import on_one_route, over_parts
from fjssp_sa.replan.old_plan import OldPlan
from fjssp_sa.replan.progress import OpenTime, Report, Status, has_begun, with_progress

_FIELDS = ("job", "operation", "status", "route", "machine", "operator", "start", "end", "done", "remaining")
_LONGEST_PAST = 400 * DAY  # seconds, for which the hours are worked out


def advance(shop: Shop, now: Exact, reports: Mapping[int, Report], notices: Notices, added: Shop | None = None) -> Shop:
    """With time zero at `now`, from which the reports' times count too, and with the jobs of another shop."""
    zero = shop.clock.date(now)
    if shop.clock.start and zero is None:
        raise InputError("the time to advance to is beyond the year 9999")
    clock = replace(shop.clock, start=zero)
    open_time = past_hours(shop.listed, shop.clock, shop.arguments(), now, reports.values())
    shop = on_clock(shop, clock, 0 if zero else now)
    return with_progress(shop if added is None else merged(shop, added), reports, open_time, notices).rescaled(1)


def past_hours(
    routing: Routing, clock: Clock, given: Mapping[str, object], now: Exact, reports: Iterable[Report]
) -> OpenTime:
    """From the keyword arguments of a shop on this clock, in which dates may lie before its time zero."""
    earliest = now + min((report.start or 0 for report in reports if report.state is Status.RUNNING), default=0)
    back = min(-min(earliest, 0), _LONGEST_PAST // UNITS[clock.unit]) if clock.start and clock.unit else 0

    @cache
    def calendar() -> Calendar:
        def moved(time: object) -> object:
            return time if isinstance(as_date(time, "a time"), date) else exact(time, "a time") + back

        periods = {
            key: [(owner, moved(start), moved(end)) for owner, start, end in rows_of(PERIODS[key], given.get(key))]
            for key in PERIODS
        }
        return Calendar.parse(
            routing,
            replace(clock, start=clock.date(-back)),
            {key: given.get(key) for key in ("shifts", "resources")} | periods,
        )

    def open_time(machine: int, since: Exact) -> Exact:
        times = [max(now + back + min(since, 0), 0), now + back]
        hours = calendar().rescaled(math.lcm(calendar().scale, scale_of(times)))
        opened = Fraction(int(np.ptp(hours.open_before(machine, to_ticks(times, hours.scale)))), hours.scale)
        return simplest(opened + max(-(now + back + since), 0))

    return open_time


def reports_of(shop: Shop, records: object, now: Exact) -> dict[int, Report]:
    """From a caller's records, whose times are on the shop's clock."""
    routing, reports = shop.listed, dict[int, Report]()
    names, statuses = Names(routing), {status.value: status for status in Status}
    resources = {"machine": index_by_text(routing.machine_labels), "operator": index_by_text(routing.operator_labels)}
    for number, record in enumerate(as_records(records, "the progress"), 1):
        with located(f"record {number} of the progress"):
            if not isinstance(record, Mapping) or not {"job", "operation"} <= record.keys() <= set(_FIELDS):
                raise InputError(
                    f"it needs a job and an operation, and may have {', '.join(_FIELDS[2:])}; it is {brief(record)}"
                )
            given = {field: value for field, value in record.items() if value is not None}
            ops = _booked(shop, names, given, resources["machine"].get(str(given.get("machine")), -1))
            if (op := ops[0]) in reports:
                raise InputError(f"{routing.name(op)} has a record already; keep one")
            machine, operator = (
                find(resources[kind], given[kind], kind, "it") if kind in given else -1 for kind in resources
            )
            start, end = (
                shop.clock.time(given[side], f"the {side}", signed=True) - now if side in given else None
                for side in ("start", "end")
            )
            if max(start or 0, end or 0) > 0:
                raise InputError("it has a time after the one to advance to; report only what has happened")
            done, remaining = (
                exact(given[field], field) if field in given else None for field in ("done", "remaining")
            )
            if done is not None and done > 2:
                raise InputError(f"done is a share of the whole, such as 0.75, not {brief(given['done'])}")
            status = statuses[one_of("the status", given["status"], statuses)] if "status" in given else None
            if start is not None and routing.step(op) in shop.details.whole_runs:  # what came before has been counted
                start = max(start, -now)
            reports |= over_parts(shop, ops, Report(status, machine, operator, start, end, done, remaining))
    return reports


def _booked(shop: Shop, names: Names, record: Mapping[str, object], machine: int) -> list[int]:
    """A record's operation, or all the parts of the step that it names."""
    if not (shop.routes or shop.splits or "route" in record):
        return [names.operation((record.get("job"), record.get("operation")), "it")]
    job, name = names.find(record.get("job"), "it")[0], str(record.get("operation"))
    ops = range(*shop.listed.first_operation[job : job + 2])
    found = [op for op in ops if name in (str(shop.listed.operation_labels[op]), str(shop.step_labels[op]))]
    return on_one_route(
        shop, job, found or [names.operation((record["job"], name), "it")], record.get("route"), machine
    )


def with_stock_booked(shop: Shop, reports: Mapping[int, Report], now: Exact) -> Shop:
    """The stock has what was delivered by a time and what finished work has made, less what begun work has taken.

    A step counts as finished if a later one of its job has begun. What had to be bought for that work is used up.
    """
    if not shop.materials:
        return shop
    listed, before, after = shop.listed, shop.precedence.before, shop.precedence.after
    begun, inside = has_begun(shop, reports), listed.job[before] == listed.job[after]
    finished = reached(after[inside], before[inside], begun) & ~np.isin(np.arange(len(begun)), list(reports))
    finished[[op for op, report in reports.items() if report.state is Status.FINISHED]] = True
    option, ended = listed.first_option[:-1].copy(), dict.fromkeys(np.flatnonzero(finished).tolist(), now)
    for op, report in reports.items():
        option[op] = listed_option(listed, op, report.machine, report.operator, report.mode)
        ended |= {op: now + report.end} if op in ended and report.end is not None else {}
    shop = shop.at_scale(scale_of([now, *ended.values()]))
    flows, end = shop.flows.of_options(option), np.zeros(len(begun), np.int64)
    end[list(ended)] = to_ticks(ended.values(), shop.scale)
    made = flows.only(finished[flows.op] & (flows.given > 0))
    materials = shop.materials.having_taken(begun | finished).having_given(finished)
    materials = materials.with_receipts(made.material, (end + shop.precedence.wait)[made.op], made.given)
    left = materials.supply(time := int(now * shop.scale)) - flows.totals(flows.taken * (begun | finished)[flows.op])
    coming = Receipts._make(column[materials.receipts.time > time] for column in materials.receipts)
    return replace(shop, materials=replace(materials, stock=left.clip(min=0), receipts=coming))


def as_planned(shop: Shop, old: OldPlan, now: Exact) -> dict[int, Report]:
    """What the floor would report if it had kept to the plan."""
    entries, reports = old.entries, {}
    fine = shop.rescaled(math.lcm(entries.scale, scale_of([now])))
    for op in np.flatnonzero((old.row >= 0) & old.starts_before(now)[old.row]).tolist():
        start, end = (entries.time(times[old.row[op]]) for times in (entries.start, entries.end))
        report = Report(None, max(int(old.machine[op]), -1), max(int(old.operator[op]), -1), start - now)
        if old.option[op] >= 0:
            report = report._replace(mode=int(shop.listed_option[old.option[op]] - shop.listed.first_option[op]))
        if end <= now:
            report = report._replace(end=end - now)
        elif start >= 0 and (option := old.option[op]) >= 0:  # its operator's hours count too
            worked = np.ptp(
                fine.stations.calendar.open_before(int(fine.station[option]), to_ticks([start, now], fine.scale))
            )
            left = Fraction(max(int(fine.routing.duration[option] - worked), 0), fine.scale)
            report = report._replace(status=Status.RUNNING, remaining=simplest(left))
        reports[op] = report
    return reports
