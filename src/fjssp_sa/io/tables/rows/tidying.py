"""Odd rows: totals, repeated headers, a row of units, hidden rows, and blanks that continue the row above."""

from __future__ import annotations

import math
import re
from dataclasses import replace

import numpy as np

from fjssp_sa.io.tables.cells.sheet import text_of
from fjssp_sa.io.tables.columns.kinds import IDENTITY, TIMES
from fjssp_sa.io.tables.values.names import is_total, mentions_total
from fjssp_sa.io.tables.values.numbers import BLANKS, is_number
from fjssp_sa.io.tables.values.table import Column, Table, last_where, shorten
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import measure_of, tokens, words
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Answer
from fjssp_sa.model.values.ticks import Flags

_HIERARCHY = ("lot", "order", "job", "part")  # a blank continues the cell above only while those before it stay
_LABELS = (*IDENTITY, "operation", "sequence", "machine", "center")


def tidy(table: Table, notices: Notices, *, literal: bool = False) -> Table:
    table = _without_units_row(table) if len(table) else table
    table = _leave_out(table, _repeats_header(table), "the header again", notices)
    if len(table):
        table = _leave_out(table, _totals(table, literal), "totals", notices)
    return without_hidden(_filled_down(table, notices), notices)


def without_hidden(table: Table, notices: Notices) -> Table:
    hidden = np.isin(table.numbers, table.sheet.hidden_rows)
    if hidden.any():
        answers = Answer(("hidden-rows",), "read", "they count too"), Answer(("hidden-rows",), "leave out")
        notices.ask(
            table.place(hidden), "hidden, and so left out, though a filter may only have been left on", *answers
        )
    return table.take(~hidden)


def _leave_out(table: Table, rows: Flags, what: str, notices: Notices) -> Table:
    if rows.any():
        first = int(rows.argmax())
        cells = (column.cells[column.codes[first]] for column in table.columns.values())
        named = "".join([f" ({shorten(cell)})" for cell in cells if isinstance(cell, str) and mentions_total(cell)][:1])
        notices.note(f"left out: {table.place(rows)}{named}, {what}")
    return table.take(~rows)


def _without_units_row(table: Table) -> Table:
    """A second line of the header may give the units."""

    def measured(column: Column) -> Column:
        measure = measure_of(tokens(text_of(column.cells[0])))
        return replace(column, title=column.title._replace(measure=measure)) if measure else column

    labels = [column for role, column in table.columns.items() if role in _LABELS]
    firsts = (text_of(column.cells[0]) for column in (*table.columns.values(), *table.others))
    if any(column.cells[0] not in BLANKS for column in labels) or any(re.match("[0-9]", text) for text in firsts):
        return table
    table = replace(
        table,
        columns={role: measured(column) for role, column in table.columns.items()},
        others=tuple(map(measured, table.others)),
    )
    return table.take(np.arange(1, len(table)))


def _repeats_header(table: Table) -> Flags:
    """As on each page of a report."""
    columns = sorted(table.columns.values(), key=lambda column: len(column.cells))
    if len(columns) < 2 or not all(column.title.text in column.cells for column in columns):
        return np.zeros(len(table), bool)
    repeats: Flags = np.all([column.codes == column.cells.index(column.title.text) for column in columns], axis=0)
    return repeats


def _totals(table: Table, literal: bool) -> Flags:
    """Rows that say Total where an operation and its machine should be, or that have nothing but the sums."""
    labels = [column for role, column in table.columns.items() if role in _LABELS]
    essential = [table.columns[role] for role in ("operation", "machine") if role in table.columns] or labels[1:]
    hollow = np.ones(len(table), bool)
    for column in reversed(essential):
        in_hollow = column.with_codes(column.codes[hollow])
        hollow[hollow] = in_hollow.blank | _where_total(in_hollow)
    totals = np.zeros(len(table), bool)
    if hollow.any():
        for column in labels:
            in_hollow = column.with_codes(column.codes[hollow])
            totals[hollow] |= in_hollow.where(mentions_total if essential else is_total)
    last = [column.cells[column.codes[-1]] for column in labels]
    if not totals[-1] and not literal and len(table) > 1:
        is_named = any(
            is_total(cell) and np.count_nonzero(column.codes == column.codes[-1]) == 1
            for cell, column in zip(last, labels, strict=True)
            if column not in essential
        )
        if (is_named or set(last) == {""}) and _is_sum(table, ~totals):
            totals[-1] = True
        elif is_named:
            remedy = f"delete it, or read the table as it stands with --format {'wide' if table.others else 'table'}"
            raise table.error(-1, f"{next(filter(is_total, last))} looks like a row of totals, not a job; {remedy}")
    return totals


def _where_total(column: Column) -> Flags:
    """Only a few names need a closer look."""
    beginnings = tuple({key[:3] for key in words(vocabulary.TOTALS)})
    return column.where(lambda cell: isinstance(cell, str) and cell.lower().startswith(beginnings) and is_total(cell))


def _is_sum(table: Table, counted: Flags) -> bool:
    """Whether each number in the last row is the sum of those above it."""
    outcomes = []
    for column in (*(table.columns[role] for role in (*TIMES, "quantity") if role in table.columns), *table.others):
        if not column.blank[-1]:
            values = np.array(
                [float(text_of(cell).replace(",", ".")) if is_number(cell) else 0 for cell in column.cells]
            )
            *above, last = values[column.codes[counted]]
            outcomes.append(last > 0 and math.isclose(sum(above), last, rel_tol=1e-3))
    return bool(outcomes) and all(outcomes)


def _filled_down(table: Table, notices: Notices) -> Table:
    changed, filled = np.zeros(len(table), bool), {}
    for row in np.flatnonzero(table.blank(*IDENTITY)[:1]):
        raise table.error(row, "the job is missing; fill it in, or delete the row")
    if (continued := table.blank(*IDENTITY)).any():
        notices.note(f"a blank job continues the one above, in {table.place(continued)}")
    for role in _HIERARCHY:
        if role in table.columns:
            column = table.columns[role]
            column = filled[role] = (
                column.filled_from(last_where(~column.blank | changed)) if column.blank.any() else column
            )
            changed[1:] |= column.codes[1:] != column.codes[:-1]
    return table.with_columns(**filled)
