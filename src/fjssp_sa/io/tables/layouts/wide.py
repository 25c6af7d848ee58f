"""The wide layout, with a column per machine: which columns are machines, and the long table that it stands for.

A column whose title suggests a price, a size, a date or a number is left out. One such as "Drying" is a machine here,
and only one such as "Wait" is a wait. A machine keeps its whole title as its name, unit included.
"""

from __future__ import annotations

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fjssp_sa.checks import check_limit
from fjssp_sa.errors import InputError, listing
from fjssp_sa.io.tables.cells.sheet import Cell, text_of
from fjssp_sa.io.tables.columns.advice import no_such_column
from fjssp_sa.io.tables.columns.answered import load_answered
from fjssp_sa.io.tables.columns.evidence import may_be_duration
from fjssp_sa.io.tables.columns.header import Header
from fjssp_sa.io.tables.columns.kinds import FLOW, IDENTITY, PARALLEL
from fjssp_sa.io.tables.columns.left_out import filled_columns, review_left_out
from fjssp_sa.io.tables.values.names import guarded
from fjssp_sa.io.tables.values.numbers import BLANKS
from fjssp_sa.io.tables.values.table import Column, Table, agreed, grouped, occurrence
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import Measure, Title, key_of, tokens, words
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Answer, Topic
from fjssp_sa.model.routing import MAX_OPTIONS, offsets
from fjssp_sa.model.values.ticks import Flags

_REMEDY = "leave it out with --columns {}, or read the table as it stands with --format wide"
_ZERO = re.compile(r"0[0:.,]*(?: ?[^\W\d]+)?")
# Meanings that a machine's name may have by chance.
_HARMLESS: tuple[str, ...] = ("from", "to", "machine", "center", "team", "drying", "position", "current", "rest")
_HARMLESS += ("mold", "trade", "copies", "blocking", "setter")


def load_wide(header: Header, roles: Mapping[str, int], notices: Notices, *, literal: bool) -> Table:
    """The table, with the columns that have durations as its `others`."""
    unused = [column for column in filled_columns(header) if column not in roles.values()]
    any_title = literal and header.kind not in (FLOW, PARALLEL)
    possible = [c for c in unused if c not in header.settled and may_be_machine(header, c, literal=any_title)]
    if not any(may_be_duration(cell) for column in possible for cell in header.sample(column)):
        raise no_such_column(header, "machine", "duration")
    table = load_answered(header, roles, possible, notices)
    timed = {index: column for index, column in zip(possible, table.others, strict=True) if _has_durations(column)}
    texts = [
        column
        for column in possible
        if column not in timed
        and len(header.sample(column)) == min(len(table), len(header.top.rows) - header.index - 1)
    ]
    is_full = not any(column.where(BLANKS.__contains__).any() for column in timed.values())
    if not timed or (texts and is_full and not literal and not _are_siblings([c.title.text for c in timed.values()])):
        raise no_such_column(header, "machine", "duration")  # it may be a long table, in words that we do not know
    names = listing([column.name for column in timed.values()], 12)
    text = f"the wide layout, with the machine{'s' if len(timed) > 1 else ''} {names}"
    titles = [column.title for column in timed.values()]
    is_shown = _are_siblings([title.text for title in titles]) or (
        len(titles) > 1 and all(title.measure.unit and not title.has_word(vocabulary.TIME_WORDS) for title in titles)
    )
    if is_full and not (literal or is_shown) and len(timed) < 3:
        notices.confirm(Topic.LAYOUT, header.place, f"this was read as {text}, each of which can do every step")
    else:
        notices.note(text)
    loaded = dict(zip(possible, table.others, strict=True))
    review_left_out(header, [column for column in unused if column not in timed], table, loaded, notices)
    return replace(table, others=tuple(timed.values()))


def may_be_machine(header: Header, column: int, *, literal: bool) -> bool:
    if not header.text(column) or header.text(column).startswith("Unnamed: "):
        return False
    title = header.titles[column]
    if literal:
        return not {"remark", "quantity", "total", "priority"} & set(title.meanings)
    is_known = (set(title.meanings) - set(_HARMLESS) and len(title.text) > 2) or "remark" in title.meanings
    is_known = is_known and key_of(title.text) != "cleanup"  # which may be a step of the work
    is_number_of = (
        len(parts := tokens(title.text)) > 1
        and any(parts[-1] in words(listed) for listed in vocabulary.QUALIFIERS.values())
        and len(parts[-1]) > 1
    )
    return not (
        is_known
        or is_number_of
        or title.has_word(vocabulary.NOT_MACHINES)
        or re.search("[€$£%#]$|[(][€$£%]", title.text)
    )


def _has_durations(column: Column) -> bool:
    return any(map(may_be_duration, column.cells))  # a column of text is a remark


def _are_siblings(names: Sequence[str]) -> bool:
    """As M1, M2 and M3 are."""
    return len(names) > 1 and all(re.search(r"[0-9]", name) for name in names)


def melted(table: Table, notices: Notices, *, literal: bool) -> Table:
    """A row per machine that has a duration. A row without an operation stays, since it may head a job."""
    able = np.column_stack([~column.where(BLANKS.__contains__) for column in table.others])
    if not literal:
        able = _without_zeros(table, able, notices)
        _refuse_attributes(table, able)
    named = ~table.blank("operation", "sequence")
    for row in np.flatnonzero(named != able.any(axis=1))[:1]:
        raise table.error(
            row,
            "no machine can run this operation; give it a duration"
            if named[row]
            else "the operation is missing; fill it in, or delete the row",
        )
    able[~named, 0] = True
    rows, which = (axis.astype(np.int32) for axis in np.nonzero(able))
    check_limit(len(rows), MAX_OPTIONS, "options")

    columns, title = table.others, Title("", {}, Measure(), "")
    starts = offsets([len(column.cells) for column in columns])
    codes = np.column_stack([column.codes for column in columns])[rows, which]
    codes += starts[which]
    cells = [cell for column in columns for cell in column.cells]
    durations = Column(
        title._replace(text="the durations"),
        cells,
        codes,
        table.sheet,
        np.concatenate([column.origins for column in columns]),
    )
    origins = np.full(len(columns) + 1, table.header_number, np.int32)
    which = np.where(named[rows], which, len(columns)).astype(np.int32)
    machines = Column(title, [*(guarded(column.title.text) for column in columns), ""], which, table.sheet, origins)
    row_ids = Column(title, list(range(len(table))), rows, table.sheet, table.numbers)
    long = (
        replace(table, others=())
        .take(rows)
        .with_columns(duration=durations.merged(cells), machine=machines.merged(machines.cells), row=row_ids)
    )
    if any(any(column.title.measure) for column in columns):
        units: list[Cell] = [*(column.title.measure.text() for column in columns), ""]
        long = long.with_columns(**{"duration unit": Column(title, units, which, table.sheet, origins).merged(units)})
    return long


def melted_grid(table: Table, notices: Notices, *, is_flow: bool) -> Table:
    """Of a table without operations. Each machine is a step of the job, or all of them are options for its one step."""
    zeros = [[cell for cell in column.cells if _ZERO.fullmatch(text_of(cell))] for column in table.others]
    if any(zeros):
        meaning = "skips that machine" if is_flow else "cannot run on that machine"
        notices.note(f"a zero was taken to mean that the job {meaning}")
    others = tuple(
        column.with_cells(["" if cell in listed else cell for cell in column.cells])
        for column, listed in zip(table.others, zeros, strict=True)
    )
    table = replace(table, others=others).with_columns(operation=table.constant("1"))
    long = melted(table, notices, literal=True)
    return long.with_columns(operation=long.counting(occurrence(long.columns["row"].codes))) if is_flow else long


def _refuse_attributes(table: Table, able: Flags) -> None:
    """Where machines have gaps, a column with one number throughout each job is more likely a fact of the job."""
    job = grouped(*table.codes(*IDENTITY))[0]
    if (
        able.all()
        or job.max(initial=0) + 1 == len(table)
        or _are_siblings([column.title.text for column in table.others])
    ):
        return
    for column, filled in zip(table.others, able.T, strict=True):
        if filled.all() and not len(agreed(job, column.codes, len(table))[1]):
            remedy = _REMEDY.format(shlex.quote(f"ignore={column.title.text}"))
            raise InputError(
                f"{table.place()}: {column.name} is the same throughout each job, unlike a machine; {remedy}"
            )


def _without_zeros(table: Table, able: Flags, notices: Notices) -> Flags:
    """A zero beside a real duration would win every time. If no cell is blank, it stands for one."""
    zero = np.column_stack([column.where(lambda cell: _ZERO.fullmatch(text_of(cell))) for column in table.others])
    beside = zero & (able & ~zero).any(axis=1, keepdims=True)
    if not beside.any():
        return able
    if not able[able.any(axis=1)].all() and not np.array_equal(
        beside.any(axis=0), (zero == able).all(axis=0) & zero.any(axis=0)
    ):
        cause = (
            "a zero could mean no time, or that the machine cannot run the operation; "
            "leave it blank, or take it for no time with --format wide"
        )
        raise table.error(beside.any(axis=1).argmax(), cause)
    text = "a zero was taken to mean that the machine cannot run the operation; if it takes no time, give --format wide"
    notices.confirm(Topic.ZEROS, table.place(), text, Answer(("format",), "wide", "it takes no time"))
    return able & ~beside
