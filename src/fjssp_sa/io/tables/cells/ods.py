"""Reading OpenDocument spreadsheets."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from xml.etree.ElementTree import Element, iterparse

from fjssp_sa.checks import check_limit
from fjssp_sa.io.tables.cells.merging import Merged, filled
from fjssp_sa.io.tables.cells.sheet import UNSAVED, Cell, Chunk, Sheet, as_cell, error_cell, in_chunks

_MOST_CELLS = 20_000_000  # a few bytes can repeat a cell without limit
_WIDEST = 16_384
_LENGTH = re.compile(r"P(?:([0-9]+)D)?T(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9.]+)S)?")


def ods_sheets(archive: zipfile.ZipFile) -> list[Sheet]:
    sheets, hidden_styles, content = [], set(), _Content()
    with archive.open("content.xml") as file:
        for _, element in iterparse(file):
            tag, attributes = _local(element.tag), _attributes(element)
            if tag == "style" and any(_attributes(child).get("display") == "false" for child in element):
                hidden_styles.add(attributes.get("name"))
            elif tag == "table-row":
                content.add(element, attributes)
                element.clear()
            elif tag == "table":
                sheets.append(content.sheet(attributes["name"], attributes.get("style-name", "") in hidden_styles))
                content = _Content(content.n_cells)
    return sheets


class _Content:
    """One sheet, gathered row by row."""

    def __init__(self, n_cells: int = 0) -> None:
        self.n_cells, self.n_rows = n_cells, 0
        self.rows: list[tuple[int, list[Cell]]] = []
        self.hidden: list[int] = []
        self.merged: list[Merged] = []

    def add(self, element: Element, attributes: dict[str, str]) -> None:
        row: list[Cell] = []
        column, first = 0, self.n_rows + 1
        for child in element:
            spans = _attributes(child)
            count, cell = int(spans.get("number-columns-repeated", 1)), _value(child, spans)
            if cell != "" and column < _WIDEST:
                row += [""] * (column - len(row)) + [cell] * min(count, _WIDEST)
                rows, columns = (int(spans.get(f"number-{axis}-spanned", 1)) for axis in ("rows", "columns"))
                if rows * columns > 1:
                    self.merged.append(Merged(first, first + rows - 1, column, column + columns - 1))
            column += count
        self.n_rows += int(attributes.get("number-rows-repeated", 1))
        numbers = range(first, self.n_rows + 1) if row else range(0)
        self.n_cells += len(numbers) * max(len(row), 10)
        check_limit(self.n_cells, _MOST_CELLS, "cells")
        self.rows += [(number, row) for number in numbers]
        if attributes.get("visibility", "visible") != "visible":
            self.hidden += numbers

    def sheet(self, name: str, hidden: bool) -> Sheet:
        def chunks() -> Iterator[Chunk]:
            return in_chunks(filled(((number, list(row)) for number, row in self.rows), self.merged))

        return Sheet(name, chunks, hidden=hidden, hidden_rows=self.hidden)


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    """Where two namespaces have a name, the later one wins, as LibreOffice's attributes type of value should."""
    return {_local(key): value for key, value in element.items()}


def _value(element: Element, attributes: dict[str, str]) -> Cell:
    kind = attributes.get("value-type")
    text = "\n".join(_text(child) for child in element if _local(child.tag) == "p")
    if kind == "error":
        return error_cell(text)
    if kind in ("float", "percentage", "currency"):
        return float(attributes["value"])
    if kind == "date":
        moment = attributes["date-value"]
        return datetime.fromisoformat(moment[:19]) if "T" in moment else date.fromisoformat(moment)
    if kind == "time" and (match := _LENGTH.fullmatch(attributes["time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in match.groups())
        return as_cell(timedelta(days, seconds, minutes=minutes, hours=hours))
    return UNSAVED if kind is None and "formula" in attributes and not len(element) else text


def _text(element: Element) -> str:
    blanks = {"s": " " * min(int(_attributes(element).get("c", 1)), 1000), "tab": "\t", "line-break": "\n"}
    inner = "".join(_text(child) + (child.tail or "") for child in element)
    return blanks.get(_local(element.tag), "") + (element.text or "") + inner
