"""Exports of ERP systems in which a usual word has a meaning of its own.

In Odoo, "Blocked" and "Confirmed" are open. In ERPNext, a job card that is "On Hold" is paused, a "Stopped" order is on
hold, and "Total Time in Mins" is what was booked.
"""

from __future__ import annotations

import re

from fjssp_sa.io.tables.cells.sheet import text_of
from fjssp_sa.io.tables.columns.header import Header
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import key_of, words

# How each system numbers its documents, unless it is told otherwise.
_NUMBERS = {"Odoo": re.compile(r"\w+/MO/[0-9]+"), "ERPNext": re.compile(r"PO-JOB[0-9]|MFG-WO-")}


def settle_system(header: Header, claims: dict[str, list[int]]) -> None:
    """Mark the columns of statuses with the system whose words they have."""
    columns = [*claims.get("status", ()), *claims.get("order status", ())]
    for column in columns if columns and (system := _system_of(header, columns)) else ():
        header.titles[column] = header.titles[column]._replace(system=system)


def _system_of(header: Header, statuses: list[int]) -> str:
    keys = {key_of(re.sub(r"\(.*", "", title.text)) for title in header.titles}
    keys |= {key_of(text_of(cell)) for column in statuses for cell in header.sample(column)}
    first_cells = [text_of(cell) for _, row in header.top.rows[header.index + 1 :][:5] for cell in row]
    for system, telling in vocabulary.SYSTEMS.items():
        if keys & words(telling).keys() or any(map(_NUMBERS[system].match, first_cells)):
            return system
    is_odoo = keys & words(vocabulary.WORK_ORDERS).keys() and keys & words(vocabulary.WHOLE_ORDERS).keys()
    return "Odoo" if is_odoo else ""
