"""Exports that are text with tags, often named .xls: HTML, Excel 2003's XML, and flat OpenDocument."""

from __future__ import annotations

import codecs
import email
import io
import re
from contextlib import suppress

from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.cells.damage import damage_reported
from fjssp_sa.io.tables.cells.sheet import Sheet

_OPENING = re.compile(
    rb"[\xef\xbb\xbf\xff\xfe\s]*(?:(mime-version:|<[?!]|<(?:html|(?:\w+:)?workbook)[\s>])|<[a-z])", re.I
)
_TABLE = re.compile(rb"<t(?:able|r)[\s>]", re.IGNORECASE)
_DECLARED = re.compile(rb"<(?:\?xml|meta)[^<>]*?(?:encoding|charset)=[\"']?([\w-]+)", re.IGNORECASE)


def is_markup(data: bytes) -> bool:
    """A page may begin with any element. Then it must have a table, since a CSV file may begin with <b> too."""
    opening = _OPENING.match(data[:1000].replace(b"\0", b""))  # UTF-16 has a zero beside each letter
    return bool(opening and (opening[1] or _TABLE.search(data[:1_000_000].replace(b"\0", b""))))


def unpacked(data: bytes) -> tuple[bytes, str | None]:
    """The markup, out of its web archive if it is in one, and the code page that it declares."""
    if data[:13].lower() == b"mime-version:":
        with damage_reported():
            pages = (part for part in email.message_from_bytes(data).walk() if part.get_content_subtype() == "html")
            data = b"".join(page for part in pages if isinstance(page := part.get_payload(decode=True), bytes))
    with suppress(LookupError):
        if declared := _DECLARED.search(data[:4000]):
            name = codecs.lookup(declared[1].decode()).name
            io.TextIOWrapper(io.BytesIO(), name)  # which refuses codecs that are not for text
            if not name.startswith(("utf", "ascii")):  # which the bytes show better than a declaration does
                return data, {"iso8859-1": "cp1252", "gb2312": "gb18030", "shift_jis": "cp932"}.get(name, name)
    return data, None


def markup_sheets(text: str) -> list[Sheet]:
    """The parsers are slow to import, and most programs need none."""
    from fjssp_sa.io.tables.cells.excel_xml import excel_xml_sheets
    from fjssp_sa.io.tables.cells.html_tables import html_sheet
    from fjssp_sa.io.tables.cells.ods import ods_sheets

    beginning = text[:5000]
    if "<!ENTITY" in text:
        raise InputError("the XML defines entities, which no spreadsheet does; save it as xlsx or CSV")
    with damage_reported():
        if re.search(r"<(?:\w+:)?Workbook[\s>]", beginning):
            return excel_xml_sheets(io.StringIO(text.lstrip()))
        if "<office:document" in beginning:
            return ods_sheets(io.StringIO(text.lstrip()))
        if not re.search(r"<tr[\s>]", text, re.IGNORECASE):
            raise InputError("this HTML or XML holds no table; open it in a spreadsheet program, and save it as xlsx")
        return [html_sheet(text)]
