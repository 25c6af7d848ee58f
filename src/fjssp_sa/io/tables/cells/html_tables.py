"""Reading the tables of a web page. As in Excel, they go one below the other on one sheet."""

from __future__ import annotations

import math
import re
from html.parser import HTMLParser

from fjssp_sa.io.tables.cells.formats import NAMED_FORMATS, number_format
from fjssp_sa.io.tables.cells.grid import WIDEST, MarkupGrid
from fjssp_sa.io.tables.cells.sheet import ERROR_TEXT, Cell, Sheet, error_cell

_HIDDEN = re.compile(r"display\s*:\s*none", re.IGNORECASE)
_BLANKS = re.compile(r"\s+")
_WIDEST_SPAN = 256
_COMMENT = re.compile("msocom|comment-indicator", re.IGNORECASE)
_CLASS = re.compile(r"\.(\w{1,30})\s{0,10}\{([^{}]{0,1000})\}")
_FORMAT = re.compile(r"""mso-number-format:\s*("(?:\\.|[^"\\])*"|(?:\\.|[^;\\])*)""")
_ESCAPE = re.compile(r"\\(?:(00[0-9A-Fa-f]{2})|(.))")
_PLAIN_NUMBER = re.compile(r"#*|[-−(]?[$€£]? ?[0-9][0-9.,' ]*(?:E[+-][0-9]+)?[$€£]?\)?")


def html_sheet(text: str) -> Sheet:
    parser = _Parser({name: code for name, style in _CLASS.findall(text[:1_000_000]) if (code := _format_in(style))})
    parser.feed(text[: text.rfind(">") + 1] if "<" in text[text.rfind(">") + 1 :] else text)
    parser.close()
    parser.end_row()
    return parser.grid.sheet("")


class _Parser(HTMLParser):
    """End tags are optional in HTML, so a cell or a row also ends where the next begins."""

    def __init__(self, formats: dict[str, str]) -> None:
        """`formats` has the number format of each class of cell."""
        super().__init__()
        self.grid, self.column = MarkupGrid(), 0
        self.row: dict[str, str | None] | None = None  # the attributes of the open row
        self.cell: dict[str, str | None] | None = None
        self.fragments: list[str] = []
        self.covered: dict[int, int] = {}  # by column, the last row that a cell from above spans
        self.aside: list[str] = []  # the open elements of a script or a comment, which are no part of a cell
        self.formats = formats

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("tr", "td", "th"):
            self.aside = []
        elif tag in self.aside[:1] or (not self.aside and _is_aside(tag, dict(attrs))):
            self.aside.append(tag)
        if tag in ("tr", "table"):
            self.end_row()
            self.row = dict(attrs) if tag == "tr" else None
        elif tag in ("td", "th"):
            self.end_cell()
            self.row, self.cell, self.fragments = self.row or {}, dict(attrs), []
        elif tag in ("br", "p", "div", "li"):
            self.fragments.append("\n")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th"):
            self.end_cell()
        elif tag in ("tr", "table"):
            self.end_row()
        if tag == "table":
            self.covered = {}
        if tag in self.aside[-1:]:
            self.aside.pop()

    def handle_data(self, data: str) -> None:
        if self.cell is not None and not self.aside:
            self.fragments.append(_BLANKS.sub(" ", data))

    def end_cell(self) -> None:
        if self.cell is None:
            return
        while self.covered.get(self.column, 0) > self.grid.n_rows:
            self.column += 1
        rows, columns = _span(self.cell.get("rowspan")), min(_span(self.cell.get("colspan")), _WIDEST_SPAN)
        text = "\n".join(filter(None, map(str.strip, "".join(self.fragments).split("\n"))))
        stored = _stored(self.cell, text, self.formats)
        cell = stored if stored is not None else error_cell(text) if ERROR_TEXT.fullmatch(text) else text
        self.grid.put(self.column, cell, rows=rows, columns=columns)
        if rows > 1 and self.column < _WIDEST_SPAN:
            self.covered |= dict.fromkeys(range(self.column, self.column + columns), self.grid.n_rows + rows)
        self.cell, self.column = None, min(self.column + columns, WIDEST)

    def end_row(self) -> None:
        self.end_cell()
        if self.row is not None:
            self.grid.end_row(hidden="hidden" in self.row or bool(_HIDDEN.search(self.row.get("style") or "")))
        self.row, self.column = None, 0


def _is_aside(tag: str, attributes: dict[str, str | None]) -> bool:
    """LibreOffice keeps a cell's comment in an element of its own, and Excel links to it from the cell."""
    return tag in ("script", "style", "comment") or (
        tag in ("a", "span", "div") and bool(_COMMENT.search(attributes.get("class") or ""))
    )


def _format_in(style: str) -> str:
    """Excel's, as in mso-number-format:"0\\.00", without the escapes of CSS."""
    if not (found := _FORMAT.search(style)):
        return ""
    code = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)) if escape[1] else escape[2], found[1].strip('"'))
    return NAMED_FORMATS.get(code, code)


def _stored(attributes: dict[str, str | None], shown: str, formats: dict[str, str]) -> Cell | None:
    """The number behind a cell, which may show 0.014 as 0.01. None if the text is all that there is to go by."""
    try:
        number = float(attributes.get("x:num") or attributes.get("sdval") or "")
    except ValueError:
        return None
    code = _format_in(attributes.get("style") or "") or formats.get(attributes.get("class") or "", "")
    code = code or "".join((attributes.get("sdnum") or "").split(";", 2)[2:])
    if not math.isfinite(number) or code == "BOOLEAN":
        return None
    if (format := number_format(code)).is_date or format.suffix or format.digits:
        return format.cell(number)
    return number if _PLAIN_NUMBER.fullmatch(shown) else None


def _span(text: str | None) -> int:
    return max(int(digits[0]), 1) if (digits := re.match(r"[0-9]{1,6}", (text or "").strip())) else 1
