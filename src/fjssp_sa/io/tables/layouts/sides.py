"""Finding the side tables, on the other sheets and in other files, and loading them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import NamedTuple

from fjssp_sa.errors import InputError, located
from fjssp_sa.io.tables.cells.sheet import Sheet, text_of
from fjssp_sa.io.tables.columns.answered import load_table
from fjssp_sa.io.tables.columns.choices import ColumnChoices
from fjssp_sa.io.tables.columns.finding import (
    best,
    lists_holidays,
    refusal,
    require_header,
    side_header,
    subject,
)
from fjssp_sa.io.tables.columns.header import Header, Top
from fjssp_sa.io.tables.columns.kinds import (
    ABSENCES,
    DAILY_TABLES,
    DOWNTIME,
    IDENTITY,
    MACHINE_TABLES,
    MATERIAL_TABLES,
    OPERATIONS,
    ORDERS,
    SETUPS,
    SIDES,
    TRANSPORT,
    Kind,
)
from fjssp_sa.io.tables.layouts.grids import Grid
from fjssp_sa.io.tables.layouts.squares import as_rows, squares_of, subject_of_square
from fjssp_sa.io.tables.options import Reading
from fjssp_sa.io.tables.rows.tidying import tidy, without_hidden
from fjssp_sa.io.tables.values.dates import is_date
from fjssp_sa.io.tables.values.numbers import is_number
from fjssp_sa.io.tables.values.table import Table
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import placed, questions_in, sheet_answer


class Side(NamedTuple):
    header: Header
    file: str = ""  # unless it is the main one


def find_sides(
    tops: Sequence[Top], reading: Reading, notices: Notices, work: Header | None = None, hidden: Sequence[Sheet] = ()
) -> list[Side]:
    """Those of the workbook, and then those of other files. `work` is the header of the operations."""
    headers = [header for top in tops for header in _on_sheet(top, reading.choices, notices, work)]
    for sheet in hidden:
        _leave_out(Top(sheet), "is hidden", work, notices)
    orders = None if "orders" in reading.sides else best([header for header in headers if header.kind is ORDERS])
    sides = [Side(header) for header in headers if header.kind is not ORDERS or header is orders]
    for kind, (name, sheets) in reading.sides.items():
        with _naming(name, notices) as own:
            sides += [Side(header, name) for header in _in_file(sheets, SIDES[kind], reading.choices, own)]
    reading.choices.check_all_found()
    return sides


def _on_sheet(top: Top, choices: ColumnChoices, notices: Notices, work: Header | None) -> list[Header]:
    about, place = subject(top.sheet), top.sheet.place()
    if header := side_header(top, choices):
        if about in (header.kind.name, "absences"):
            return [header]
        if header.kind is DOWNTIME and not lists_holidays(header):
            answers = (sheet_answer(top.sheet.name, kind) for kind in ("downtime", "overtime", "ignore"))
            notices.ask(place, "its periods could be closed time or open time", *answers, samples=_first_cells(top))
            return []
        notices.note(f"{place} was read as {header.kind.name}, going by its header")
        return [header]
    if squares := squares_of(top):
        kinds = [_kind_of_square(grid, work, notices) for grid in squares]
        return [as_rows(grid, kind, choices, notices) for grid, kind in zip(squares, kinds, strict=True) if kind]
    if (top.sheet.kind or about in (*MACHINE_TABLES, *MATERIAL_TABLES, *DAILY_TABLES)) and len(top.rows) > 1:
        first, *others = questions_in(refusal([top], SIDES.get(about or "", ABSENCES), choices))
        first = first._replace(
            place=first.place or place, answers=(*first.answers, sheet_answer(top.sheet.name, "ignore"))
        )
        for question in (first, *others):
            notices.put(question)
    elif top.rows:
        _leave_out(top, "is of no kind that we know", work, notices)
    return []


def _leave_out(top: Top, why: str, work: Header | None, notices: Notices) -> None:
    sheet = top.sheet
    if not (reason := len(top.rows) > 1 and _why_it_matters(top, work)):
        notices.note(f"left out: {'the hidden ' if sheet.hidden else ''}{sheet.place()}")
        return
    choices = work.choices if work else ColumnChoices()
    if top.header(OPERATIONS, choices):
        if work and work.sheet.kind:
            notices.note(f"left out: {sheet.place()}, since {work.sheet.place()} has the operations")
            return
        kinds = ["operations"]
    else:
        kinds = [name for name, kind in {**SIDES, "absences": ABSENCES}.items() if top.header(kind, choices)]
    answers = (sheet_answer(sheet.name, kind) for kind in (*kinds, "ignore"))
    notices.ask(sheet.place(), f"it {why}, and {reason}", *answers, samples=_first_cells(top))


def _first_cells(top: Top) -> list[str]:
    return [text_of(cell) for cell in top.rows[0][1] if cell != ""]


def _why_it_matters(top: Top, work: Header | None) -> str | None:
    if (about := subject(top.sheet)) is not None:
        return None if about == "guide" else f"its name suggests {'opening hours' if about == 'open' else about}"
    for what, roles in (("machines", ("machine", "center")), ("steps", ("operation",)), ("jobs", IDENTITY)):
        columns = [column for role in roles for column in work.claims.get(role, ())] if work else []
        names = {cell for column in columns if work for cell in work.sample(column) if not is_number(cell)}
        if any(len(set(row) - {""}) > 1 and names.intersection(row) for _, row in top.rows):
            return f"its rows name our {what}"
    for index in range(min(len(top.rows) - 1, 5)):
        header = Header(top, index, OPERATIONS, ColumnChoices())
        titles = [(column, title) for column, title in enumerate(header.titles[:50]) if header.sample(column)]
        if sum(bool(title.meanings.keys() - {"remark", "name", "value"}) for _, title in titles) > 1:
            return "it has titles that we know"
        if any(header.mostly(c, is_date) and not title.has_word(vocabulary.PAPERWORK) for c, title in titles):
            return "it has dates"
        if any(title.has_word(vocabulary.PAPERWORK) for _, title in titles):
            break
    return None


def _kind_of_square(grid: Grid, work: Header | None, notices: Notices) -> Kind | None:
    """Without a name to go by, only a matrix between the families is read."""
    if (about := subject_of_square(grid)) in SIDES:
        return SIDES[about]
    families = (
        {text_of(cell) for column in work.claims.get("family", ()) for cell in work.sample(column)} if work else ()
    )
    if about is None and set(grid.labels).intersection(families):
        notices.note(f"{grid.place} was read as setups, since its labels are families")
        return SETUPS
    answers = (sheet_answer(grid.top.sheet.name, kind) for kind in ("setups", "transport", "ignore"))
    what = "seems to have distances, and no times" if about else "could have changeovers or transport times"
    notices.ask(grid.place, f"this matrix {what}", *answers, samples=grid.labels)
    return None


def _in_file(sheets: Sequence[Sheet], kind: Kind, choices: ColumnChoices, notices: Notices) -> list[Header]:
    tops = [Top(sheet) for sheet in sheets if not sheet.hidden] if kind in (SETUPS, TRANSPORT) else []
    if any(top.header(kind, choices) for top in tops) or not (squares := [g for h in tops for g in squares_of(h)]):
        return [require_header(sheets, kind, choices)]
    squares = [grid for grid in squares if subject_of_square(grid) in (None, kind.name)]
    if not squares:
        raise InputError(
            f"its matrices seem to hold no times of {kind.name}; if they do, put (min) or (h) in the corner"
        )
    return [as_rows(grid, kind, choices, notices) for grid in squares]


def load_sides(sides: Sequence[Side], notices: Notices) -> defaultdict[str, list[Table]]:
    """By kind."""
    tables = defaultdict(list)
    for header, file in sides:
        with _naming(file, notices) as own:
            table = load_table(header, own)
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
    for question in own.questions:
        notices.put(placed(question, file) if file else question)
