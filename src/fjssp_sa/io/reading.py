"""Reading instances and schedules, in whichever format a file's content shows."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, tzinfo
from itertools import islice
from pathlib import Path

from fjssp_sa.api.instance import Instance, instance_of
from fjssp_sa.api.schedule import Schedule
from fjssp_sa.checks import of_type, one_of
from fjssp_sa.errors import InputError, brief, located
from fjssp_sa.io.documents.instances import is_instance_document, read_instance_document
from fjssp_sa.io.documents.schedules import read_schedule_document
from fjssp_sa.io.documents.syntax import as_parsed, looks_like_json, parse_json
from fjssp_sa.io.encodings import Text, as_text, check_encoding
from fjssp_sa.io.files import File, is_file, load, name_of
from fjssp_sa.io.saved import restored_records
from fjssp_sa.io.tables.cells.delimited import csv_sheets
from fjssp_sa.io.tables.cells.frames import Tabular, frame_sheets
from fjssp_sa.io.tables.cells.markup import is_markup, markup_sheets, unpacked
from fjssp_sa.io.tables.cells.sheet import Sheet
from fjssp_sa.io.tables.cells.workbooks import is_workbook, workbook_sheets
from fjssp_sa.io.tables.columns.header import Choices
from fjssp_sa.io.tables.layouts.operations import find_operations
from fjssp_sa.io.tables.options import Reading
from fjssp_sa.io.tables.reader import complete, read_shop
from fjssp_sa.io.tables.rows.sides.settings import Settings, start_of
from fjssp_sa.io.tables.schedules import read_schedule_table
from fjssp_sa.io.tables.values.dates import ORDERS_OF_DATES
from fjssp_sa.io.tables.values.timing import unit_of
from fjssp_sa.io.text.formats import READERS, read_any, refuse_early
from fjssp_sa.io.text.numbers import Numbers
from fjssp_sa.model.notices import Notices, warn_of
from fjssp_sa.model.plan.entries import RECORD_FIELDS
from fjssp_sa.model.plan.records import OperationRecord, SavedRecords
from fjssp_sa.model.rules.hours.review import review_hours
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.zones import zone_named

_LAYOUTS = ("table", "wide", "flow")
FORMATS = (*READERS, "json", *_LAYOUTS)
_LARGE = 1 << 24  # bytes

Source = File | Tabular | Mapping[str, Tabular]


def read(
    path: Source | Mapping[str, object] | Sequence[Sequence[object]],
    *,
    format: str | None = None,
    columns: Mapping[str, str | Sequence[str]] | str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    unit: str | None = None,
    start: date | str | None = None,
    timezone: tzinfo | str | None = None,
    dates: str | None = None,
    orders: Source | None = None,
    setups: Source | None = None,
    downtime: Source | None = None,
    shifts: Source | None = None,
    overtime: Source | None = None,
    transport: Source | None = None,
    progress: Source | None = None,
    pins: Source | None = None,
    keep: Sequence[str] | str | None = None,
    resumable: bool | None = None,
    staffed_setups: bool | None = None,
) -> Instance:
    """Read an instance from a path, a file object, parsed JSON, a DataFrame or a list of dicts.

    A mapping from names to DataFrames or lists of dicts stands for a workbook.
    What was understood and what was left out is in the instance's `notices`. Whatever could change the answer is
    also an `InputWarning`.

    Parameters
    ----------
    format
        "fjs", "jobshop", "taillard", "precedence", "workers", "json", "table", "wide" or "flow". By default the
        content decides.
    columns
        The title of the column for each role, as in ``{"job": "Ref", "duration": "Soll", "ignore": ["Rate"]}``.
    sheet
        The workbook's sheet that has the operations, if several could.
    encoding
        Of text that is not Unicode.
    unit
        Of results and of bare numbers. By default, that of the durations.
    start
        Time zero: a date and time, its ISO text, or "now". By default, the earliest release that is a date.
    timezone
        The shop's, such as "Europe/Berlin". By default, that of the start if it has one. Lengths of time are then real
        time, and shifts and dates follow the wall clock, when the clocks change too.
    dates
        "dmy" or "mdy", for dates with slashes that do not show which comes first.
    orders, setups, downtime, shifts, overtime, transport, progress, pins
        Further tables. All but the orders add to the file's own.
    keep
        Titles of further columns of the operations or the orders, to carry into dispatch lists and saved plans.
    resumable, staffed_setups
        Whether operations may pause while their machine is closed, and whether setups need it open. By default, what
        the file says.
    """
    if format is not None:
        one_of("format", format, FORMATS)
    encoding = None if encoding is None else check_encoding(encoding)
    notices, zone = Notices(), None if timezone is None else zone_named(timezone)
    sides = {"orders": orders, "setups": setups, "downtime": downtime, "shifts": shifts, "transport": transport}
    sides |= {"overtime": overtime, "progress": progress, "pins": pins}
    reading = Reading(
        format if format in _LAYOUTS else None,
        Choices(columns, keep),
        sheet,
        Settings(
            None if unit is None else unit_of(unit),
            None if start is None else start_of(start, "--start"),
            None if resumable is None else of_type("resumable", resumable, bool),
            None if staffed_setups is None else of_type("staffed_setups", staffed_setups, bool),
            zone,
        ),
        None if dates is None else one_of("dates", dates, ORDERS_OF_DATES),
        {kind: _side(kind, source, encoding, notices) for kind, source in sides.items() if source is not None},
    )
    if is_file(path):
        file = name_of(path)
        with _reading(file, [name for name, _ in reading.sides.values()]):
            name = Path("" if file is None else file.stem if file.suffix.lower() == ".gz" else file.name)
            data, encoding = load(path, encoding)
            shop = parse_shop(data, reading, notices, format, encoding, name.suffix.lower())
        shop = replace(shop, name=shop.name or name.stem)
    elif format in (None, "json") and is_instance_document(path):
        with _reading(None):
            shop = complete(read_instance_document(as_parsed(path)), reading, notices)
    else:
        with _reading(None):
            shop = _from_sheets(frame_sheets(path), reading, notices)
    review_hours(shop.listed, shop.calendar, notices)
    warn_of(notices.all(), (f"{shop.name}: " if shop.name else ""))
    return instance_of(replace(shop, notices=notices.all()))


@contextmanager
def _reading(file: Path | None, others: Sequence[str] = ()) -> Iterator[None]:
    """Name the file in an error, unless another is named already."""
    where = f"{file}: " if file else ""
    try:
        yield
    except InputError as error:
        is_placed = str(error).startswith(tuple(f"{name}: " for name in others))
        raise InputError(where * (not is_placed) + str(error)) from None
    except MemoryError:
        raise InputError(f"{where}there is not enough memory to read this; split it, or free some") from None


def _side(kind: str, source: Source, encoding: str | None, notices: Notices) -> tuple[str, list[Sheet]]:
    if not is_file(source):
        with located(kind):
            return kind, frame_sheets(source)
    file = name_of(source) or Path(kind)
    name = source if isinstance(source, str) else str(file)
    with _reading(file):
        return name, _sheets(*load(source, encoding), notices, f"{name}: ")


def _sheets(data: bytes, encoding: str | None, notices: Notices, where: str = "") -> list[Sheet]:
    if is_markup(data):
        data, declared = unpacked(data)
        return markup_sheets(_text(data, encoding or declared, notices, where).whole())
    return workbook_sheets(data) if is_workbook(data) else csv_sheets(_text(data, encoding, notices, where))


def _is_spreadsheet(data: bytes) -> bool:
    return is_workbook(data) or is_markup(data)


def _text(data: bytes, encoding: str | None, notices: Notices, where: str = "") -> Text:
    text = as_text(data, encoding)
    if text.guessed:
        example = next(
            (f", as in {brief(word)}" for word in re.findall(r"\w*[^\x00-\x7f]\w*", text.head()[:50_000])), ""
        )
        notices.note(
            f"{where}the encoding was guessed to be {text.encoding}{example}; if names look wrong, give --encoding"
        )
    return text


def parse_shop(
    data: bytes,
    reading: Reading,
    notices: Notices,
    format: str | None = None,
    encoding: str | None = None,
    suffix: str = "",
) -> Shop:
    if format in _LAYOUTS or (format is None and _is_spreadsheet(data)):
        return _from_sheets(_sheets(data, encoding, notices), reading, notices)
    guess = Notices()  # of no concern to the formats that have only numbers
    text = _text(data, encoding, guess)
    if format == "json" or (format is None and looks_like_json(text.head())):
        notices.extend(guess)
        return complete(read_instance_document(parse_json(text.whole())), reading, notices)
    if format is None and (found := find_operations(sheets := csv_sheets(text), reading, required=False)):
        notices.extend(guess)
        return read_shop(sheets, *found, reading, notices)
    if len(data) > _LARGE and format is None:
        refuse_early(Numbers(text.head().splitlines()[:-1] or [text.head()], is_whole=False))
    numbers = Numbers(text.lines())
    shop = read_any(numbers, suffix) if format is None else READERS[format](numbers)
    notices.extend(shop.notices)
    return complete(shop, reading, notices)


def _from_sheets(sheets: Sequence[Sheet], reading: Reading, notices: Notices) -> Shop:
    found = find_operations(sheets, reading, required=True)
    assert found is not None
    return read_shop(sheets, *found, reading, notices)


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
    with _reading(name_of(path)):
        return parse_saved(*load(path, encoding))


def parse_saved(data: bytes, encoding: str | None = None) -> tuple[SavedRecords, Mapping[str, object]]:
    rows: Sequence[object]
    if _is_spreadsheet(data) or not looks_like_json((text := as_text(data, encoding)).head()):
        rows, facts = read_schedule_table(_sheets(data, encoding, Notices()))
    else:
        rows, facts = read_schedule_document(parse_json(text.whole()))
    return restored_records(rows, facts), facts


def is_saved_plan(data: bytes) -> bool:
    """Whether we wrote it. A table of bookings has a job, a machine, a start and an end too, and is the user's own."""
    if not _is_spreadsheet(data) and looks_like_json((text := as_text(data, None)).head()):
        return isinstance(document := parse_json(text.whole()), dict) and document.get("format") == "fjssp-sa schedule"
    sheet = _sheets(data, None, Notices())[0]
    titles = [title for _, row in islice(sheet.rows(), 1) for title in row if title not in ("operator", "option")]
    is_ours = sheet.name == "schedule" if is_workbook(data) else not {"status", "duration", "done"} & set(titles)
    return is_ours and tuple(titles[: len(RECORD_FIELDS)]) == RECORD_FIELDS
