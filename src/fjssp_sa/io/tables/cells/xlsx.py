"""Reading xlsx. openpyxl streams the values, and what it drops while streaming is picked from the sheet's XML."""

from __future__ import annotations

import io
import posixpath
import re
import threading
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, cast
from xml.etree import ElementTree

from fjssp_sa.errors import InputError
from fjssp_sa.extras import require
from fjssp_sa.io.tables.cells.damage import damage_reported
from fjssp_sa.io.tables.cells.formats import ZERO_1900, number_format
from fjssp_sa.io.tables.cells.merging import Merged, filled
from fjssp_sa.io.tables.cells.sheet import UNSAVED, Cell, Chunk, Sheet, Unusable, as_cell, error_cell, in_chunks

if TYPE_CHECKING:
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet
    from openpyxl.worksheet.worksheet import Worksheet

XLSX_ROWS = 1_048_576
_FILTERS = threading.Lock()
_TAG = rb"<(?:\w{1,20}:)?"
_MERGED = re.compile(_TAG + rb"mergeCell\s[^<>]*?ref=.([A-Z]{1,3})([0-9]{1,7}):([A-Z]{1,3})([0-9]{1,7})")
_HIDDEN = re.compile(_TAG + rb"(row|col)(\s[^<>]*?hidden=.(?:1|true)[^<>]*)>")
_FORMULA = re.compile(
    _TAG + rb"c(\s[^<>]*)>\s*" + _TAG + rb"f\b[^<>]*>[^<]*(?:</[\w:]*f>\s*)?(?:" + _TAG + rb"v>([^<]*))?"
)
_ATTRIBUTE = re.compile(rb"\s(\w{1,20})=.([^\"']*)")
_ROW_OR_CELL = re.compile(rb"(" + _TAG + rb"(row|c))((?:\s[^<>]*)?/?>)")
_UNNUMBERED = re.compile(_TAG + rb"(?:row|c)(?=[\s/>])(?![^<>]*\sr=)")
_ESCAPE = re.compile("_x(00[01][0-9A-Fa-f])_")  # of a control character
# Strict Open XML has namespaces of its own, which openpyxl does not know.
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_NOT_CALCULATED = re.compile(rb"fullCalcOnLoad=.(?:1|true)")
_PLACEHOLDER = Unusable("a formula whose saved result, 0, is a placeholder", UNSAVED.remedy)


def xlsx_sheets(data: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    if _STRICT.search(archive.read("_rels/.rels")):
        archive = zipfile.ZipFile(io.BytesIO(data := _transitional(archive)))
    library = require("openpyxl", "xlsx")
    with _quietly():
        workbook = library.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    parts, calculated = _sheet_parts(archive)
    return [
        _sheet(sheet, archive.read(parts[sheet.title]), calculated, workbook.epoch) for sheet in workbook.worksheets
    ]


@contextmanager
def _quietly() -> Iterator[None]:
    """Without openpyxl's warnings, which are about styles and extensions. All threads share the filters, so they take
    turns: otherwise one would restore what another has set.
    """
    with _FILTERS, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")
        yield


def _quiet_chunks(chunks: Iterator[Chunk]) -> Iterator[Chunk]:
    while True:
        with _quietly():
            chunk = next(chunks, None)
        if chunk is None:
            return
        yield chunk


def _transitional(archive: zipfile.ZipFile) -> bytes:
    """A strict workbook in the usual namespaces."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in dict.fromkeys(archive.namelist()):
            target.writestr(name, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name)))
    return copy.getvalue()


def _sheet_parts(archive: zipfile.ZipFile) -> tuple[dict[str, str], bool]:
    """Where each sheet's XML is, and whether a program that calculates has saved the workbook."""

    def targets(part: str) -> list[tuple[dict[str, str], str]]:
        folder, name = posixpath.split(part)
        links = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
        return [
            (link.attrib, posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"))
            for link in links
        ]

    main = next(path for link, path in targets("") if link["Type"].endswith("/officeDocument"))
    paths, xml = {link["Id"]: path for link, path in targets(main)}, archive.read(main)
    sheets = ElementTree.fromstring(xml).iterfind("{*}sheets/{*}sheet")
    parts = {
        sheet.attrib["name"]: paths[value]
        for sheet in sheets
        for key, value in sheet.items()
        if key.endswith("}id") and value
    }
    return parts, not _NOT_CALCULATED.search(xml)


def _sheet(sheet: ReadOnlyWorksheet, xml: bytes, calculated: bool, zero: datetime) -> Sheet:
    has_formulas = bool(re.search(rb"[<:]f[ >/]", xml))
    if (has_formulas or b"hidden" in xml) and _UNNUMBERED.search(xml):
        xml = _numbered(xml)
    merged = (
        [
            Merged(int(top), int(bottom), _column(left), _column(right))
            for left, top, right, bottom in _MERGED.findall(xml)
        ]
        if b"mergeCell" in xml
        else []
    )
    hidden_rows: list[int] = []
    hidden_columns: set[int] = set()
    for kind, text in _HIDDEN.findall(xml) if b"hidden" in xml else ():
        attributes = dict(_ATTRIBUTE.findall(text))
        if kind == b"row":
            hidden_rows.append(int(attributes[b"r"]))
        else:
            hidden_columns.update(range(int(attributes[b"min"]) - 1, min(int(attributes[b"max"]), 1000)))
    unusable = _without_results(xml, calculated) if has_formulas else {}

    def rows() -> Iterator[tuple[int, list[Cell]]]:
        sheet.reset_dimensions()  # the size that a sheet claims may be wrong
        with damage_reported():
            for number, row in enumerate(cast("Worksheet", sheet).iter_rows(), 1):
                if number > XLSX_ROWS:
                    raise InputError(f"sheet {sheet.title} has more than {XLSX_ROWS:,} rows")
                if row:
                    cells = [_value(cast("ReadOnlyCell", cell), zero) for cell in row]
                    for column, cell in unusable.get(number, {}).items():
                        cells[column : column + 1] = [cell]
                    yield number, cells

    hidden = sheet.sheet_state != "visible"
    return Sheet(
        sheet.title,
        lambda: _quiet_chunks(in_chunks(filled(rows(), merged))),
        hidden=hidden,
        hidden_rows=hidden_rows,
        hidden_columns=hidden_columns,
    )


def _numbered(xml: bytes) -> bytes:
    """With the place of each row and cell. One that does not name its place follows the one before."""
    from openpyxl.utils import get_column_letter

    row, column = 0, -1

    def placed(match: re.Match[bytes]) -> bytes:
        nonlocal row, column
        given = dict(_ATTRIBUTE.findall(match[3])).get(b"r")
        if match[2] == b"row":
            row, column = int(given) if given else row + 1, -1
        else:
            column = _column(given.rstrip(b"0123456789")) if given else column + 1
        letters = "" if given or match[2] == b"row" else get_column_letter(column + 1)
        return match[0] if given else match[1] + f' r="{letters}{row}"'.encode() + match[3]

    return _ROW_OR_CELL.sub(placed, xml)


def _without_results(xml: bytes, calculated: bool) -> dict[int, dict[int, Unusable]]:
    """By row and column. Libraries that write formulas save no result, or 0."""
    formulas = [(dict(_ATTRIBUTE.findall(attributes)), result) for attributes, result in _FORMULA.findall(xml)]
    cells: dict[int, dict[int, Unusable]] = {}
    for attributes, result in formulas:
        if (result == b"0" and not calculated) or (not result and attributes.get(b"t") not in (b"str", b"inlineStr")):
            letters = attributes[b"r"].rstrip(b"0123456789")
            cells.setdefault(int(attributes[b"r"][len(letters) :]), {})[_column(letters)] = (
                _PLACEHOLDER if result else UNSAVED
            )
    return cells


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _unescaped(match: re.Match[str]) -> str:
    """Excel writes a line break as _x000D_ before a line feed."""
    is_half = match[1].upper() == "000D" and match.string.startswith("\n", match.end())
    return "" if is_half or match[1] == "0000" else chr(int(match[1], 16))


def _value(cell: ReadOnlyCell, zero: datetime) -> Cell:
    value: object = cell.value
    if value is None or type(value) is bool:
        return as_cell(value)
    if cell.data_type == "e":
        return error_cell(value)
    if isinstance(value, str):
        return _ESCAPE.sub(_unescaped, value) if "_x" in value else value
    format = number_format(cell.number_format, cell.style_array.numFmtId)
    if isinstance(value, int | float):
        return format.cell(value, zero)
    if not isinstance(value, datetime):
        return as_cell(value)
    days = (value - zero) / timedelta(1)  # openpyxl has made a date of it, which a length of time is not
    if days >= 367:
        return format.moment(value)
    return format._replace(is_date=True).cell(days - (zero == ZERO_1900 and days < 61), zero)  # it counts 29 Feb 1900
