"""The jobs' steps on one sheet, and the machines and times of each step on another."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.tables.cells.sheet import text_of
from fjssp_sa.io.tables.columns.choices import ColumnChoices
from fjssp_sa.io.tables.columns.finding import side_header
from fjssp_sa.io.tables.columns.header import Header, Top
from fjssp_sa.io.tables.columns.kinds import IDENTITY, ORDERS, STEP_TIMES, STEPS
from fjssp_sa.io.tables.layouts.found import Found
from fjssp_sa.io.tables.rows.work.orders import compare_twins, matched, rows_by_key
from fjssp_sa.io.tables.values.names import as_labels
from fjssp_sa.io.tables.values.numbers import is_number
from fjssp_sa.io.tables.values.table import Table, grouped, last_where, occurrence
from fjssp_sa.model.notices import Notices

_KEYS = (*IDENTITY, "operation", "sequence", "machine")


def find_step_times(tops: Sequence[Top], choices: ColumnChoices) -> Found | None:
    """One pair of sheets that name the same steps, and of which neither would do alone."""
    tables = [top for top in tops if top.sheet.name] if len(tops) > 1 else []
    timed = [header for top in tables if (header := top.header(STEP_TIMES, choices))]
    untimed = [
        header
        for top in tables
        if timed and all(top is not other.top for other in timed) and (header := top.header(STEPS, choices))
        if (side := side_header(top, choices)) is None or side.kind is ORDERS
    ]
    pairs = [(steps, times) for steps in untimed for times in timed if _belong_together(steps, times)]
    return Found(pairs[0][0], (pairs[0][0].top, pairs[0][1].top), times=pairs[0][1]) if len(pairs) == 1 else None


def _belong_together(steps: Header, times: Header) -> bool:
    """If so, the columns that name the same steps become the operation of both."""
    if not {"machine", "center"} & {*steps.claims, *times.claims}:
        return False

    def names(header: Header, column: int) -> set[str]:
        return set(map(text_of, header.sample(column)))

    pairs = [(one, other) for one in steps.claims["operation"] for other in times.claims["operation"]]
    one, other = max(pairs, key=lambda pair: len(names(steps, pair[0]) & names(times, pair[1])))
    if not names(steps, one) & names(times, other):
        return False
    if times.claims.keys() & {*IDENTITY} and times.claims.keys() & {"machine", "center"}:  # it could be read alone
        adds = (steps.claims.keys() - times.claims.keys()) & {"sequence", "predecessor"}
        if not adds or not (names(times, other) <= names(steps, one) or steps.top.is_cut_short):
            return False
    for header, column in ((steps, one), (times, other)):
        header.claims["operation"].sort(key=column.__ne__)
        header.ranks[column] = (-1,)
    return True


def with_times(steps: Table, times: Table, notices: Notices) -> Table:
    """A row for each step and each of its rows in the times. All the columns that both have must agree."""
    if not len(times):
        raise InputError(f"{times.place()}: there are no rows below the header")
    roles = [role for role in _KEYS if role in steps.columns and role in times.columns]
    keys = {role: as_labels(times.columns[role], f"the {role}", literal=True) for role in roles}
    times = times.with_columns(**{role: key.filled_from(last_where(~key.blank)) for role, key in keys.items()})
    steps.require("operation")
    step_key, time_key = matched(steps, times, {role: role for role in roles})
    for row in np.flatnonzero(step_key < 0)[:1]:
        name = " ".join(text_of(steps.columns[role].cells[steps.columns[role].codes[row]]) for role in roles)
        raise steps.error(row, f"{brief(name)} has no time in {times.sheet.place()}; add one, or delete the row")
    notices.note(f"the steps have their times from {times.sheet.place()}")
    if "machine" not in steps.columns:  # each row is a step, even if its name recurs
        steps = steps.with_columns(row=steps.counting(np.arange(len(steps), dtype=np.int32)))
        if "sequence" not in {*steps.columns, *times.columns} and not all(
            map(is_number, steps.columns["operation"].cells)
        ):
            jobs = grouped(*steps.codes(*IDENTITY))[0]
            steps = steps.with_columns(sequence=steps.counting(occurrence(jobs)))
            notices.note("a job's steps run in the order of their rows")
    step_row, time_row = rows_by_key(step_key, time_key)
    for role in sorted((steps.columns.keys() & times.columns.keys()) - {*roles}):
        compare_twins(steps.columns[role], step_row, times.columns[role], time_row, notices)
    joined = steps.take(step_row)
    return replace(joined, columns=times.take(time_row).columns | joined.columns)
