"""Square matrices of changeovers or of transport times: from each row's label to each column's."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.cells.sheet import Cell, Row, text_of
from fjssp_sa.io.tables.columns.choices import ColumnChoices
from fjssp_sa.io.tables.columns.evidence import may_be_duration
from fjssp_sa.io.tables.columns.finding import subject_of
from fjssp_sa.io.tables.columns.header import Header, Top
from fjssp_sa.io.tables.columns.kinds import SETUPS, Kind
from fjssp_sa.io.tables.layouts.grids import Grid, grids_of, rewritten, timed
from fjssp_sa.io.tables.values.names import essence, is_total
from fjssp_sa.io.tables.values.numbers import BLANKS
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import Title, key_of, words
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Topic

_EMPTY = f"{vocabulary.NONE}, {vocabulary.EMPTY_MACHINE}"  # as a label, for a machine's first setup


def squares_of(top: Top) -> list[Grid]:
    """Those on a sheet. A column of machines before the labels makes a matrix for each machine."""
    if not any(_label_column(grid) is not None for grid in grids_of(top)):
        return []
    squares = []
    for grid in grids_of(top, whole=True):
        if (column := _label_column(grid)) is None:
            raise InputError(f"{grid.place}: this is no square matrix, as the others here are; correct it, or move it")
        squares += _by_machine(grid) if column else [grid]
    return squares


def subject_of_square(grid: Grid) -> str | None:
    """Setups or transport, if one of its names says so, or distances if it has no times."""
    if grid.top.sheet.kind:
        return grid.top.sheet.kind
    if any(Title.of(name).has_word(vocabulary.DISTANCES) for name in grid.names) and not grid.measure.unit:
        return "distances"
    return next((about for name in grid.names if (about := subject_of(name)) in ("setups", "transport")), None)


def _label_column(grid: Grid) -> int | None:
    """The first or the second, if it has the same names as the titles after it."""
    for column in (0, 1):
        titles = [essence(text_of(cell)) for cell in grid.header[column + 1 :]]
        labels = {essence(text_of(row[column])) for _, row in grid.lines}
        shared = labels.intersection(titles) - {""}
        cells = [cell for _, row in grid.lines[:50] for cell in row[column + 1 :] if cell not in BLANKS]
        if len(shared) > 1 and 2 * len(shared) > min(len(titles), len(labels)) and any(map(may_be_duration, cells)):
            return column
    return None


def _by_machine(grid: Grid) -> list[Grid]:
    """The first column may also only say "From", down the whole side."""
    parts: dict[str, Grid] = {}
    machine = ""
    for number, (first, *row) in grid.lines:
        machine = text_of(first) or machine
        parts.setdefault(machine, grid._replace(header=grid.header[1:], lines=[])).lines.append((number, row))
    if len(parts) == 1 and _side(machine):
        return [
            parts[machine]._replace(
                header=[machine, *grid.header[2:]], captions=[*filter(None, grid.titles[:1]), *grid.captions]
            )
        ]
    return [part._replace(owner=machine) for machine, part in parts.items()]


def _side(text: str) -> str | None:
    return next((side for side in ("from", "to") if side in Title.of(text).meanings), None)


def as_rows(grid: Grid, kind: Kind, choices: ColumnChoices, notices: Notices) -> Header:
    """A table with a row for each pair."""
    rows, columns = map(_side, grid.axes)
    above = next(filter(None, map(_side, grid.captions[-1:])), None)
    if rows == "to" and not (columns or above):
        raise InputError(f"{grid.place}: 'To' could mean the rows or the columns; write From\\To or To\\From there")
    is_turned = "from" in (columns, above)
    pairs = _mirrored(grid, list(_pairs(grid)), notices)
    titles = [*["Machine"] * bool(grid.owner), "From", "To", timed("Duration", grid.measure)]

    def lines() -> Iterator[tuple[int, Row]]:
        for number, label, title, time in pairs:
            before, after = (title, label) if is_turned else (label, title)
            if kind is SETUPS and before not in known and key_of(before) in words(_EMPTY):
                before = ""
            yield number, [*[grid.owner] * bool(grid.owner), before, after, time]

    known = set(grid.labels) & set(grid.titles)
    direction = "column to each row" if is_turned else "row to each column"
    notices.note(f"{grid.place}: a matrix of {kind.name}, from each {direction}")
    top = rewritten(replace(grid.top.sheet, captions=grid.names or [""]), grid.number, titles, lines())
    return Header(top, 0, kind, ColumnChoices(entries={"words": choices.words}))


def _pairs(grid: Grid) -> Iterator[tuple[int, str, str, Cell]]:
    """With their rows' numbers. On the diagonal, anything but a time means none. Elsewhere a blank is a dash."""
    titles = grid.titles
    for (number, row), label in zip(grid.lines, grid.labels, strict=True):
        for title, time in zip(titles, row[1:], strict=True):
            if not (label and title) and time != "":
                raise InputError(f"{grid.top.sheet.place(number)}: a time has no name beside or above it; add one")
            if (
                label
                and title
                and not is_total(label)
                and not is_total(title)
                and (label != title or may_be_duration(time))
            ):
                yield number, label, title, "-" if time == "" else time


def _mirrored(
    grid: Grid, pairs: list[tuple[int, str, str, Cell]], notices: Notices
) -> list[tuple[int, str, str, Cell]]:
    """A matrix of which only a triangle is filled holds both ways."""
    place = {title: column for column, title in enumerate(grid.titles)}
    inner = [pair for pair in pairs if pair[1] in place and pair[1] != pair[2]]
    filled = [pair for pair in inner if pair[3] not in BLANKS]
    if 2 * len(filled) != len(inner) or len({place[label] < place[title] for _, label, title, _ in filled}) != 1:
        return pairs
    text = "only half of the matrix is filled, and was taken to hold both ways; if it does not, add zeros"
    notices.confirm(Topic.HALF_MATRIX, grid.place, text)
    others = [pair for pair in pairs if pair[1] not in place or pair[1] == pair[2]]
    return [*others, *filled, *((number, title, label, time) for number, label, title, time in filled)]
