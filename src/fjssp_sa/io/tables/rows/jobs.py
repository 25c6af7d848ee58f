"""Which rows are one job, what it is called, and what its rows say about it."""

from __future__ import annotations

import shlex
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from fjssp_sa.errors import InputError, listing
from fjssp_sa.io.tables.cells.sheet import text_of
from fjssp_sa.io.tables.columns.kinds import IDENTITY
from fjssp_sa.io.tables.columns.table import Column, Table, agreed, grouped
from fjssp_sa.io.tables.values.names import alike, as_labels, look_alikes, names_of
from fjssp_sa.model.notices import Gravity, Notices
from fjssp_sa.model.ticks import Indices

T = TypeVar("T")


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
        parts = [list(map(names_of(column).__getitem__, column.codes[first].tolist())) for column in used]
        labels = parts[0] if len(parts) == 1 else ["/".join(filter(None, own)) for own in zip(*parts, strict=True)]
        if len(columns) > 1 and used != columns[:1]:
            names = listing(list(dict.fromkeys(column.name for column in (columns[0], *used))))
            notices.add(
                f"{names} together tell the jobs apart", Gravity.DOUBT if "job" in table.columns else Gravity.NOTE
            )
        if len(used) > 1 and len(set(labels)) < len(labels):
            raise InputError(
                f"{table.place()}: two jobs would be called {Counter(labels).most_common(1)[0][0]}; rename one"
            )
        for column in used if remedy else ():
            refuse_look_alikes(column, "jobs", remedy or "")
        return cls(labels, of_row)

    def fact(self, table: Table, role: str, values: Sequence[T | None], codes: Indices) -> list[T | None]:
        """By job, from the distinct values of a column and each row's. One row is enough, and rows must agree."""
        canonical = np.where([value is None for value in values], -1, np.arange(len(values), dtype=np.int32))
        result, others = agreed(self.of_row, canonical[codes], len(self.labels))
        for row in (row for row in others.tolist() if values[codes[row]] != values[result[self.of_row[row]]]):
            column, job = table.columns[role], self.of_row[row]
            rows = np.flatnonzero((self.of_row == job) & (canonical[codes] == result[job]))[0], row
            both = " and ".join(text_of(column.cells[column.codes[own]]) for own in rows)
            remedy = f"keep one, or leave the column out with --columns {shlex.quote(f'ignore={column.title.text}')}"
            raise column.error(
                int(column.codes[row]), f"job {self.labels[job]} has two {role} values, {both}; {remedy}"
            )
        return list(map([*values, None].__getitem__, result.tolist()))


def refuse_look_alikes(column: Column, kind: str, remedy: str) -> None:
    names = names_of(column)
    for code, first in enumerate(look_alikes(names) or ()):
        if first != code:
            raise column.error(code, alike(kind, names[first], names[code], remedy))


def _naming(columns: list[Column], n_jobs: int) -> list[Column]:
    """One column that names every job, or else each that tells some apart or names some that have no name yet."""
    for column in columns:
        if len(column.cells) == n_jobs and "" not in column.cells:
            return [column]
    used: list[Column] = []
    told, nameless = 1, np.ones(len(columns[0].codes), bool)
    for column in columns:
        count = len(grouped(*(own.codes for own in (*used, column)))[1])
        if count > told or (nameless & ~column.blank).any():
            used.append(column)
            told, nameless = count, nameless & column.blank
    return used
