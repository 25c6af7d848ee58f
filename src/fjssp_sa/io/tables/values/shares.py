"""Shares, which people write as 50%, as 50 or as 0.5."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from fjssp_sa.io.tables.cells.sheet import Cell, Suffixed
from fjssp_sa.io.tables.values.numbers import BLANKS, Notation
from fjssp_sa.io.tables.values.table import Column


class Shares(NamedTuple):
    values: list[Fraction | None]  # by distinct cell, with 1 for 100%
    bare: dict[int, Fraction]  # the numbers that have no sign, by distinct cell

    @classmethod
    def of(cls, column: Column, notation: Notation, what: str, *, largest: int = 1) -> Shares:
        """Numbers without a sign are percentages if any of them is above the largest share."""

        def parse(cell: Cell) -> tuple[Fraction | None, bool]:
            if isinstance(cell, str) and cell.endswith("%"):
                return Fraction(notation.number(cell.rstrip("% "), what), 100), False
            if cell in BLANKS:
                return None, False
            return Fraction(notation.number(cell, what)), not (isinstance(cell, Suffixed) and "%" in cell.suffix)

        read = column.read(parse)
        bare = {code: value for code, (value, is_bare) in enumerate(read) if is_bare and value is not None}
        whole = 100 if max(bare.values(), default=0) > largest else 1
        return cls([value and value / whole if is_bare else value for value, is_bare in read], bare)

    def above(self, most: int) -> list[int]:
        """The first cell that is, if any."""
        return [code for code, share in enumerate(self.values) if share and share > most][:1]
