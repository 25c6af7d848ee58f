"""Which rows are one operation, and in which order a job's operations run."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.rows.work.jobs import Jobs
from fjssp_sa.io.tables.values.names import alike, as_labels, essence, look_alikes, names_of, texts
from fjssp_sa.io.tables.values.numbers import is_number
from fjssp_sa.io.tables.values.patterns import Patterns
from fjssp_sa.io.tables.values.table import Column, Table, agreed, grouped, last_where, occurrence, picked
from fjssp_sa.io.tables.words.titles import Title, tokens
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Topic
from fjssp_sa.model.values.labels import Label
from fjssp_sa.model.values.ticks import Flags, Indices

_NUMBERED = re.compile(r"([^0-9]*)([0-9]{1,18})(?:[A-Za-z]|[ .:)_-].*|(?:[^0-9]{1,3}[0-9]{1,18})+)?", re.DOTALL)
_DIGITS = re.compile(r"([0-9]{1,18})")
# Kinds of label: 20, Cut, and "20 Cut". Each prefix, as in OP20, is a further kind, from 1 up.
_NUMBER, _NAME, _LEADING = 0, -1, -2
_MOST_LEVELS = 8  # numbers in a label that count, as in OP1.2.1


class Steps(NamedTuple):
    """Operations are numbered job by job, in running order."""

    of_row: Indices
    first_row: Indices  # by operation
    labels: list[Label]

    @classmethod
    def of(cls, table: Table, jobs: Jobs, notices: Notices, *, literal: bool, remedy: str | None) -> Steps:
        """The sequence decides the order, then the numbers in the names, and then the rows."""
        rows = _Rows(table, jobs, notices, literal)
        if remedy:
            rows.refuse_look_alikes(remedy)
        step, first = grouped(jobs.of_row, rows.names.codes, *rows.distinctions())
        order = np.lexsort((rows.rank[first], rows.place[first], jobs.of_row[first]))
        rows.review(first[order], literal=literal)
        return cls(np.argsort(order).astype(np.int32)[step], first[order], rows.labels(first[order]))


class _Rows:
    """What each row says about its step."""

    def __init__(self, table: Table, jobs: Jobs, notices: Notices, literal: bool) -> None:
        self.table, self.jobs, self.job, self.notices = table, jobs, jobs.of_row, notices
        self.names, self.sequence = _columns(table, self.job, notices, literal)
        self.spelled = names_of(self.names)
        self.kind, rank = (by_cell[self.names.codes] for by_cell in _ranks(self.spelled))
        # Steps may be named after their machines.
        if shared := set(table.columns["machine"].cells).intersection(self.names.cells):
            self.kind[(self.kind != _NUMBER) & self.names.where(shared.__contains__)] = _NAME
        self.is_numbered = _uniform(self.job, self.kind, len(jobs.labels))[self.job]
        self.rank = rank * self.is_numbered
        self.place, self.is_placed = np.zeros_like(self.job), np.zeros(len(table), bool)
        if self.sequence:
            self.place, self.is_placed = _natural_ranks(texts(self.sequence))[self.sequence.codes], ~self.sequence.blank
        self.goes_by_row = ~self.is_numbered & ~self.is_placed

    def name(self, row: np.integer) -> str:
        return self.spelled[int(self.names.codes[row])]

    def distinctions(self) -> Iterator[Indices]:
        """What parts a job's rows of one name into several operations."""
        if self.sequence:
            yield self.place
        if not self.goes_by_row.any():
            return
        if "row" in self.table.columns:  # a row of a wide table has all its machines
            yield self.table.columns["row"].codes * self.goes_by_row
            return
        # They are one visit while they are adjacent and name new machines or operators.
        order, run = np.argsort(self.job, kind="stable"), np.empty_like(self.job)
        run[order] = np.cumsum(np.append(False, np.diff(self.job[order]) | np.diff(self.names.codes[order])) != 0)
        means = (self.table.columns[role].codes for role in ("machine", "operator") if role in self.table.columns)
        again = occurrence(grouped(run, *means)[0])
        yield grouped(run, again)[0] * self.goes_by_row

    def refuse_look_alikes(self, remedy: str) -> None:
        if same := look_alikes(self.spelled):
            group = grouped(self.job, np.array(same, np.int32)[self.names.codes])[0]
            first, conflicts = agreed(group, self.names.codes, len(self.table))
            for row in conflicts[:1]:
                kind = f"operations of job {self.jobs.labels[self.job[row]]},"
                raise self.table.error(row, alike(kind, self.spelled[first[group[row]]], self.name(row), remedy))

    def review(self, rows: Indices, *, literal: bool) -> None:
        """Look at each operation beside the one that is to run before it."""
        follows = np.flatnonzero(np.diff(self.job[rows]) == 0)
        before, after = rows[follows], rows[follows + 1]
        tied, is_number = self.place[before] == self.place[after], self.kind[after] == _NUMBER

        def first(condition: Flags) -> Iterator[tuple[str, str, str]]:
            for i in np.flatnonzero(condition)[:1]:
                yield (
                    self.table.sheet.place(int(self.table.numbers[after[i]])),
                    self.name(before[i]),
                    self.name(after[i]),
                )

        equal = self.is_numbered[after] & (self.rank[before] == self.rank[after])
        for place, one, other in first(tied & equal & is_number & (self.kind[before] == _NUMBER)):
            raise InputError(f"{place}: the job has operations {one} and {other}, the same number; spell them alike")
        for place, one, other in first(tied & ~is_number & (after < before)):
            text = f"{other} runs after {one}, by their numbers; if it does not, add a sequence column"
            if _numbers_a_step(other):
                self.notices.note(f"{place}: {text}")
            else:
                self.notices.confirm(Topic.BY_NUMBERS, place, text)
        side_by_side = tied & self.is_placed[after] & ~self.is_numbered[after]
        if not literal and "predecessor" not in self.table.columns:
            # Where a job has a single sequence throughout, that is only a default.
            for place, one, other in first(side_by_side & np.isin(self.job[after], self.job[after[~tied]])):
                raise InputError(
                    f"{place}: {one} and {other} have the same sequence. If they run side by side, add a predecessor "
                    "column; if either will do, give them one name; if one follows the other, renumber them"
                )
        for place, one, other in first(side_by_side & self.table.blank("predecessor").all()):
            self.notices.confirm(
                Topic.TIED_SEQUENCE, place, f"{one} and {other} have the same sequence, and run in turn"
            )
        for place, one, _ in first(is_number & (self.names.codes[before] == self.names.codes[after])):
            self.notices.confirm(Topic.VISITS, place, f"{one} again, with another sequence, was read as another visit")

    def labels(self, rows: Indices) -> list[Label]:
        """A name that recurs in a job gets a count, as in "Wash (2)"."""
        codes = self.names.codes[rows]
        labels: list[Label] = picked(self.spelled, codes)
        group, first = grouped(self.job[rows], codes)
        if len(first) == len(rows):
            return labels
        taken, repeat = set(self.spelled), occurrence(group)
        for op in np.flatnonzero(repeat).tolist():
            label = f"{labels[op]} ({repeat[op] + 1})"
            while label in taken:
                label += "'"
            labels[op] = label
        if len(guessed := np.flatnonzero((repeat > 0) & self.goes_by_row[rows])):
            self.notices.confirm(
                Topic.VISITS,
                self.table.sheet.place(*self.table.numbers[rows[guessed]].tolist()),
                f"a step that recurs was read as another visit, {labels[guessed[0]]}; "
                "if it is another machine for one step, add a sequence column",
            )
        return labels


def _columns(table: Table, job: Indices, notices: Notices, literal: bool) -> tuple[Column, Column | None]:
    """The names, and the sequence if there is one besides, without blanks that stand for the row above."""
    given = [
        as_labels(table.columns[role], f"the {role}", literal=literal)
        for role in ("operation", "sequence")
        if role in table.columns
    ]
    if not given:
        notices.note("there is no operation column, so each row is a step of its job")
        return table.counting(occurrence(job)), None
    continues = table.blank("operation", "sequence")
    if continues.any():
        source = last_where(~continues)
        table.refuse(
            continues & (continues[source] | (job[source] != job)),
            "the operation is missing; fill it in, or delete the row",
        )
        text = "a blank operation was read as another machine for the one above"
        notices.confirm(Topic.BLANK_OPERATION, table.place(continues), text)
        given = [column.with_codes(column.codes[source]) for column in given]
    if len(given) == 1:
        return given[0], None
    names, sequence = given
    if sequence.blank.any():
        again = np.append(False, (np.diff(job) == 0) & (np.diff(names.codes) == 0))
        sequence = sequence.filled_from(last_where(~sequence.blank | ~again))
        table.refuse(
            sequence.blank & np.isin(job, job[~sequence.blank]),
            "the sequence is missing; fill it in on every row of the job",
        )
    return names.mixed(sequence, names.blank) if names.blank.any() else names, sequence


def _ranks(names: Sequence[str]) -> tuple[Indices, Indices]:
    """By name, its kind and its rank among those of that kind. Only with a prefix do later numbers count too."""
    patterns, prefixes = Patterns(names), dict[str, int]()
    kind = np.array([_kind(pattern, prefixes) for pattern in patterns.distinct], np.int32)[patterns.of_text]
    counted = np.where(kind > 0, patterns.run_counts, kind != _NAME)
    levels = range(1, min(max(counted.max(), 1), _MOST_LEVELS) + 1)
    keys = np.array([patterns.numbers(level * (counted >= level)) - (counted < level) for level in levels], float)
    is_whole = np.array([pattern.isdigit() for pattern in patterns.distinct])[patterns.of_text]
    for index in np.flatnonzero((kind == _NUMBER) & ~is_whole).tolist():
        keys[0, index] = float(names[index].replace(",", "."))
    order, rank = np.lexsort(keys[::-1]), np.empty(len(names), np.int32)
    rank[order] = np.cumsum(np.append(False, (keys[:, order[1:]] != keys[:, order[:-1]]).any(axis=0)))
    return kind, rank


def _kind(name: str, prefixes: dict[str, int]) -> int:
    if is_number(name):
        return _NUMBER
    if match := _NUMBERED.fullmatch(name):
        return prefixes.setdefault(essence(match[1]), len(prefixes) + 1) if match[1].strip() else _LEADING
    return _NAME


def _numbers_a_step(name: str) -> bool:
    """As "OP20" and "20 Cut" do. The number in "Press 2" may be a machine's."""
    word = "".join(tokens(_DIGITS.split(name)[0]))
    return len(word) < 3 or "operation" in Title.of(word).meanings


def _natural_ranks(names: Sequence[str]) -> Indices:
    """By value if all are numbers, and otherwise as text in which numbers count by their value."""
    if all(is_number(name) for name in names if name):
        return _dense_ranks([(float(name.replace(",", ".") or 0),) for name in names])
    return _dense_ranks([(_DIGITS.sub(lambda digits: digits[0].zfill(18), essence(name)),) for name in names])


def _dense_ranks(keys: Sequence[tuple[float, ...]] | Sequence[tuple[str]]) -> Indices:
    ranks = {key: rank for rank, key in enumerate(sorted(set(keys)))}
    return np.array([ranks[key] for key in keys], np.int32)


def _uniform(job: Indices, kind: Indices, n_jobs: int) -> Flags:
    """By job, whether all its labels are numbered in one way."""
    kind = np.where(kind == _LEADING, _NUMBER, kind)
    uniform = np.ones(n_jobs, bool)
    uniform[job[agreed(job, kind, n_jobs)[1]]] = False
    uniform[job[kind == _NAME]] = False
    return uniform
