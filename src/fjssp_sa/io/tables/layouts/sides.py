"""Finding the side tables, on the other sheets and in other files, and loading them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import NamedTuple

from fjssp_sa.errors import InputError, located
from fjssp_sa.io.tables.cells.sheet import Sheet, text_of
from fjssp_sa.io.tables.columns.finding import (
    best,
    refusal,
    require_header,
    side_header,
    subject,
)
from fjssp_sa.io.tables.columns.header import Choices, Head, Header
from fjssp_sa.io.tables.columns.kinds import (
    DAILY_TABLES,
    MACHINE_TABLES,
    OPERATIONS,
    ORDERS,
    SETUPS,
    SIDES,
    TRANSPORT,
    Kind,
)
from fjssp_sa.io.tables.columns.loading import load
from fjssp_sa.io.tables.columns.roles import settle_roles
from fjssp_sa.io.tables.layouts.grids import Grid
from fjssp_sa.io.tables.layouts.squares import as_rows, squares_of, subject_of_square
from fjssp_sa.io.tables.options import Reading
from fjssp_sa.io.tables.rows.tidying import tidy, without_hidden
from fjssp_sa.io.tables.values.dates import is_date
from fjssp_sa.io.tables.values.numbers import is_number
from fjssp_sa.io.tables.values.table import Table
from fjssp_sa.model.notices import Gravity, Notices


class Side(NamedTuple):
    header: Header
    file: str = ""  # unless it is the main one


def find_sides(heads: Sequence[Head], reading: Reading, notices: Notices, work: Header | None = None) -> list[Side]:
    """Those of the workbook, and then those of other files. `work` is the header of the operations."""
    headers = [header for head in heads for header in _on_sheet(head, reading.choices, notices, work)]
    orders = None if "orders" in reading.sides else best([header for header in headers if header.kind is ORDERS])
    sides = [Side(header) for header in headers if header.kind is not ORDERS or header is orders]
    for kind, (name, sheets) in reading.sides.items():
        with _naming(name, notices) as own:
            sides += [Side(header, name) for header in _in_file(sheets, SIDES[kind], reading.choices, own)]
    reading.choices.check_all_found()
    return sides


def _on_sheet(head: Head, choices: Choices, notices: Notices, work: Header | None) -> list[Header]:
    about, place = subject(head.sheet), head.sheet.place()
    if header := side_header(head, choices):
        if about not in (header.kind.name, "absences"):
            notices.doubt(f"{place} was read as {header.kind.name}, going by its header; if it is not, hide it")
        return [header]
    if squares := squares_of(head):
        kinds = [_kind_of_square(grid, work, notices) for grid in squares]
        return [as_rows(grid, kind, notices) for grid, kind in zip(squares, kinds, strict=True) if kind]
    if about in (*MACHINE_TABLES, *DAILY_TABLES) and len(head.rows) > 1:
        raise InputError(f"{refusal([head], SIDES[about], choices)}, or hide sheet {head.sheet.name}")
    if head.rows:
        notices.add(f"left out: {place}", Gravity.DOUBT if _could_matter(head, about, work) else Gravity.NOTE)
    return []


def _could_matter(head: Head, about: str | None, work: Header | None) -> bool:
    """By its name, by titles that we know, by a column of dates, or by naming the machines beside numbers."""
    if about is not None:
        return about != "guide"
    machines = (
        {cell for role in ("machine", "center") for c in work.claims.get(role, ()) for cell in work.sample(c)}
        if work
        else set()
    )
    for index in range(min(len(head.rows) - 1, 5)):
        header = Header(head, index, OPERATIONS, Choices(None))
        columns = range(min(len(header.titles), 50))
        known = [
            c for c in columns if header.titles[c].meanings.keys() - {"remark", "name", "value"} and header.sample(c)
        ]
        names_machines = any(header.mostly(c, lambda cell: cell in machines and not is_number(cell)) for c in columns)
        if len(known) > 1 or any(header.mostly(c, is_date) for c in columns) or (names_machines and len(columns) > 1):
            return True
    return False


def _kind_of_square(grid: Grid, work: Header | None, notices: Notices) -> Kind | None:
    """Without a name to go by, only a matrix between the families is read."""
    if (about := subject_of_square(grid)) in SIDES:
        return SIDES[about]
    families = (
        {text_of(cell) for column in work.claims.get("family", ()) for cell in work.sample(column)} if work else ()
    )
    if about is None and set(grid.labels).intersection(families):
        notices.doubt(f"{grid.place} was read as setups, going by its labels; if it is not, hide it")
        return SETUPS
    remedy = "give it a unit such as (min)" if about else "name its sheet Setups or Transport"
    notices.doubt(f"left out: the matrix at {grid.place}; if it has times that count, {remedy}")
    return None


def _in_file(sheets: Sequence[Sheet], kind: Kind, choices: Choices, notices: Notices) -> list[Header]:
    heads = [Head(sheet) for sheet in sheets if not sheet.hidden] if kind in (SETUPS, TRANSPORT) else []
    if any(head.header(kind, choices) for head in heads) or not (squares := [g for h in heads for g in squares_of(h)]):
        return [require_header(sheets, kind, choices)]
    squares = [grid for grid in squares if subject_of_square(grid) in (None, kind.name)]
    if not squares:
        raise InputError(
            f"its matrices seem to hold no times of {kind.name}; if they do, put (min) or (h) in the corner"
        )
    return [as_rows(grid, kind, notices) for grid in squares]


def load_sides(sides: Sequence[Side], notices: Notices) -> defaultdict[str, list[Table]]:
    """By kind."""
    tables = defaultdict(list)
    for header, file in sides:
        with _naming(file, notices) as own:
            table = load(header, settle_roles(header, own))
        sheet = replace(table.sheet, file=file)  # from here on, the table names its file itself
        columns = {role: replace(column, sheet=sheet) for role, column in table.columns.items()}
        table = replace(table, sheet=sheet, columns=columns)
        if header.kind.name in DAILY_TABLES and len(table):
            table = tidy(table, notices, literal=True)
        tables[header.kind.name].append(table if header.kind is ORDERS else without_hidden(table, notices))
    return tables


@contextmanager
def _naming(file: str, notices: Notices) -> Iterator[Notices]:
    """Put a further file's name before what is said meanwhile."""
    with located(file) if file else nullcontext():
        yield (own := Notices())
    for text, gravity in own.all():
        notices.add(f"{file}: {text}" if file else text, gravity)
