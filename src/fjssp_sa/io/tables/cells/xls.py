"""Reading Excel's older binary workbooks."""

from __future__ import annotations

import io
from collections.abc import Iterator
from datetime import datetime
from typing import TYPE_CHECKING

from fjssp_sa.errors import InputError
from fjssp_sa.extras import require
from fjssp_sa.io.tables.cells.damage import damage_reported
from fjssp_sa.io.tables.cells.formats import ZERO_1900, ZERO_1904, NumberFormat, number_format
from fjssp_sa.io.tables.cells.merging import Merged, filled
from fjssp_sa.io.tables.cells.sheet import Cell, Sheet, error_cell, in_chunks

if TYPE_CHECKING:
    import xlrd
    from xlrd.compdoc import CompDoc


def xls_sheets(data: bytes) -> list[Sheet]:
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("the workbook has a password; save a copy without one")
    library = require("xlrd", "xlsx")
    _check_short_sectors(library.compdoc.CompDoc(data, logfile=io.StringIO()))
    book = library.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    codes = {key: format.format_str for key, format in book.format_map.items()}
    formats = [number_format(codes.get(style.format_key), style.format_key) for style in book.xf_list]
    return [_sheet(sheet, formats, ZERO_1904 if book.datemode else ZERO_1900) for sheet in book.sheets()]


def _check_short_sectors(file: CompDoc) -> None:
    """A small workbook is kept in a chain of short sectors. xlrd would follow one that is a circle for ever."""
    books = (entry for entry in file.dirlist if entry.name.lower() in ("workbook", "book"))
    small = file.min_size_std_stream  # type: ignore[attr-defined]  # which the stubs lack
    for sector in {entry.first_SID for entry in books if entry.tot_size < small}:
        seen = set()
        while 0 <= sector < len(file.SSAT):
            if sector in seen:
                raise ValueError("its sectors form a circle")
            seen.add(sector)
            sector = file.SSAT[sector]


def _sheet(sheet: xlrd.sheet.Sheet, formats: list[NumberFormat], zero: datetime) -> Sheet:
    import xlrd

    def value(cell: xlrd.sheet.Cell) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(int(cell.value), ""))
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return formats[cell.xf_index or 0].cell(float(cell.value), zero)
        return str(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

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
