"""How much each job's lateness counts: a weight, or a priority as a rank or a word."""

from __future__ import annotations

import re
from fractions import Fraction

from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.tables.cells.sheet import Cell
from fjssp_sa.io.tables.rows.work.jobs import Jobs
from fjssp_sa.io.tables.values.numbers import BLANKS, Notation, Rationals, usable
from fjssp_sa.io.tables.values.table import Table
from fjssp_sa.io.tables.values.timing import Timing
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import key_of, meaning, words
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.rules.orders import Scaled
from fjssp_sa.model.values.ticks import Exact

_WEIGHTS: dict[str, Exact] = {"low": Fraction(1, 2), "normal": 1, "high": 2, "rush": 4}
_RANK = re.compile(r"(?:p|prio|priority)?[ .]*([0-9]{1,9})(?:[.,]0+)?(?:[-–.: ]+[^\W\d][^0-9]*)?", re.IGNORECASE)


def read_weights(table: Table, jobs: Jobs, timing: Timing, notation: Notation, role: str = "weight") -> Scaled:
    """Those of lateness, or of earliness."""

    column = table.columns[role]
    if "priority" in column.title.meanings:
        timing.notices.note(
            f"{column.name} was read as a weight, so a larger number counts more; "
            "if 1 comes first, give it the role priority"
        )
    numbers = column.read(lambda cell: 0 if cell in BLANKS else notation.number(cell, f"the {role}"))
    weights = timing.settled(Rationals.of(numbers), "some weight").take(column.codes)
    rows = jobs.rows_with(table, role, ~column.where(BLANKS.__contains__), weights.numerators)
    return weights.take(rows).scaled(rows >= 0)


def read_priorities(table: Table, jobs: Jobs, notices: Notices) -> Scaled:
    """As weights. The last rank weighs 1, and each before it one more. A blank weighs 1, as "normal" does."""
    column = table.columns["priority"]
    read = column.read(_priority)
    ranks = [priority for priority in read if isinstance(priority, int)]
    for code in [code for code, priority in enumerate(read) if ranks and isinstance(priority, str)][:1]:
        raise column.error(code, f"{column.name} has both numbers and words; write all its priorities in one way")
    last = max(ranks, default=0) + (None in read and len(ranks) == 1)
    by_cell = [last + 1 - one if isinstance(one, int) else _WEIGHTS[one or "normal"] for one in read]
    weights = Rationals.of(by_cell).take(column.codes)
    rows = jobs.rows_with(table, "priority", ~column.where(BLANKS.__contains__), weights.numerators)
    notices.note(
        f"priority {min(ranks)} comes first, with the weight {max(by_cell)}; priority {last} has the weight 1"
        if ranks
        else "the priorities low, normal, high and rush have the weights 0.5, 1, 2 and 4"
    )
    if "weight" in table.columns:
        notices.note(f"left out: the column {table.columns['weight'].name}, since {column.name} gives the weights")
    return weights.take(rows).scaled(rows >= 0)


def _priority(cell: Cell) -> int | str | None:
    """A rank, or one of our four words."""
    if cell in BLANKS:
        return None
    text = usable(cell, "the priority")
    if rank := _RANK.fullmatch(text):
        return int(rank[1])
    if len(text) == 1 and text in "ABCDE":
        return "ABCDE".index(text) + 1
    if word := meaning(text, vocabulary.PRIORITIES):
        return word
    if key_of(text) in (*words(vocabulary.YES), "x", *words(vocabulary.NO)):  # under a title such as Rush
        return "normal" if key_of(text) in words(vocabulary.NO) else "rush"
    raise InputError(f"the priority {brief(text)} is not known; write a rank from 1 on, or low, normal, high or rush")
