"""What rows say about how a lot goes on to its next step: longest waits, blocking, tanks and transfer batches."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from typing import Any

from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.tables.cells.sheet import Cell, Suffixed, text_of
from fjssp_sa.io.tables.rows.work.batches import count_of
from fjssp_sa.io.tables.rows.work.step_facts import StepRows
from fjssp_sa.io.tables.values.answers import answer_of, is_unlimited
from fjssp_sa.io.tables.values.numbers import BLANKS, Notation
from fjssp_sa.io.tables.values.timing import Timing
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import Title, key_of, words
from fjssp_sa.model.questions import Topic, role_answer
from fjssp_sa.model.values.labels import Step
from fjssp_sa.model.values.ticks import Exact


def read_handovers(rows: StepRows, timing: Timing, notation: Notation) -> dict[str, object]:
    """As keywords of `Instance`."""
    columns, given = rows.table.columns, dict[str, Any]()
    if "blocking" in columns:
        given["blocking"] = _ticked(rows, "blocking")
    if column := columns.get("hold until"):
        until = rows.by_step(rows.table.values("hold until", _keyword_for), f"answers in {column.name}")
        given |= {
            key: given.get(key, {}) | {step: True for step in until if until[step] == key}
            for key in ("blocking", "tank")
        }
    if columns.keys() & {"max wait", "no wait"}:
        waits = _longest_waits(rows, timing, notation) if "max wait" in columns else {}
        given["max_wait"] = waits | dict.fromkeys(_ticked(rows, "no wait") if "no wait" in columns else (), 0)
    if "transfer" in columns:
        given["transfer"] = rows.by_step(_shares(rows), "transfer batches")
    return given


def _keyword_for(cell: Cell) -> str | None:
    """Of `Instance`, for a cell under "Hold until"."""
    if key_of(text_of(cell)) in words(f"{vocabulary.NONE}, {vocabulary.NO}"):
        return None
    starts, ends = (Title.of(text_of(cell)).has_word(listed) for listed in (vocabulary.STARTS, vocabulary.ENDS))
    if starts == ends:
        raise InputError(
            f"a machine cannot be held until {brief(text_of(cell))}; write next step starts, or next step ends"
        )
    return "tank" if ends else "blocking"


def _ticked(rows: StepRows, role: str) -> dict[Step, bool]:
    name = rows.table.columns[role].name
    answers = rows.by_step(rows.table.values(role, partial(answer_of, what=name)), f"answers in {name}")
    return {step: True for step, answer in answers.items() if answer}


def _longest_waits(rows: StepRows, timing: Timing, notation: Notation) -> dict[Step, Exact]:
    column = rows.table.columns["max wait"]
    table = rows.table.with_columns(
        **{"max wait": column.with_cells(["" if is_unlimited(c) else c for c in column.cells])}
    )
    waits = timing.lengths_in(table, "max wait", notation, "longest wait").exact()
    if waits.count(0) == len(table) > 1:
        text = f"{column.name} is 0 on every row, so no step may wait"
        unlimited = role_answer(column.title.text, "ignore", "0 means that there is no limit")
        timing.notices.confirm(Topic.NO_WAITING, table.place(), text, unlimited)
    return rows.by_step(waits, "longest waits")


def _shares(rows: StepRows) -> list[float | None]:
    """By row. A batch is in pieces, or a share of the lot such as 25%. One of 0 or of the whole lot sends nothing."""
    table, notation = rows.table, rows.table.notation("transfer", "quantity")
    column = table.columns["transfer"]
    batches = column.by_row(column.read(partial(_batch, notation, "%" in column.title.text)))
    lots = table.values("quantity", partial(count_of, notation))
    shares: list[float | None] = []
    for row, ((batch, is_share), lot) in enumerate(zip(batches, lots, strict=True)):
        if batch and not (is_share or lot):
            raise table.error(
                row, "a transfer batch in pieces needs the quantity; add it, or write a share such as 25%"
            )
        share = batch if is_share or not batch else Fraction(batch, lot)
        shares.append(float(share) if 0 < share < 1 else None)
    return shares


def _batch(notation: Notation, is_percent: bool, cell: Cell) -> tuple[Exact, bool]:
    """Also whether it is a share."""
    if cell in BLANKS:
        return 0, False
    if isinstance(cell, str) and cell.endswith("%"):
        cell, is_percent = cell[:-1].strip(), True
    if (number := count_of(notation, cell)) > 100 and is_percent:
        raise InputError("a transfer batch cannot be more than 100%; correct it")
    if isinstance(cell, Suffixed) and "%" in cell.suffix:
        return number, True
    return (Fraction(number) / 100, True) if is_percent else (number, number < 1)
