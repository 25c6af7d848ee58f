"""Reading OpenDocument spreadsheets. Each cell holds the text that it shows, which tells its format."""

from __future__ import annotations

import re
from datetime import timedelta
from typing import IO
from xml.etree.ElementTree import Element, iterparse

from fjssp_sa.io.tables.cells.formats import ZERO_1900, NumberFormat, iso_cell
from fjssp_sa.io.tables.cells.grid import MarkupGrid, attributes_of, local
from fjssp_sa.io.tables.cells.sheet import UNSAVED, Cell, Sheet, as_cell, error_cell

_LENGTH = re.compile(r"P(?:([0-9]+)D)?T(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9.]+)S)?")
_TIME = re.compile(r"[0-9] ?[:h時时시] ?[0-9]")
_SUFFIX = re.compile(r"[-−]?[0-9.,'’\s]*[0-9][.,]?\s*((?![eE][-+][0-9])[^0-9\s.,/-].*)")  # noqa: RUF001
_PADDED = re.compile(r"0[0-9]{1,20}")


def ods_sheets(content: IO[bytes] | IO[str]) -> list[Sheet]:
    sheets, hidden_styles, grid = [], set(), MarkupGrid()
    for _, element in iterparse(content):
        tag, attributes = local(element.tag), attributes_of(element)
        is_hidden = attributes.get("visibility", "visible") != "visible"
        if tag == "style" and any(attributes_of(child).get("display") == "false" for child in element):
            hidden_styles.add(attributes.get("name"))
        elif tag == "table-column":
            grid.add_columns(int(attributes.get("number-columns-repeated", 1)), hidden=is_hidden)
        elif tag == "table-row":
            _put_cells(element, grid)
            grid.end_row(repeats=int(attributes.get("number-rows-repeated", 1)), hidden=is_hidden)
            element.clear()
        elif tag == "table":
            sheets.append(grid.sheet(attributes["name"], hidden=attributes.get("style-name", "") in hidden_styles))
            grid = MarkupGrid(grid.n_cells)
    return sheets


def _put_cells(row: Element, grid: MarkupGrid) -> None:
    column = 0
    for element in row:
        attributes = attributes_of(element)
        repeats = int(attributes.get("number-columns-repeated", 1))
        rows, columns = (int(attributes.get(f"number-{axis}-spanned", 1)) for axis in ("rows", "columns"))
        grid.put(column, _value(element, attributes), repeats=repeats, rows=rows, columns=columns)
        column += repeats


def _value(element: Element, attributes: dict[str, str]) -> Cell:
    kind = attributes.get("value-type")
    shown = "\n".join(_text(child) for child in element if local(child.tag) == "p")
    if kind == "error":
        return error_cell(shown)
    if kind in ("float", "percentage", "currency"):
        suffix = "%" if kind == "percentage" else match[1] if (match := _SUFFIX.fullmatch(shown[:100])) else ""
        digits = len(shown) if _PADDED.fullmatch(shown) else 0
        return NumberFormat(suffix=suffix.strip(), digits=digits).cell(float(attributes["value"]))
    if kind == "date":
        moment = attributes["date-value"]
        return iso_cell(moment, NumberFormat(True, bool(_TIME.search(shown or moment))), ZERO_1900)
    if kind == "time" and (match := _LENGTH.fullmatch(attributes["time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in match.groups())
        length = timedelta(days, seconds, minutes=minutes, hours=hours)
        return NumberFormat(True, True).moment(ZERO_1900 + length) if length.days > 20_000 else as_cell(length)
    if kind == "boolean":
        return str(attributes["boolean-value"] == "true")
    if kind is None and "formula" in attributes and not len(element):
        return UNSAVED
    return shown or attributes.get("string-value", "")


def _text(element: Element) -> str:
    blanks = {"s": " " * min(int(attributes_of(element).get("c", 1)), 1000), "tab": "\t", "line-break": "\n"}
    inner = "".join(_text(child) + (child.tail or "") for child in element)
    return blanks.get(local(element.tag), "") + (element.text or "") + inner
