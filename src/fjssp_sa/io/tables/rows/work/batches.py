"""Times that are for one batch or one cycle, of which an order needs several.

A "Time per batch" beside a "Batch size" is read so, as is a "Cycle time" beside "Cavities". 70 pieces in batches of 20
then take it four times.
"""

from __future__ import annotations

import re
from functools import partial

import numpy as np

from fjssp_sa.io.tables.cells.sheet import Cell
from fjssp_sa.io.tables.columns.kinds import POSSIBLE_BATCH
from fjssp_sa.io.tables.values.numbers import BLANKS, Notation, Rationals
from fjssp_sa.io.tables.values.table import Column, Table
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import is_all_in, key_of, words
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Answer, role_answer
from fjssp_sa.model.values.ticks import Exact

_MEANINGS = {
    "batch": "the time is for so many pieces",
    "count": "there are so many machines",
    "load capacity": "it runs so many jobs together",
}


def count_of(notation: Notation, cell: Cell) -> Exact:
    if cell in BLANKS:
        return 0
    if (
        isinstance(cell, str)
        and (match := re.fullmatch(r"(.*[0-9])\s*([^\W\d]+)\.?", cell))
        and key_of(match[2]) in words(vocabulary.PIECES)
    ):
        cell = match[1]
    return notation.number(cell, "the quantity", counts=True)


def batch_sizes(table: Table, work: Table, notices: Notices) -> Rationals | None:
    """By row of the operations or of the machines, the pieces that the time in `work` is for. A blank is 0."""
    if not (column := table.columns.get("batch") or table.columns.get(POSSIBLE_BATCH)):
        return None
    time = work.columns.get("piece") or work.columns["duration"]
    if "batch" in table.columns:
        return _numbers(column, table)
    is_per_batch = _is_per_batch(time, column) if "quantity" in work.columns else False
    if "capacity" in column.title.meanings:
        return _capacities(table, column, time, is_per_batch, notices)
    if is_per_batch:
        return _numbers(column, table)
    if is_per_batch is None and _splits_an_order(_numbers(column, table), work, is_by_row=table is work):
        text = f"{time.name} could be the time for one batch of {column.name}, or not"
        notices.ask(table.place(), text, *_answers(column, "batch"), samples=column.cells)
    else:
        notices.note(f"left out: {column.name}, since no order needs several runs of {time.name}")
    return None


def _is_per_batch(time: Column, size: Column) -> bool | None:
    """None if the titles leave it open."""
    is_lot_size = "quantity" in size.title.meanings and size.title.has_word("size, qty, quantity")
    if is_all_in(time.title) or time.title.measure.pieces:
        return False
    if time.title.has_word(vocabulary.BATCHES):
        return True
    if time.title.has_word(vocabulary.CYCLES):
        return None if is_lot_size else True
    return None if "quantity" in size.title.meanings and "piece" not in time.title.meanings else False


def _capacities(
    table: Table, column: Column, time: Column, is_per_batch: bool | None, notices: Notices
) -> Rationals | None:
    """In Odoo, whose work centers have a cleanup time or a time efficiency, a capacity is the pieces per cycle."""
    efficiency = table.columns.get("efficiency")
    is_odoo = "cleanup" in table.columns or (efficiency and efficiency.title.has_word(vocabulary.TIME_WORDS))
    is_odoo = is_odoo or key_of(time.title.text.rpartition("/")[2].partition("(")[0]) in words(
        vocabulary.MANUAL_DURATIONS
    )
    sizes = _numbers(column, table)
    if (sizes.floats <= 1).all():
        return None
    if is_odoo and (is_per_batch or "piece" in time.title.meanings or time.title.measure.pieces):
        notices.note(f"{column.name} was read as the pieces that one cycle makes; if not, give it another role")
        return sizes
    text = f"{column.name} could count machines, or the pieces that one run makes"
    notices.ask(table.place(), text, *_answers(column, "count", "batch", "load capacity"), samples=column.cells)
    return None


def _answers(column: Column, *roles: str) -> list[Answer]:
    return [role_answer(column.title.text, role, _MEANINGS.get(role, "")) for role in (*roles, "ignore")]


def _numbers(column: Column, table: Table) -> Rationals:
    return Rationals.of(column.read(partial(count_of, table.notation("quantity")))).take(column.codes)


def _splits_an_order(sizes: Rationals, work: Table, *, is_by_row: bool) -> bool:
    """A batch size of 1 throughout is only a default."""
    quantities = _numbers(work.columns["quantity"], work).floats
    return bool(((sizes.floats > 1) & (sizes.floats < (quantities if is_by_row else quantities.max()))).any())


def batches_for(pieces: Rationals, sizes: Rationals) -> Rationals:
    """Rounded up, since a batch that is not full takes as long. Where the size is 0, the result is of no use."""
    return Rationals(np.ceil(np.round(pieces.floats / sizes.floats.clip(min=1e-6), 9)).clip(max=1e15).astype(np.int64))
