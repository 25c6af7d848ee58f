"""Reading Excel's older binary workbooks."""

from __future__ import annotations

import io
import re
import struct
from collections.abc import Iterator
from datetime import datetime
from typing import TYPE_CHECKING

from fjssp_sa.errors import InputError
from fjssp_sa.extras import require
from fjssp_sa.io.tables.cells.damage import damage_reported
from fjssp_sa.io.tables.cells.formats import ZERO_1900, ZERO_1904, NumberFormat, number_format
from fjssp_sa.io.tables.cells.merging import Merged, filled
from fjssp_sa.io.tables.cells.sheet import UNSAVED, Cell, Sheet, Unusable, error_cell, in_chunks

if TYPE_CHECKING:
    import xlrd
    from xlrd.compdoc import CompDoc

_FORMULA, _SHEET = 0x06, 0x85  # kinds of record
_BLANK, _RECALCULATE = 3, 0b11  # a kind of result, and flags
_EMPTY_TEXT = re.compile(rb"\x17\x00[\x00\x01]")  # "" in a formula
_UNSAVED = Unusable(UNSAVED.shown, f"{UNSAVED.remedy} as xlsx")


def xls_sheets(data: bytes) -> list[Sheet]:
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("the workbook has a password; save a copy without one")
    library = require("xlrd", "xlsx")
    _check_short_sectors(file := library.compdoc.CompDoc(data, logfile=io.StringIO()))
    book = library.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    codes = {key: format.format_str for key, format in book.format_map.items()}
    formats = [number_format(codes.get(style.format_key), style.format_key) for style in book.xf_list]
    zero, unsaved = ZERO_1904 if book.datemode else ZERO_1900, _uncalculated(file)
    return [_sheet(sheet, formats, zero, unsaved.get(number, set())) for number, sheet in enumerate(book.sheets())]


def _uncalculated(file: CompDoc) -> dict[int, set[tuple[int, int]]]:
    """By sheet, the row and column of each formula, if a library wrote them all without a result.

    xlrd shows only the result. A library saves a zero and the wish to be recalculated, or a blank, though the
    formula has no "" that could give one.
    """
    stream = file.get_named_stream("Workbook") or b""
    sheet_at, formulas, sheet, position = dict[int, int](), dict[int, set[tuple[int, int]]](), -1, 0
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        if kind == _SHEET and stream[position + 9] == 0:  # and not a chart
            sheet_at[struct.unpack_from("<I", stream, position + 4)[0]] = len(sheet_at)
        elif kind == _FORMULA:
            row, column, _, result, flags = struct.unpack_from("<HHH8sH", stream, position + 4)
            is_blank = result[0] == _BLANK and result[6:] == b"\xff\xff"
            if not is_blank and (any(result) or not flags & _RECALCULATE):
                return {}
            if not (is_blank and _EMPTY_TEXT.search(stream, position + 26, position + 4 + size)):
                formulas.setdefault(sheet, set()).add((row, column))
        sheet, position = sheet_at.get(position, sheet), position + 4 + size
    return formulas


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


def _sheet(
    sheet: xlrd.sheet.Sheet, formats: list[NumberFormat], zero: datetime, unsaved: set[tuple[int, int]]
) -> Sheet:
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
                yield (
                    index + 1,
                    [
                        _UNSAVED if (index, column) in unsaved else value(cell)
                        for column, cell in enumerate(sheet.row(index))
                    ],
                )

    merged = [Merged(top + 1, bottom, left, right - 1) for top, bottom, left, right in sheet.merged_cells]
    return Sheet(
        sheet.name,
        lambda: in_chunks(filled(rows(), merged)),
        hidden=bool(sheet.visibility),
        hidden_rows=[index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden],
        hidden_columns={index for index, column in sheet.colinfo_map.items() if column.hidden},
    )
