"""CSV files and xlsx workbooks as grids of cells, in and out. Text stays text: it never becomes a formula."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple, cast

from fjssp_sa.errors import InputError, brief, require
from fjssp_sa.io.files import check_size
from fjssp_sa.model.clock import show_date

if TYPE_CHECKING:
    from openpyxl.cell.read_only import EmptyCell, ReadOnlyCell

Cell = str | int | float  # a blank one is ""

DELIMITERS = (",", ";", "\t", "|")
XLSX_ROWS = 1_048_576

# A spreadsheet would run CSV text that begins with one of = + - @, so it is written behind an apostrophe.
# Text with blanks at its ends, which readers trim, is written between two.
_FORMULA = re.compile(r"'*[=+\-@]")
_PADDED = re.compile(r"'*\s.*|.*\s'*", re.DOTALL)
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_x[0-9A-Fa-f]{4}_|x005F_")


class Grid(NamedTuple):
    sheet: str  # empty for CSV
    delimiter: str  # empty for xlsx
    rows: Iterator[tuple[int, list[Cell]]]  # those that are not blank, with their numbers

    def place(self, number: int) -> str:
        return f"sheet {self.sheet}, row {number}" if self.sheet else f"line {number}"


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def csv_grid(text: str, delimiter: str) -> Grid:
    def rows() -> Iterator[tuple[int, list[Cell]]]:
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
        try:
            for row in reader:
                cells: list[Cell] = [_unprotect(cell.strip(), formulas=True) for cell in row]
                if any(cells):
                    yield reader.line_num, cells
        except csv.Error as error:
            raise InputError(f"line {reader.line_num}: not valid CSV ({error}); check its quotation marks") from None

    return Grid("", delimiter, rows())


def workbook_grids(data: bytes) -> list[Grid]:
    require("openpyxl", "xlsx")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(entry.file_size for entry in archive.infolist()))
        sheets, values = _load(data, values=False), None
        for name, rows in sheets.items():
            for number, row in rows.items():
                for column, cell in enumerate(row):
                    if cell is None:  # a formula
                        values = values or _load(data, values=True)
                        row[column] = values[name][number][column]
    except InputError:
        raise
    except Exception as error:  # a damaged archive surfaces as any of a dozen types, from zipfile, XML or openpyxl
        raise InputError(f"not a readable xlsx workbook ({brief(str(error))}); save it again as xlsx or CSV") from None
    return [
        Grid(
            name, "", ((n, cast("list[Cell]", row)) for n, row in list(rows.items()) if any(cell != "" for cell in row))
        )
        for name, rows in sheets.items()
    ]


def _load(data: bytes, *, values: bool) -> dict[str, dict[int, list[Cell | None]]]:
    """Sheets, then rows by number. Formulas are None, or with `values` their saved results."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are of no concern here
        workbook = require("openpyxl", "xlsx").load_workbook(io.BytesIO(data), read_only=True, data_only=values)
        sheets: dict[str, dict[int, list[Cell | None]]] = {}
        for sheet in workbook.worksheets:
            sheet.reset_dimensions()  # the size that a sheet claims may be wrong
            rows = sheets[sheet.title] = {}
            for number, row in enumerate(sheet.iter_rows(), 1):
                if number > XLSX_ROWS:
                    raise InputError(f"sheet {sheet.title} has more than {XLSX_ROWS:,} rows")
                if row:
                    rows[number] = [_workbook_cell(cell, values) for cell in row]
    return sheets


def _workbook_cell(cell: ReadOnlyCell | EmptyCell, values: bool) -> Cell | None:
    if cell.data_type == "f":
        return None
    if cell.value is None:
        return "#unsaved formula" if values and cell.data_type == "n" else ""
    if isinstance(cell.value, int | float) and not isinstance(cell.value, bool):
        return cell.value
    return _unprotect(str(cell.value).strip(), formulas=False)


def _protect(text: str, *, formulas: bool) -> str:
    if _PADDED.fullmatch(text):
        return f"'{text}'"
    return f"'{text}" if formulas and _FORMULA.match(text) else text


def _unprotect(text: str, *, formulas: bool) -> str:
    if not text.startswith("'"):
        return text
    if text.endswith("'") and _PADDED.fullmatch(text[1:-1]):
        return text[1:-1]
    return text[1:] if formulas and _FORMULA.match(text) else text


def csv_line(row: Sequence[object]) -> str:
    def render(cell: object) -> object:
        if isinstance(cell, datetime):
            return show_date(cell)
        if isinstance(cell, float):
            return f"{Decimal(repr(cell)):f}".removesuffix(".0")
        return _protect(cell, formulas=True) if isinstance(cell, str) else cell

    line = io.StringIO()
    csv.writer(line).writerow(map(render, row))
    return line.getvalue()


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    text = "".join(map(csv_line, rows))
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8


def check_fits_workbook(n_rows: int, labels: Iterable[object]) -> None:
    require("openpyxl", "xlsx")
    if n_rows >= XLSX_ROWS:
        raise InputError(f"a sheet holds {XLSX_ROWS - 1:,} rows, and this needs {n_rows:,}; write CSV or JSON")
    for text in labels:
        if isinstance(text, str) and (_CONTROL.search(text) or len(text) > 32_000):
            raise InputError(f"a workbook cannot hold the name {brief(text)}; write CSV or JSON")


def workbook_bytes(sheets: Mapping[str, list[Sequence[object]]]) -> bytes:
    for rows in sheets.values():
        check_fits_workbook(len(rows) - 1, (cell for row in rows for cell in row))
    workbook = require("openpyxl", "xlsx").Workbook(write_only=True)
    new_cell = require("openpyxl.cell", "xlsx").WriteOnlyCell

    def render(sheet: object, value: object) -> object:
        if not isinstance(value, str) and not (isinstance(value, int) and abs(value) >= 10**15):
            return value
        cell = new_cell(sheet, _protect(str(value), formulas=False))  # a spreadsheet's numbers have 15 digits
        cell.data_type = "s"
        return cell

    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        sheet.freeze_panes = "A2"
        for letter in "ABCDEFGH":
            sheet.column_dimensions[letter].width = 16
        for row in rows:
            sheet.append([render(sheet, value) for value in row])
    buffer = io.BytesIO()
    workbook.save(buffer)
    return buffer.getvalue()
