"""Writing xlsx. Text stays text: it never becomes a formula, a link or a number."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime
from functools import cache
from itertools import zip_longest
from numbers import Real
from typing import TYPE_CHECKING, NamedTuple, cast

from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.tables.cells.sheet import protect
from fjssp_sa.io.tables.cells.xlsx import XLSX_ROWS

if TYPE_CHECKING:
    from xlsxwriter.worksheet import Worksheet

Rows = Sequence[Sequence[object]]

_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]|_x[0-9A-Fa-f]{4}_|x005F_")
_WIDTHS = (12, 100)  # of a column, in characters
_WIDEST_PRINTED = 34  # beyond which a printed list's text wraps
_PRINTED_DAY = "ddd dd mmm"  # a list's title has the year
_MOST_BREAKS = 1000  # that Excel takes on a sheet
_LONGEST_TITLE = 110  # since a header holds 255 characters, and an ampersand takes two
_FIRST_YEAR = 1901  # before which a date is text, since it would pass for a length of time


class Layout(NamedTuple):
    units: Mapping[object, str | None] = {}  # by title, which the column's numbers show
    title: str = ""  # of a list that is meant to be printed
    is_grouped: bool = False  # each value of the first column begins a printed page


def check_fits_workbook(n_rows: int, labels: Iterable[object]) -> None:
    if n_rows >= XLSX_ROWS:
        raise InputError(f"a sheet holds {XLSX_ROWS - 1:,} rows, and this needs {n_rows:,}; write CSV or JSON")
    for text in labels:
        if isinstance(text, str) and (_CONTROL.search(text) or len(text) > 32_000):
            raise InputError(f"a workbook cannot hold the name {brief(text)}; write JSON instead")


def workbook_bytes(sheets: Mapping[str, Rows], layouts: Mapping[str, Layout] = {}) -> bytes:
    """Each sheet's first row is its header."""
    import xlsxwriter

    for rows in sheets.values():
        check_fits_workbook(len(rows) - 1, {cell for row in rows for cell in row if isinstance(cell, str)})
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "remove_timezone": True}) as book:
        style, bold = (
            cache(lambda code: book.add_format({"num_format": code})),
            book.add_format({"bold": True, "text_wrap": True}),
        )
        wrapped = book.add_format({"text_wrap": True, "align": "left", "indent": 1})
        for name, rows in sheets.items():
            sheet, layout = book.add_worksheet(name), layouts.get(name, Layout())
            _lay_out(sheet, rows, layout, wrapped)
            for column, (title, *values) in enumerate(zip_longest(*rows)):
                unit = layout.units.get(title)
                sheet.write_string(0, column, protect("" if title is None else str(title), formulas=False), bold)
                for row, value in enumerate(values, 1):
                    _write(sheet, row, column, value, style, _format_of(value, unit, is_printed=bool(layout.title)))
    return buffer.getvalue()


def _lay_out(sheet: Worksheet, rows: Rows, layout: Layout, wrapped: object) -> None:
    sheet.freeze_panes(1, 0)
    for column, (title, *values) in enumerate(zip_longest(*rows[:1000])):
        if layout.title:
            width = max(map(_printed_width, (*str(title).split(), *values)), default=0) + 2
            sheet.set_column(column, column, min(width, _WIDEST_PRINTED), wrapped)
        else:
            width = max(len(str(value)) + 2 for value in (title, *values))
            sheet.set_column(column, column, min(max(width, _WIDTHS[0]), _WIDTHS[1]))
    if layout.title:
        title = "".join(letter for letter in layout.title if letter.isprintable())[:_LONGEST_TITLE].replace("&", "&&")
        sheet.set_header(f"&L&B&14 {title}")
        sheet.set_footer("&LPrinted &D &T&RPage &P of &N")
        sheet.set_row(0, 45)  # points, for titles of three lines
        sheet.set_landscape()
        sheet.set_margins(0.4, 0.4, 0.8, 0.6)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        sheet.hide_gridlines(0)
    if layout.is_grouped:
        sheet.set_h_pagebreaks([row for row in range(2, len(rows)) if rows[row][0] != rows[row - 1][0]][:_MOST_BREAKS])


def _printed_width(value: object) -> int:
    if isinstance(value, date):
        return len(_PRINTED_DAY) + len(" hh:mm") * isinstance(value, datetime)
    return len(f"{value:.6g}" if isinstance(value, float) else str(value or ""))


def _format_of(value: object, unit: str | None, *, is_printed: bool) -> str:
    if not isinstance(value, date):
        return f'General" {unit}"' if unit else "General"
    time = (" hh:mm:ss" if value.second and not is_printed else " hh:mm") if isinstance(value, datetime) else ""
    return (_PRINTED_DAY if is_printed else "yyyy-mm-dd") + time


def _write(sheet: Worksheet, row: int, column: int, value: object, style: Callable[[str], object], code: str) -> None:
    """`code` is the format of a number or a date. A number with more than a spreadsheet's 15 digits is text."""
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, date) and value.year >= _FIRST_YEAR:
        sheet.write_datetime(row, column, value, style(code))
    elif abs(value) < 10**15 if isinstance(value, int) else isinstance(value, Real) and math.isfinite(value):
        sheet.write_number(row, column, float(cast("float", value)), style(code))
    elif value is not None:
        text = protect(str(value), formulas=False).replace("\r\n", "\r\r\n")  # a reader takes one for Excel's own
        if text.startswith("<r>") and text.endswith("</r>"):  # which XlsxWriter would take for its own markup
            sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
        else:
            sheet.write_string(row, column, text)
