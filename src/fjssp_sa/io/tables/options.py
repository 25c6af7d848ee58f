"""What the user has asked of the reader."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import cast

from fjssp_sa.io.tables.cells.sheet import Sheet
from fjssp_sa.io.tables.columns.choices import ColumnChoices
from fjssp_sa.io.tables.rows.sides.settings import Settings


@dataclass(frozen=True)
class Reading:
    """The options of `read`, checked."""

    layout: str | None = None  # if the user has named it
    choices: ColumnChoices = field(default_factory=ColumnChoices)
    sheet: str | None = None
    settings: Settings = field(default_factory=Settings)
    order_of_dates: str | None = None
    sides: Mapping[str, tuple[str, Sequence[Sheet]]] = field(default_factory=dict)  # by kind, a file's name and sheets
    answers: Mapping[str, object] = field(default_factory=dict)  # all entries of the settings file, and the flags

    def text(self, key: str) -> str | None:
        return cast("str | None", self.answers.get(key))
