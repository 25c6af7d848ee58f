"""What the reader asks when the cells do not settle something, and the lines of a settings file that answer it."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping
from enum import Enum
from typing import NamedTuple

from fjssp_sa.errors import InputError

_MOST_SHOWN = 30  # questions in a message


class Answer(NamedTuple):
    """One entry of a settings file, such as the key ("columns", "Soll") with the value "duration"."""

    key: tuple[str, ...]
    value: object
    meaning: str = ""

    @property
    def line(self) -> str:
        """As it is written in the file."""
        parts = (part if re.fullmatch("[A-Za-z0-9_-]+", part) else toml_text(part) for part in self.key)
        return f"{'.'.join(parts)} = {toml_text(self.value)}"


class Question(NamedTuple):
    """Any one of its `answers` settles it. The `proposal` is the one that the cells speak for, if they do."""

    place: str
    text: str
    answers: tuple[Answer, ...] = ()
    samples: tuple[str, ...] = ()
    proposal: Answer | None = None

    def __str__(self) -> str:
        return f"{self.place}: {self.text}" if self.place else self.text


class OpenQuestions(InputError):
    """The input could mean more than one thing. `read` takes the answers to its `questions`."""

    def __init__(self, questions: Iterable[Question]) -> None:
        self.questions = tuple(questions)
        super().__init__(self.questions)

    def _at(self, place: object) -> OpenQuestions:
        return OpenQuestions(placed(question, place) for question in self.questions)

    def __str__(self) -> str:
        lines = []
        for question in self.questions[:_MOST_SHOWN]:
            lines += [str(question), *(f"    {line}" for line in details(question))]
        if more := len(self.questions[_MOST_SHOWN:]):
            lines.append(f"and {more:,} more")
        if any(question.answers for question in self.questions):
            lines.append("Answer each with one of its lines, in a settings file. `fjssp-sa init` drafts one.")
        return "\n".join(lines)


def is_given(answer: Answer, settings: Mapping[str, object]) -> bool:
    """A confirmation may name more than this one does, or be `true` for all."""
    given: object = settings
    for part in answer.key:
        given = given.get(part) if isinstance(given, Mapping) else None
    if answer.key[0] == "confirmed" and isinstance(answer.value, list):
        return given is True or (isinstance(given, list) and set(answer.value) <= set(map(str, given)))
    return given == answer.value


def questions_in(error: InputError) -> tuple[Question, ...]:
    """Any other error is a question that only a change to the input can answer."""
    return error.questions if isinstance(error, OpenQuestions) else (Question("", str(error)),)


def details(question: Question) -> list[str]:
    """Its cells, and then the line of each answer."""
    lines = [f"its cells: {', '.join(question.samples)}"] if question.samples else []
    for answer in question.answers:
        remark = ", ".join(filter(None, (answer.meaning, "proposed" if answer == question.proposal else "")))
        lines.append(f"{answer.line}  # {remark}" if remark else answer.line)
    return lines


def placed(question: Question, place: object) -> Question:
    return question._replace(place=f"{place}: {question.place}" if question.place else str(place))


def toml_text(value: object) -> str:
    """Of a text, a truth value, or a list or a table of those. It is one line, and all of it is printable."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{toml_text(key)} = {toml_text(one)}" for key, one in value.items()) + " }"
    text = json.dumps(value, ensure_ascii=False)
    return "".join(letter if letter.isprintable() else f"\\U{ord(letter):08x}" for letter in text)


def role_answer(title: str, role: str, meaning: str = "", sheet: str = "") -> Answer:
    key = ("columns", sheet, title) if sheet else ("columns", title)
    return Answer(key, role, meaning or ("it does not matter to the plan" if role == "ignore" else ""))


def sheet_answer(name: str, kind: str) -> Answer:
    return Answer(("sheets", name), kind, "it does not matter to the plan" if kind == "ignore" else "")


class Topic(Enum):
    """The readings that a user can confirm. Each value is a key of the section [confirmed]."""

    BARE_NUMBERS = "bare numbers are in the shop's unit"
    BLANK_OPERATION = "a blank operation is another machine"
    BLANK_PREDECESSOR = "a blank predecessor is the step before"
    BY_NUMBERS = "steps run by the numbers in their names"
    CALENDAR_OWNERS = "whose calendar rows are"
    COPIES = "repeated rows count once"
    DASHES = "a dash takes no time"
    DATE_ZONES = "the zones of dates do not matter"
    FORMULA_UNIT = "the formula gives the shop's unit"
    FROM_ZERO = "times count from time zero"
    HALF_MATRIX = "half a matrix holds both ways"
    HOURS_AND_MINUTES = "times with a colon are hours and minutes"
    IDLE_FAMILIES = "families without work"
    IDLE_MACHINES = "machines without work"
    LAYOUT = "the layout is as read"
    LOTS = "repeated orders are further lots"
    MACHINE_LISTS = "lists of machines"
    MACHINE_NAMES = "single machines"
    NO_CHANGEOVER = "families without changeovers"
    NO_OPERATIONS = "orders without operations"
    NO_STOCK = "materials that are always there"
    NO_WAITING = "no step may wait"
    NULL_NAMES = "names that look like missing values"
    ODD_COLUMNS = "columns that are as named"
    ONE_SIZE = "each job takes 1 of an oven"
    ORDER_STATUS = "a status on every step is the order's"
    OTHER_SETTINGS = "settings that do not matter"
    OTHER_PARENTS = "parent orders that are not planned"
    OVERDUE_RECEIPTS = "overdue receipts have come"
    SHARES = "progress of 1 is 100%"
    STEPS_AS_MACHINES = "each step's name is a machine"
    STRAY_PROGRESS = "progress that does not matter"
    TIED_SEQUENCE = "steps with the same sequence run in turn"
    TOOLS = "tools are as named"
    VISITS = "a step that recurs is another visit"
    ZEROS = "a zero means that the machine cannot do it"


def confirmation(topic: Topic, subjects: Iterable[object] = (), meaning: str = "that is right") -> Answer:
    """Of a reading as a whole, or only for some names."""
    return Answer(("confirmed", topic.value), list(dict.fromkeys(map(str, subjects))) or True, meaning)
