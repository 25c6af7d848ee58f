"""Cells, and sheets that hand them out a few rows at a time."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import NamedTuple, cast

from fjssp_sa.errors import listing
from fjssp_sa.model.values.clock import zoned_moment
from fjssp_sa.model.values.zones import seconds_after

CHUNK_ROWS = 500  # few enough that they are gone before the garbage collector looks

# A spreadsheet would run CSV text that begins with one of = + - @, so it is written behind an apostrophe.
# Text with blanks at its ends, which readers trim, is written between two.
_FORMULA = re.compile(r"'*[=+\-@]")
_PADDED = re.compile(r"'*\s.*|.*\s'*", re.DOTALL)
_TEXT_FORMULA = re.compile(r'="((?:[^"]|"")*)"')  # with which exports keep Excel from dropping the zeros of 0042
ERROR_TEXT = re.compile(r"#(?:N/?[AVD]|[^\W\d_]+(?:/0)?[!?]|[¡¿].+[!?]|#+)")  # as a spreadsheet exports an error


@dataclass(frozen=True)
class Unusable:
    """A cell that has no value to read."""

    shown: str
    remedy: str

    def __str__(self) -> str:
        return self.shown


class Suffixed(float):
    """A number whose format shows something after it, such as a unit. 2 h and 2 min are different cells."""

    suffix: str

    def __new__(cls, number: float, suffix: str = "") -> Suffixed:
        cell = super().__new__(cls, number)
        cell.suffix = suffix
        return cell

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Suffixed) and (float(self), self.suffix) == (float(other), other.suffix)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((float(self), self.suffix))


Cell = str | int | float | date | timedelta | Unusable  # a blank one is "". A time of day counts from midnight
Row = Sequence[Cell]

UNSAVED = Unusable(
    "an unsaved formula",
    "open the workbook, recalculate it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) and save it",
)


class Chunk(NamedTuple):
    numbers: Sequence[int]  # as the user counts the rows
    rows: Sequence[Row]


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str  # empty unless it is one of several
    chunks: Callable[[], Iterator[Chunk]]
    delimiter: str = ""  # of CSV
    has_crlf: bool = False  # whether its lines end as those of our own CSV do
    file: str = ""  # empty for the main file, which every message names anyway
    kind: str = ""  # of table, if the user has said which it holds
    hidden: bool = False
    hidden_rows: Sequence[int] = ()
    hidden_columns: Collection[int] = ()
    captions: Sequence[str] = ()  # if it was made from a matrix, the texts that said what that holds

    def place(self, *numbers: int) -> str:
        """The sheet, or some of its rows, for a message."""
        parts = [self.file, (f"sheet {self.name}" if self.name else "")]
        if numbers:
            kind = ("line" if self.delimiter else "row") + ("s" if len(numbers) > 1 else "")
            parts.append(f"{kind} {listing(numbers)}")
        return ", ".join(filter(None, parts)).replace(f"{self.file}, ", f"{self.file}: ", bool(self.file))

    def rows(self) -> Iterator[tuple[int, list[Cell]]]:
        """Those that are not blank, with their numbers and trimmed."""
        for chunk in self.chunks():
            for number, row in zip(*chunk, strict=True):
                if row.count("") < len(row) and (cells := self.trimmed(row)).count("") < len(cells):
                    yield number, cells

    def trimmed(self, cells: Row) -> list[Cell]:
        with suppress(TypeError):  # the common case, which is all text and no apostrophe
            texts = cast("list[str]", cells)
            if "'" not in (joined := "".join(texts)) and "=" not in joined:
                return list(map(str.strip, texts))
        return [_unprotect(cell.strip(), bool(self.delimiter)) if isinstance(cell, str) else cell for cell in cells]


def in_chunks(rows: Iterator[tuple[int, Row]]) -> Iterator[Chunk]:
    while some := list(islice(rows, CHUNK_ROWS)):
        yield Chunk([number for number, _ in some], [row for _, row in some])


def error_cell(shown: object) -> Unusable:
    return Unusable(f"the error {shown}", "correct it, or delete the row")


def as_cell(value: object) -> Cell:
    """From what a library gives."""
    if value is None:
        return ""
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        return timedelta(milliseconds=round(value.total_seconds() * 1000))
    if isinstance(value, datetime):
        moment = zoned_moment(value, "a cell")
        return seconds_after(moment, 1) if value.microsecond >= 500_000 and value.year < 9999 else moment
    return value if isinstance(value, str | int | float | date) and not isinstance(value, bool) else str(value)


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if type(cell) is date:  # as a label, with the midnight that a workbook stores
        return f"{cell} 00:00:00"
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def protect(text: str, *, formulas: bool) -> str:
    if _PADDED.fullmatch(text):
        return f"'{text}'"
    return f"'{text}" if formulas and _FORMULA.match(text) else text


def _unprotect(text: str, formulas: bool) -> str:
    if not text.startswith("'"):
        return quoted[1].replace('""', '"').strip() if formulas and (quoted := _TEXT_FORMULA.fullmatch(text)) else text
    if text.endswith("'") and _PADDED.fullmatch(text[1:-1]):
        return text[1:-1]
    return text[1:] if formulas and _FORMULA.match(text) else text
