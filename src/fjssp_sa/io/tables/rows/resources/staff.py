"""From the cells that name operators to the people: lists, teams, and who can run which machine."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fjssp_sa.errors import listing
from fjssp_sa.io.tables.rows.resources.machines import Park, parts_of
from fjssp_sa.io.tables.values.names import SEPARATOR, as_labels, names_of, texts
from fjssp_sa.io.tables.values.numbers import BLANKS
from fjssp_sa.io.tables.values.table import Table
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import key_of, words
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.values.ticks import Indices


class Staff:
    def __init__(self, notices: Notices) -> None:
        self.notices, self.people = notices, Park(notices, "operator")
        self.sheets: list[Table] = []

    def add_sheet(self, table: Table) -> None:
        """A row per operator, with the teams that they are in or the machines that they can run."""
        names = as_labels(table.require("operator"), "the operator", literal=False)
        self.people.known.update(names_of(names))
        self.people.retire(table, "operator")
        if "team" in table.columns:
            teams = as_labels(table.columns["team"], "the team", literal=False)
            for name, cell in zip(names.by_row(names_of(names)), teams.by_row(texts(teams)), strict=True):
                for team in filter(None, parts_of(cell, SEPARATOR)):
                    self.people.pools[team] = list(dict.fromkeys([*self.people.pools.get(team, ()), name]))
        self.sheets.append(table.with_columns(operator=names))

    def skills(self, park: Park, machines: Sequence[str]) -> dict[str, list[str]]:
        """By machine, who can run it. That counts for the rows that name nobody."""
        skills: dict[str, list[str]] = {}
        resolve = park.resolver(machines if self.sheets else ())
        for table in (table for table in self.sheets if "machine" in table.columns):
            names, cells = table.columns["operator"], table.columns["machine"]
            runs = cells.by_row(cells.read(lambda cell: resolve(cell) if cell != "" else []))
            for name, listed in zip(names.by_row(names_of(names)), runs, strict=True):
                for machine in machines if None in listed else filter(None, listed):
                    skills[machine] = list(dict.fromkeys([*skills.get(machine, ()), name]))
        if skills:
            self.notices.note(f"work on {listing(list(skills))} that names no operator needs one who can run it")
        return skills

    def eligible(self, table: Table, role: str, *, literal: bool) -> tuple[list[list[str] | None], Indices]:
        """The distinct lists of operators or setters that rows offer, with None for a blank, and each row's."""
        if role not in table.columns:
            return [None], np.zeros(len(table), np.int32)
        column = as_labels(table.columns[role], f"the {role}", literal=literal)
        lists = [self.people.members(names) for names in self.people.lists([column], literal=literal)[0]]
        for code in [code for code, cell in enumerate(column.cells) if cell not in BLANKS and not lists[code]][:1]:
            raise column.error(code, "[only] leaves out all the operators of this row; give it another, or delete it")
        everybody = [name for names in lists for name in names if not is_reserved(name)]
        everybody = list(dict.fromkeys([*sorted(self.people.known - self.people.retired), *everybody]))
        offers: list[list[str] | None] = []
        for code, names in enumerate(lists):
            if len(names) == 1 and is_reserved(names[0]) and names[0] not in self.people.known:
                is_nobody = key_of(names[0]) in words(vocabulary.NONE)
                if not (is_nobody or everybody):
                    raise column.error(code, f"{names[0]} names no operator; list them here or on a sheet of operators")
                offers.append([] if is_nobody else everybody)
            else:
                offers.append(names or None)
        return offers, column.codes


def is_reserved(name: str) -> bool:
    """Whether it stands for nobody or for anybody."""
    return name == "*" or key_of(name) in words(vocabulary.NONE) or key_of(name) in words(vocabulary.ALL)
