"""The user's names for jobs, operations, machines, operators and families."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from fjssp_sa.errors import InputError, brief

Label = int | str
Step = tuple[Label, Label]  # a job and one of its operations
Means = Label | tuple[Label, Label]  # of doing an operation: a machine, or a machine and an operator


def label(value: object, what: str) -> Label:
    if isinstance(value, str):
        if not value.strip():
            raise InputError(f"{what} has a blank name")
        if not value.isascii() and any("\ud800" <= character <= "\udfff" for character in value):
            raise InputError(f"the name of {what}, {brief(value)}, is not valid Unicode")
        return str(value)
    if isinstance(value, int | np.integer) and not isinstance(value, bool | np.timedelta64) and abs(int(value)) < 2**63:
        return int(value)
    raise InputError(f"{what} must be named by a string or an integer, not {brief(value)}")


def distinct_labels(values: Iterable[object], what: str) -> tuple[Label, ...]:
    """Labels are told apart by their text, because a table does not keep 1 and "1" apart."""
    one = f"an {what}" if what.startswith("o") else f"a {what}"
    labels = tuple(label(value, one) for value in values)
    if len(set(map(str, labels))) < len(labels):
        raise InputError(f"there is more than one {what} named {Counter(map(str, labels)).most_common(1)[0][0]}")
    return labels


def find(index: dict[str, int], name: object, kind: str, asker: str) -> int:
    if str(name) not in index:
        raise InputError(f"{asker} names {kind} {brief(name)}, which the instance does not have; check its spelling")
    return index[str(name)]


def index_by_text(labels: Iterable[object]) -> dict[str, int]:
    return {str(name): index for index, name in enumerate(labels)}


def respelled(name: str) -> str:
    """A whole number without the decimals that a data frame may have given it."""
    return re.sub(r"^(-?[0-9]+)[.,]0+$", r"\1", name)


def unpadded(name: str) -> str:
    """Without what a spreadsheet changes: 0042, 42 and 42.0 are one number."""
    text = respelled(name)
    return text.lstrip("0") or "0" if text.isdigit() else text


class Spellings:
    """Finds a label by its text, or else by its number if no other label has that: 42 finds 0042."""

    def __init__(self, labels: Iterable[object]) -> None:
        self._exact = index_by_text(labels)

    @cached_property
    def _by_number(self) -> dict[str, int | None]:
        found: dict[str, int | None] = {}
        for text, index in self._exact.items():
            key = unpadded(text)
            found[key] = None if key in found else index
        return found

    def index(self, name: str) -> int | None:
        if (found := self._exact.get(name)) is None:
            found = self._exact.get(respelled(name))
        return self._by_number.get(unpadded(name)) if found is None else found
