"""Cells as the names of jobs, operations and machines: those that are none, and those that are probably one."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import cast

from fjssp_sa.errors import brief
from fjssp_sa.io.tables.cells.sheet import ERROR_TEXT, Cell
from fjssp_sa.io.tables.values.numbers import BLANKS, usable
from fjssp_sa.io.tables.values.table import Column
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import key_of, tokens, words
from fjssp_sa.model.values.labels import respelled

SEPARATOR = re.compile(rf"\s*[,;|\n]\s*|\s+(?:{vocabulary.OR.replace(', ', '|')})\s+")
WEAK_SEPARATOR = re.compile(r"\s*/\s*|(?<=[0-9])\s+(?=\D*[0-9])")
CONJUNCTION = re.compile(r"\s*[+&]\s*")


def essence(name: str) -> str:
    """What is left without case, blanks, a final period and differences of Unicode form."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def loosely(name: str) -> str:
    """The same, and without the zeros that a spreadsheet drops."""
    return essence(respelled(name)).lstrip("0")


def look_alikes(names: Sequence[str], *, are_distinct: bool = False) -> list[int] | None:
    """For each name the first that has its essence, or None if all differ."""
    whole = "\0".join(names)
    joined = "".join(unicodedata.normalize("NFKC", whole).casefold().split())  # all at once, for speed
    if "." not in joined and whole in (joined, joined.upper()) and whole.isascii():
        if are_distinct:
            return None
        essences = names
    else:
        essences = (re.sub(r"\.+\0", "\0", joined + "\0") if "." in joined else joined + "\0").split("\0")[:-1]
    if len(essences) != len(names):
        essences = list(map(essence, names))
    if len(set(essences)) == len(names):
        return None
    first: dict[str, int] = {}
    return [first.setdefault(key, index) for index, key in enumerate(essences)]


def first_look_alike(names: Sequence[str], *, are_distinct: bool = False) -> Iterator[tuple[int, str, str]]:
    """The index of the first name that looks like an earlier one, if there is any, and both names."""
    same = enumerate(look_alikes(names, are_distinct=are_distinct) or ())
    return islice(((index, names[first], names[index]) for index, first in same if first != index), 1)


def alike(kind: str, first: str, second: str, remedy: str) -> str:
    show = ascii if unicodedata.normalize("NFC", first) == unicodedata.normalize("NFC", second) else brief
    return f"the {kind} {show(first)} and {show(second)} look like one; {remedy}"


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and key_of(cell) in words(vocabulary.TOTALS)


def mentions_total(cell: Cell) -> bool:
    """As "Total A" and "A Ergebnis" do."""
    parts = tokens(cell) if isinstance(cell, str) else []
    return is_total(cell) or any(key_of(part) in words(vocabulary.TOTALS) for part in parts[:1] + parts[-1:])


def guarded(name: str) -> str:
    """A name that a reader would take for something else goes between apostrophes."""
    core = name.strip("'")
    is_list = any(pattern.search(core) for pattern in (SEPARATOR, WEAK_SEPARATOR, CONJUNCTION))
    return f"'{name}'" if is_list or ERROR_TEXT.fullmatch(core) or is_total(core) or core in BLANKS - {""} else name


def unguarded(text: str) -> str:
    return text[1:-1] if len(text) > 2 and text[0] == "'" and guarded(text[1:-1]) == text else text


def as_labels(column: Column, what: str, *, literal: bool) -> Column:
    """With text in every cell, and still guarded. With `literal`, text that looks like an error is a name too."""
    if column.joined is None:
        column = column.with_cells(column.read(lambda cell: usable(cell, what)))
    if not literal:
        refuse_errors(column, what)
    return column


def refuse_errors(column: Column, what: str) -> None:
    """In CSV, a spreadsheet's error is text such as #REF!."""
    for code, cell in enumerate(column.cells if column.sheet.delimiter and "#" in (column.joined or "") else ()):
        if ERROR_TEXT.fullmatch(str(cell)):
            remedy = "correct it, or put it between apostrophes if it is a name"
            raise column.error(code, f"{what} is the error {cell}; {remedy}")


def texts(column: Column) -> list[str]:
    """The cells of a column of labels."""
    return cast("list[str]", column.cells)


def names_of(column: Column) -> list[str]:
    return list(map(unguarded, texts(column))) if "'" in (column.joined or "") else texts(column)
