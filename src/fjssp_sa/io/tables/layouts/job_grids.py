"""A row for each job and a column for each machine. Only the user knows if a job needs all of them, or one."""

from __future__ import annotations

import re
from collections.abc import Sequence

from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.tables.cells.sheet import Cell, text_of
from fjssp_sa.io.tables.columns.advice import TEMPLATE
from fjssp_sa.io.tables.columns.choices import ColumnChoices
from fjssp_sa.io.tables.columns.evidence import may_be_duration, role_shown_by
from fjssp_sa.io.tables.columns.header import Header, Top
from fjssp_sa.io.tables.columns.kinds import FLOW, IDENTITY, PARALLEL
from fjssp_sa.io.tables.layouts.found import Found
from fjssp_sa.io.tables.layouts.grids import Grid, grids_of, rewritten
from fjssp_sa.io.tables.layouts.wide import may_be_machine
from fjssp_sa.io.tables.values.numbers import BLANKS
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import Title
from fjssp_sa.model.questions import Answer, OpenQuestions, Question

_ROLES = {**dict.fromkeys(IDENTITY, "job"), **dict.fromkeys(("machine", "center", "operation"), "machine")}


def find_job_grid(tops: Sequence[Top], layout: str, choices: ColumnChoices) -> Found | None:
    """As --format flow or --format wide asks."""
    grids = [grid for top in tops for grid in grids_of(top) if _machines(_as_table(grid, layout, choices).header)]
    grids = [grid for grid in grids if grid.labels != grid.titles] or grids  # the others hold changeovers
    if not grids:
        return None
    if len(grids) > 1 and not all(grid.top.sheet.delimiter for grid in grids):
        raise _two_grids(*grids[:2])
    top = max(grids, key=lambda grid: len(grid.header)).top
    grid, *others = grids_of(top, whole=True)
    if others:
        raise _two_grids(grid, others[0])
    found = _as_table(grid, layout, choices)
    if repeated := _repeated_job(found.header):
        raise InputError(
            f"{grid.place}: {brief(repeated)} has several rows, where a grid has one for each job; {TEMPLATE}"
        )
    return found


def _two_grids(first: Grid, second: Grid) -> InputError:
    remedy = "keep one" if first.top is second.top else "choose one with --sheet"
    return InputError(f"there are two grids, at {first.place} and at {second.place}; {remedy}")


def refuse_job_grid(tops: Sequence[Top], choices: ColumnChoices) -> None:
    """The flags are suggested only for a lone grid whose cells are times, and whose columns could all be machines."""
    grids = [grid for top in tops for grid in grids_of(top)]
    for grid in grids:
        header = _as_table(grid, "flow", choices).header
        machines = _machines(header)
        if len(machines) < 2 or _repeated_job(header) or not _is_named_like_one(grid):
            continue
        stems = {re.sub("[0-9]+", "", header.text(column)) for column in machines}
        is_timed = {header.titles[column].has_word(vocabulary.TIME_WORDS) for column in machines}
        has_others = any(
            column not in (*machines, *header.ranks) and not title.meanings
            for column, title in enumerate(header.titles)
        )
        if has_others or (len(stems) > 1 and len(is_timed) > 1) or _has_parts_of_a_long_table(header):
            continue
        if (
            are_step_numbers(grid)
            or sum(
                other.labels == grid.labels and other.top.sheet.delimiter == grid.top.sheet.delimiter for other in grids
            )
            > 1
        ):
            raise InputError(f"{grid.place}: it is not clear what the numbers in this grid are; {TEMPLATE}")
        text = (
            "this looks like a grid of jobs and machines. If each job visits all the machines in the order shown, "
            "give --format flow; if it needs any one of them, give --format wide"
        )
        raise OpenQuestions([Question(grid.place, text, (Answer(("format",), "flow"), Answer(("format",), "wide")))])


def _is_named_like_one(grid: Grid) -> bool:
    """A long table in words that we do not know has neither such a corner nor titles that are numbered."""
    is_numbered = all(re.search("[0-9]", title) for title in grid.titles)
    has_corner = not grid.corner or any(Title.of(axis).meanings for axis in grid.axes) or any(grid.measure)
    return (is_numbered or has_corner) and not (_orientation(grid)[0] and len(set(grid.labels)) < len(grid.lines))


def are_step_numbers(grid: Grid) -> bool:
    """Whether each row has the numbers from 0 or 1 on, each of them once."""
    rows = ({text_of(cell): None for cell in row[1:] if cell not in BLANKS} for _, row in grid.lines)
    counts = (sum(cell not in BLANKS for cell in row[1:]) for _, row in grid.lines)
    return all(
        any(row.keys() == set(map(str, range(first, first + count))) for first in (0, 1))
        for row, count in zip(rows, counts, strict=True)
    )


def _has_parts_of_a_long_table(header: Header) -> bool:
    entries = {entry for title in header.titles[1:] if len(title.text) > 2 for entry in title.meanings}
    return bool(entries & {"operation", "sequence", "machine", "center", "duration", "piece"})


def _machines(header: Header) -> list[int]:
    free = (
        column for column in range(len(header.titles)) if column not in header.ranks and column not in header.chosen
    )
    return [c for c in free if may_be_machine(header, c, literal=False) and header.mostly(c, may_be_duration)]


def _repeated_job(header: Header) -> str | None:
    columns = header.identity
    seen = set[tuple[Cell, ...]]()
    for _, row in header.sheet.rows():
        if (job := tuple(row[column] for column in columns)) in seen or (seen and set(job) == {""}):
            return " ".join(map(text_of, job)).strip() or "a job"
        seen.add(job)
    return None


def _as_table(grid: Grid, layout: str, choices: ColumnChoices) -> Found:
    """With a job in each row, and a title for the jobs."""
    is_turned, is_sure = _orientation(grid)
    table = grid.transposed() if is_turned else grid
    titles, unit = [Title.of(text_of(cell)) for cell in table.header], grid.measure.text()
    is_named = any(title.meanings.keys() & {*IDENTITY} or choices.role_of(title) in IDENTITY for title in titles)
    header = [table.header[0] if is_named and not (is_turned or grid.axes[1]) else "Job", *table.header[1:]]
    lines = ((number, row + [unit] * bool(unit)) for number, row in table.lines)
    top = rewritten(grid.top.sheet, grid.number, header + ["Unit"] * bool(unit), lines)
    text = f"each {'column' if is_turned else 'row'} is a job, and " + (
        "visits the machines in the order shown" if layout == "flow" else "needs one of the machines"
    )
    kind = FLOW if layout == "flow" else PARALLEL
    return Found.described(
        Header(top, 0, kind, choices), (grid.top,), text, is_sure=is_sure or (is_named and not is_turned)
    )


def _orientation(grid: Grid) -> tuple[bool, bool]:
    """Whether the jobs are the columns, and whether something shows it: the names, or else the corner."""
    shown = [_ROLES.get(role_shown_by(names[:50]) or "") for names in (grid.labels, grid.titles)]
    named = [next((_ROLES[entry] for entry in Title.of(text).meanings if entry in _ROLES), None) for text in grid.axes]
    if named[0] == "job" and shown[1] != "job":  # whose names may look like machines by chance
        return False, True
    for rows, columns in (shown, named):
        if rows != columns:
            return rows == "machine" or columns == "job", any(shown) or all(named)
    return False, False
