"""What the user has settled about columns and cells, with --columns and --keep or in a settings file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

from fjssp_sa.checks import as_list, is_list, one_of
from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.tables.columns.kinds import ROLES
from fjssp_sa.io.tables.values.formula import Formula
from fjssp_sa.io.tables.values.names import essence
from fjssp_sa.io.tables.words.titles import Title

_PAIR = re.compile(rf",(?=\s*(?:\w+|{'|'.join(role for role in ROLES if ' ' in role)})\s*=)")


def chosen_roles(columns: object) -> dict[str, str]:
    """By title, from text such as job=Ref,duration=Soll, or from a mapping of roles to titles."""
    pairs: list[tuple[object, object]] = []
    if isinstance(columns, str):
        if not all("=" in pair for pair in _PAIR.split(columns)):
            raise InputError(f"--columns must be written like job=Ref,duration=Soll, not {brief(columns)}")
        pairs = [pair.partition("=")[::2] for pair in _PAIR.split(columns)]
    elif isinstance(columns, Mapping):
        pairs = [(role, one) for role, given in columns.items() for one in (given if is_list(given) else [given])]
    elif columns is not None:
        raise InputError(f"columns must be a mapping from roles to titles, not {brief(columns)}")
    roles = {str(title).strip(): "predecessor" if role == "after" else str(role).strip() for role, title in pairs}
    return {title: one_of("a column's role", role, (*ROLES, "ignore")) for title, role in roles.items()}


def is_titled(title: Title, name: str) -> bool:
    """A name may leave out the title's brackets, and differ in case and blanks."""
    return essence(name) in _spellings(title)


def _spellings(title: Title) -> tuple[str, str]:
    return essence(title.text), essence(re.split(r"[(\[]", title.text)[0])


class ColumnChoices:
    def __init__(self, columns: object = None, entries: Mapping[str, Any] = {}) -> None:
        """The `columns` of the flag override those of the settings file's `entries`."""
        self._roles: dict[tuple[str, str], tuple[str, str]] = {}  # by sheet and title, the title as given and its role
        for key, value in entries.get("columns", {}).items():
            sheet, roles = (key, value) if isinstance(value, Mapping) else ("", {key: value})
            self._roles |= {(essence(sheet), essence(title)): (title, role) for title, role in roles.items()}
        self._unused = {key for key, (_, role) in self._roles.items() if role != "ignore"}  # an export may drop those
        self._flagged = set(map(essence, chosen_roles(columns)))
        for title, role in chosen_roles(columns).items():
            self._roles = {key: given for key, given in self._roles.items() if key[1] != essence(title)}
            self._roles["", essence(title)] = title, role
            self._unused.add(("", essence(title)))
        keep, join = entries.get("keep"), entries.get("join", ())
        kept = keep.split(",") if isinstance(keep, str) else [] if keep is None else as_list(keep, "keep")
        self.kept = [str(title).strip() for title in kept]
        self.join: Mapping[str, str] = join if isinstance(join, Mapping) else {title: title for title in join}
        self.only: Mapping[str, list[str]] = entries.get("only", {})
        self.words = {essence(word): meaning for word, meaning in entries.get("words", {}).items()}
        self.formula = Formula.parse(entries["duration"]) if "duration" in entries else None
        self._found: set[str] = set()
        self.filtered: set[str] = set()  # the titles of `only` that some table has had

    def role_of(self, title: Title, *sheets: str) -> str | None:
        """`sheets` are what the sheet may be called: its name, and its kind."""
        for key in product(map(essence, (*sheets, "")), _spellings(title)) if self._roles and title.text else ():
            if key in self._roles:
                self._unused.discard(key)
                return self._roles[key][1]
        return None

    def find(self, titles: Sequence[Title], names: Iterable[str]) -> dict[str, int]:
        """The column of each of these names that a header has. A whole title comes before one without its brackets."""
        found = {}
        for name in names:
            fitting = [column for column, title in enumerate(titles) if title.text and is_titled(title, name)]
            if fitting:
                found[name] = min(fitting, key=lambda column: essence(titles[column].text) != essence(name))
        self._found.update(found)
        return found

    def check_all_found(self) -> None:
        for key in sorted(self._unused & self._roles.keys()):
            where = f"no header of sheet {key[0]}" if key[0] else "no header"
            asker = "--columns" if key[1] in self._flagged else "[columns]"
            raise InputError(f"{asker} names {brief(self._roles[key][0])}, which {where} has; check its spelling")
        for name in [name for name in self.kept if name not in self._found][:1]:
            raise InputError(f"--keep names {brief(name)}, which is no column of the operations or the orders")

    def check_all_filtered(self) -> None:
        for name in [name for name in self.only if name not in self.filtered][:1]:
            raise InputError(f"[only] names {brief(name)}, which is no column of a table that is read")
