"""The materials that several tables name, each of which has one name and one unit."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from fjssp_sa.io.tables.values.names import as_labels, loosely, names_of
from fjssp_sa.io.tables.values.numbers import BLANKS
from fjssp_sa.io.tables.values.sizes import measured
from fjssp_sa.io.tables.values.table import Table
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import key_of, words
from fjssp_sa.model.values.labels import Label
from fjssp_sa.model.values.ticks import Exact


class Items:
    def __init__(self, known: Iterable[Label]) -> None:
        """With those that the instance has already."""
        self._names: dict[str, Label] = {loosely(str(name)) or str(name): name for name in known}
        self._units: dict[Label, tuple[str, str]] = {}  # each with the place that names it

    def get(self, text: str) -> Label | None:
        return self._names.get(loosely(text) or text)

    def add(self, text: str) -> Label:
        return self._names.setdefault(loosely(text) or text, text)

    def amounts(self, table: Table, role: str, items: Sequence[Label | None]) -> list[Exact | None]:
        """By row, for its item. The rows that have none are not looked at."""
        is_used = np.array([item is not None for item in items], bool)
        used, amounts = table.take(is_used), list[Exact | None]([None] * len(items))
        beside = labels_in(used, "item unit")
        rows = zip(np.flatnonzero(is_used).tolist(), measured(used, role, "the quantity"), beside, strict=True)
        for row, (amount, unit), other in rows:
            unit, item, amounts[row] = unit or key_of(other), items[row], amount
            unit = "pieces" if unit in words(vocabulary.PIECES) else unit
            if item is not None and unit and amount:
                first, place = self._units.setdefault(item, (unit, table.sheet.place(int(table.numbers[row]))))
                if first != unit:
                    raise table.error(
                        row, f"{item} is in {unit} here, and in {first} in {place}; give both in one unit"
                    )
        return amounts


def labels_in(table: Table, role: str) -> list[str]:
    """By row, with "" for a blank, and throughout if there is no such column."""
    if role not in table.columns:
        return [""] * len(table)
    column = as_labels(table.columns[role], f"the {role}", literal=False)
    return column.by_row(["" if name in BLANKS else name for name in names_of(column)])
