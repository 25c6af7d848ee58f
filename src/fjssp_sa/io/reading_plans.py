"""Reading saved plans, in whichever format a file's content shows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import islice

from fjssp_sa.api.instance import Instance
from fjssp_sa.api.schedule import Schedule
from fjssp_sa.errors import located
from fjssp_sa.io.documents.schedules import read_schedule_document
from fjssp_sa.io.documents.syntax import looks_like_json, parse_json
from fjssp_sa.io.encodings import as_text
from fjssp_sa.io.files import File, load, name_of, naming_file
from fjssp_sa.io.saved import restored_records
from fjssp_sa.io.sheets import is_spreadsheet, sheets_in
from fjssp_sa.io.tables.cells.workbooks import is_workbook
from fjssp_sa.io.tables.schedules import read_schedule_table
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.plan.entries import RECORD_FIELDS
from fjssp_sa.model.plan.records import OperationRecord, SavedRecords


def read_schedule(path: File, instance: Instance) -> Schedule:
    """Read a schedule from JSON, CSV or a workbook, and check it against its instance."""
    records = read_records(path)
    with located(name_of(path)):
        return Schedule(instance, records)


def read_records(path: File) -> list[OperationRecord]:
    """Read a schedule's records without an instance: for `check`, or to replan once the instance has changed."""
    return read_saved(path)[0]


def read_saved(path: File, encoding: str | None = None) -> tuple[SavedRecords, Mapping[str, object]]:
    """The records, and what the file says about the whole plan, such as its makespan."""
    with naming_file(name_of(path)):
        return parse_saved(*load(path, encoding))


def parse_saved(data: bytes, encoding: str | None = None) -> tuple[SavedRecords, Mapping[str, object]]:
    rows: Sequence[object]
    if is_spreadsheet(data) or not looks_like_json((text := as_text(data, encoding)).beginning()):
        rows, facts = read_schedule_table(sheets_in(data, encoding, Notices()))
    else:
        rows, facts = read_schedule_document(parse_json(text.whole()))
    return restored_records(rows, facts), facts


def is_saved_plan(data: bytes) -> bool:
    """Whether we wrote it. A table of bookings has a job, a machine, a start and an end too, and is the user's own."""
    if not is_spreadsheet(data) and looks_like_json((text := as_text(data, None)).beginning()):
        return isinstance(document := parse_json(text.whole()), dict) and document.get("format") == "fjssp-sa schedule"
    sheet = sheets_in(data, None, Notices())[0]
    titles = [title for _, row in islice(sheet.rows(), 1) for title in row if title not in ("operator", "option")]
    is_ours = sheet.name == "schedule" if is_workbook(data) else not {"status", "duration", "done"} & set(titles)
    return is_ours and tuple(titles[: len(RECORD_FIELDS)]) == RECORD_FIELDS
