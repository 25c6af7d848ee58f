"""The jobs of a matrix of durations that has a column per machine."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Number

import numpy as np

from fjssp_sa.checks import as_list
from fjssp_sa.errors import InputError
from fjssp_sa.model.values.frames import FrameGrid, grid_of, is_missing, plain_rows
from fjssp_sa.model.values.labels import distinct_labels

Options = list[tuple[object, object]]


def from_matrix(durations: object, jobs: object, machines: object) -> tuple[dict[object, object], Sequence[object]]:
    """The nested jobs and the machines, as `Instance` takes them."""
    steps: list[object] | None = None
    if grid := grid_of(durations):
        durations, titles, named, steps = _from_frame(grid, getattr(durations, "index", None))
        jobs, machines = named if jobs is None else jobs, titles if machines is None else machines
        if jobs is None:
            raise InputError('a frame of durations needs each row\'s job: in a column "job", as its index, or in jobs=')
    rows = as_list(durations.tolist() if isinstance(durations, np.ma.MaskedArray) else durations, "durations")
    grouped: dict[object, list[object]] = {}
    names_of_steps: dict[object, list[object]] = {}
    if jobs is None:
        grouped = {job: as_list(matrix, f"the matrix of job {job}") for job, matrix in enumerate(rows)}
    else:
        for number, job in enumerate(as_list(jobs, "jobs, with an entry per row,", len(rows))):
            grouped.setdefault(job, []).append(rows[number])
            names_of_steps.setdefault(job, []).extend(steps[number : number + 1] if steps else ())
    if not grouped or not all(grouped.values()):
        raise InputError("every job needs at least one row of durations")
    what = "a row of durations" if jobs is not None else "without jobs=, the matrix has three axes, and a row"
    width = len(as_list(next(iter(grouped.values()))[0], what))
    names: Sequence[object] = range(width) if machines is None else as_list(machines, "machines", width)

    has_blanks = any(_is_ineligible(cell) for job in grouped.values() for row in job for cell in as_list(row, what))

    def eligible(row: object) -> Options:
        cells = zip(names, as_list(row, what, width), strict=True)
        offered = [(name, cell) for name, cell in cells if not _is_ineligible(cell)]
        return offered if has_blanks else [option for option in offered if not _is_zero(option[1])] or offered

    def route(job: object) -> object:
        operations = list(map(eligible, grouped[job]))
        return (
            dict(zip(distinct_labels(names_of_steps[job], "operation"), operations, strict=True))
            if steps
            else operations
        )

    return {job: route(job) for job in grouped}, names


def _from_frame(
    grid: FrameGrid, index: object
) -> tuple[object, list[object], list[object] | None, list[object] | None]:
    """The durations, the machines, and the rows' jobs and operations if the frame names them."""
    rows, titles = plain_rows(grid), [str(title).strip().lower() for title in grid.header]
    n_levels = len(names) if any(names := getattr(index, "names", ())) else 0  # which are the first columns now
    columns = {role: titles.index(role) for role in ("job", "operation") if role in titles}
    columns = columns or dict(zip(("job", "operation"), range(n_levels), strict=False))
    named = {role: [row[column] for row in rows] for role, column in columns.items()}
    if "job" not in named and index is not None and not n_levels and type(index).__name__ != "RangeIndex":
        labels = [label if isinstance(label, tuple) else (label,) for label in as_list(index, "the index")]
        named |= dict(zip(("job", "operation"), map(list, zip(*labels, strict=True)), strict=False))
    kept = [column for column in range(n_levels, len(titles)) if column not in columns.values()]
    durations = [[row[column] for column in kept] for row in rows]
    return durations, [grid.header[column] for column in kept], named.get("job"), named.get("operation")


def _is_ineligible(cell: object) -> bool:
    return is_missing(cell) or (isinstance(cell, float | np.floating) and cell == math.inf)


def _is_zero(cell: object) -> bool:
    return isinstance(cell, Number) and not isinstance(cell, bool) and not cell
