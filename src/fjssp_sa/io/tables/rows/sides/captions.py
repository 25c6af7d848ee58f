"""What a matrix says about machines: the one that its caption names, and those that the instance lacks."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from fjssp_sa.errors import InputError, listing
from fjssp_sa.io.tables.cells.sheet import Cell, text_of
from fjssp_sa.io.tables.columns.finding import subject_of
from fjssp_sa.io.tables.rows.resources.owners import Owners
from fjssp_sa.io.tables.values.names import essence
from fjssp_sa.io.tables.values.table import Table
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import key_of, words
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Topic
from fjssp_sa.model.values.labels import Label

_WORD = re.compile(r"[^\s_:;,()\[\]]+")


def with_named_machines(tables: Sequence[Table], machines: Iterable[str], notices: Notices) -> list[Table]:
    """A matrix called "Setups Press 2" is that machine's. Beside it, one called "Setups Press 9" is an idle one's."""
    known = {essence(name.replace("_", " ")): name for name in machines}
    named = [None if "machine" in table.columns else _machine_in(table.sheet.captions, known) for table in tables]
    placed = []
    for table, machine in zip(tables, named, strict=True):
        if machine:
            notices.note(f"{table.place()}: these setups are those of {machine}")
            table = table.with_columns(machine=table.constant(machine))
        elif any(named) and "machine" not in table.columns and re.search("[0-9]", "".join(table.sheet.captions)):
            text = "this matrix was left out, since it seems to be for a machine that has no work"
            notices.confirm(Topic.IDLE_MACHINES, table.place(), text, subjects=table.sheet.captions[:1])
            table = table.take(np.zeros(len(table), bool))
        placed.append(table)
    return placed


def _machine_in(captions: Sequence[str], known: Mapping[str, str]) -> str | None:
    """The longest name in the nearest caption. A number needs a word before it, as in "Machine 2" or "M2"."""
    for caption in captions:
        parts = _WORD.findall(caption[:200])[:12]
        spans = [(start, end) for start in range(len(parts)) for end in range(start + 1, len(parts) + 1)]
        for start, end in sorted(spans, key=lambda span: span[0] - span[1]):
            text = essence("".join(parts[start:end]))
            if text.isdigit() or subject_of(text) == "setups" or (parts[end:][:1] and parts[end].isdigit()):
                continue
            numbered = re.fullmatch(r"(\D+)([0-9]+)", text)
            if text not in known and numbered and key_of(numbered[1]) in words(f"m, {vocabulary.MACHINE_WORDS}"):
                text = numbered[2]
            if text in known:
                return known[text]
    return None


def without_unknown_machines(table: Table, owners: Owners, machines: Sequence[Label], notices: Notices) -> Table:
    """A matrix of the whole plant also has machines that have no work today."""

    def is_unknown(cell: Cell) -> bool:
        try:
            owners.machines(cell)
        except InputError:
            return True
        return False

    columns = [table.columns[side] for side in ("from", "to")]
    unknown = {cell: None for column in columns for cell in column.cells if table.sheet.captions and is_unknown(cell)}
    if not unknown:
        return table
    names = listing(list(map(text_of, unknown)))
    text = f"the transport from and to {names} was left out, since no operation has such a machine"
    covered = {
        name for column in columns for cell in column.cells if cell not in unknown for name in owners.machines(cell)
    }
    if covered >= {*machines}:  # so that none of them is misspelled
        notices.note(f"{table.place()}: {text}")
    else:
        notices.confirm(Topic.IDLE_MACHINES, table.place(), text, subjects=map(text_of, unknown))
    return table.take(~(columns[0].where(unknown.__contains__) | columns[1].where(unknown.__contains__)))
