"""Reading SpreadsheetML, the XML workbooks of Excel 2003."""

from __future__ import annotations

from datetime import datetime
from typing import IO
from xml.etree.ElementTree import Element, iterparse

from fjssp_sa.io.tables.cells.formats import NAMED_FORMATS, NumberFormat, iso_cell, number_format
from fjssp_sa.io.tables.cells.grid import MarkupGrid, attributes_of, local
from fjssp_sa.io.tables.cells.sheet import UNSAVED, Cell, Sheet, error_cell

_ZERO = datetime(1899, 12, 31)  # the day of a time that has none


def excel_xml_sheets(content: IO[str]) -> list[Sheet]:
    sheets, grid = [], MarkupGrid()
    formats: dict[str | None, NumberFormat] = {}  # by style
    for _, element in iterparse(content):
        tag, attributes = local(element.tag), attributes_of(element)
        is_hidden = attributes.get("Hidden") == "1"
        if tag == "Style":
            code = "".join(attributes_of(child).get("Format", "") for child in element.iterfind("{*}NumberFormat"))
            inherited = formats.get(attributes.get("Parent"), NumberFormat())
            formats[attributes.get("ID", "")] = number_format(NAMED_FORMATS.get(code, code)) if code else inherited
        elif tag == "Column":
            grid.add_columns(int(attributes.get("Index", 0)) - 1 - grid.n_columns, hidden=False)
            grid.add_columns(int(attributes.get("Span", 0)) + 1, hidden=is_hidden)
        elif tag == "Row":
            grid.end_row(repeats=int(attributes.get("Index", 0)) - 1 - grid.n_rows)
            _put_cells(element, grid, formats)
            grid.end_row(repeats=int(attributes.get("Span", 0)) + 1, hidden=is_hidden)
            element.clear()
        elif tag == "Worksheet":
            state = element.findtext("{*}WorksheetOptions/{*}Visible", "")
            sheets.append(grid.sheet(attributes.get("Name", ""), hidden="Hidden" in state))
            grid = MarkupGrid(grid.n_cells)
    return sheets


def _put_cells(row: Element, grid: MarkupGrid, formats: dict[str | None, NumberFormat]) -> None:
    column = 0
    for element in row.iterfind("{*}Cell"):
        attributes = attributes_of(element)
        column = int(attributes.get("Index", column + 1)) - 1
        rows, columns = (int(attributes.get(key, 0)) + 1 for key in ("MergeDown", "MergeAcross"))
        if (data := element.find("{*}Data")) is not None:
            cell = _value(data, formats.get(attributes.get("StyleID"), NumberFormat()))
        else:
            cell = UNSAVED if "Formula" in attributes else ""
        grid.put(column, cell, rows=rows, columns=columns)
        column += columns


def _value(data: Element, format: NumberFormat) -> Cell:
    kind, text = attributes_of(data).get("Type"), "".join(data.itertext())
    if not text.strip():
        return ""
    if kind == "Number":
        return format.cell(float(text))
    if kind == "DateTime":
        return iso_cell(text.strip(), format, _ZERO)
    if kind == "Boolean":
        return str(text.strip() == "1")
    return error_cell(text) if kind == "Error" else text
