"""Which rows are one job, what it is called, and what its rows say about it."""

from __future__ import annotations

import shlex
from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.errors import InputError, listing
from fjssp_sa.io.tables.cells.sheet import text_of
from fjssp_sa.io.tables.columns.kinds import IDENTITY
from fjssp_sa.io.tables.values.names import alike, as_labels, first_look_alike, names_of
from fjssp_sa.io.tables.values.table import Column, Table, agreed, grouped, picked
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.values.ticks import Flags, Indices


class Jobs(NamedTuple):
    labels: list[str]
    of_row: Indices

    @classmethod
    def of(cls, table: Table, notices: Notices, *, literal: bool, remedy: str | None) -> Jobs:
        """A job is named by the first column that alone tells the jobs apart, or else by those that it takes."""
        columns = [
            as_labels(table.columns[role], f"the {role}", literal=literal)
            for role in (*IDENTITY, "repeat")
            if role in table.columns
        ]
        of_row, first = grouped(*(column.codes for column in columns))
        used = _naming(columns, len(first))
        parts = [picked(names_of(column), column.codes[first]) for column in used]
        labels = (
            parts[0] if len(parts) == 1 else ["/".join(filter(None, pieces)) for pieces in zip(*parts, strict=True)]
        )
        if len(columns) > 1 and used != columns[:1]:
            names = listing(list(dict.fromkeys(column.name for column in (columns[0], *used))))
            notices.note(f"{names} together tell the jobs apart")
        if len(used) > 1 and len(set(labels)) < len(labels):
            raise InputError(
                f"{table.place()}: two jobs would be called {Counter(labels).most_common(1)[0][0]}; rename one"
            )
        for column in used if remedy else ():
            refuse_look_alikes(column, "jobs", remedy or "")
        return cls(labels, of_row)

    def rows_with(self, table: Table, role: str, given: Flags, *values: NDArray[np.integer]) -> Indices:
        """By job, the first row that gives a fact about it, or -1. All of its rows must agree in these values."""
        first, others = agreed(
            self.of_row, np.where(given, np.arange(len(given), dtype=np.int32), -1), len(self.labels)
        )
        earlier = first[self.of_row[others]]
        for row in others[np.any([by_row[others] != by_row[earlier] for by_row in values], axis=0)][:1]:
            column, job = table.columns[role], self.of_row[row]
            both = " and ".join(text_of(column.cells[column.codes[place]]) for place in (first[job], row))
            remedy = f"keep one, or leave the column out with --columns {shlex.quote(f'ignore={column.title.text}')}"
            raise column.error(
                int(column.codes[row]), f"job {self.labels[job]} has two {role} values, {both}; {remedy}"
            )
        return first


def refuse_look_alikes(column: Column, kind: str, remedy: str) -> None:
    names = names_of(column)
    for code, one, other in first_look_alike(names, are_distinct=names == column.cells):
        raise column.error(code, alike(kind, one, other, remedy))


def _naming(columns: list[Column], n_jobs: int) -> list[Column]:
    """One column that names every job, or else each that tells some apart or names some that have no name yet."""
    for column in columns:
        if len(column.cells) == n_jobs and "" not in column.cells:
            return [column]
    used: list[Column] = []
    told, nameless = 1, np.ones(len(columns[0].codes), bool)
    for column in columns:
        count = len(grouped(*(key.codes for key in (*used, column)))[1])
        if count > told or (nameless & ~column.blank).any():
            used.append(column)
            told, nameless = count, nameless & column.blank
    return used
