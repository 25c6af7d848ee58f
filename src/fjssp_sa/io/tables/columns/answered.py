"""Loading a table as the user has settled it: only the rows that are to be kept, and with their own words explained."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fjssp_sa.errors import InputError, brief, listing
from fjssp_sa.io.tables.cells.sheet import Unusable, text_of
from fjssp_sa.io.tables.columns.header import Header
from fjssp_sa.io.tables.columns.kinds import FURTHER_TOOL, IDENTITY, NAMES, TRAIT
from fjssp_sa.io.tables.columns.left_out import filled_columns, review_left_out, to_watch
from fjssp_sa.io.tables.columns.loading import load
from fjssp_sa.io.tables.columns.progress import TICKED
from fjssp_sa.io.tables.columns.roles import settle_roles
from fjssp_sa.io.tables.values.answers import answer_of, is_answer, status_of
from fjssp_sa.io.tables.values.names import essence
from fjssp_sa.io.tables.values.numbers import BLANKS
from fjssp_sa.io.tables.values.table import Column, Table, last_where
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Answer

_WORD_ROLES = ("status", "order status", TICKED, "pause", "blocking", "no wait", "priority", "fixed", "days", "period")
_MOST_WORDS = 20  # that are asked about


def load_table(header: Header, notices: Notices) -> Table:
    """With a role for each column, and a note or a question about each that has none."""
    roles = settle_roles(header, notices)
    unused = [column for column in filled_columns(header) if column not in roles.values()]
    watched = to_watch(header, unused)
    table = load_answered(header, roles, watched, notices)
    review_left_out(header, unused, table, dict(zip(watched, table.others, strict=True)), notices)
    return replace(table, others=()).take(~table.blank(*roles))


def load_answered(header: Header, roles: Mapping[str, int], others: Sequence[int], notices: Notices) -> Table:
    only = header.choices.find(header.titles, header.choices.only)
    header.choices.filtered.update(only)
    table = load(header, roles, [*others, *only.values()])
    filters, table = table.others[len(others) :], replace(table, others=table.others[: len(others)])
    for title, column in zip(only, filters, strict=True):
        notices.note(f"only the rows with {listing(header.choices.only[title])} in {column.name} were kept")
    if filters and len(table):
        table = _only(table, filters, [header.choices.only[title] for title in only])
    columns = {role: _explained(role, column, header.choices.words) for role, column in table.columns.items()}
    for role in columns.keys() & {"status", "order status"}:
        columns[role] = _known_statuses(columns[role], role, notices)
    return table.with_columns(**columns)


def _only(table: Table, filters: Sequence[Column], values: Sequence[Sequence[str]]) -> Table:
    """A row without a job goes with the one above it, unless it has a value of its own."""
    keys = [role for role in IDENTITY if role in table.columns]
    continues = table.blank(*keys) & bool(keys)
    is_kept = np.ones(len(table), bool)
    for column, listed in zip(filters, values, strict=True):
        wanted = set(map(_compared, listed))
        column = column.filled_from(last_where(~(continues & column.blank)))
        is_kept &= column.where(lambda cell: _compared(text_of(cell)) in wanted)  # noqa: B023
    for role in keys:  # the row that names the job may be one of those that go
        table = table.with_columns(**{role: table.columns[role].filled_from(last_where(~continues))})
    if not is_kept.any() and keys:
        has = listing([brief(text_of(cell)) for cell in filters[0].cells])
        raise InputError(f"{table.place()}: [only] leaves no rows; {filters[0].name} has {has}")
    return replace(table.take(is_kept), excluded=table.take(~is_kept))


def _compared(text: str) -> object:
    """Y and TRUE are alike, as are a blank and a no, and 2 and 002."""
    if text.isdecimal() and text.isascii() and len(text) < 19 and int(text) > 1:
        return int(text)
    return bool(answer_of(text, "")) if text in BLANKS or is_answer(text) else essence(text)


def _explained(role: str, column: Column, meanings: Mapping[str, str]) -> Column:
    """One of our own words explains a status or an answer. Any other is another name, as "black" is for "blk"."""
    if role in NAMES or role.startswith((TRAIT, "alternative", FURTHER_TOOL)):
        ours = {*vocabulary.STATUSES, *vocabulary.PRIORITIES, *vocabulary.UNIT_WORDS, "yes", "no", "break"}
        meanings = {word: name for word, name in meanings.items() if name not in ours}
    elif role not in _WORD_ROLES and not role.endswith(" unit"):
        return column
    if not meanings:
        return column
    return column.with_cells([meanings.get(essence(text_of(cell)), cell) for cell in column.cells])


def _known_statuses(column: Column, role: str, notices: Notices) -> Column:
    """With a question about each other one, which is blank meanwhile."""
    by_system = vocabulary.STEP_STATUSES if role == "status" else vocabulary.ORDER_STATUSES
    own_words, unknown = by_system.get(column.title.system, {}), []
    for code, cell in enumerate(column.cells):
        if (
            cell not in BLANKS
            and cell != column.title.text
            and not isinstance(cell, Unusable)
            and not status_of(cell, own_words)
        ):
            unknown.append(code)
    for code in unknown[:_MOST_WORDS]:
        word = text_of(column.cells[code])
        notices.ask(
            column.sheet.place(int(column.origins[code])),
            f"the status {brief(word)} is not known",
            *(Answer(("words", word), status) for status in reversed(vocabulary.STATUSES)),
        )
    asked = set(unknown)
    return column.with_cells(["" if code in asked else cell for code, cell in enumerate(column.cells)])
