"""A saved schedule's table, as records."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from functools import partial

from fjssp_sa.io.saved import AS_SAVED, PLAN_FACTS
from fjssp_sa.io.tables.cells.sheet import Cell, Sheet
from fjssp_sa.io.tables.columns.choices import ColumnChoices
from fjssp_sa.io.tables.columns.finding import require_header
from fjssp_sa.io.tables.columns.kinds import Kind
from fjssp_sa.io.tables.columns.loading import load
from fjssp_sa.io.tables.values.dates import Written, date_at
from fjssp_sa.io.tables.values.numbers import Notation, usable
from fjssp_sa.io.tables.values.table import Column
from fjssp_sa.io.tables.words.titles import key_of
from fjssp_sa.model.plan.entries import AMENDMENTS, FACTS, RECORD_FIELDS
from fjssp_sa.model.values.ticks import Number, plain

_DATES = ("start_date", "end_date")
_KIND = Kind(
    "schedule",
    {
        "job": ("job", "order"),
        "operation": ("operation",),
        "machine": ("machine", "center"),
        "operator": ("operator",),
        "start": ("start",),
        "end": ("end",),
    },
    tuple((field,) for field in RECORD_FIELDS),
)


def read_schedule_table(sheets: Sequence[Sheet]) -> tuple[list[dict[str, object]], dict[str, object]]:
    """The records, and what the file says about the whole plan: on a workbook's summary, or in columns of a CSV file.

    Rows that a filter hides count too, since a schedule must have them all.
    """
    header = require_header(sheets, _KIND, ColumnChoices())
    titles = {key_of(title.text): column for column, title in enumerate(header.titles)}
    extras = {
        name: titles[key_of(name)]
        for name in ("turn", *_DATES, *FACTS, *PLAN_FACTS, *AS_SAVED)
        if key_of(name) in titles
    }
    roles = {role: columns[0] for role, columns in header.claims.items()}
    table = load(header, roles | {name: column for name, column in extras.items() if column not in roles.values()})
    notation, columns = table.notation("start", "end", *AMENDMENTS), dict[str, Sequence[object]]()
    for role in (role for role in (*_KIND.roles, *extras) if role in table.columns):
        column = (
            table.columns[role]
            if role in (*_DATES, *FACTS, *PLAN_FACTS, *AS_SAVED, "operator")
            else table.require(role)
        )
        if role in _DATES:
            values: Sequence[object] = _dates(column)
        elif role in ("start", "end", "turn", *AMENDMENTS, *AS_SAVED):
            values = column.read(partial(_time, notation, role))
        else:
            values = [name or None for name in column.read(partial(usable, what=f"the {role}"))]
        columns[role] = column.by_row(values)
    summary = (row for sheet in sheets if sheet.name == "summary" for _, row in sheet.rows() if len(row) > 1)
    facts: dict[str, object] = {str(row[0]): row[1] for row in summary}
    facts |= {name: next(filter(None, columns.pop(name)), None) for name in PLAN_FACTS if name in columns}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)], facts


def _time(notation: Notation, role: str, cell: Cell) -> Number | None:
    return None if cell == "" else plain(notation.number(cell, f"the {role}", signed=True))


def _dates(column: Column) -> list[date | None]:
    """A spreadsheet program may have saved them in its own way, and without their seconds."""
    written = Written.of(column)
    shown = written.orders_shown()
    if len(shown) != 1 and written.doubtful.any():
        return [None] * len(column.cells)  # the numbers alone count then
    stamps = written.stamps(shown.pop() if shown else "dmy", column.error).tolist()
    return [
        date_at(*stamp) if found else None for found, *stamp in zip(written.found, stamps, written.timed, strict=True)
    ]
