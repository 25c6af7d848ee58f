"""Reading instances, in whichever format a file's content shows.

What understands tables and scenarios takes a fifth of the package's time to import, so that waits until it is used.
"""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, tzinfo
from pathlib import Path
from typing import Any, Literal, TypeVar, cast

from fjssp_sa.api.instance import Instance, instance_of
from fjssp_sa.checks import as_list, of_type, one_of
from fjssp_sa.errors import InputError, located
from fjssp_sa.io.documents.instances import is_instance_document, read_instance_document
from fjssp_sa.io.documents.syntax import as_parsed, looks_like_json, parse_json
from fjssp_sa.io.encodings import Text, check_encoding
from fjssp_sa.io.files import File, is_file, load, name_of, naming_file
from fjssp_sa.io.settings.files import is_settings_file, read_settings_file
from fjssp_sa.io.settings.keys import SIDE_FILES, Entries, as_entries, merged
from fjssp_sa.io.sheets import as_settled, is_spreadsheet, sheets_in, sheets_of_all, side_sheets, text_in
from fjssp_sa.io.tables.cells.delimited import csv_sheets, likeliest
from fjssp_sa.io.tables.cells.frames import Tabular, frame_sheets
from fjssp_sa.io.tables.cells.sheet import Sheet
from fjssp_sa.io.tables.columns.choices import ColumnChoices
from fjssp_sa.io.tables.options import Reading
from fjssp_sa.io.tables.rows.sides.settings import Settings, start_of
from fjssp_sa.io.tables.values.dates import ORDERS_OF_DATES
from fjssp_sa.io.tables.values.timing import unit_of
from fjssp_sa.io.text.formats import READERS, read_any, refuse_early
from fjssp_sa.io.text.numbers import Numbers
from fjssp_sa.model.notices import Notices, warn_of
from fjssp_sa.model.questions import Answer, OpenQuestions, Question, is_given, placed, questions_in
from fjssp_sa.model.rules.hours.review import review_overtime
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.zones import zone_named

T = TypeVar("T")

Format = Literal["fjs", "jobshop", "taillard", "precedence", "workers", "json", "table", "wide", "flow"]
_LAYOUTS = ("table", "wide", "flow")
FORMATS = (*READERS, "json", *_LAYOUTS)
_LARGE = 1 << 24  # bytes
_LARGE_JSON = 1 << 20

Source = File | Tabular | Mapping[str, Tabular]


def read(
    path: Source | Mapping[str, object] | Sequence[Sequence[object]],
    *,
    format: Format | None = None,
    columns: Mapping[str, str | Sequence[str]] | str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    unit: str | None = None,
    start: date | str | None = None,
    timezone: tzinfo | str | None = None,
    dates: Literal["dmy", "mdy"] | None = None,
    orders: Source | None = None,
    setups: Source | None = None,
    downtime: Source | None = None,
    shifts: Source | None = None,
    overtime: Source | None = None,
    transport: Source | None = None,
    progress: Source | None = None,
    pins: Source | None = None,
    bom: Source | None = None,
    stock: Source | None = None,
    receipts: Source | None = None,
    scenario: File | Sequence[File] | None = None,
    keep: Sequence[str] | str | None = None,
    resumable: bool | None = None,
    staffed_setups: bool | None = None,
    answers: Iterable[Answer] | Mapping[str, object] | None = None,
) -> Instance:
    """Read an instance from a path, a file object, parsed JSON, a DataFrame or a list of dicts.

    A mapping from names to DataFrames or lists of dicts stands for a workbook. A path that ends in .toml is a settings
    file, which names the input and whose entries the keywords override. What was understood and what was left out is
    in the instance's `notices`, and news from the floor is also an `InputWarning`.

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
        Time zero: a date and time, its ISO text, "now" or "last booking". By default, the earliest
        release that is a date.
    timezone
        The shop's, such as "Europe/Berlin". By default, that of the start if it has one. Lengths of time are then real
        time, and shifts and dates follow the wall clock, when the clocks change too.
    dates
        "dmy" or "mdy", for dates with slashes that do not show which comes first.
    orders, setups, downtime, shifts, overtime, transport, progress, pins, bom, stock, receipts
        Further tables. All but the orders add to the file's own.
    scenario
        A file of pins and assumptions as the board saves them, or several. They apply last, in turn.
    keep
        Titles of further columns of the operations or the orders, to carry into dispatch lists and saved plans.
    resumable, staffed_setups
        Whether operations may pause while their machine is closed, and whether setups need it open. By default, what
        the file says.
    answers
        To the reader's questions: some of their `Answer` records, or a mapping in the form of a settings file.

    Raises
    ------
    OpenQuestions
        If the input could mean more than one thing. It is an `InputError`, and has the `questions`.
    """
    keywords: Entries = {"format": format, "sheet": sheet, "encoding": encoding, "unit": unit, "start": start}
    keywords |= {"timezone": timezone, "dates": dates, "resumable": resumable, "staffed-setups": staffed_setups}
    keywords |= {"orders": orders, "setups": setups, "downtime": downtime, "shifts": shifts, "transport": transport}
    keywords |= {"overtime": overtime, "progress": progress, "pins": pins, "keep": keep}
    keywords |= {"bom": bom, "stock": stock, "receipts": receipts, "scenario": scenario}
    entries = read_settings_file(cast("str", path)) if is_settings_file(path) else {}
    entries = merged(entries, {} if answers is None else as_entries(answers))
    entries |= {key: value for key, value in keywords.items() if value is not None}
    sources = cast("list[object]", entries["input"] if is_settings_file(path) else [path])
    shop = _answered(sources, entries, columns, notices := Notices())
    for file in _scenario_files(entries.get("scenario", [])):
        shop = _with_scenario_in(file, shop, notices)
    warn_of(notices.all(), (f"{shop.name}: " if shop.name else ""))
    return instance_of(replace(shop, notices=notices.all()))


def _with_scenario_in(file: File, shop: Shop, notices: Notices) -> Shop:
    from fjssp_sa.io.documents.scenarios import read_scenario
    from fjssp_sa.replan.scenario.assumptions import with_scenario

    scenario = read_scenario(file)
    with located(name_of(file)):
        return with_scenario(shop, scenario, notices)


def _scenario_files(given: object) -> list[File]:
    return [given] if is_file(given) else cast("list[File]", as_list(given, "scenario, if it is no file,"))


def read_sheets(entries: Entries) -> list[Sheet]:
    """All that a settings file's input has, as bare cells."""
    encoding, notices = cast("str | None", entries.get("encoding")), Notices()
    sheets = sheets_of_all(paths := cast("list[str]", entries["input"]), encoding, notices)
    sheets = [replace(sheets[0], name="")] if not (sheets[1:] or paths[1:]) else sheets
    for kind in entries.keys() & SIDE_FILES:
        name, own = side_sheets(kind, entries, encoding, notices)
        sheets += [replace(sheet, file=name) for sheet in ([likeliest(own)] if own[0].delimiter else own)]
    return sheets


def read_draft(entries: Entries) -> tuple[list[str], tuple[Question, ...]]:
    """What is understood of a settings file's input so far, and what is open."""
    notices, questions = Notices(), tuple[Question, ...]()
    try:
        _answered(cast("list[object]", entries["input"]), entries, None, notices)
    except InputError as error:
        questions = questions_in(error)
    return [notice.text for notice in notices.all()], questions


def _answered(sources: Sequence[object], entries: Entries, columns: object, notices: Notices) -> Shop:
    """Questions that the entries answer become notes. An error that follows open ones may well be due to them."""
    file = name_of(sources[0]) if len(sources) == 1 and is_file(sources[0]) else None
    reading, failure = _options(entries, columns, notices), None
    try:
        with naming_file():
            shop = _shop_in(sources, reading, notices)
            reading.choices.check_all_filtered()
    except InputError as error:
        failure = error
    questions = []
    for question in notices.questions:
        if any(is_given(answer, entries) for answer in question.answers):
            notices.note(f"settled: {question}")
        else:
            questions.append(question)
    files = tuple(f"{name}: " for name, _ in reading.sides.values())
    if questions or isinstance(failure, OpenQuestions):
        questions += questions_in(failure) if failure else ()
        raise OpenQuestions(placed(one, file) if file and not f"{one}".startswith(files) else one for one in questions)
    if failure:
        with located(None if str(failure).startswith(files) else file):
            raise failure
    review_overtime(shop.listed, shop.calendar, notices)
    return shop


def _options(entries: Mapping[str, Any], columns: object, notices: Notices) -> Reading:
    def given(key: str, check: Callable[[Any], T]) -> T | None:
        return check(entries[key]) if key in entries else None

    format = given("format", lambda name: one_of("format", name, FORMATS))
    encoding, kinds = given("encoding", check_encoding), entries.get("sheets", {})
    return Reading(
        format if format in _LAYOUTS else None,
        ColumnChoices(columns, entries),
        entries.get("sheet") or next((name for name, kind in kinds.items() if kind == "operations"), None),
        Settings(
            given("unit", unit_of),
            given("start", lambda start: start_of(start, "--start")),
            given("resumable", lambda answer: of_type("resumable", answer, bool)),
            given("staffed-setups", lambda answer: of_type("staffed_setups", answer, bool)),
            given("timezone", zone_named),
        ),
        given("dates", lambda order: one_of("dates", order, ORDERS_OF_DATES)),
        {kind: side_sheets(kind, entries, encoding, notices) for kind in SIDE_FILES if kind in entries},
        entries,
    )


def _shop_in(sources: Sequence[object], reading: Reading, notices: Notices) -> Shop:
    source, format, encoding = sources[0], reading.text("format"), reading.text("encoding")
    if sources[1:]:
        shop = _from_sheets(sheets_of_all(cast("list[str]", sources), encoding, notices), reading, notices)
        return replace(shop, name=Path(str(source)).stem)
    if is_file(source):
        file = name_of(source)
        name = Path("" if file is None else file.stem if file.suffix.lower() == ".gz" else file.name)
        data, encoding = load(source, encoding)
        shop = parse_shop(data, reading, notices, format, encoding, name.suffix.lower())
        return replace(shop, name=shop.name or name.stem)
    if format in (None, "json") and is_instance_document(source):
        return _completed(read_instance_document(as_parsed(source)), reading, notices)
    return _from_sheets(frame_sheets(source), reading, notices)


def parse_shop(
    data: bytes,
    reading: Reading,
    notices: Notices,
    format: str | None = None,
    encoding: str | None = None,
    suffix: str = "",
) -> Shop:
    if format in _LAYOUTS or (format is None and is_spreadsheet(data)):
        return _from_sheets(sheets_in(data, encoding, notices), reading, notices)
    guess = Notices()  # of no concern to the formats that have only numbers
    text = text_in(data, encoding, guess)
    if format == "json" or (format is None and looks_like_json(text.beginning())):
        notices.extend(guess)
        return _completed(_shop_in_json(text), reading, notices)
    if format is None and (shop := _if_a_table(csv_sheets(text), reading, notices, guess)) is not None:
        return shop
    if len(data) > _LARGE and format is None:
        refuse_early(Numbers(text.beginning().splitlines()[:-1] or [text.beginning()], is_whole=False))
    numbers = Numbers(text.lines())
    shop = read_any(numbers, suffix) if format is None else READERS[format](numbers)
    notices.extend(shop.notices)
    return _completed(shop, reading, notices)


def _shop_in_json(text: Text) -> Shop:
    """A large shop is made anew once its document is gone.

    Its names lie scattered among the document's objects, and would keep Python from giving their memory back.
    """
    shop = read_instance_document(parse_json(text.whole()))
    if len(text.data) < _LARGE_JSON:
        return shop
    pickled = pickle.dumps(shop, protocol=5)  # which keeps arrays read-only
    del shop
    return cast("Shop", pickle.loads(pickled))


def _from_sheets(sheets: Sequence[Sheet], reading: Reading, notices: Notices) -> Shop:
    from fjssp_sa.io.tables.layouts.operations import find_operations
    from fjssp_sa.io.tables.reader import read_shop

    found = find_operations(sheets := as_settled(sheets, reading), reading, required=True)
    assert found is not None
    return read_shop(sheets, *found, reading, notices)


def _if_a_table(sheets: Sequence[Sheet], reading: Reading, notices: Notices, guess: Notices) -> Shop | None:
    """None if the text looks like no table at all."""
    from fjssp_sa.io.tables.layouts.operations import find_operations
    from fjssp_sa.io.tables.reader import read_shop

    if not (found := find_operations(sheets, reading, required=False)):
        return None
    notices.extend(guess)
    return read_shop(as_settled(sheets, reading), *found, reading, notices)


def _completed(shop: Shop, reading: Reading, notices: Notices) -> Shop:
    from fjssp_sa.io.tables.reader import complete

    return complete(shop, reading, notices)
