"""From the bytes of a file to its sheets of bare cells."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from fjssp_sa.errors import InputError, brief, located
from fjssp_sa.io.encodings import Text, as_text
from fjssp_sa.io.files import is_file, load, name_of, naming_file
from fjssp_sa.io.tables.cells.delimited import csv_sheets, likeliest
from fjssp_sa.io.tables.cells.frames import frame_sheets
from fjssp_sa.io.tables.cells.markup import is_markup, markup_sheets, unpacked
from fjssp_sa.io.tables.cells.sheet import Sheet
from fjssp_sa.io.tables.cells.workbooks import is_workbook, workbook_sheets
from fjssp_sa.io.tables.options import Reading
from fjssp_sa.io.tables.values.names import essence
from fjssp_sa.model.notices import Notices


def sheets_of_all(paths: Sequence[str], encoding: str | None, notices: Notices) -> list[Sheet]:
    """A file with one table is a sheet that has the file's name."""
    sheets: list[Sheet] = []
    for path in paths:
        with located(path):
            own = sheets_in(*load(path, encoding), notices, f"{path}: ")
        own = [likeliest(own)] if own[0].delimiter else own
        sheets += own if own[1:] else [replace(own[0], name=Path(path).stem)]
    for name in [name for name, count in Counter(sheet.name for sheet in sheets).items() if count > 1][:1]:
        raise InputError(f"two of the inputs have a sheet called {brief(name)}; rename one")
    return sheets


def side_sheets(
    kind: str, entries: Mapping[str, Any], encoding: str | None, notices: Notices
) -> tuple[str, list[Sheet]]:
    if not is_file(source := entries[kind]):
        with located(kind):
            return kind, frame_sheets(source)
    file = name_of(source) or Path(kind)
    name = source if isinstance(source, str) else str(file)
    with naming_file(file):
        return name, _with_hidden_rows(sheets_in(*load(source, encoding), notices, f"{name}: "), entries)


def _with_hidden_rows(sheets: Sequence[Sheet], entries: Mapping[str, object]) -> list[Sheet]:
    return [replace(sheet, hidden_rows=()) if entries.get("hidden-rows") == "read" else sheet for sheet in sheets]


def as_settled(sheets: Sequence[Sheet], reading: Reading) -> list[Sheet]:
    """Each with the kind that the user has given it, which also shows it if it is hidden. Ignored ones are gone."""
    given = cast("Mapping[str, str]", reading.answers.get("sheets", {}))
    kinds, names = {essence(name): kind for name, kind in given.items()}, {essence(sheet.name) for sheet in sheets}
    for name in [name for name, kind in given.items() if kind != "ignore" and essence(name) not in names][:1]:
        raise InputError(f"[sheets] names {brief(name)}, and the input has no such sheet; check its spelling")
    settled = []
    for sheet in _with_hidden_rows(sheets, reading.answers):
        kind = "operations" if sheet.name == reading.sheet else kinds.get(essence(sheet.name), "")
        if kind != "ignore":
            settled.append(replace(sheet, kind=kind, hidden=sheet.hidden and not kind))
    if not settled:
        raise InputError("[sheets] leaves out all the sheets")
    return settled


def sheets_in(data: bytes, encoding: str | None, notices: Notices, where: str = "") -> list[Sheet]:
    if is_markup(data):
        data, declared = unpacked(data)
        return markup_sheets(text_in(data, encoding or declared, notices, where).whole())
    return workbook_sheets(data) if is_workbook(data) else csv_sheets(text_in(data, encoding, notices, where))


def is_spreadsheet(data: bytes) -> bool:
    return is_workbook(data) or is_markup(data)


def text_in(data: bytes, encoding: str | None, notices: Notices, where: str = "") -> Text:
    text = as_text(data, encoding)
    if text.guessed:
        example = next(
            (f", as in {brief(word)}" for word in re.findall(r"\w*[^\x00-\x7f]\w*", text.beginning()[:50_000])), ""
        )
        notices.note(
            f"{where}the encoding was guessed to be {text.encoding}{example}; if names look wrong, give --encoding"
        )
    return text
