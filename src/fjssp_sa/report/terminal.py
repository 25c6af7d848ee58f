"""Text that is safe to print, and aligned tables of it."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime

from fjssp_sa.model.plan.terms import TIMES
from fjssp_sa.model.values.clock import show_date


def printable(cell: object, width: int = 1000) -> str:
    """No label can move the cursor or change the terminal's colors."""
    text = "".join(character if character.isprintable() else "?" for character in str(cell))
    return text if len(text) <= width else text[: width - 3] + "..."


def table(rows: Sequence[Sequence[object]]) -> str:
    """Names on the left and figures on the right."""
    cells = [[printable(cell, 36) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in cells)
    return "\n".join("  ".join(line).rstrip() for line in lines)


def term_text(term: str, value: object, unit: str | None) -> str:
    """A term's value, with the shop's unit if the term is a time."""
    return f"{concise(value)} {unit}" if unit and term in TIMES else f"{concise(value)}"


def concise(value: object) -> object:
    """Thirds would fill the line."""
    if isinstance(value, datetime):
        return show_date(value)
    return "-" if value is None else round(value, 4) if isinstance(value, float) and len(repr(value)) > 16 else value
