"""Reading Excel's older binary workbooks."""

from __future__ import annotations

import io
from collections.abc import Iterator
from datetime import timedelta
from typing import TYPE_CHECKING, Literal

from fjssp_sa.errors import InputError
from fjssp_sa.extras import require
from fjssp_sa.io.tables.cells.damage import damage_reported
from fjssp_sa.io.tables.cells.merging import Merged, filled
from fjssp_sa.io.tables.cells.sheet import Cell, Sheet, as_cell, error_cell, in_chunks

if TYPE_CHECKING:
    import xlrd


def xls_sheets(data: bytes) -> list[Sheet]:
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("the workbook has a password; save a copy without one")
    book = require("xlrd", "xlsx").open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [_sheet(sheet, book.datemode) for sheet in book.sheets()]


def _sheet(sheet: xlrd.sheet.Sheet, datemode: Literal[0, 1]) -> Sheet:
    import xlrd

    def value(cell: xlrd.sheet.Cell) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(int(cell.value), ""))
        if cell.ctype != xlrd.XL_CELL_DATE:
            return as_cell(cell.value)
        if (days := float(cell.value)) < 366:
            return as_cell(timedelta(days))
        moment = xlrd.xldate_as_datetime(days, datemode)
        return moment.date() if days.is_integer() else as_cell(moment)

    def rows() -> Iterator[tuple[int, list[Cell]]]:
        with damage_reported():
            for index in range(sheet.nrows):
                yield index + 1, [value(cell) for cell in sheet.row(index)]

    merged = [Merged(top + 1, bottom, left, right - 1) for top, bottom, left, right in sheet.merged_cells]
    return Sheet(
        sheet.name,
        lambda: in_chunks(filled(rows(), merged)),
        hidden=bool(sheet.visibility),
        hidden_rows=[index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden],
        hidden_columns={index for index, column in sheet.colinfo_map.items() if column.hidden},
    )
