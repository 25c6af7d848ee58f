"""The tables that refer to an instance's machines and operators: setups, transport, downtime and overtime."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from datetime import date, datetime
from functools import partial
from typing import cast

import numpy as np

from fjssp_sa.errors import InputError, brief, listing
from fjssp_sa.io.tables.cells.sheet import Cell, text_of
from fjssp_sa.io.tables.rows.resources.owners import Owners, machines_by_row
from fjssp_sa.io.tables.rows.sides.captions import without_unknown_machines
from fjssp_sa.io.tables.values.dates import is_date, seconds_of, time_of_day
from fjssp_sa.io.tables.values.names import essence
from fjssp_sa.io.tables.values.numbers import BLANKS, is_number, usable
from fjssp_sa.io.tables.values.table import Table, shorten
from fjssp_sa.io.tables.values.timing import Timing, at_time
from fjssp_sa.model.questions import Topic
from fjssp_sa.model.rules.rows import Owner
from fjssp_sa.model.values.clock import DAY, UNITS, Clock
from fjssp_sa.model.values.labels import Label, Spellings
from fjssp_sa.model.values.ticks import Exact, Flags, plain

SideRows = list[tuple[object, ...]]

_QUARTERS = re.compile("(?:[01]?[0-9]|2[0-3])[.,](?:0|00|25|5|50|75)")


def family_reader(labels: Sequence[Label]) -> Callable[[Cell], str | None]:
    """A family that the instance lacks is no error, so a slip of the pen must be caught here."""
    families = list(map(str, labels))
    known, near = Spellings(families), {essence(name): name for name in families}

    def family(cell: Cell) -> str | None:
        if not (text := usable(cell, "the family")):
            return None
        if (found := known.index(text)) is not None:
            return families[found]
        if meant := near.get(essence(text)):
            raise InputError(f"the family {brief(text)} looks like the instance's {brief(meant)}; spell them alike")
        return text

    return family


def read_setups(table: Table, owners: Owners, timing: Timing, labels: Sequence[Label]) -> SideRows:
    families, family = list(map(str, labels)), family_reader(labels)
    before, after = (column.by_row(column.read(family)) for column in (table.columns["from"], table.require("to")))
    if unknown := sorted(set(filter(None, before + after)) - set(families)):
        timing.notices.note(
            f"left out: setups for {listing([shorten(name) for name in unknown])}, which no operation has"
        )
    if (first_setups := table.columns["from"].blank).any():
        timing.notices.note(
            f"{table.place(first_setups)}: a setup from no family comes before a machine's first operation"
        )
    durations = _durations(table, np.array(before, object) != np.array(after, object), "setup", timing)
    rows: dict[tuple[object, ...], Exact] = {}
    named = machines_by_row(table, lambda cell: _as_one(owners.machines(cell)), timing.notices)
    for row, (machines, *pair, duration) in enumerate(zip(named, before, after, durations, strict=True)):
        for machine in machines:
            if (first := rows.setdefault((machine, *pair), duration)) != duration:
                raise table.error(row, f"this setup has two durations, {plain(first)} and {plain(duration)}; keep one")
    return [(*key, duration) for key, duration in rows.items()]


def _durations(table: Table, is_change: Flags, what: str, timing: Timing) -> list[Exact]:
    """By row, where a dash is zero. That is plain only from something to itself."""
    if (dashed := table.require("duration").where(BLANKS.__contains__) & is_change).any():
        timing.notices.confirm(
            Topic.DASHES, table.place(dashed), f"a {what} without a number was taken to need no time"
        )
    durations = timing.lengths_in(table, "duration", notation := table.notation("duration"), what)
    notation.report(timing.notices)
    return durations.values.exact()


def _as_one(machines: list[str | None]) -> list[Owner]:
    """Several machines share their rows."""
    return [cast("Owner", tuple(machines))] if len(machines) > 1 else list(machines)


def read_transport(table: Table, owners: Owners, timing: Timing, machines: Sequence[Label]) -> SideRows:
    """A row may name work centers, or all machines. One that covers fewer pairs then overrides it."""
    if not len(table := without_unknown_machines(table, owners, machines, timing.notices)):
        return []
    table.refuse(
        table.columns["from"].blank | table.columns["to"].blank,
        "a transport needs the machines that it goes from and to; fill in both",
    )
    origins, goals = (
        column.by_row([tuple(machines if None in listed else listed) for listed in column.read(owners.machines)])
        for column in (table.columns["from"], table.columns["to"])
    )
    is_move = np.array([origin != other for origin, other in zip(origins, goals, strict=True)])
    durations = _durations(table, is_move, "transport", timing)
    moves: dict[tuple[tuple[object, ...], ...], Exact] = {}
    for row, (*pair, duration) in enumerate(zip(origins, goals, durations, strict=True)):
        if all(pair) and (first := moves.setdefault(tuple(pair), duration)) != duration:
            raise table.error(row, f"this transport has two durations, {plain(first)} and {plain(duration)}; keep one")
    if not any(len(origin) == len(goal) == len(machines) for origin, goal in moves) and any(
        (goal, origin) not in moves for origin, goal in moves
    ):
        timing.notices.note("transport counts only in the directions that are listed")
    return [(*(end if len(end) > 1 else end[0] for end in pair), duration) for pair, duration in moves.items()]


def read_periods(table: Table, owners: Owners, timing: Timing, what: str) -> SideRows:
    """Of downtime or overtime. From a start to an end or for a duration, for whole days, or between times on a day."""
    notation = table.notation("start", "end", "duration")
    moments = partial(timing.moments_in, table, notation=notation)
    if "date" in table.columns and not any(
        is_date(cell) for role in ("start", "end") if role in table.columns for cell in table.columns[role].cells
    ):
        table.require("date")
        days, times = moments("date"), [times_of_day(table, role) for role in ("start", "end")]
        starts = [at_time(day, start) for day, start in zip(days, times[0], strict=True)]
        ends = [
            at_time(day, end + DAY * (end <= (start or 0))) if end is not None else None
            for day, start, end in zip(days, *times, strict=True)
        ]
    else:
        starts = moments("start" if "start" in table.columns else "date")
        ends = moments("end")
    lengths: list[Exact | None] = [None] * len(table)
    if "duration" in table.columns and None in ends:
        lengths = timing.lengths_in(table, "duration", notation, f"length of {what}").exact()
    notation.report(timing.notices)

    rows: SideRows = []
    for row, (machines, start, end, length) in enumerate(
        zip(owners.of(table, timing.notices), starts, ends, lengths, strict=True)
    ):
        if type(start) is not int or type(end) is not int or end < start:
            try:
                start, end = _period(start, end, length, timing, what)
            except InputError as error:
                raise table.error(row, error) from None
        rows += [(machine, start, end) for machine in machines]
    return rows


def _period(
    start: Exact | date | None, end: Exact | date | None, length: Exact | None, timing: Timing, what: str
) -> tuple[Exact | date, Exact | date]:
    if start is None:
        raise InputError("the start is missing; fill it in, or delete the row")
    if end is None and length is not None:
        seconds = min(float(length * UNITS[timing.unit or "s"]), 1e9)
        end = at_time(start, round(seconds) + seconds_of(start)) if isinstance(start, date) else start + length
    if type(start) is date and end is None:
        end = start
    if end is None:
        raise InputError("the end is missing; fill it in, or delete the row")
    if type(end) is date:
        timing.notices.note(f"{what} that ends on a day without a time lasts to the end of that day")
    elif isinstance(end, datetime) and start == end and not seconds_of(end):
        timing.notices.note(f"{what} from a midnight to the same midnight was read as that whole day")
        end = end.date()
    on_clock = partial(Clock("s", datetime(2000, 1, 1)).time, signed=True)
    is_alike = isinstance(start, date) == isinstance(end, date)
    if is_alike and on_clock(end, "the end", day_ends=True) < on_clock(start, "the start"):
        first, last = (time if isinstance(time, date) else plain(time) for time in (start, end))
        raise InputError(f"the {what} ends at {last}, before it starts at {first}; swap the two")
    return start, end


def times_of_day(table: Table, role: str) -> list[int | None]:
    are_decimal = _has_decimal_hours(table)

    def seconds(cell: Cell) -> int:
        if are_decimal and _QUARTERS.fullmatch(text_of(cell)):
            return round(3600 * float(text_of(cell).replace(",", ".")))
        return time_of_day(cell, f"the {role}")

    return table.values(role, seconds)


def _has_decimal_hours(table: Table) -> bool:
    """14.5 is half past two. Beside 14.30 it would be ten to three, and below 1 it may be a share of the day."""
    columns = (column for role, column in table.columns.items() if role.endswith(("start", "end")))
    numbers = [text for column in columns for cell in column.cells if is_number(text := text_of(cell))]
    is_whole = [bool(re.fullmatch("[0-9]+", number)) for number in numbers]
    return all(whole or _QUARTERS.fullmatch(number) for number, whole in zip(numbers, is_whole, strict=True)) and any(
        float(number.replace(",", ".")) > 1 for number in numbers
    )
