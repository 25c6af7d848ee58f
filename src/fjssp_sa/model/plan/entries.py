"""A plan's records, which name things by label, as columns in the ticks and on the clock of a shop."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple, cast

import numpy as np

from fjssp_sa.errors import InputError, ScheduleError, brief
from fjssp_sa.model.details import NAMING
from fjssp_sa.model.plan.placement import Placement
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.sparse import dense
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.clock import UNITS, Clock, zoned_moment
from fjssp_sa.model.values.frames import as_records
from fjssp_sa.model.values.labels import Step
from fjssp_sa.model.values.ticks import (
    Exact,
    Floats,
    Ticks,
    check_magnitude,
    exact,
    numbers_from_ticks,
    plain,
    rescale,
    scale_for,
    scale_of,
    simplest,
    to_grid,
    to_ticks,
)
from fjssp_sa.model.values.zones import in_zone, seconds_between

RECORD_FIELDS = ("job", "operation", "machine", "start", "end")
# What a replan's records say about its `Departures`: lengths of time, a moment, and texts.
AMENDMENTS = ("work_left", "first_setup", "begun_at")
DEPARTURES = (*AMENDMENTS, "past_longest_wait", "unblocked", "past_pin", "pinned", "skipped", "done_before")
DECISIONS = ("route", "split_of", "pieces", "setter")
FACTS = (
    *NAMING,
    "step",
    "family",
    "option",
    *DECISIONS,
    *DEPARTURES,
)  # that a saved plan has, for when it is the old one
ONLY_THE_END = "end"  # as "pinned", for a record whose end was edited, and not its start
_LARGEST_EXACT = 1e14  # ticks that a float is trusted with


class Entries(NamedTuple):
    """A list or an array for each field, with the labels as text."""

    job: list[str]
    operation: list[str]
    machine: list[str]
    operator: list[str | None]
    start: Ticks
    end: Ticks
    scale: int  # a multiple of the shop's
    turn: Ticks  # only their order counts
    facts: Mapping[str, Sequence[object]]  # some of FACTS. A blank is None

    @classmethod
    def parse(cls, rows: object, shop: Shop, *, by_dates: bool = True) -> Entries:
        """In a shop with a time zero, records that have dates are brought to its clock."""
        records = _shaped(rows)
        present = set().union(*records)

        def column(field: str, default: object = None) -> list[object]:
            return [row.get(field, default) for row in records] if field in present else [default] * len(records)

        (start, one), (end, other), (turn, _) = (
            _ticks(column(field, 0), field, shop.scale) for field in ("start", "end", "turn")
        )
        scale = math.lcm(one, other)
        job, operation, machine = (list(map(str, column(field))) for field in RECORD_FIELDS[:3])
        operator = [None if name is None else str(name) for name in _with_blanks(column("operator"))]
        facts = {field: _with_blanks(column(field)) for field in FACTS if field in present}
        entries = cls(
            job,
            operation,
            machine,
            operator,
            rescale(start, one, scale),
            rescale(end, other, scale),
            scale,
            turn,
            facts,
        )
        if shop.clock.start and by_dates and present & {"start_date", "end_date"}:
            dates = [date for pair in zip(column("start_date"), column("end_date"), strict=True) for date in pair]
            return entries.moved(_clock_of(entries, dates, shop.clock), shop)
        return entries

    @classmethod
    def of(cls, placement: Placement, shop: Shop) -> Entries:
        """Of a whole plan, which may have been made for another instance."""
        own = placement.shop
        routing = own.routing

        def names(labels: Sequence[object], index: Sequence[int]) -> list[str]:
            return list(map([*map(str, labels), ""].__getitem__, index))

        entries = cls(
            names(routing.job_labels, routing.job.tolist()),
            list(map(str, routing.operation_labels)),
            names(routing.machine_labels, placement.machine.tolist()),
            [name or None for name in names(routing.operator_labels, placement.operator.tolist())],
            placement.start,
            placement.end,
            own.scale,
            np.argsort(placement.order),
            facts_of(placement),
        )
        if own is shop:
            return entries
        if own.clock.start and shop.clock.start:
            return entries.moved(own.clock, shop)
        return entries.moved(Clock(), shop, max(shop.elapsed - own.elapsed, 0))

    def moved(self, clock: Clock, shop: Shop, later: Exact = 0) -> Entries:
        """From this clock to the shop's, whose time zero is so much later besides."""
        convert = clock.conversion_to(shop.clock)
        zero, tick = Fraction(convert(0) - later), Fraction(convert(Fraction(1, self.scale)) - convert(0))
        scale = math.lcm(shop.scale, scale_for(math.lcm(zero.denominator, tick.denominator)))
        latest = max(int(np.abs(self.start).max(initial=1)), int(np.abs(self.end).max(initial=1)))
        check_magnitude(int((latest * tick + abs(zero)) * scale), scale)
        start, end = (times * int(tick * scale) + int(zero * scale) for times in (self.start, self.end))
        needed = math.lcm(shop.scale, scale_for(scale // int(np.gcd.reduce(np.concatenate((start, end, [scale]))))))
        needed = needed if scale % needed == 0 else scale
        facts = dict(self.facts)
        for field in facts.keys() & AMENDMENTS:
            since = zero if field == "begun_at" else 0
            facts[field] = [None if time is None else since + time * tick * self.scale for time in self.amounts(field)]
        start, end = rescale(start, scale, needed), rescale(end, scale, needed)
        return self._replace(start=start, end=end, scale=needed, facts=facts)

    def only(self, rows: Sequence[int]) -> Entries:
        lists = [[column[row] for row in rows] for column in (self.job, self.operation, self.machine)]
        facts = {field: [cells[row] for row in rows] for field, cells in self.facts.items()}
        operator = [self.operator[row] for row in rows]
        return Entries(*lists, operator, self.start[rows], self.end[rows], self.scale, self.turn[rows], facts)  # type: ignore[call-arg, arg-type]

    def cells(self, field: str) -> Sequence[object]:
        """Of one of the FACTS, which the plan may lack."""
        return self.facts.get(field) or [None] * len(self.job)

    def pieces(self) -> list[int]:
        """By entry that is a part of a lot, and else 0."""
        counts = [0] * len(self.job)
        for row, step in enumerate(self.facts.get("split_of", ())):
            if step is not None:
                text = str(cell := self.cells("pieces")[row]).removesuffix(".0")
                if not (text.isdecimal() and len(text) < 15 and int(text)):
                    raise InputError(f"the pieces of {self.name(row)} must be a whole number from 1, not {brief(cell)}")
                counts[row] = int(text)
        return counts

    def rescaled(self, scale: int) -> Entries:
        start, end = (rescale(times, self.scale, scale) for times in (self.start, self.end))
        return self._replace(start=start, end=end, scale=scale)

    def time(self, ticks: int | np.integer) -> Exact:
        return simplest(Fraction(int(ticks), self.scale))

    def amounts(self, field: str) -> list[Exact | None]:
        """Of one of the AMENDMENTS."""
        return [
            None if value is None else exact(value, f"the {field} of record {number}", signed=field == "begun_at")
            for number, value in enumerate(self.facts.get(field, ()), 1)
        ]

    def name(self, row: int) -> str:
        return f"job {self.job[row]}, operation {self.operation[row]}"


def _shaped(rows: object) -> list[Mapping[str, object]]:
    records, needed = as_records(rows, "a schedule's records"), set(RECORD_FIELDS)
    for number, row in enumerate(records, 1):
        if not (type(row) is dict or isinstance(row, Mapping)) or not row.keys() >= needed:
            raise InputError(f"record {number} must have the fields {', '.join(RECORD_FIELDS)}, and is {brief(row)}")
    return cast("list[Mapping[str, object]]", records)


def check_records(rows: object) -> None:
    """As far as that is possible without a shop."""
    for number, row in enumerate(_shaped(rows), 1):
        for field in ("start", "end", "turn"):
            if not (type(time := row.get(field, 0)) in (int, float) and abs(time) < _LARGEST_EXACT):  # type: ignore[arg-type]
                to_grid(time, f"the {field} of record {number}", 1)


def clock_in(rows: object) -> Clock:
    """That which the records' dates show, if they have any."""
    records = _shaped(rows)
    dates = [row.get(field) for row in records for field in ("start_date", "end_date")]
    if not any(dates):
        return Clock()
    (start, one), (end, other) = (_ticks([row[field] for row in records], field, 1) for field in ("start", "end"))
    scale = math.lcm(one, other)
    times = Entries([], [], [], [], rescale(start, one, scale), rescale(end, other, scale), scale, start, {})
    return _clock_of(times, dates, Clock("min", datetime(2000, 1, 1)))


def facts_of(placement: Placement) -> dict[str, Sequence[object]]:
    """By operation, those of FACTS that the shop has."""
    shop, facts = placement.shop, dict[str, Sequence[object]]()
    facts |= {name: cells.tolist() for name, cells in shop.details.known.items() if name in FACTS}
    if shop.setups or shop.setups.spare:
        facts["family"] = list(map(shop.setups.family_labels.__getitem__, shop.setups.family.tolist()))
    if shop.listed.has_modes:
        facts["option"] = placement.mode.tolist()
    return facts | decisions_of(placement) | departures_of(placement)


def decisions_of(placement: Placement) -> dict[str, Sequence[object]]:
    """By operation, those of DECISIONS that the plan has."""
    shop, columns = placement.shop, dict[str, Sequence[object]]()
    if shop.routes:
        columns["route"] = shop.routes.names(shop.listed)
    if any(step is not None for step in shop.splits.split_of.tolist()):
        columns["split_of"] = shop.splits.split_of.tolist()
        columns["pieces"] = [count or None for count in dense(shop.splits.pieces, len(placement.option), 0).tolist()]
    if len(shop.people.setter):
        people = [*shop.listed.operator_labels, None]
        columns["setter"] = [people[one] for one in shop.people.setter[shop.listed_option[placement.option]].tolist()]
    return columns


def departures_of(placement: Placement) -> dict[str, Sequence[object]]:
    """By operation, those of DEPARTURES that the plan has. Needs turns in order."""
    shop, columns = placement.shop, dict[str, Sequence[object]]()
    if not (departures := shop.details.departures):
        return columns
    routing = shop.routing
    steps = list(map(routing.step, range(routing.n_operations)))
    if departures.rests:
        work = numbers_from_ticks(routing.duration[placement.option], shop.scale)
        columns["work_left"] = [
            time if step in departures.rests else None for step, time in zip(steps, work, strict=True)
        ]
    if departures.first_setups:
        before, length, _, _ = placement.changeovers()
        is_named = np.array([name in departures.first_setups for name in routing.machine_labels])[placement.machine]
        is_first = is_named & (before < 0) & (placement.claimed >= 0)
        setups = zip(numbers_from_ticks(length, shop.scale), is_first.tolist(), strict=True)
        columns["first_setup"] = [time if is_amended else None for time, is_amended in setups]
    if replace(departures, past_pin=frozenset(), pinned=frozenset()):  # those two need no past
        begun_at = departures.begun_at
        columns["begun_at"] = [plain(begun_at[step]) if step in begun_at else None for step in steps]
    for field in ("past_longest_wait", "unblocked", "past_pin", "pinned"):
        if named := getattr(departures, field):
            columns[field] = ["yes" if step in named else None for step in steps]
    for field in ("skipped", "done_before"):
        if named := getattr(departures, field):
            columns[field] = _left_out_cells(routing, named)
    return columns


def _left_out_cells(routing: Routing, steps: Iterable[Step]) -> list[str | None]:
    """Lists such as [["A", 10]], each on its job's first record. Jobs that have none are shared out among all."""
    first, cells = (
        dict(zip(routing.job_labels, routing.first_operation.tolist(), strict=False)),
        dict[int, list[Step]](),
    )
    for number, step in enumerate(sorted(steps, key=str)):
        cells.setdefault(first.get(step[0], number % routing.n_operations), []).append(step)
    return [json.dumps(cells[op], ensure_ascii=False) if op in cells else None for op in range(routing.n_operations)]


def _with_blanks(values: list[object]) -> list[object]:
    """With None for what a data frame has in its empty cells."""
    if set(map(type, values)) <= {type(None), int}:
        return values
    return [None if value is None or str(value) in ("", "<NA>") or value != value else value for value in values]


def _ticks(values: list[object], field: str, scale: int) -> tuple[Ticks, int]:
    """And their scale, which is a multiple of the one given."""
    kinds = set(map(type, values))
    if kinds <= {int, float} and max(map(abs, values), default=0) * scale < _LARGEST_EXACT:  # type: ignore[arg-type]
        times = np.array(values, float) * scale
        if (np.abs(times - times.round()) <= 1e-14 * np.abs(times)).all():
            return times.round().astype(np.int64), scale
    numbers = [to_grid(value, f"the {field} of record {number}", scale) for number, value in enumerate(values, 1)]
    scale = math.lcm(scale, scale_of(numbers))
    return to_ticks(numbers, scale), scale


def _clock_of(entries: Entries, dates: list[object], expected: Clock) -> Clock:
    """The unit and the time zero under which all numbers are their dates, to the minute that a sheet shows.

    The dates are each record's start and end in turn.
    """
    assert expected.start is not None

    def what(index: int) -> str:
        return f"the {('start', 'end')[index % 2]}_date of record {index // 2 + 1}"

    given = [index for index, date in enumerate(dates) if date is not None]
    moments = [date if type(date := dates[i]) is datetime else zoned_moment(date, what(i)) for i in given]
    zone = expected.zone or (moments[0].tzinfo if moments else None)
    zero = in_zone(expected.start, zone)
    # A workbook does not say which it means of a reading that comes twice, when the clocks go back.
    folds = [[moment.replace(fold=fold) for moment in moments] for fold in (0, 1)] if zone else [moments]
    seconds: Floats = np.array([[_seconds(zero, moment) for moment in readings] for readings in folds])
    ticks = np.column_stack((entries.start, entries.end)).ravel()[given]

    def misfits(clock: Clock) -> list[int]:
        if not (clock.start and clock.unit):
            return list(range(len(given)))
        wanted = ticks / entries.scale * UNITS[clock.unit] + seconds_between(zero, clock.start)
        return np.flatnonzero(np.abs(wanted - seconds).min(axis=0) > 60.5).tolist()

    if not (fewest := misfits(expected)):
        return expected
    for unit in dict.fromkeys([expected.unit, *UNITS]):
        for index in (0, -1):
            moment = in_zone(moments[index].replace(microsecond=0), zone)
            clock = Clock(unit, Clock(unit, moment).date(-entries.time(ticks[index])))
            if not (found := misfits(clock)):
                return clock
            fewest = min(fewest, found, key=len)
    raise ScheduleError(
        f"{what(given[fewest[0]])} is not the time that its number gives, {plain(entries.time(ticks[fewest[0]]))}; "
        "correct one of the two, or delete the columns of dates"
    )


def _seconds(zero: datetime, moment: datetime) -> float:
    return seconds_between(zero, moment) if zero.tzinfo or moment.tzinfo else (moment - zero).total_seconds()
