"""Rows that leave open what they are: steps, alternatives or further pieces, and named or with a name missing."""

from __future__ import annotations

import numpy as np

from fjssp_sa.io.tables.cells.sheet import text_of
from fjssp_sa.io.tables.columns.kinds import IDENTITY
from fjssp_sa.io.tables.rows.resources.machines import stem_of
from fjssp_sa.io.tables.values.numbers import is_number
from fjssp_sa.io.tables.values.table import Table, grouped, occurrence
from fjssp_sa.io.tables.words.titles import Title
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Answer, Topic

_ANSWERS = (
    Answer(("rows",), "steps", "a job needs all of its rows, in turn"),
    Answer(("rows",), "alternatives", "it needs one of them"),
)
_MISSING = frozenset(("NULL", "null", "NaN", "nan", "<NA>", "\\N"))  # as databases and data frames write a blank


def with_steps(table: Table, rows: str | None, notices: Notices, *, has_orders: bool) -> Table:
    """Of a long table, before orders are joined to it. `rows` is what the user has said that they are."""
    is_of_parts = [role for role in IDENTITY if role in table.columns] == ["part"]
    if table.columns.keys() & {"operation", "sequence"}:
        if is_of_parts and not has_orders:
            _refuse_copies(table)
        return table
    if rows is None and _are_rates_by_machine(table):
        notices.note("each row has the rate of one of several like machines, so a job needs one of its rows")
        rows = "alternatives"
    if rows == "alternatives":
        return table.with_columns(operation=table.constant("1"))
    if rows is None and is_of_parts and len(table.columns["part"].cells) < len(table):
        text = "a part's rows could be its steps, or machines of which it needs one. If there are both, add a column "
        text += "Operation that numbers the steps, with the same number on machines that can do the same step"
        notices.ask(table.place(), text, *_ANSWERS, samples=table.columns["machine"].cells)
    return table


def ask_about_missing_names(table: Table, notices: Notices) -> None:
    """Taken as a name, NULL would make one machine, operator or family of all the rows that have none."""
    for role in (*IDENTITY, "operation", "machine", "center", "family", "operator", "setter"):
        if (column := table.columns.get(role)) and (found := sorted(map(str, _MISSING.intersection(column.cells)))):
            text = f"{found[0]} was read as the {role}'s name. If the value is missing, fill it in or empty the cell"
            notices.confirm(Topic.NULL_NAMES, table.place(column.where(found.__contains__)), text, subjects=found)


def _are_rates_by_machine(table: Table) -> bool:
    """Whether the times are rates, and each job's machines are named alike, as Filler 1 and Filler 2 are."""
    if not (rates := table.columns.get("piece")) or not rates.title.measure.is_rate:
        return False
    job, first = grouped(*table.codes(*IDENTITY))
    machines = table.columns["machine"]
    kinds = machines.with_cells([stem_of(text_of(cell)) or cell for cell in machines.cells])
    is_named = all(len(text_of(kind)) > 2 and not Title.of(text_of(kind)).meanings for kind in kinds.cells)
    return is_named and len(grouped(job, kinds.codes)[1]) == len(first) < len(grouped(job, machines.codes)[1])


def _refuse_copies(table: Table) -> None:
    """A numbered step that stands twice may be a second piece, or a slip. One with a name may be a second visit."""
    numbers = table.columns.get("sequence") or table.columns["operation"]
    again = occurrence(grouped(*(column.codes for column in table.columns.values()))[0]) > 0
    for row in np.flatnonzero(again & numbers.where(is_number))[:1]:
        raise table.error(
            row,
            "this row repeats an earlier one. If it is a further piece, add a column Order that tells the pieces "
            "apart; if not, delete it",
        )
