"""From the cells that name machines to the machines: lists, pools, and the names that side tables may use.

A slash or a blank parts two names only if those are machines elsewhere or look alike, as in "CNC1/CNC2".
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from fjssp_sa.checks import check_limit, whole
from fjssp_sa.errors import InputError, brief, listing
from fjssp_sa.io.tables.cells.sheet import Cell, text_of
from fjssp_sa.io.tables.values.answers import is_unlimited
from fjssp_sa.io.tables.values.names import (
    CONJUNCTION,
    SEPARATOR,
    WEAK_SEPARATOR,
    as_labels,
    names_of,
    texts,
    unguarded,
)
from fjssp_sa.io.tables.values.numbers import BLANKS, usable
from fjssp_sa.io.tables.values.table import Column, Table, agreed, grouped, last_where
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import key_of, words
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Answer, Topic
from fjssp_sa.model.routing import MAX_MACHINES
from fjssp_sa.model.values.labels import Label, Spellings
from fjssp_sa.model.values.ticks import Indices, plain

_BRACKETS = ("[]", "{}", "()")
_STEM = re.compile(r"(.*?)\s*(?:[0-9]+|(?<=[ -])[A-Z])")  # of CNC1, or of "Press A"


class Park:
    """The machines of a shop, or its operators, and what each name stands for."""

    def __init__(self, notices: Notices, kind: str = "machine") -> None:
        self.notices, self.kind = notices, kind
        self.pools: dict[str, list[str]] = {}
        self.known: set[str] = set()  # even if nothing runs on them this time
        self.unlimited: list[str] = []
        self.sheets: list[Table] = []
        self.retired: set[str] = set()  # whose rows the user's [only] has left out
        self.unsure: dict[Topic, dict[str, tuple[str, list[Answer]]]] = {}  # by cell, how it was read, and what else

    def add_sheet(self, table: Table) -> None:
        """A table of work centers, each with a count or with its machines."""
        columns = {
            role: as_labels(column, f"the {role}", literal=False)
            for role, column in table.columns.items()
            if role in ("center", "machine")
        }
        centers = columns.get("center", columns.get("machine"))
        assert centers is not None
        self.sheets.append(table)
        self.retire(table, "machine" if "machine" in columns else "center")
        centers = centers.filled_from(last_where(~centers.blank))
        self.known.update(name for column in columns.values() for name in names_of(column))
        if len(columns) == 2:
            for center, cell in zip(
                centers.by_row(names_of(centers)), columns["machine"].by_row(texts(columns["machine"])), strict=True
            ):
                if center and cell:
                    members = self.pools.setdefault(center, [])
                    members += [name for name in parts_of(cell, SEPARATOR) if name not in members]
        if "count" in table.columns:
            is_new = ~centers.where(self.pools.__contains__)
            self.add_counts(table.take(is_new), centers.with_codes(centers.codes[is_new]))

    def retire(self, table: Table, role: str) -> None:
        """Those that have only rows which are left out get no work. Other tables may still name them."""
        if table.excluded is not None:
            names = {*map(text_of, table.excluded.columns[role].cells)} - {*map(text_of, table.columns[role].cells), ""}
            self.retired |= names
            self.known |= names

    def add_counts(self, table: Table, names: Column) -> None:
        column, notation = table.columns["count"], table.notation()

        def count(cell: Cell) -> int:
            what = "the number of machines"
            if is_unlimited(cell):
                return 0
            return -1 if cell in BLANKS else whole(what, plain(notation.number(cell, what)), 1, MAX_MACHINES)

        counts, conflicts = agreed(names.codes, np.array(column.read(count), np.int32)[column.codes], len(names.cells))
        for row in conflicts[:1]:
            raise table.error(row, f"{names.cells[names.codes[row]]} has two numbers of machines; keep one")
        check_limit(int(counts.sum()), MAX_MACHINES, "machines")
        for name, size in zip(texts(names), counts.tolist(), strict=True):
            self.unlimited += [unguarded(name)] * (size == 0 and name not in self.unlimited)
            if name and size > 1 and len(parts_of(name, SEPARATOR)) == 1:
                self.pools.setdefault(unguarded(name), [f"{unguarded(name)} {number + 1}" for number in range(size)])

    def eligible(self, table: Table, *, literal: bool) -> tuple[list[list[str]], Indices]:
        """The distinct lists of machines that rows offer, and each row's."""
        roles = ["machine", *(role for role in table.columns if role.startswith("alternative"))]
        columns = [as_labels(table.columns[role], "the machine", literal=literal) for role in roles]
        if "center" in table.columns and columns[0].blank.any():  # any machine of the center will do
            centers = as_labels(table.columns["center"], "the work center", literal=literal)
            for row in grouped(centers.codes, columns[0].codes)[1].tolist():
                center, cell = names_of(centers)[centers.codes[row]], texts(columns[0])[columns[0].codes[row]]
                if center and cell and "count" not in table.columns and center not in self.known:
                    self.pools[center] = list(dict.fromkeys([*self.pools.get(center, ()), *parts_of(cell, SEPARATOR)]))
            columns[0] = columns[0].mixed(centers, columns[0].blank)
        table.with_columns(
            machine=columns[0].with_cells(["" if cell in BLANKS else cell for cell in columns[0].cells])
        ).require("machine")
        if "count" in table.columns:
            named = np.ones(len(table), bool) if "center" not in table.columns else table.columns["machine"].blank
            self.add_counts(table.take(named), columns[0].with_codes(columns[0].codes[named]))

        lists = self.lists(columns, literal=literal)
        codes, first = grouped(*(column.codes for column in columns))
        offers = [
            self.members(
                name for by_code, column in zip(lists, columns, strict=True) for name in by_code[column.codes[row]]
            )
            for row in first.tolist()
        ]
        for row in [row for row, offer in zip(first, offers, strict=True) if not offer][:1]:
            raise table.error(row, "[only] leaves out all the machines of this row; give it another, or delete it")
        return offers, codes

    def lists(self, columns: Sequence[Column], *, literal: bool) -> list[list[list[str]]]:
        """By column and distinct cell, the names that it lists."""
        cells = {cell for column in columns for cell in texts(column) if cell not in BLANKS}
        seen = Counter(
            part for cell in cells for part in {cell, *parts_of(cell, SEPARATOR), *parts_of(cell, WEAK_SEPARATOR)}
        )
        seen.update([*self.known, *self.known])
        has_brackets = any(cell[:1] + cell[-1:] in _BRACKETS and parts_of(cell, SEPARATOR)[1:] for cell in cells)
        lists = [column.read(lambda cell: self._split(str(cell), seen, literal, has_brackets)) for column in columns]
        for topic, unsure in self.unsure.items():
            text, others = next(iter(unsure.values()))
            self.notices.confirm(topic, columns[0].sheet.place(), text, *others, subjects=unsure)
        if used := dict.fromkeys(
            name for by_code in lists for names in by_code for name in names if name in self.pools
        ):
            self.notices.note(
                "pools: " + listing([f"{name} has {len(self.pools[name])} {self.kind}s" for name in used])
            )
        return lists

    def members(self, names: Iterable[str]) -> list[str]:
        return list(
            dict.fromkeys(
                member for name in names for member in self.pools.get(name, [name]) if member not in self.retired
            )
        )

    def _split(self, cell: str, seen: Counter[str], literal: bool, has_brackets: bool) -> list[str]:
        """A cell lists several machines if its parts are machines elsewhere, look like each other, or have commas."""
        if cell in BLANKS or unguarded(cell) != cell or cell in self.known:
            return [] if cell in BLANKS else [unguarded(cell)]
        if has_brackets and cell[:1] + cell[-1:] in _BRACKETS:
            return [name for part in SEPARATOR.split(cell[1:-1]) if (name := part.strip("'\" "))] or [cell]
        kind, both = self.kind, parts_of(cell, CONJUNCTION)
        if len(both) > 1 and (kind == "operator" or all(seen[part] for part in both)):
            raise InputError(
                f"{brief(cell)} seems to need several {kind}s at once, which is not modeled; "
                "part alternatives with commas"
            )
        if re.search("->|=>|→", cell) and not literal:
            self._confirm_single(cell, "if it is a route, give each step its time")
        for separator in (SEPARATOR, WEAK_SEPARATOR):
            if len(parts := parts_of(cell, separator)) > 1:
                stems = set(map(stem_of, parts))
                shown = (any if separator is SEPARATOR else all)(seen[part] > 1 for part in parts)
                is_sure = (len(stems) == 1 and None not in stems) or (separator is SEPARATOR and "," not in cell)
                is_phrase = parts[0][0].isupper() and parts[1][0].islower()  # as "Drill, large" is
                if shown or (is_sure and not literal and not (is_phrase and None in stems)):
                    self.notices.note(f"a cell that lists {kind}s offers each of them")
                    return parts
                if separator is SEPARATOR and not literal and not is_phrase:
                    one = Answer(("words", cell), f"'{cell}'", f"it is one {kind}")
                    text = f"{brief(cell)} was read as {len(parts)} {kind}s"
                    self.unsure.setdefault(Topic.MACHINE_LISTS, {})[cell] = text, [one]
                    return parts
                if separator is SEPARATOR:
                    self.notices.note(f"{brief(cell)} was read as one {kind}")
                elif "/" in cell:
                    self._confirm_single(cell, f"if it is a list, name its {kind}s on a sheet of {kind}s")
                break
        return [cell]

    def _confirm_single(self, cell: str, remedy: str) -> None:
        text = f"{brief(cell)} was read as one {self.kind}; {remedy}"
        self.unsure.setdefault(Topic.MACHINE_NAMES, {})[cell] = text, []

    def resolver(self, machines: Iterable[Label]) -> Callable[[Cell], list[str | None]]:
        """What a side table's cell stands for among the instance's machines. None is all of them."""
        known = {str(name): str(name) for name in machines}
        bare = Counter(re.sub(r"\s*[(\[].*", "", name) for name in known)  # of a wide table's "Saw (h)"
        aliases = {short: name for name in known if bare[short := re.sub(r"\s*[(\[].*", "", name)] == 1}
        aliases |= known
        spellings, targets = Spellings(aliases), list(aliases.values())
        idle = self.known | {name for members in self.pools.values() for name in members}

        def resolve(cell: Cell) -> list[str | None]:
            text = usable(cell, f"the {self.kind}")
            if text in known or text in self.pools or text in idle:
                names = [text]
            elif text in ("", "*") or key_of(text) in words(vocabulary.ALL):
                return [None]
            else:
                names = [text] if text in aliases else parts_of(text, SEPARATOR)
            found: list[str | None] = []
            for name in (member for given in names for member in self.pools.get(given, [given])):
                if (index := spellings.index(name)) is not None and (name in aliases or name not in idle):
                    found.append(targets[index])
                elif name not in idle:
                    raise InputError(
                        f"the instance has no {self.kind} {brief(name)}; correct the name, or delete the row"
                    )
            return found

        return resolve


def parts_of(cell: str, separator: re.Pattern[str]) -> list[str]:
    if unguarded(cell) != cell:
        return [unguarded(cell)]
    is_bracketed = cell[:1] + cell[-1:] in _BRACKETS
    parts = [
        part.strip("'\" ") if is_bracketed else part for part in separator.split(cell[1:-1] if is_bracketed else cell)
    ]
    parts = [part for part in parts if part]
    return parts if len(parts) > 1 and all(part.count("(") == part.count(")") for part in parts) else [cell]


def stem_of(name: str) -> str | None:
    """Without its number or letter, if it has one."""
    return match[1] if (match := _STEM.fullmatch(name)) else None
