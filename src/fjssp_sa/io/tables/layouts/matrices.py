"""A matrix of machines with a matrix of times, in which each row is a job.

They may be two sheets, or two blocks on one. Their names, captions or cells must show which is which. Numbers under
titles such as M1 could be machines or places in the route, and are refused.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import permutations

from fjssp_sa.errors import InputError, brief, located
from fjssp_sa.io.tables.cells.sheet import Cell, Row, text_of
from fjssp_sa.io.tables.columns.advice import TEMPLATE
from fjssp_sa.io.tables.columns.choices import ColumnChoices
from fjssp_sa.io.tables.columns.evidence import role_shown_by
from fjssp_sa.io.tables.columns.header import Header, Top
from fjssp_sa.io.tables.columns.kinds import OPERATIONS
from fjssp_sa.io.tables.layouts.found import Found
from fjssp_sa.io.tables.layouts.grids import Grid, grids_of, rewritten, timed
from fjssp_sa.io.tables.layouts.job_grids import are_step_numbers
from fjssp_sa.io.tables.layouts.routes import listed_times, paired
from fjssp_sa.io.tables.values.names import SEPARATOR
from fjssp_sa.io.tables.values.numbers import BLANKS, usable
from fjssp_sa.io.tables.words import vocabulary
from fjssp_sa.io.tables.words.titles import Title

_MOST_GRIDS = 20


def find_matrices(tops: Sequence[Top], choices: ColumnChoices) -> Found | None:
    grids = [(grid, place) for top in tops for place, grid in enumerate(grids_of(top)) if _is_bare(grid)]
    if len(grids) == 1 and grids[0][0].top.is_cut_short:
        grids = [(grid, place) for place, grid in enumerate(grids_of(grids[0][0].top, whole=True)) if _is_bare(grid)]
    pairs = [pair for pair in permutations(grids[:_MOST_GRIDS], 2) if _belong_together(pair[0][0], pair[1][0])]
    if len(pairs) != 1:
        return None
    machines, times = (grids_of(grid.top, whole=True)[place] for grid, place in pairs[0])
    if role_shown_by(machines.titles) == "job" or role_shown_by(machines.labels) == "operation":
        machines, times = machines.transposed(), times.transposed()
    columns = _columns_by_machine(machines, times)
    titles = ["Job", "Operation", "Machine", timed("Duration", times.measure)]
    top = rewritten(times.top.sheet, times.number, titles, _lines(machines, times, columns))
    is_sure = bool(columns) or any(role_shown_by(grid.titles) == "operation" for grid in (times, machines))
    text = (
        f"each job's machines are read from {machines.place} on, in the order of its steps, "
        f"and its times from {times.place} on, by {'machine' if columns else 'step'}"
    )
    return Found.described(Header(top, 0, OPERATIONS, choices), (machines.top, times.top), text, is_sure=is_sure)


def _is_bare(grid: Grid) -> bool:
    """Whether no column is something else, such as a due date."""
    return all(title and (len(title) < 3 or not Title.of(title).meanings) for title in grid.titles[:300])


def _says(grid: Grid, listed: str) -> bool:
    return any(Title.of(name).has_word(listed) for name in grid.names)


def _is_called_times(grid: Grid) -> bool:
    return _says(grid, vocabulary.TIME_WORDS + ", times, durations, zeiten, 加工时间") or any(grid.measure)


def _belong_together(machines: Grid, times: Grid) -> bool:
    if machines.top.sheet.delimiter != times.top.sheet.delimiter or machines.labels[0] not in times.labels:
        return False
    if not (times.has_times() or _is_called_times(times)) or (
        _is_called_times(machines) and not _is_called_times(times)
    ):
        return False
    if not machines.has_times():
        return _is_called_times(times) or len(machines.titles) == len(times.titles)
    return not _is_called_times(machines) and (
        _says(machines, f"{vocabulary.MACHINE_WORDS}, {vocabulary.ROUTES}")
        if _is_called_times(times)
        else are_step_numbers(machines) and not are_step_numbers(times) and machines.titles == times.titles
    )


def _columns_by_machine(machines: Grid, times: Grid) -> dict[str, int]:
    """If the times have a column for each machine and not for each step, that of each name. 2 stands for M2 too."""
    names = set(map(text_of, machines.cells()))
    columns = {title: column for column, title in enumerate(times.titles, 1)}
    is_by_machine = role_shown_by(times.titles) == "machine"
    if machines.has_times() and (
        role_shown_by(machines.titles) == "machine"
        or not all(re.search("[0-9]|^$", title) for title in machines.titles)
    ):
        raise InputError(f"{machines.place}: these numbers could be machines, or their places in the route; {TEMPLATE}")
    if not is_by_machine and (machines.has_times() or not names <= columns.keys()):
        if len(machines.titles) != len(times.titles) or (names & columns.keys() and not machines.has_times()):
            raise InputError(f"{times.place}: the times have a column neither for each step nor for each machine")
        return {}
    if machines.has_times():
        numbers = [str(int(re.findall("[0-9]{1,9}", title)[-1])) for title in times.titles]
        columns = {number: column for column, number in enumerate(numbers, 1)}
    for name in sorted(names - columns.keys())[:1]:
        raise InputError(f"{times.place}: the times have no column for the machine {brief(name)}; add one")
    return columns


def _lines(machines: Grid, times: Grid, columns: dict[str, int]) -> Iterator[tuple[int, Row]]:
    routes = dict(zip(machines.labels, (row for _, row in machines.lines), strict=True))
    if len(routes) < len(machines.lines) or sorted(routes) != sorted(times.labels):
        raise InputError(f"{times.place}: the times and the machines have other jobs; give each job one row in both")
    for (number, row), job in zip(times.lines, times.labels, strict=True):
        with located(times.top.sheet.place(number)):
            for step, machine in enumerate(routes[job][1:], 1):
                for name, time in _options(machine, row, columns, step, times.titles):
                    yield number, [row[0], str(step), name, time]


def _options(machine: Cell, row: Row, columns: dict[str, int], step: int, titles: list[str]) -> list[tuple[str, Cell]]:
    """A job with fewer steps has blanks in both matrices, or zeros."""
    name = usable(machine, "a machine")
    if columns:
        return [] if machine in BLANKS else [(titles[columns[name] - 1], row[columns[name]])]
    if text_of(time := row[step]) in {*BLANKS, "0"} and name in {*BLANKS, "0", "-1"}:
        return []
    return paired(machine, time)[0] if SEPARATOR.search(name) and len(listed_times(time)) > 1 else [(name, time)]
