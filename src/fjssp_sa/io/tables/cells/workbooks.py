"""Telling the kinds of workbook apart.

A cell's stored value counts, without its comment, and so does its format: a unit after the number, zeros before it, and
whether a midnight shows its time.
"""

from __future__ import annotations

import io
import zipfile

from fjssp_sa.io.files import check_size
from fjssp_sa.io.tables.cells.damage import damage_reported
from fjssp_sa.io.tables.cells.sheet import Sheet

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def workbook_sheets(data: bytes) -> list[Sheet]:
    """The parsers are slow to import, and most programs need none."""
    from fjssp_sa.io.tables.cells.ods import ods_sheets
    from fjssp_sa.io.tables.cells.xls import xls_sheets
    from fjssp_sa.io.tables.cells.xlsx import xlsx_sheets

    with damage_reported():
        if data.startswith(_COMPOUND):
            return xls_sheets(data)
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_size(sum(entry.file_size for entry in archive.infolist()))
        if "content.xml" not in archive.namelist():
            return xlsx_sheets(data, archive)
        with archive.open("content.xml") as content:
            return ods_sheets(content)
