"""Finding the side tables, on the other sheets and in other files, and loading them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from fjssp_sa.errors import InputError, located
from fjssp_sa.io.tables.columns.finding import (
    best,
    refusal,
    require_header,
    side_header,
    subject,
)
from fjssp_sa.io.tables.columns.header import Head, Header
from fjssp_sa.io.tables.columns.kinds import DAILY_TABLES, MACHINE_TABLES, ORDERS, SIDES
from fjssp_sa.io.tables.columns.loading import load
from fjssp_sa.io.tables.columns.roles import settle_roles
from fjssp_sa.io.tables.columns.table import Table
from fjssp_sa.io.tables.options import Reading
from fjssp_sa.io.tables.rows.tidying import tidy, without_hidden
from fjssp_sa.model.notices import Gravity, Notices


def side_tables(heads: Sequence[Head], reading: Reading, notices: Notices) -> defaultdict[str, list[Table]]:
    """By kind, those of the workbook and then those of other files."""
    headers = []
    for head in heads:
        about = subject(head.sheet)
        if header := side_header(head, reading.choices):
            headers.append(header)
            if about not in (header.kind.name, "absences"):
                notices.doubt(
                    f"{head.sheet.place()} was read as {header.kind.name}, going by its header; if it is not, hide it"
                )
        elif about in (*MACHINE_TABLES, *DAILY_TABLES) and len(head.rows) > 1:
            raise InputError(f"{refusal([head], SIDES[about], reading.choices)}, or hide sheet {head.sheet.name}")
        elif head.rows:
            notices.add(f"left out: {head.sheet.place()}", Gravity.NOTE if about in (None, "guide") else Gravity.DOUBT)
    orders = None if "orders" in reading.sides else best([header for header in headers if header.kind is ORDERS])
    headers = [header for header in headers if header.kind is not ORDERS or header is orders]
    tables = defaultdict(list)
    for header in headers:
        tables[header.kind.name].append(_load_side(header, notices))
    for kind, (name, sheets) in reading.sides.items():
        with located(name):
            table = _load_side(require_header(sheets, SIDES[kind], reading.choices), notices, name)
        tables[kind].append(table)
    reading.choices.check_all_found()
    return tables


def _load_side(header: Header, notices: Notices, file: str = "") -> Table:
    """While it loads, the caller names the file in any error. From then on the table does."""
    sheet_notices = Notices()
    table = load(header, settle_roles(header, sheet_notices))
    for text, gravity in sheet_notices.all():
        notices.add(f"{file}: {text}" if file else text, gravity)
    sheet = replace(table.sheet, file=file)
    table = replace(
        table, sheet=sheet, columns={role: replace(column, sheet=sheet) for role, column in table.columns.items()}
    )
    if header.kind.name in DAILY_TABLES:
        return tidy(table, notices, literal=True) if len(table) else table
    return table if header.kind is ORDERS else without_hidden(table, notices)
