"""The planner's export, as the board reads it: a shop, or the questions that stand in the way."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from fjssp_sa.api.instance import shop_of
from fjssp_sa.errors import InputError
from fjssp_sa.io.reading import read, read_sheets
from fjssp_sa.io.settings.answering import add_answer
from fjssp_sa.io.settings.files import files_in, is_settings_file, read_settings_file
from fjssp_sa.io.settings.keys import RUN_KEYS, Entries
from fjssp_sa.io.tables.cells.sheet import Sheet
from fjssp_sa.model.questions import Answer
from fjssp_sa.model.shop import Shop


class Export:
    def __init__(self, file: str, keywords: Mapping[str, Any], spare_settings: Path) -> None:
        """The keywords are those of `read`. The spare settings file takes the answers if the file is none itself."""
        self.file, self.keywords = file, {key: value for key, value in keywords.items() if value is not None}
        self.settings = Path(file) if is_settings_file(file) else spare_settings
        self._read_as: object = None
        self._first_entries = self._entries()

    def _entries(self) -> Entries:
        own = read_settings_file(self.settings) if self.settings.exists() else {"input": [self.file]}
        return own | self.keywords

    def _fingerprint(self) -> object:
        with suppress(InputError, OSError):
            stats = map(os.stat, [*files_in(self._entries()), self.file])
            return [(stat.st_mtime_ns, stat.st_size) for stat in stats]
        return None

    @property
    def has_changed(self) -> bool:
        return self._fingerprint() != self._read_as

    def changed_settings(self) -> list[str]:
        """Those that the board has taken at its start, and that reading again does not apply."""
        entries = self._entries()
        return [key for key in RUN_KEYS if entries.get(key) != self._first_entries.get(key)]

    def read(self) -> Shop:
        self._read_as = self._fingerprint()
        return shop_of(read(self.settings if self.settings.exists() else self.file, **self.keywords))

    def sheets(self) -> list[Sheet]:
        with suppress(InputError):
            return read_sheets(self._entries())
        return []

    def answer(self, answer: Answer) -> None:
        add_answer(self.settings, answer, Path(os.path.relpath(self.file, self.settings.parent)).as_posix())
