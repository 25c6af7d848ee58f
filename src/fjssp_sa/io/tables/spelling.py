"""Names in a table that are probably one name typed in two ways, which would otherwise become two things."""

from __future__ import annotations

import unicodedata

from fjssp_sa.errors import InputError, brief


def essence(name: str) -> str:
    """What is left without case, blanks, a final period and differences of Unicode form."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


class Spellings:
    def __init__(self, remedy: str) -> None:
        self._remedy = remedy
        self._first: dict[tuple[str, str], str] = {}

    def note(self, kind: str, name: str) -> None:
        """Refuse a name that has the essence of an earlier one of its kind, but another spelling."""
        first = self._first.setdefault((kind, essence(name)), name)
        if first != name:
            show = ascii if unicodedata.normalize("NFC", first) == unicodedata.normalize("NFC", name) else brief
            raise InputError(f"the {kind} {show(first)} and {show(name)} look like one; {self._remedy}")
