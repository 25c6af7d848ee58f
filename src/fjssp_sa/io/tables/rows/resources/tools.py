"""From the cells that name tools, fixtures, molds and trades to resources with counts.

If an operation's rows name different tools, each row's option needs its own. Otherwise one row is enough, and "none"
says that an option needs no tool. A choice such as "Die A or Die B" is refused: both need one name and a count of 2.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial

from fjssp_sa.checks import whole
from fjssp_sa.errors import InputError, brief, listing
from fjssp_sa.io.tables.cells.sheet import Cell
from fjssp_sa.io.tables.columns.evidence import are_answers
from fjssp_sa.io.tables.columns.kinds import FURTHER_TOOL
from fjssp_sa.io.tables.rows.resources.machines import parts_of
from fjssp_sa.io.tables.rows.work.step_facts import StepRows
from fjssp_sa.io.tables.values.answers import is_unlimited
from fjssp_sa.io.tables.values.names import (
    alike,
    as_labels,
    essence,
    first_look_alike,
    names_of,
    texts,
    unguarded,
)
from fjssp_sa.io.tables.values.numbers import BLANKS, is_number, usable
from fjssp_sa.io.tables.values.table import Table
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import key_of, words
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Topic, role_answer
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.tools import MOST_UNITS
from fjssp_sa.model.values.labels import Label, Step
from fjssp_sa.model.values.ticks import plain

_AND = re.compile(r"\s*[,;\n]\s*|\s+(?:[+&]|and|und|et)\s+")
_OR = re.compile(r"\s(?:or|oder|ou)\s|\|")
_SEVERAL = re.compile(r"([0-9]{1,9}) ?[x×] ?(.+)|(.+?) ?(?:[x×] ?([0-9]{1,9})|\(([0-9]{1,9})\))")


class Toolroom:
    def __init__(self, notices: Notices, needed: Iterable[str] = ()) -> None:
        self.notices = notices
        self.counts: dict[str, int] = {}  # of those that are listed, even if nothing needs them
        self.needed = dict.fromkeys(needed)

    def add_counts(self, table: Table) -> None:
        """From a sheet of tools, or from a column beside them."""
        column = as_labels(table.columns["tool"], "the tool", literal=False)
        counts = _whole_numbers(table, "copies", "the count")
        for row, (name, count) in enumerate(zip(column.by_row(names_of(column)), counts, strict=True)):
            if name and count is not None and self.counts.setdefault(name, count) != count:
                raise table.error(row, f"{name} has two counts; keep one")

    def read(self, rows: StepRows, pools: Mapping[str, Sequence[str]]) -> dict[str, object]:
        """As keywords of `Instance`. A work center or a team of the same name gives a count too."""
        table, routing = rows.table, rows.routing
        if "copies" in table.columns:
            self.add_counts(table)
        known = {name: len(members) for name, members in pools.items()} | self.counts
        by_row, of_operation = dict(self._by_row(table, known)), dict[int, list[int]]()
        for row, named in by_row.items():
            of_operation.setdefault(op := int(rows.steps.of_row[row]), []).append(row)
            for name, amount in named.items():
                if amount > known.get(name, 1):
                    remedy = "correct one of them" if name in known else "give its count on a sheet named Tools"
                    cause = f"{routing.name(op)} needs {amount} of {name}, which has only {known.get(name, 1)}"
                    raise table.error(row, f"{cause}; {remedy}")
            self.needed |= dict.fromkeys(named)
        needs, differ = dict[Step, object](), list[str]()
        for op, own in of_operation.items():
            offering = rows.of_option[routing.options_of(op)].tolist()
            is_alike = all(by_row[row] == by_row[own[0]] for row in own)
            if is_alike and not _has_modes(routing, op):  # then one row is enough
                needs[routing.step(op)] = by_row[own[0]]
            elif all(row in offering or by_row[row] in map(by_row.get, offering) for row in own):
                needs[routing.step(op)] = [by_row.get(row, {}) for row in offering]
            else:  # some row only repeats an option, with another tool
                needs[routing.step(op)] = {name: amount for row in own for name, amount in by_row[row].items()}
                differ.append(routing.name(op))
        self._review(table, differ, known)
        return {"resources": {name: known.get(name, 1) for name in self.needed}, "needs": needs}

    def _by_row(self, table: Table, known: Mapping[str, int]) -> Iterator[tuple[int, dict[str, int]]]:
        """Those that name any, or say "none". The people are of the first column."""
        roles = [role for role in table.columns if role == "tool" or role.startswith(FURTHER_TOOL)]
        columns = [as_labels(table.columns[role], "the tool", literal=False) for role in sorted(roles)]
        lists = [column.read(partial(_listed, known=known)) for column in columns]
        people = _whole_numbers(table, "people", "the number of people")
        numbers = [{name for name in texts(column) if is_number(name)} for column in columns]
        if not any(map(any, lists)):  # many exports have the column and leave it blank
            return
        says_none = columns[0].where(lambda cell: str(cell).lower() == "none")
        for row in range(len(table)):
            named: dict[str, int] = {}
            for index, (by_code, column) in enumerate(zip(lists, columns, strict=True)):
                for name, amount in by_code[column.codes[row]].items():
                    is_ambiguous = sum(name in cells for cells in numbers) > 1  # as tool 7 and fixture 7 are
                    given = people[row] if index == 0 else None
                    named[f"{column.name} {name}" if is_ambiguous else name] = amount if given is None else given
            if named or says_none[row]:
                yield row, named

    def _review(self, table: Table, differ: list[str], known: Mapping[str, int]) -> None:
        for _, one, other in first_look_alike(list(self.needed | self.counts)):
            raise InputError(f"{table.place()}: {alike('tools', one, other, 'spell them alike')}")
        if differ:
            text = f"the rows of {listing(differ)} name different tools, and it holds all of them"
            self.notices.confirm(Topic.TOOLS, table.place(), text)
        if answers := [name for name in self.needed if name not in known and are_answers([name])]:
            ignore = role_answer(table.columns["tool"].title.text, "ignore", "it only says whether one is needed")
            self.notices.confirm(
                Topic.TOOLS, table.place(), f"{listing(answers)} was taken for the name of a tool", ignore
            )
        if single := [name for name in self.needed if name not in known]:
            self.notices.note(f"there is one each of {listing(single)}; a sheet named Tools can give other counts")

    def resolve(self, cell: Cell) -> list[str]:
        """What a side table's cell stands for among the tools that are needed."""
        near = {essence(name): name for name in (*self.counts, *self.needed)}
        text = unguarded(usable(cell, "the tool"))
        names = [text] if essence(text) in near else parts_of(text, _AND)
        for name in [name for name in names if essence(name) not in near][:1]:
            raise InputError(f"the instance has no tool {brief(name)}; correct the name, or delete the row")
        return [near[essence(name)] for name in names if near[essence(name)] in self.needed]


def _has_modes(routing: Routing, op: int) -> bool:
    options = range(routing.n_options)[routing.options_of(op)]
    return routing.has_modes and len(set(map(routing.means, options))) < len(options)


def is_plain_tool(name: str) -> bool:
    """Whether a cell that lists it is read back."""
    return not (_AND.search(name) or _OR.search(name) or are_answers([name]) or key_of(name) in words(vocabulary.NONE))


def _listed(cell: Cell, known: Mapping[str, int]) -> dict[str, int]:
    """All are needed at once. "2 x Welder" is two of them, if there is a count for Welder."""
    text = str(cell)
    if cell in BLANKS or key_of(text) in words(vocabulary.NONE):
        return {}
    if unguarded(text) != text or text in known:
        return {unguarded(text): 1}
    if _OR.search(text):
        raise InputError(f"{brief(text)} seems to offer a choice of tools; give them one name, with a count")
    named: dict[str, int] = {}
    for part in parts_of(text, _AND):
        several = None if part in known else _SEVERAL.fullmatch(part)
        name, amount = part, 1
        if several and (several[2] or several[3]) in known:
            name, amount = several[2] or several[3], int(several[1] or several[4] or several[5])
        named[name] = named.get(name, 0) + amount
    return named


def _whole_numbers(table: Table, role: str, what: str) -> list[int | None]:
    notation = table.notation()

    def parse(cell: Cell) -> int:
        return MOST_UNITS if is_unlimited(cell) else whole(what, plain(notation.number(cell, what)), 0, MOST_UNITS)

    return table.values(role, parse)


def needs_text(needs: Mapping[Label, int]) -> str:
    """As a cell gives them, such as "Jig, 2 x Welder"."""
    return ", ".join((f"{count} x " if count > 1 else "") + str(name) for name, count in needs.items())
