"""Reading the tables of a web page. As in Excel, they go one below the other on one sheet."""

from __future__ import annotations

import re
from html.parser import HTMLParser

from fjssp_sa.io.tables.cells.grid import WIDEST, Grid
from fjssp_sa.io.tables.cells.sheet import ERROR_TEXT, Sheet, error_cell

_HIDDEN = re.compile(r"display\s*:\s*none", re.IGNORECASE)
_BLANKS = re.compile(r"\s+")
_WIDEST_SPAN = 256


def html_sheet(text: str) -> Sheet:
    parser = _Parser()
    parser.feed(text[: text.rfind(">") + 1] if "<" in text[text.rfind(">") + 1 :] else text)
    parser.close()
    parser.end_row()
    return parser.grid.sheet("")


class _Parser(HTMLParser):
    """End tags are optional in HTML, so a cell or a row also ends where the next begins."""

    def __init__(self) -> None:
        super().__init__()
        self.grid, self.column = Grid(), 0
        self.row: dict[str, str | None] | None = None  # the attributes of the open row
        self.cell: dict[str, str | None] | None = None
        self.pieces: list[str] = []
        self.covered: dict[int, int] = {}  # by column, the last row that a cell from above spans
        self.in_code = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("tr", "table"):
            self.end_row()
            self.row = dict(attrs) if tag == "tr" else None
        elif tag in ("td", "th"):
            self.end_cell()
            self.row, self.cell, self.pieces = self.row or {}, dict(attrs), []
        elif tag in ("br", "p", "div", "li"):
            self.pieces.append("\n")
        self.in_code = tag in ("script", "style")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th"):
            self.end_cell()
        elif tag in ("tr", "table"):
            self.end_row()
        if tag == "table":
            self.covered = {}
        self.in_code = False

    def handle_data(self, data: str) -> None:
        if self.cell is not None and not self.in_code:
            self.pieces.append(_BLANKS.sub(" ", data))

    def end_cell(self) -> None:
        if self.cell is None:
            return
        while self.covered.get(self.column, 0) > self.grid.n_rows:
            self.column += 1
        rows, columns = _span(self.cell.get("rowspan")), min(_span(self.cell.get("colspan")), _WIDEST_SPAN)
        text = "\n".join(filter(None, map(str.strip, "".join(self.pieces).split("\n"))))
        self.grid.put(self.column, error_cell(text) if ERROR_TEXT.fullmatch(text) else text, rows=rows, columns=columns)
        if rows > 1 and self.column < _WIDEST_SPAN:
            self.covered |= dict.fromkeys(range(self.column, self.column + columns), self.grid.n_rows + rows)
        self.cell, self.column = None, min(self.column + columns, WIDEST)

    def end_row(self) -> None:
        self.end_cell()
        if self.row is not None:
            self.grid.end_row(hidden="hidden" in self.row or bool(_HIDDEN.search(self.row.get("style") or "")))
        self.row, self.column = None, 0


def _span(text: str | None) -> int:
    return max(int(digits[0]), 1) if (digits := re.match(r"[0-9]{1,6}", (text or "").strip())) else 1
