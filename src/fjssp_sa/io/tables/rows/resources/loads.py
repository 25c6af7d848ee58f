"""Ovens: what each holds, and how much of that each operation takes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import partial

from fjssp_sa.errors import InputError, listing
from fjssp_sa.io.tables.cells.sheet import Cell, Suffixed
from fjssp_sa.io.tables.rows.resources.owners import Resolver, lenient
from fjssp_sa.io.tables.rows.work.step_facts import StepRows
from fjssp_sa.io.tables.values.numbers import BLANKS, Notation
from fjssp_sa.io.tables.values.table import Column, Table
from fjssp_sa.io.tables.words.titles import Title, key_of
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Topic, confirmation, role_answer
from fjssp_sa.model.values.ticks import Exact

_WITH_UNIT = re.compile(r"([0-9][0-9.,' ]*?) ?([^\W\d][\w.]*)")


def read_loads(
    rows: StepRows, sheets: Iterable[Table], machines: Resolver, unread: Sequence[Title], notices: Notices
) -> dict[str, object]:
    """As keywords of `Instance`. The capacities stand on the machines' sheets, or on the operations.

    `unread` are the titles of the operations' columns that have no role.
    """
    capacities, units = dict[str, Exact](), dict[str, Column]()
    for table in (table for table in (*sheets, rows.table) if "load capacity" in table.columns):
        names = [
            table.columns[role].by_row(table.columns[role].cells)
            for role in ("center", "machine")
            if role in table.columns
        ]
        for row, capacity in enumerate(_sizes(table, "load capacity", units)):
            name = next(filter(None, (cells[row] for cells in reversed(names))), "")
            for machine in filter(None, lenient(machines)(name) if name and capacity else ()):
                if capacity and capacities.setdefault(machine, capacity) != capacity:
                    raise table.error(row, f"{machine} has two load capacities; keep one")
    if not (column := rows.table.columns.get("load size")):
        if capacities and (units or "quantity" in rows.table.columns):
            _ask_for_sizes(rows.table, units, unread, notices)
        return {"batches": capacities}
    if not capacities:
        if not column.blank.all():
            text = f"{column.name} has load sizes, and no machine has a load capacity; add those to the machines' sheet"
            notices.ask(rows.table.place(), text, role_answer(column.title.text, "ignore"))
        return {}
    sizes = rows.by_step(_sizes(rows.table, "load size", units), "load sizes")
    if len(units) > 1:
        (one, first), (other, second), *_ = units.items()
        raise InputError(f"{first.name} is in {one}, and {second.name} in {other}; give both in one unit")
    return {"batches": capacities, "size": sizes}


def _ask_for_sizes(table: Table, units: dict[str, Column], unread: Sequence[Title], notices: Notices) -> None:
    alike = [role_answer(title.text, "load size") for title in unread if key_of(title.aside) in units]
    text = "each job was taken to need 1 of an oven's capacity" + (
        f", which is in {listing(list(units))}" if units else ""
    )
    answers = *alike, confirmation(Topic.ONE_SIZE)
    remedy = "if lots differ in size, they need a column Load size"
    notices.ask(table.place(), f"{text}; {remedy}", *answers, proposal=alike[0] if len(alike) == 1 else None)


def _sizes(table: Table, role: str, units: dict[str, Column]) -> list[Exact | None]:
    """By row. The units that the title and the cells name are added to those known."""
    column = table.columns[role]

    def parse(notation: Notation, cell: Cell) -> Exact | None:
        if cell in BLANKS:
            return None
        unit = cell.suffix if isinstance(cell, Suffixed) else column.title.aside
        if isinstance(cell, str) and (match := _WITH_UNIT.fullmatch(cell)):
            cell, unit = match[1], match[2]
        units.update({key_of(unit): column} if key_of(unit) else {})
        return notation.number(cell, f"the {role}")

    return column.by_row(column.read(partial(parse, table.notation(role))))
