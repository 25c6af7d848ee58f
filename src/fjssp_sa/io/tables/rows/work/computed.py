"""Durations by the user's formula, and predecessors from a table of their own, as columns of the operations."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from fjssp_sa.errors import InputError, brief, listing
from fjssp_sa.io.tables.cells.sheet import Cell, text_of
from fjssp_sa.io.tables.columns.kinds import IDENTITY, TERM
from fjssp_sa.io.tables.rows.work.orders import matched
from fjssp_sa.io.tables.values.formula import Formula
from fjssp_sa.io.tables.values.names import as_labels, texts
from fjssp_sa.io.tables.values.numbers import BLANKS
from fjssp_sa.io.tables.values.table import Column, Table, by_job, grouped, picked
from fjssp_sa.io.tables.words.titles import Measure, Title
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Answer, Topic
from fjssp_sa.model.values.clock import UNITS


def with_durations(table: Table, formula: Formula | None, unit: str | None, notices: Notices) -> Table:
    """Without a formula or a column of times, they are blank, and the machines' rates give them."""
    if formula:
        return _with_formula(table, formula, unit, notices)
    return table if table.columns.keys() & {"duration", "piece"} else table.with_columns(piece=table.constant(""))


def _with_formula(table: Table, formula: Formula, unit: str | None, notices: Notices) -> Table:
    """The formula works on bare numbers, and its result is in the shop's unit."""
    roles = {title: TERM + title for title in formula.titles}
    for title in [title for title, role in roles.items() if role not in table.columns][:1]:
        raise InputError(f"the formula names {brief(title)}, which is no column of the operations or the orders")
    notation, numbers = table.notation(*roles.values()), {}
    for title, role in roles.items():
        column = by_job(table, table.columns[role], IDENTITY)

        def number(cell: Cell) -> float:
            return np.nan if cell in BLANKS else float(notation.number(cell, column.name, signed=True))  # noqa: B023

        numbers[title] = np.array(column.read(number))[column.codes]
    notation.report(notices)
    is_blank, values = np.isnan(list(numbers.values())).any(axis=0), formula.of(numbers)
    for row in np.flatnonzero(~is_blank & ~(np.isfinite(values) & (values >= 0)))[:1]:
        raise table.error(
            row, f"the formula {'gives less than' if values[row] < 0 else 'divides by'} zero; correct the row"
        )
    terms = [table.columns[role] for role in roles.values()]
    named = list(dict.fromkeys(filter(None, (term.title.measure.unit for term in terms))))
    if named and unit is None:
        answers = (Answer(("unit",), name) for name in named if name in UNITS)
        notices.ask(table.place(), "in which unit does the formula give the duration?", *answers)
    elif named and named != [unit]:
        text = f"the formula has numbers in {listing(named)}, converts nothing itself, and was taken to give {unit}"
        notices.confirm(Topic.FORMULA_UNIT, table.place(), text)
    distinct, first, codes = np.unique(np.where(is_blank, -1, values), return_index=True, return_inverse=True)
    cells: list[Cell] = ["" if value < 0 else float(f"{value:.15g}") for value in distinct.tolist()]
    own_title = Title("the formula", {}, Measure(), "", is_chosen=True)
    durations = Column(own_title, cells, codes.astype(np.int32), table.sheet, table.numbers[first]).merged(cells)
    notices.note(f"the duration is {formula.text}")
    return table.with_columns(duration=durations)


def with_precedences(table: Table, precedences: Table) -> Table:
    """Each of its rows names a step, by the job too if it has that column, and something that the step follows."""
    keys = {
        role: role
        for role in (*IDENTITY, "operation", "sequence")
        if role in precedences.columns.keys() & table.columns
    }
    precedences = precedences.take(~precedences.blank("predecessor"))
    if not len(precedences):
        return table
    if not keys.keys() & {"operation", "sequence"}:
        raise InputError(f"{precedences.place()}: the operations have no column that names the steps in this way")
    wanted, step = matched(precedences, table, keys)
    precedences.refuse(wanted < 0, "the operations have no such step; correct the row, or delete it")
    named, added = as_labels(precedences.columns["predecessor"], "the predecessor", literal=True), defaultdict(list)
    for key, name in zip(wanted.tolist(), named.by_row(texts(named)), strict=True):
        added[key].append(name)
    own = table.columns.get("predecessor") or table.constant("")
    codes, first = grouped(step, own.codes)
    pairs = zip(step[first].tolist(), picked(own.cells, own.codes[first]), strict=True)
    cells: list[Cell] = ["; ".join(filter(None, (text_of(cell), *added[key]))) for key, cell in pairs]
    return table.with_columns(
        predecessor=Column(named.title, cells, codes, table.sheet, table.numbers[first]).merged(cells)
    )
