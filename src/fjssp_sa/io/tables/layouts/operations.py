"""Finding the operations among the sheets, in whichever layout they are."""

from __future__ import annotations

from collections.abc import Sequence

from fjssp_sa.checks import one_of
from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.cells.sheet import Sheet
from fjssp_sa.io.tables.columns.finding import (
    best,
    likely_header,
    operations_header,
    refusal,
    subject,
)
from fjssp_sa.io.tables.columns.header import Head, Header
from fjssp_sa.io.tables.columns.kinds import DAILY_TABLES, MACHINE_TABLES, OPERATIONS
from fjssp_sa.io.tables.options import Reading


def find_operations(sheets: Sequence[Sheet], reading: Reading, *, required: bool) -> tuple[Header, list[Head]] | None:
    """The table of operations and the other sheets. Text that looks like no table at all is left to other readers."""
    heads = [Head(sheet) for sheet in sheets if not sheet.hidden or sheet.name == reading.sheet]
    candidates = [head for head in heads if subject(head.sheet) not in (*MACHINE_TABLES, "settings")] or heads
    if reading.sheet is not None:
        one_of("--sheet", reading.sheet, [sheet.name for sheet in sheets if sheet.name])
        candidates = [head for head in heads if head.sheet.name == reading.sheet]
    headers = [header for head in candidates if (header := operations_header(head, reading.layout, reading.choices))]
    headers = [header for header in headers if subject(header.sheet) not in DAILY_TABLES] or headers
    if header := best([header for header in headers if not header.kind.is_wide] or headers):
        return header, [head for head in heads if head is not header.head and not head.sheet.delimiter]
    likely = likely_header(candidates, OPERATIONS, reading.choices)
    if likely is None and not required:
        return None
    if (
        likely
        and {"start", "end"} <= {entry for title in likely.titles for entry in title.meanings}
        and likely.missing == ["duration"]
    ):
        raise InputError("this is a schedule, where an instance was expected")
    hidden = [sheet.name for sheet in sheets if sheet.hidden]
    hint = f". The hidden sheet {hidden[0]} was left out; choose it with --sheet if it counts" if hidden else ""
    reading.choices.check_all_found()
    raise InputError(f"{refusal(candidates, OPERATIONS, reading.choices)}{hint}")
