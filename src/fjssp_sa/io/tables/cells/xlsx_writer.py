"""Writing xlsx. Text stays text: it never becomes a formula.

The XML is put together here, since that is several times as fast as openpyxl and XlsxWriter are.
"""

from __future__ import annotations

import io
import math
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from html import escape  # xml.sax.saxutils has one too, but imports an HTTP client
from itertools import zip_longest
from numbers import Real
from typing import NamedTuple

from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.tables.cells.formats import ZERO_1900
from fjssp_sa.io.tables.cells.sheet import protect
from fjssp_sa.io.tables.cells.xlsx import XLSX_ROWS

Rows = Sequence[Sequence[object]]

_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]|_x[0-9A-Fa-f]{4}_|x005F_")
_WIDTHS = (12, 100)  # of a column, in characters
_MOST_BREAKS = 1000  # that Excel takes on a sheet
_EARLIEST = datetime(1901, 1, 1)  # before which a date is text, since it would pass for a length of time
_BOLD, _DAY, _MINUTE, _SECOND = range(1, 5)  # the styles of cells. Those of the units follow
_DATE_FORMATS = ("yyyy-mm-dd", "yyyy-mm-dd hh:mm", "yyyy-mm-dd hh:mm:ss")
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN, _LINKS = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"', f"{_SCHEMAS}/officeDocument/2006/relationships"


class Layout(NamedTuple):
    units: Mapping[object, str | None] = {}  # by title, which the column's numbers show
    is_grouped: bool = False  # each value of the first column begins a printed page


def check_fits_workbook(n_rows: int, labels: Iterable[object]) -> None:
    if n_rows >= XLSX_ROWS:
        raise InputError(f"a sheet holds {XLSX_ROWS - 1:,} rows, and this needs {n_rows:,}; write CSV or JSON")
    for text in labels:
        if isinstance(text, str) and (_CONTROL.search(text) or len(text) > 32_000):
            raise InputError(f"a workbook cannot hold the name {brief(text)}; write JSON instead")


def workbook_bytes(sheets: Mapping[str, Rows], layouts: Mapping[str, Layout] = {}) -> bytes:
    """Each sheet's first row is its header."""
    cells, laid_out = _Cells(), {name: layouts.get(name, Layout()) for name in sheets}
    parts = {
        f"worksheets/sheet{number}.xml": ("worksheet", _sheet(rows, laid_out[name], cells))
        for number, (name, rows) in enumerate(sheets.items(), 1)
    }
    parts |= {"styles.xml": ("styles", cells.styles()), "sharedStrings.xml": ("sharedStrings", cells.strings())}
    kinds = {path: kind for path, (kind, _) in parts.items()}
    files = {
        "[Content_Types].xml": _content_types({"workbook.xml": "sheet.main", **kinds}),
        "_rels/.rels": _relationships({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": _workbook(laid_out),
        "xl/_rels/workbook.xml.rels": _relationships(kinds),
        **{f"xl/{path}": xml for path, (_, xml) in parts.items()},
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for path, xml in files.items():
            archive.writestr(path, f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n{xml}')
    return buffer.getvalue()


class _Cells:
    """Turns values into XML, and gathers the texts and the units that all sheets share."""

    def __init__(self) -> None:
        self._texts: dict[str, int] = {}
        self._units: dict[str, int] = {}

    def column(self, values: Sequence[object], letters: str, unit: str | None) -> list[str]:
        """From the header down. Each distinct value is converted once."""
        style = self._units.setdefault(unit, _SECOND + 1 + len(self._units)) if unit else 0
        keys = list(zip(map(type, values), values, strict=True))  # or 1 would be True
        content = {key: self._content(key[1], style) for key in dict.fromkeys(keys)}
        cells = [f'<c r="{letters}{row}"{xml}' if (xml := content[key]) else "" for row, key in enumerate(keys, 1)]
        return [cells[0].replace(' t="s"', f' s="{_BOLD}" t="s"'), *cells[1:]]

    def _content(self, value: object, style: int) -> str:
        """What follows the cell's place."""
        if value is None:
            return ""
        if isinstance(value, bool):
            return f' t="b"><v>{value:d}</v></c>'
        if isinstance(value, date):
            is_timed = isinstance(value, datetime)
            moment = value.replace(tzinfo=None) if isinstance(value, datetime) else datetime.combine(value, time())
            if moment >= _EARLIEST:
                style = _DAY if not is_timed else _SECOND if moment.second else _MINUTE
                return f' s="{style}"><v>{(moment - ZERO_1900) / timedelta(1)!r}</v></c>'
        elif isinstance(value, int):
            if abs(value) < 10**15:  # a spreadsheet keeps 15 digits
                return f' s="{style}"><v>{value:d}</v></c>'
        elif isinstance(value, Real) and math.isfinite(value):
            return f' s="{style}"><v>{repr(float(value)).removesuffix(".0")}</v></c>'
        return f' t="s"><v>{self._texts.setdefault(str(value), len(self._texts))}</v></c>'

    def strings(self) -> str:
        check_fits_workbook(0, self._texts)
        texts = (escape(protect(text, formulas=False), quote=False).replace("\r", "&#13;") for text in self._texts)
        return f"<sst {_MAIN}>" + "".join(f"<si><t>{text}</t></si>" for text in texts) + "</sst>"

    def styles(self) -> str:
        codes = dict(enumerate([*_DATE_FORMATS, *(f'General" {unit}"' for unit in self._units)], 164))
        formats = "".join(f'<numFmt numFmtId="{key}" formatCode="{escape(code)}"/>' for key, code in codes.items())
        font, shared = '<sz val="11"/><name val="Calibri"/>', 'fillId="0" borderId="0"'
        styles = [(0, 0), (0, 1), *((key, 0) for key in codes)]
        return (
            f'<styleSheet {_MAIN}><numFmts count="{len(codes)}">{formats}</numFmts>'
            f'<fonts count="2"><font>{font}</font><font><b/>{font}</font></fonts><fills count="2">'
            '<fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>'
            '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
            f'<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" {shared}/></cellStyleXfs>'
            f'<cellXfs count="{len(styles)}">'
            + "".join(
                f'<xf numFmtId="{key}" fontId="{bold}" {shared} xfId="0" applyNumberFormat="1" applyFont="1"/>'
                for key, bold in styles
            )
            + '</cellXfs><cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
            "</styleSheet>"
        )


def _sheet(rows: Rows, layout: Layout, cells: _Cells) -> str:
    check_fits_workbook(len(rows) - 1, ())
    widths, columns = "", []
    for number, values in enumerate(zip_longest(*rows), 1):
        width = min(max(max(len(str(value)) for value in values[:100]) + 2, _WIDTHS[0]), _WIDTHS[1])
        widths += f'<col min="{number}" max="{number}" width="{width}" customWidth="1"/>'
        columns.append(cells.column(values, _letters(number), layout.units.get(values[0])))
    data = "".join(f'<row r="{n}">{"".join(row)}</row>' for n, row in enumerate(zip(*columns, strict=True), 1))
    fitted = pages = ""
    if layout.is_grouped:
        fitted = '<sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>'
        pages = '<pageSetup orientation="landscape" fitToHeight="0"/>'
        if ends := [number for number in range(2, len(rows)) if rows[number][0] != rows[number - 1][0]][:_MOST_BREAKS]:
            breaks = "".join(f'<brk id="{number}" max="16383" man="1"/>' for number in ends)
            pages += f'<rowBreaks count="{len(ends)}" manualBreakCount="{len(ends)}">{breaks}</rowBreaks>'
    return (
        f'<worksheet {_MAIN}>{fitted}<dimension ref="A1:{_letters(len(columns))}{len(rows)}"/><sheetViews>'
        '<sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        f"</sheetView></sheetViews><cols>{widths}</cols><sheetData>{data}</sheetData>{pages}</worksheet>"
    )


def _letters(number: int) -> str:
    """Of a column: A for 1, and AA for 27."""
    return _letters((number - 1) // 26) + chr(ord("A") + (number - 1) % 26) if number else ""


def _workbook(layouts: Mapping[str, Layout]) -> str:
    sheets = "".join(f'<sheet name="{escape(name)}" sheetId="{n}" r:id="rId{n}"/>' for n, name in enumerate(layouts, 1))
    headers = "".join(  # which are printed on each page
        f"""<definedName name="_xlnm.Print_Titles" localSheetId="{index}">'{escape(name)}'!$1:$1</definedName>"""
        for index, (name, layout) in enumerate(layouts.items())
        if layout.is_grouped
    )
    names = f"<definedNames>{headers}</definedNames>" if headers else ""
    views = "<bookViews><workbookView/></bookViews>"
    return f'<workbook {_MAIN} xmlns:r="{_LINKS}">{views}<sheets>{sheets}</sheets>{names}</workbook>'


def _relationships(kinds: Mapping[str, str]) -> str:
    links = "".join(
        f'<Relationship Id="rId{number}" Type="{_LINKS}/{kind}" Target="{path}"/>'
        for number, (path, kind) in enumerate(kinds.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _content_types(kinds: Mapping[str, str]) -> str:
    prefix = "application/vnd.openxmlformats"
    parts = "".join(
        f'<Override PartName="/xl/{path}" ContentType="{prefix}-officedocument.spreadsheetml.{kind}+xml"/>'
        for path, kind in kinds.items()
    )
    return (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{prefix}-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{parts}</Types>'
    )
