"""The machines, the operators and the tools that the rows of a side table are about."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.cells.sheet import Cell
from fjssp_sa.io.tables.values.table import Table
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Topic
from fjssp_sa.model.rules.rows import Owner

Resolver = Callable[[Cell], list[str | None]]


class Owners(NamedTuple):
    """What the cells of a side table stand for."""

    machines: Resolver
    operators: Resolver
    operator_names: Collection[str]
    tools: Callable[[Cell], list[str]]

    def of(self, table: Table, notices: Notices) -> list[Sequence[Owner]]:
        """By row of a calendar, whose it is. An operator or a tool may also be named in the machines' column."""
        if (
            "tool" not in table.columns
            or not (for_tool := ~table.blank("tool") & table.blank("machine", "operator")).any()
        ):
            return self._of_others(table, notices)
        owners: list[Sequence[Owner]] = [[] for _ in range(len(table))]
        named = table.take(for_tool).columns["tool"]
        others = self._of_others(table.take(~for_tool), notices) if not for_tool.all() else []
        for rows, found in ((for_tool, named.by_row(named.read(self._tools))), (~for_tool, others)):
            for row, listed in zip(np.flatnonzero(rows), found, strict=True):
                owners[row] = listed
        return owners

    def _of_others(self, table: Table, notices: Notices) -> list[Sequence[Owner]]:
        if "operator" not in table.columns or table.columns["operator"].blank.all():
            if "machine" not in table.columns and "operator" in table.columns:
                notices.confirm(
                    Topic.CALENDAR_OWNERS, table.place(), "no row names an operator, so every row applies to all"
                )
                return [[None]] * len(table)
            return list(machines_by_row(table, self._either, notices))
        column, for_machine = table.columns["operator"], ~table.blank("machine")
        if (both := for_machine & ~column.blank).any():
            text = "a row with a machine and an operator counts for the machine alone"
            notices.confirm(Topic.CALENDAR_OWNERS, table.place(both), text)
        for_person = ~for_machine & ~column.blank
        if not self.operator_names and for_person.any():
            notices.note(f"left out: {table.place(for_person)}, since no operation needs an operator")
        owners: list[Sequence[Owner]] = [[] if is_person else [None] for is_person in for_person.tolist()]
        for role, rows, resolve in (
            ("machine", for_machine, self._either),
            ("operator", for_person & bool(self.operator_names), self._people),
        ):
            if rows.any():
                named = table.take(rows).columns[role]
                for row, found in zip(np.flatnonzero(rows), named.by_row(named.read(resolve)), strict=True):
                    owners[row] = found
        return owners

    def _people(self, cell: Cell) -> Sequence[Owner]:
        names = self.operators(cell)
        return [(None, name) for name in (self.operator_names if None in names else filter(None, names))]

    def _tools(self, cell: Cell) -> Sequence[Owner]:
        return [(None, None, name) for name in self.tools(cell)]

    def _either(self, cell: Cell) -> Sequence[Owner]:
        try:
            return self.machines(cell) or self._tools_if_any(cell)
        except InputError:
            with suppress(InputError):
                return self._people(cell) or self._tools_if_any(cell)
            with suppress(InputError):
                return self._tools(cell)
            raise

    def _tools_if_any(self, cell: Cell) -> Sequence[Owner]:
        """A sheet of machines or of operators may have listed a tool or a trade."""
        with suppress(InputError):
            return self._tools(cell)
        return []


def machines_by_row(
    table: Table, resolve: Callable[[Cell], Sequence[Owner]], notices: Notices
) -> list[Sequence[Owner]]:
    if "machine" not in table.columns:
        notices.note(f"{table.place()}: there is no machine column, so every row applies to all machines")
        return [[None]] * len(table)
    return table.columns["machine"].by_row(table.columns["machine"].read(resolve))


def lenient(resolve: Resolver) -> Resolver:
    """For tables that also list machines and people that no open work needs."""

    def resolve_known(cell: Cell) -> list[str | None]:
        try:
            return resolve(cell)
        except InputError:
            return []

    return resolve_known
