"""Numbers that are no times, and may have a unit such as kg."""

from __future__ import annotations

import re

from fjssp_sa.io.tables.cells.sheet import Cell, Suffixed
from fjssp_sa.io.tables.values.numbers import BLANKS, is_number
from fjssp_sa.io.tables.values.table import Table
from fjssp_sa.io.tables.words.titles import key_of
from fjssp_sa.model.values.ticks import Exact

_WITH_UNIT = re.compile(r"(-?[0-9][0-9.,' ]*?) ?([^\W\d][\w.]*)")


def measured(table: Table, role: str, what: str = "") -> list[tuple[Exact | None, str]]:
    """By row, the number if there is one, and the key of the unit that its cell or its title names."""
    column, notation = table.columns[role], table.notation(role)

    def parse(cell: Cell) -> tuple[Exact | None, str]:
        unit = cell.suffix if isinstance(cell, Suffixed) else column.title.aside
        if isinstance(cell, str) and not is_number(cell) and (match := _WITH_UNIT.fullmatch(cell)):
            cell, unit = match[1], match[2]
        return None if cell in BLANKS else notation.number(cell, what or f"the {role}"), key_of(unit)

    return column.by_row(column.read(parse))
