"""A table of shifts, and of the breaks that are taken out of them.

Shifts may run overnight, and hours may be decimal, as 14.5. Breaks may also be columns "break start" and "break end".
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

from fjssp_sa.checks import check_limit
from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.tables.cells.sheet import Cell
from fjssp_sa.io.tables.columns.breaks import is_break
from fjssp_sa.io.tables.rows.resources.owners import Owners
from fjssp_sa.io.tables.rows.sides.side_tables import SideRows, times_of_day
from fjssp_sa.io.tables.values.dates import is_date, seconds_of, time_of_day, weekdays
from fjssp_sa.io.tables.values.numbers import usable
from fjssp_sa.io.tables.values.table import Table
from fjssp_sa.io.tables.values.timing import Timing
from fjssp_sa.model.questions import Answer
from fjssp_sa.model.rules.hours.shifts import Shift, clock_text
from fjssp_sa.model.rules.rows import Owner
from fjssp_sa.model.values.clock import DAY

_LONGEST = timedelta(366)  # of a shift with dates
_MOST_BREAKS = 100  # of one machine or operator


class _Row(NamedTuple):
    row: int
    owner: Owner
    shift: Shift


def read_shifts(table: Table, owners: Owners, timing: Timing, *, days: str | None, adds_own: bool) -> SideRows:
    """A day that is listed without times is closed. A break for all machines also holds for one with its own shifts.

    The `days` are for a table that names none. With `adds_own`, a machine's own shifts add to those for all.
    """
    own_breaks = _breaks_in_columns(table)
    is_pause = table.columns["period"].where(is_break) if "period" in table.columns else [False] * len(table)
    shifts: list[_Row] = []
    breaks: dict[Owner, list[_Row]] = {}
    is_dated = any(map(is_date, table.columns["start"].cells))
    for row in _dated_rows(table, owners, timing) if is_dated else _rows(table, owners, timing, days):
        (breaks.setdefault(row.owner, []) if is_pause[row.row] else shifts).append(row)
    with_own = {row.owner for row in shifts}
    for machine in dict.fromkeys(row.owner for row in shifts if adds_own and isinstance(row.owner, str)):
        shifts += [row._replace(owner=machine) for row in shifts if row.owner is None]
    for owner, listed in breaks.items():
        check_limit(len(listed), _MOST_BREAKS, "breaks of one machine")
        if isinstance(owner, str) and owner not in with_own:
            shifts += [row._replace(owner=owner) for row in shifts if row.owner is None]
    worked = {row.owner for row in shifts}
    for owner in [owner for owner in breaks if owner not in worked and not (owner is None and worked)][:1]:
        raise table.error(breaks[owner][0].row, "this break lies in no shift; add the shift that it interrupts")

    rows: SideRows = []
    for number, owner, shift in shifts:
        pauses = [*breaks.get(owner, ()), *(breaks.get(None, ()) if isinstance(owner, str) else ())]
        try:
            parts = _without(shift, [pause.shift for pause in pauses], own_breaks[number])
            rows += [(owner, *part.texts(), None, None)[:6] for part in parts]
        except InputError as error:
            raise table.error(number, error) from None
    if breaks or any(own_breaks):
        timing.notices.note("breaks were taken out of the shifts")
    if shifts and not rows:
        raise InputError(f"{table.place()}: the breaks leave nothing of the shifts; correct their times")
    if rows:
        timing.need_zero(table.place())
    return rows


def _dated_rows(table: Table, owners: Owners, timing: Timing) -> Iterator[_Row]:
    """Each runs once, from one date and time to another."""
    starts, ends = (timing.moments_in(table, role, table.notation()) for role in ("start", "end"))
    for row, (named, start, end) in enumerate(zip(owners.of(table, timing.notices), starts, ends, strict=True)):
        if not (isinstance(start, datetime) and isinstance(end, datetime) and timedelta(0) < end - start <= _LONGEST):
            raise table.error(row, "a shift with a date needs a start and a later end, each with a date and a time")
        while start < end:
            until = min(end, start + timedelta(1))
            shift = Shift((start.weekday(),), seconds_of(start), seconds_of(until), start.date(), start.date())
            yield from (_Row(row, owner, shift) for owner in named)
            start = until


def _rows(table: Table, owners: Owners, timing: Timing, usual_days: str | None) -> Iterator[_Row]:
    starts, ends = times_of_day(table, "start"), times_of_day(table, "end")
    if "days" in table.columns:
        days = table.require("days").by_row(weekdays(table.columns["days"]))
    else:
        days = ["Mon-Sun" if "date" in table.columns else usual_days or "Mon-Sun"] * len(table)
        if "date" not in table.columns and not usual_days:
            answers = (Answer(("shift-days",), listed) for listed in ("Mon-Fri", "Mon-Sat", "Mon-Sun"))
            timing.notices.ask(table.place(), "the shifts name no days", *answers)
    on, first, last = (_dates(table, role, timing) for role in ("date", "first", "last"))
    for row, (named, worked, start, end) in enumerate(
        zip(owners.of(table, timing.notices), days, starts, ends, strict=True)
    ):
        since, until = first[row] or on[row], last[row] or on[row]
        if since and until and until < since:
            raise table.error(row, f"the shift's last date, {until}, is before its first, {since}; swap the two")
        if (start is None) != (end is None):
            raise table.error(row, "a shift needs a start and an end; fill in both")
        if start is not None and end is not None:
            shift = Shift.parse(worked, clock_text(start), clock_text(end), since, until)
            yield from (_Row(row, owner, shift) for owner in named)


def _dates(table: Table, role: str, timing: Timing) -> list[date | None]:
    days: list[date | None] = []
    for row, moment in enumerate(timing.moments_in(table, role, table.notation())):
        if not (moment is None or isinstance(moment, date)):
            raise table.error(row, f"{table.columns[role].name} must be a date, such as 2027-01-04")
        days.append(moment.date() if isinstance(moment, datetime) else moment)
    return days


def _breaks_in_columns(table: Table) -> list[list[tuple[int, int]]]:
    """By row, the times of day from and to which its shift is interrupted."""
    spans = [list(listed or ()) for listed in table.values("breaks", _spans)]
    for row, (start, end) in enumerate(
        zip(times_of_day(table, "break start"), times_of_day(table, "break end"), strict=True)
    ):
        if (start is None) != (end is None):
            raise table.error(row, "a break needs a start and an end; fill in both")
        if start is not None and end is not None:
            spans[row].append((start, end))
    return spans


def _spans(cell: Cell) -> list[tuple[int, int]]:
    """From text such as "9:00-9:15, 12:00-12:30"."""
    text = usable(cell, "the break")
    spans = [re.split("[-–—~]", span) for span in re.split("[,;\n]", text)]
    if any(len(span) != 2 for span in spans) or len(spans) > _MOST_BREAKS:
        raise InputError(f"the break, {brief(text)}, is not understood; write it like 12:00-12:30")
    return [(time_of_day(start.strip(), "the break"), time_of_day(end.strip(), "the break")) for start, end in spans]


def _without(shift: Shift, weekly: Sequence[Shift], own: Sequence[tuple[int, int]]) -> Iterator[Shift]:
    """What is left of a shift. A part that begins after midnight is a shift of the next day."""
    weekly = [pause for pause in weekly if _is_in_force(pause, shift)]
    days_by_part: dict[tuple[int, int], list[int]] = {}
    for day in shift.days:
        # Counted from the midnight before the shift. A break on a weekday that has a night shift may be of that shift.
        gaps = [(start + later * DAY, (end - start) % DAY) for start, end in own for later in (-1, 0, 1)]
        gaps += [
            (pause.start + later * DAY, (pause.end - pause.start) % DAY)
            for pause in weekly
            for later in (-1, 0, 1)
            if (day + later) % 7 in pause.days or (later == 1 and pause.days == shift.days)
        ]
        start, end = shift.start, shift.start + shift.seconds
        for gap, length in [*sorted(gap for gap in gaps if gap[1]), (end, 0)]:
            if start < min(gap, end):
                days_by_part.setdefault((start, min(gap, end)), []).append(day)
            start = max(start, gap + length)
    for (start, end), days in days_by_part.items():
        later = start // DAY
        first, last = (day and day + timedelta(later * (day < date.max)) for day in (shift.first, shift.last))
        closing = shift.end if end == shift.start + shift.seconds else end % DAY
        yield Shift(tuple(sorted((day + later) % 7 for day in days)), start % DAY, closing, first, last)


def _is_in_force(pause: Shift, shift: Shift) -> bool:
    (begins, ends), (first, last) = ((one.first or date.min, one.last or date.max) for one in (pause, shift))
    if begins > last or ends < first:
        return False
    if begins > first or ends < last:
        raise InputError("a break holds on only some dates of this shift; give the shift a row for those dates")
    return True
