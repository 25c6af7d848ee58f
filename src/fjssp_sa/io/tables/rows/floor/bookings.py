"""What rows say about the progress of their operations, on the operations' own table or on one of its own.

A column such as "Done" may hold check marks, dates, percentages or quantities, and its cells show which. Finished and
canceled rows need no duration.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from fjssp_sa.errors import InputError, listing
from fjssp_sa.io.tables.cells.sheet import text_of
from fjssp_sa.io.tables.columns.kinds import PROGRESS_FACTS
from fjssp_sa.io.tables.columns.progress import TICKED
from fjssp_sa.io.tables.rows.work.batches import count_of
from fjssp_sa.io.tables.values.answers import answer_of, status_of
from fjssp_sa.io.tables.values.numbers import BLANKS, Notation
from fjssp_sa.io.tables.values.shares import Shares
from fjssp_sa.io.tables.values.table import Column, Table
from fjssp_sa.io.tables.values.timing import Timing
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Topic
from fjssp_sa.model.values.clock import DAY, UNITS, Clock
from fjssp_sa.model.values.ticks import Exact, Flags
from fjssp_sa.replan.progress import CLOSED, Report, Status

_NO_DATE = re.compile(r"0+[./-]0+[./-]0+.*|0{8}|(?:1899|1900|1753|0001)-.*|[0-9./]{4,6}(?:1899|1900|1753)\b.*")
_NONE_DONE = {"0", 0, "0%"}
_NEARLY_ALL = Fraction(4, 5)  # of the quantity. An operation that ends with as much has scrapped the rest


class Booking(NamedTuple):
    """One row's. Its times are as they were written, since time zero may not be known yet."""

    status: Status | None
    start: Exact | date | None
    end: Exact | date | None
    pieces: Exact | None
    pieces_left: Exact | None
    share: Exact | None
    remaining: Exact | None
    quantity: Exact | None
    machine: int = -1
    operator: int = -1


def statuses_of(table: Table) -> list[Status | None]:
    """By row. An order's status says nothing about a step, unless it is one that all steps share."""
    columns, statuses = table.columns, list[Status | None]([None] * len(table))
    if "status" in columns:
        statuses = _statuses(columns["status"], vocabulary.STEP_STATUSES)
    if TICKED in columns:
        ticks = columns[TICKED].by_row(columns[TICKED].read(partial(answer_of, what=columns[TICKED].name)))
        statuses = [Status.FINISHED if tick else status for tick, status in zip(ticks, statuses, strict=True)]
    if "order status" in columns:
        of_order = _statuses(columns["order status"], vocabulary.ORDER_STATUSES)
        statuses = [
            whole if whole in CLOSED and own is not Status.FINISHED else own
            for whole, own in zip(of_order, statuses, strict=True)
        ]
    return statuses


def _statuses(column: Column, by_system: Mapping[str, Mapping[str, str]]) -> list[Status | None]:
    return column.by_row(column.read(partial(status_of, own_words=by_system.get(column.title.system, {}))))


def open_rows(table: Table) -> Flags:
    """Those which say that their work has not begun: by their status, or by a zero for what is done."""
    is_open = np.array([status is Status.OPEN for status in statuses_of(table)], bool)
    for role in table.columns.keys() & {"done", "percent"}:
        is_open |= table.columns[role].where(_NONE_DONE.__contains__)
    return is_open


def closed_rows(table: Table) -> Flags:
    """Those of work that leaves the plan, and so needs no duration."""
    return np.logical_or([status in CLOSED for status in statuses_of(table)], ~table.blank("ended"))


def has_progress(table: Table) -> bool:
    return bool(table.columns.keys() & {*PROGRESS_FACTS, TICKED, "order status"})


def read_bookings(table: Table, timing: Timing) -> dict[int, Booking]:
    """By row, for those that have any news."""
    for role in table.columns.keys() & {"started", "ended"}:
        cells = ["" if _NO_DATE.fullmatch(text_of(cell)) else cell for cell in table.columns[role].cells]
        table = table.with_columns(**{role: table.columns[role].with_cells(cells)})
    statuses = statuses_of(table)
    has_news = np.array([status not in (None, Status.OPEN) for status in statuses], bool)
    for role in table.columns.keys() & {*PROGRESS_FACTS, "scrap"} - {"status"}:
        nothing = BLANKS | _NONE_DONE if role in ("done", "percent", "scrap") else BLANKS
        has_news |= ~table.columns[role].where(nothing.__contains__)
    if not has_news.any():
        return {}
    rows, table = np.flatnonzero(has_news).tolist(), table.take(has_news)
    notation = table.notation("remaining", "done", "left", "percent", "quantity")
    done, scrap, left = (table.values(role, partial(count_of, notation)) for role in ("done", "scrap", "left"))
    blank = [None] * len(table)
    if "scrap" in table.columns:
        timing.notices.note("scrapped pieces count as done, and are not made again")
    bookings = map(
        Booking,
        (statuses[row] for row in rows),
        timing.moments_in(table, "started", notation),
        timing.moments_in(table, "ended", notation),
        [(good or 0) + bad if bad else good for good, bad in zip(done, scrap, strict=True)],
        left,
        _shares(table, notation, timing.notices) if "percent" in table.columns else blank,
        _remaining(table, timing, notation) if "remaining" in table.columns else blank,
        blank if table.blank("done", "left").all() else table.values("quantity", partial(count_of, notation)),
    )
    notation.report(timing.notices)
    return dict(zip(rows, bookings, strict=True))


def _shares(table: Table, notation: Notation, notices: Notices) -> Sequence[Exact | None]:
    """A spreadsheet keeps 50% as 0.5, and an export as 50."""
    shares = Shares.of(column := table.columns["percent"], notation, "the percentage")
    for code in shares.above(2):
        raise column.error(code, f"{text_of(column.cells[code])} is no percentage; correct it")
    if 0 < max(shares.bare.values(), default=0) <= 1 and column.sheet.delimiter:
        text = f"no number in {column.name} is above 1, so 1 was read as 100%; if it is 1%, write the sign"
        notices.confirm(Topic.SHARES, table.place(), text)
    return column.by_row(shares.values)


def _remaining(table: Table, timing: Timing, notation: Notation) -> list[Exact | None]:
    """An ERP system counts an overrun below zero."""
    times = timing.lengths_in(table, "remaining", notation, "remaining time", signed=True).exact()
    return [time and max(time, 0) for time in times]


class BookingReader:
    """Turns an operation's bookings into one report, and gathers what is odd about them."""

    def __init__(self, clock: Clock, now: Exact) -> None:
        """Time zero is `now` on the clock of the tables."""
        self.clock, self.now = clock, now
        self.odd: dict[str, list[str]] = {"future": [], "scrap": [], "short": []}

    def time(self, name: str, moment: Exact | date | None, *, is_end: bool) -> Exact | None:
        if moment is None:
            return None
        time = self.clock.time(moment, "an actual time", signed=True) - self.now
        if time > 0:
            self.odd["future"].append(name)
        elif is_end and isinstance(moment, date) and not isinstance(moment, datetime):
            time += Fraction(DAY, UNITS[self.clock.unit or "s"])
        return min(time, 0)

    def report(self, name: str, bookings: list[Booking], quantity: object) -> Report:
        """The last booking says how things stand. Quantities add up over bookings that have times."""
        spans = [(self.time(name, one.start, is_end=False), self.time(name, one.end, is_end=True)) for one in bookings]
        recency = [(start is not None and end is None, (start if end is None else end) or 0) for start, end in spans]
        index = max(reversed(range(len(spans))), key=recency.__getitem__)
        last, (start, end) = bookings[index], spans[index]
        pieces = [booking.pieces for booking in bookings if booking.pieces is not None]
        made = sum(pieces[-1:] if set(spans) == {(None, None)} else pieces)
        done = last.share
        if made or last.pieces_left is not None:
            whole = last.quantity if last.quantity is not None else quantity
            if isinstance(whole, int | float | Fraction) and whole > 0:
                whole = Fraction(str(whole))
                done = made / whole if last.pieces_left is None else 1 - min(last.pieces_left, whole) / whole
            elif last.pieces_left == 0:
                done = 1
            elif done is None and last.remaining is None and end is None and last.status not in CLOSED:
                raise InputError(f"{name} has a quantity done, and no quantity to compare it with; add that column")
        status = last.status
        if end is not None and status in (None, Status.OPEN) and done and done < 1 and last.remaining is None:
            self.odd["scrap" if done >= _NEARLY_ALL else "short"].append(name)
            status = Status.FINISHED if done >= _NEARLY_ALL else Status.PAUSED
        return Report(status, last.machine, last.operator, start, end, done or None, last.remaining)

    def tell(self, notices: Notices, *, has_start: bool) -> None:
        odd = {kind: listing(list(dict.fromkeys(names))) for kind, names in self.odd.items() if names}
        if "future" in odd and not has_start:
            raise InputError(
                f"the progress of {odd['future']} is after time zero; give --start now, or the time of the export"
            )
        texts = {
            "future": "an actual time after time zero was taken for time zero: {}; give the export's time as --start",
            "scrap": "taken to be finished, with an actual end and a few pieces short: {}",
            "short": "taken to be interrupted, with an actual end and many pieces short: {}; if not, give a status",
        }
        for kind, names in odd.items():
            notices.doubt(texts[kind].replace("{}", names))
