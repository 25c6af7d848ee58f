"""CSV, in and out. Text stays text: it never becomes a formula."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from functools import partial
from itertools import accumulate, chain, islice

from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.encodings import Text
from fjssp_sa.io.tables.cells.sheet import CHUNK_ROWS, Chunk, Sheet, protect
from fjssp_sa.model.values.clock import show_date

DELIMITERS = (",", ";", "\t", "|")
_LONGEST_CELL = 130_000  # a little less than the csv module reads
_LINE_BREAK = re.compile(r"\r\n|\r|\n")
_END = "\ufdd0"  # a line after the last, which a quote that is still open swallows
_OPEN_QUOTE = "a quotation mark opens a cell here, and swallows the rows below; close it, or remove it"


def csv_sheets(text: Text) -> list[Sheet]:
    """The text split by each likely delimiter."""
    has_crlf = next(text.lines()).endswith("\r\n")
    return [Sheet("", partial(_chunks, text, delimiter), delimiter, has_crlf) for delimiter in DELIMITERS]


def likeliest(sheets: Sequence[Sheet]) -> Sheet:
    """Of those of one text, the one whose delimiter splits the most of its first rows alike."""

    def evenness(sheet: Sheet) -> tuple[int, int]:
        widths: Counter[int] = Counter()
        with suppress(InputError):
            widths.update(len(row) for _, row in islice(sheet.rows(), CHUNK_ROWS))
        return max(((count, width) for width, count in widths.items() if width > 1), default=(0, 0))

    return max(sheets, key=evenness)


def _chunks(text: Text, delimiter: str) -> Iterator[Chunk]:
    reader = csv.reader(chain(text.lines(), [_END]), delimiter=delimiter, skipinitialspace=True)
    is_spaced = f"{delimiter} " in next(text.lines())
    while True:
        first, fault = reader.line_num + 1, ""
        rows: list[list[str]] = []
        try:
            rows.extend(islice(reader, CHUNK_ROWS))
        except csv.Error as error:
            fault = f"not valid CSV ({error}); check its quotation marks"
        if is_last := bool(rows and rows[-1] and rows[-1][-1].endswith(_END)):
            fault = "" if rows.pop() == [_END] else _OPEN_QUOTE
        numbers: Sequence[int] = range(first, first + len(rows) + 1)
        if reader.line_num >= first + len(rows) + is_last:  # some cell has several lines
            numbers = list(accumulate((len(_LINE_BREAK.findall(" ".join(row))) + 1 for row in rows), initial=first))
            for index, row in enumerate(rows):
                if numbers[index + 1] > numbers[index] + 1 and _swallows(row, delimiter, is_spaced):
                    rows, fault = rows[:index], _OPEN_QUOTE
                    break
        yield Chunk(numbers[: len(rows)], rows)
        if fault:
            raise InputError(f"line {numbers[len(rows)]}: {fault}")
        if is_last or not rows:
            return


def _swallows(row: Sequence[str], delimiter: str, is_spaced: bool) -> bool:
    """Whether the row, without its quotation marks, would be several rows with their numbers in the same columns.

    In a note, a blank follows each comma. That tells it from a row, unless the file `is_spaced` throughout.
    """
    if not _has_crowded_lines(row, delimiter):
        return False
    first, *later = (line.split(delimiter) for line in _LINE_BREAK.split(delimiter.join(row)))

    def numeric(cells: list[str]) -> set[int]:
        return {column for column, cell in enumerate(cells) if (cell.lstrip() if is_spaced else cell)[:1].isdigit()}

    if columns := numeric(first):
        return any(2 * len(columns & numeric(cells)) > len(columns) for cells in later)
    return any(len(cells) == len(first) for cells in later)


def _has_crowded_lines(row: Sequence[str], delimiter: str) -> bool:
    """Whether a later line of some cell has as many delimiters as a row of its own would."""
    for column, cell in enumerate(row):
        lines = _LINE_BREAK.split(cell)
        if any(line.count(delimiter) >= max(min(column, len(row) - 2), 2) for line in lines[1:]):
            return True
        if len(lines) > 1 and lines[0].count(delimiter) + lines[-1].count(delimiter) >= max(len(row) - 1, 3):
            return True
    return False


def check_fits_csv(labels: Iterable[object]) -> None:
    for text in (label for label in labels if isinstance(label, str)):
        if (
            "\0" in text
            or _END in text
            or len(text) > _LONGEST_CELL
            or (not text.isprintable() and _has_crowded_lines([text], ","))
        ):
            raise InputError(f"a CSV file cannot hold the name {brief(text)}; write JSON instead")


def csv_line(row: Iterable[object]) -> str:
    return _csv_text([row])


def csv_bytes(rows: Sequence[Sequence[object]]) -> bytes:
    check_fits_csv({cell for row in rows for cell in row if isinstance(cell, str)})
    text = _csv_text(rows)
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8


def _csv_text(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(_render, row) for row in rows)
    return text.getvalue()


def _render(cell: object) -> object:
    if isinstance(cell, datetime):
        return show_date(cell)
    if isinstance(cell, float):
        return f"{Decimal(repr(cell)):f}".removesuffix(".0")
    return protect(cell, formulas=True) if isinstance(cell, str) else cell
