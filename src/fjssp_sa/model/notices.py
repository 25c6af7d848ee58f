"""What a reader says about a file that it has read, and a replan about what it has had to assume."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from enum import IntEnum
from typing import NamedTuple

from fjssp_sa.errors import InputWarning, brief
from fjssp_sa.model.questions import Answer, Question, Topic, confirmation


class Gravity(IntEnum):
    PLAIN = 0  # the file says so in our own words
    NOTE = 1
    DOUBT = 2  # a warning: the plan is right, but someone should know


class Notice(NamedTuple):
    text: str
    gravity: Gravity = Gravity.NOTE


class Notices:
    """Gathered while a file is read."""

    def __init__(self) -> None:
        self._all: dict[Notice, None] = {}
        self.questions: list[Question] = []  # the reader goes on with some reading meanwhile, to find the others

    def add(self, text: str, gravity: Gravity) -> None:
        self._all[Notice(text, gravity)] = None

    def note(self, text: str) -> None:
        self.add(text, Gravity.NOTE)

    def doubt(self, text: str) -> None:
        self.add(text, Gravity.DOUBT)

    def put(self, question: Question) -> None:
        if question not in self.questions:
            self.questions.append(question)

    def ask(
        self, place: str, text: str, *answers: Answer, samples: Iterable[object] = (), proposal: Answer | None = None
    ) -> None:
        shown = tuple(brief(sample).strip("'") for sample in list(dict.fromkeys(samples))[:5])
        self.put(Question(place, text, answers, shown, proposal))

    def confirm(self, topic: Topic, place: str, text: str, *others: Answer, subjects: Iterable[object] = ()) -> None:
        """Ask whether the reading that the text describes is right, perhaps only for some names."""
        self.ask(place, text, confirmation(topic, subjects), *others)

    def extend(self, notices: Iterable[Notice]) -> None:
        self._all |= dict.fromkeys(notices)
        for question in notices.questions if isinstance(notices, Notices) else ():
            self.put(question)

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
