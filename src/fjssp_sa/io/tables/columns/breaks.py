"""Finding the columns that tell a shift's breaks."""

from __future__ import annotations

import re

from fjssp_sa.io.tables.cells.sheet import Cell, text_of
from fjssp_sa.io.tables.columns.header import Header
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import key_of, tokens, words

_SPAN = re.compile(r"[0-9] ?[^\W\d]{0,2} ?[-–—~] ?[0-9]")


def is_break(cell: Cell) -> bool:
    """As "Lunch" and "Coffee break 2" are, and "After lunch" and "Morning, no break" are not."""
    parts = [part for part in tokens(text_of(cell)) if not part.isdigit()]
    return key_of(parts) in words(vocabulary.BREAKS)


def settle_breaks(header: Header, claims: dict[str, list[int]]) -> None:
    """Any column that calls some rows a break is the period. One that has only a break's length is left out."""
    if "breaks" in claims:
        claims["breaks"] = header.fitting(claims["breaks"], _has_spans)
    if "period" not in claims:
        free = (c for c in range(len(header.titles)) if c not in header.ranks and c not in header.chosen)
        claims["period"] = [column for column in free if any(map(is_break, header.sample(column)))][:1]


def _has_spans(header: Header, column: int) -> bool:
    return any(_SPAN.search(text_of(cell)) for cell in header.sample(column))
