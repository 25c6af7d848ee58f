"""What a reader says about a file that it has read, and a replan about what it has had to assume."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from enum import IntEnum
from typing import NamedTuple

from fjssp_sa.errors import InputWarning


class Gravity(IntEnum):
    PLAIN = 0  # the file says so in our own words
    NOTE = 1
    DOUBT = 2  # it could change the answer


class Notice(NamedTuple):
    text: str
    gravity: Gravity = Gravity.NOTE


class Notices:
    """Gathered while a file is read."""

    def __init__(self) -> None:
        self._all: dict[Notice, None] = {}

    def add(self, text: str, gravity: Gravity) -> None:
        self._all[Notice(text, gravity)] = None

    def note(self, text: str) -> None:
        self.add(text, Gravity.NOTE)

    def doubt(self, text: str) -> None:
        self.add(text, Gravity.DOUBT)

    def extend(self, notices: Iterable[Notice]) -> None:
        self._all |= dict.fromkeys(notices)

    def __iter__(self) -> Iterator[Notice]:
        return iter(self._all)

    def all(self) -> tuple[Notice, ...]:
        """The doubts come last."""
        return tuple(sorted(self._all, key=lambda notice: notice.gravity is Gravity.DOUBT))


def doubts(notices: Iterable[Notice]) -> list[str]:
    return [text for text, gravity in notices if gravity is Gravity.DOUBT]


def warn_of(notices: Iterable[Notice], prefix: str = "") -> None:
    """An `InputWarning` for each doubt, at the line that called the caller."""
    for text in doubts(notices):
        warnings.warn(prefix + text, InputWarning, stacklevel=3)
