"""Workbooks of any kind in, and xlsx out. Text stays text: it never becomes a formula."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from fjssp_sa.errors import InputError, brief
from fjssp_sa.extras import require
from fjssp_sa.io.files import check_size
from fjssp_sa.io.tables.cells.damage import damage_reported
from fjssp_sa.io.tables.cells.ods import ods_sheets
from fjssp_sa.io.tables.cells.sheet import Sheet, protect
from fjssp_sa.io.tables.cells.xls import xls_sheets
from fjssp_sa.io.tables.cells.xlsx import XLSX_ROWS, xlsx_sheets

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_x[0-9A-Fa-f]{4}_|x005F_")
_WIDTHS = (12, 100)  # of a column, in characters
_MOST_BREAKS = 1000  # that Excel takes on a sheet
_DATE = "yyyy-mm-dd hh:mm"


class Layout(NamedTuple):
    units: Mapping[object, str | None] = {}  # by title, which the column's numbers show
    is_grouped: bool = False  # each value of the first column begins a printed page


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def workbook_sheets(data: bytes) -> list[Sheet]:
    with damage_reported():
        if data.startswith(_COMPOUND):
            return xls_sheets(data)
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_size(sum(entry.file_size for entry in archive.infolist()))
        if "content.xml" not in archive.namelist():
            return xlsx_sheets(data, archive)
        with archive.open("content.xml") as content:
            return ods_sheets(content)


def check_fits_workbook(n_rows: int, labels: Iterable[object]) -> None:
    require("openpyxl", "xlsx")
    if n_rows >= XLSX_ROWS:
        raise InputError(f"a sheet holds {XLSX_ROWS - 1:,} rows, and this needs {n_rows:,}; write CSV or JSON")
    for text in labels:
        if isinstance(text, str) and (_CONTROL.search(text) or len(text) > 32_000):
            raise InputError(f"a workbook cannot hold the name {brief(text)}; write JSON instead")


def workbook_bytes(sheets: Mapping[str, Sequence[Sequence[object]]], layouts: Mapping[str, Layout] = {}) -> bytes:
    """Each sheet's first row is its header."""
    for rows in sheets.values():
        check_fits_workbook(len(rows) - 1, (cell for row in rows for cell in row))
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.pagebreak import Break

    workbook, bold = Workbook(write_only=True), Font(bold=True)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        sheet.freeze_panes, layout = "A2", layouts.get(name, Layout())
        units = [layout.units.get(title) for title in rows[0]] if layout.units else []
        if layout.is_grouped:
            sheet.print_title_rows, sheet.sheet_properties.pageSetUpPr.fitToPage = "1:1", True
            sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
            breaks = [number for number in range(2, len(rows)) if rows[number][0] != rows[number - 1][0]]
            for number in breaks[:_MOST_BREAKS]:
                sheet.row_breaks.append(Break(number))
        for index, column in enumerate(zip(*rows[:100], strict=False), 1):
            width = max(len(str(value)) for value in column) + 2
            sheet.column_dimensions[get_column_letter(index)].width = min(max(width, _WIDTHS[0]), _WIDTHS[1])
        for number, row in enumerate(rows):
            cells = list(row)
            for index, value in enumerate(row):
                if isinstance(value, str) or (isinstance(value, int) and abs(value) >= 10**15):  # it keeps 15 digits
                    cell = cells[index] = WriteOnlyCell(sheet, protect(str(value), formulas=False))
                    cell.data_type = "s"
                    if number == 0:
                        cell.font = bold
                elif isinstance(value, datetime) or (isinstance(value, int | float) and units and units[index]):
                    cell = cells[index] = WriteOnlyCell(sheet, value)
                    cell.number_format = (
                        _DATE + ":ss" * bool(value.second)
                        if isinstance(value, datetime)
                        else f'General" {units[index]}"'
                    )
            sheet.append(cells)
    buffer = io.BytesIO()
    workbook.save(buffer)
    return buffer.getvalue()
