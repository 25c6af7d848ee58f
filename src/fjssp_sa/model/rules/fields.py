"""What a rule says about each of its fields, once. Rounding, conversion, merging, subsets and JSON follow from it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any


class Key(Enum):
    """What a field has a value for, which is also its shape in `Instance.constraints`."""

    SHOP = auto()  # one value
    JOB = auto()  # a list
    STEP = auto()  # a mapping from (job, operation) pairs
    OPTION = auto()  # the same, where a value may also be a list with an entry per option
    RESOURCE = auto()  # a mapping from machines or tools, or a list of them
    ROWS = auto()  # a list of rows


class Kind(Enum):
    """What a value is. The times among them change with the unit, and all but lengths with time zero."""

    LENGTH = auto()
    MOMENT = auto()  # what is past counts as time zero
    LIMIT = auto()  # a moment that may be past
    DUE = auto()  # the same, where a day without a time stands for its end
    FLAG = auto()
    OTHER = auto()

    @property
    def is_time(self) -> bool:
        return self not in (Kind.FLAG, Kind.OTHER)


class Scope(Enum):
    """A job alone as a key stands for the job as a whole. This says which of its steps the field is then about."""

    START = auto()  # the first, as for what the job must follow
    END = auto()  # the last, as for the wait before other jobs can go on with it
    EVERY = auto()  # as for what it holds while it runs


@dataclass(frozen=True)
class Field:
    keyword: str  # of `Instance`
    key: Key
    kind: Kind = Kind.OTHER
    array: str | None = None  # the rule's attribute that has a value for each job or operation, if there is one
    absent: int | None = 0  # in that array, where none is given
    what: str = ""  # in a message, as in "the longest wait"
    scope: Scope = Scope.EVERY
    saved_as: str | None = None  # in JSON, if not under its keyword
    value_name: str | None = None  # in JSON, for a field by resource: that of the value beside the machine

    # Of rows
    columns: Mapping[str, Kind] = field(default_factory=dict)
    optional: int = 0  # columns at the end that a row may leave out
    naming: int = 0  # columns at the start that say what a row is about. With 0, rows add up

    @property
    def name_in_json(self) -> str:
        return self.saved_as or self.keyword

    @property
    def has_times(self) -> bool:
        return any(kind.is_time for kind in (self.kind, *self.columns.values()))

    def with_times(self, given: Any, change: Callable[[Kind, Any], object]) -> object:  # noqa: ANN401
        """A value as `Instance.constraints` has it, with each of its times changed."""

        def changed(kind: Kind, value: object) -> object:
            if isinstance(value, list) and self.key is Key.OPTION:
                return [changed(kind, entry) for entry in value]
            return change(kind, value) if kind.is_time and value is not None else value

        if self.key is Key.ROWS:
            return [tuple(map(changed, self.columns.values(), row)) for row in given]
        if self.key is Key.JOB:
            return [value if value == self.absent else changed(self.kind, value) for value in given]
        return {name: changed(self.kind, value) for name, value in given.items()}


def titled(*titles: str) -> dict[str, Kind]:
    """Columns that hold no times."""
    return dict.fromkeys(titles, Kind.OTHER)
