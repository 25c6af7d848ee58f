"""How long each row takes: its setup, and its run time for the whole quantity."""

from __future__ import annotations

import re
import shlex
from fractions import Fraction
from functools import partial, reduce

import numpy as np

from fjssp_sa.io.tables.cells.sheet import Cell
from fjssp_sa.io.tables.columns import vocabulary
from fjssp_sa.io.tables.columns.table import Table
from fjssp_sa.io.tables.columns.titles import key_of, words
from fjssp_sa.io.tables.rows.jobs import Jobs
from fjssp_sa.io.tables.values.amounts import Amounts
from fjssp_sa.io.tables.values.formulas import read_numbers
from fjssp_sa.io.tables.values.numbers import BLANKS, Notation, Rationals
from fjssp_sa.io.tables.values.timing import Timing
from fjssp_sa.model.notices import Gravity, Notices
from fjssp_sa.model.ticks import Exact, Flags, Floats


def durations_of(table: Table, jobs: Jobs, timing: Timing, notation: Notation) -> tuple[Rationals, Floats | None]:
    """By row, and the share of each that is its setup."""
    role = "piece" if "piece" in table.columns else "duration"
    parts = [Amounts.of(table, part, notation) for part in (role, "setup") if part in table.columns]
    missing = parts[0].where(lambda measure: measure is None)
    for row in np.flatnonzero(missing & parts[-1].where(lambda measure: measure is None))[:1]:
        raise table.error(row, "the duration is missing; fill it in, or delete the row")
    if missing.any():
        timing.notices.doubt(
            f"{table.place(missing)}: there is a setup time and no run time, which was taken to be zero"
        )
    timing.adopt(parts[0])

    per_piece = [part.where(lambda measure: measure and measure.pieces) for part in parts]
    if "base" in table.columns and "quantity" in table.columns:
        per_piece[0] = ~missing
    counted = reduce(np.logical_or, per_piece)
    if "quantity" in table.columns and not counted.all():
        where = f" in {table.place(~counted)}" if counted.any() else ""
        remedy = f"; if it is, give --columns {shlex.quote(f'piece={parts[0].column.title.text}')}" * (
            not counted.any()
        )
        text = f"left out: {table.columns['quantity'].name}{where}, since the time is not marked as per piece{remedy}"
        timing.notices.add(text, Gravity.NOTE if counted.any() else Gravity.DOUBT)
    times = [timing.lengths(part) for part in parts]
    if counted.any():
        pieces = _pieces(table, jobs, counted, timing.notices, notation)
        factors = (
            pieces._replace(numerators=np.where(rows, pieces.numerators, pieces.denominator)) for rows in per_piece
        )
        times = [time.times(factor) for time, factor in zip(times, factors, strict=True)]
    if len(times) > 1 or counted.any():
        formula = " + ".join(
            [*(part.column.name for part in parts[1:]), parts[0].column.name + " × quantity" * bool(counted.any())]
        )
        timing.notices.note(f"an operation takes {formula}")
    total = timing.settled(reduce(Rationals.plus, times), "some duration")
    return total, times[1].floats / total.floats.clip(min=1e-300) if len(times) > 1 else None


def _pieces(table: Table, jobs: Jobs, needed: Flags, notices: Notices, notation: Notation) -> Rationals:
    """By row, in multiples of the base quantity."""
    if "quantity" not in table.columns:
        notices.doubt(
            "times are per piece and there is no quantity, so each job is one piece; "
            "name it with --columns quantity=TITLE"
        )
        return Rationals(np.ones(len(table), np.int64))
    column = table.columns["quantity"]
    values = read_numbers(column, notation, lambda cell: (count_of(notation, cell), None))[0]
    for row in np.flatnonzero(needed & column.where(BLANKS.__contains__))[:1]:
        raise column.error(
            int(column.codes[row]), f"the quantity of job {jobs.labels[jobs.of_row[row]]} is missing; fill it in"
        )
    pieces = values.take(column.codes)
    if base := table.columns.get("base"):
        shares = [1 / Fraction(size or 1) for size in base.read(partial(count_of, notation))]
        pieces = pieces.times(Rationals.of(shares).take(base.codes))
    return pieces


def count_of(notation: Notation, cell: Cell) -> Exact:
    if cell in BLANKS:
        return 0
    if (
        isinstance(cell, str)
        and (match := re.fullmatch(r"(.*[0-9])\s*([^\W\d]+)\.?", cell))
        and key_of(match[2]) in words(vocabulary.PIECES)
    ):
        cell = match[1]
    return notation.number(cell, "the quantity", counts=True)
