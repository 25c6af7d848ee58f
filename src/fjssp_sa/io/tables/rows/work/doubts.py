"""Rows that could be steps, alternatives or further pieces, and that show no more than their part."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.columns.kinds import IDENTITY
from fjssp_sa.io.tables.values.numbers import is_number
from fjssp_sa.io.tables.values.table import Table, grouped, occurrence
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.values.ticks import Indices


def review_parts(table: Table, places: Mapping[str, int], notices: Notices, *, has_orders: bool) -> None:
    """Of a long table, before orders are joined to it. `places` has the column of each role."""
    if [role for role in IDENTITY if role in table.columns] != ["part"] or len(table.columns["part"].cells) == len(
        table
    ):
        return
    part, machine = table.columns["part"].codes, table.columns["machine"].codes
    if table.columns.keys() & {"operation", "sequence"}:
        if not has_orders:
            _refuse_copies(table)
    elif places["machine"] < places["part"] or (_is_scattered(part) and not _is_scattered(machine)):
        raise InputError(
            f"{table.place()}: a part's rows could be its steps, or machines of which it needs one; add a column "
            "Operation that numbers the steps, with the same number on machines that can do the same step"
        )
    else:
        notices.doubt("a part's rows were read as its steps; if they are alternatives, add an operation column")


def _is_scattered(codes: Indices) -> bool:
    """Whether the rows of some name do not stand together."""
    return bool((np.diff(codes) < 0).any())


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
