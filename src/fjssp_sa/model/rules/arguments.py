"""The shapes in which callers give constraints, and get them back."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any, SupportsFloat, TypeAlias, TypedDict, TypeVar, cast

from numpy.typing import NDArray

from fjssp_sa.checks import as_list
from fjssp_sa.errors import InputError, brief, listing
from fjssp_sa.model.routing import Routing
from fjssp_sa.model.rules.fields import Field
from fjssp_sa.model.rules.rows import (
    MaterialRow,
    Owner,
    PeriodRow,
    PinRow,
    ReceiptRow,
    SetupRow,
    ShiftRow,
    TransportRow,
)
from fjssp_sa.model.values.clock import Day, Moment
from fjssp_sa.model.values.frames import Frame, FrameGrid, grid_of, plain_rows
from fjssp_sa.model.values.labels import Label, Means, Step, find, index_by_text
from fjssp_sa.model.values.ticks import Number

T = TypeVar("T")

Named = Mapping[str, T] | Mapping[int, T] | Mapping[Label, T]
Listed = Iterable[T] | Named[T]  # in order, or by label
Paired = (
    Named[T]
    | Mapping[tuple[str, str], T]
    | Mapping[tuple[str, int], T]
    | Mapping[tuple[int, int], T]
    | Mapping[Step, T]
    | Mapping[Means, T]
)
ByJob: TypeAlias = T | Listed[T | None]  # one value for all, or one for each
ByStep: TypeAlias = T | Iterable[T | None] | Paired[T | None]
ByMachine: TypeAlias = T | Named[T | None]
ByOption: TypeAlias = ByStep[T] | Paired[T | Iterable[T | None] | None]  # a step's value may be a list by option
Amounts = Named[SupportsFloat]
Options = Paired[SupportsFloat] | Iterable[tuple[Means, SupportsFloat] | tuple[Label, Label | None, SupportsFloat]]
NestedJobs = Listed[Listed[Options]] | Listed[object]  # mypy takes jobs with both 4 and 5.5 for objects
Rows = Iterable[T | Sequence[object] | NDArray[Any]] | Frame  # each by name, or in the order of its names

MOST_WRITTEN_OUT = 20_000  # rows of a table in a file. Beyond that, rows that name several machines stay so


class Arguments(TypedDict, total=False):
    """The keywords of `Instance` that go with its jobs and machines."""

    name: str
    unit: str | None
    start: Day | None
    release: ByJob[Moment] | None
    step_release: ByStep[Moment] | None
    due: ByJob[Moment] | None
    deadline: ByJob[Moment] | None
    weight: ByJob[SupportsFloat] | None
    hold: ByJob[SupportsFloat] | None
    family: Label | Listed[Label | Iterable[Label | None] | None] | None
    setups: Rows[SetupRow] | SupportsFloat | None
    current_family: ByMachine[Label] | None
    downtime: Rows[PeriodRow] | Named[Rows[Sequence[object]]] | None
    overtime: Rows[PeriodRow] | Named[Rows[Sequence[object]]] | None
    shifts: Rows[ShiftRow] | None
    resumable: bool
    resumable_machines: ByMachine[bool] | None
    resumable_operations: ByStep[bool] | None
    staffed_setups: bool
    after: Paired[Label | Iterable[Label | Step | None] | None] | None
    wait: ByStep[SupportsFloat] | None
    transport: Rows[TransportRow] | Paired[SupportsFloat] | SupportsFloat | None
    pins: Rows[PinRow] | None
    running: Paired[Means | bool | None] | None
    earliness: ByJob[SupportsFloat] | None
    cost: (
        ByOption[SupportsFloat]
        | Paired[Paired[SupportsFloat] | Iterable[SupportsFloat] | None]
        | Rows[Sequence[float]]
        | None
    )
    resources: Named[int] | None
    needs: ByStep[Label | Iterable[Label] | Named[int] | Iterable[Named[int]]] | None
    unlimited: Iterable[Label] | None
    batches: ByMachine[SupportsFloat] | None
    size: ByStep[SupportsFloat] | None
    max_wait: ByStep[SupportsFloat] | None
    latest_start: ByStep[Moment] | None
    blocking: ByStep[bool] | None
    transfer: ByStep[SupportsFloat] | None
    tank: ByStep[bool] | None
    materials: Rows[MaterialRow] | None
    receipts: Rows[ReceiptRow] | None
    consumes: Paired[Amounts | Iterable[Amounts] | None] | None
    produces: Paired[Amounts | Iterable[Amounts] | None] | None
    route: Paired[Label | tuple[Label, Label] | None] | None
    pieces: ByStep[int] | None
    max_splits: ByStep[int] | None
    min_pieces: ByStep[int] | None
    split_of: Paired[Label | None] | None
    own_setup: ByOption[SupportsFloat] | None
    setter: ByOption[Label] | None
    attendance: ByOption[SupportsFloat] | None
    volume: ByStep[SupportsFloat] | None
    min_volume: ByMachine[SupportsFloat] | None
    max_volume: ByMachine[SupportsFloat] | None


class Constraints(TypedDict, total=False):
    """An instance's constraints, without those at their defaults. `Instance` takes them as keyword arguments."""

    unit: str
    start: datetime
    release: list[Number]
    step_release: dict[Step, Number]
    due: list[Number | None]
    deadline: list[Number | None]
    weight: list[Number]
    hold: list[Number]
    family: list[list[Label | None]]
    setups: list[tuple[Label | None, Label | None, Label | None, Number]]
    current_family: dict[Label, Label]
    staffed_setups: bool
    downtime: list[tuple[Owner, Number, Number]]
    overtime: list[tuple[Owner, Number, Number]]
    shifts: list[tuple[Owner, ...]]
    resumable: bool
    resumable_machines: dict[Label, bool]
    resumable_operations: dict[Step, bool]
    after: dict[Step, list[Any]]  # jobs, steps and None
    wait: dict[Step, Number]
    transport: list[tuple[Label, Label, Number]]
    pins: list[tuple[Label | Number | None, ...]]
    running: dict[Step, Means]
    earliness: list[Number | None]
    cost: dict[Step, dict[Means, Number] | list[Number]]
    resources: dict[Label, int]
    needs: dict[Step, dict[Label, int] | list[dict[Label, int]]]
    unlimited: list[Label]
    batches: dict[Label, Number]
    size: dict[Step, Number]
    max_wait: dict[Step, Number]
    latest_start: dict[Step, Number]
    blocking: dict[Step, bool]
    transfer: dict[Step, float]
    tank: dict[Step, bool]
    materials: list[tuple[Label, Number, Number | None]]
    receipts: list[tuple[Label, Number, Number, Label | None]]
    consumes: dict[Step, dict[Label, Number] | list[dict[Label, Number]]]
    produces: dict[Step, dict[Label, Number] | list[dict[Label, Number]]]
    route: dict[Step, Label | tuple[Label, Label]]
    pieces: dict[Step, int]
    max_splits: dict[Step, int]
    min_pieces: dict[Step, int]
    split_of: dict[Step, Label]
    own_setup: dict[Step, Number | list[Number | None]]
    setter: dict[Step, Label | list[Label | None]]
    attendance: dict[Step, Number | list[Number | None]]
    volume: dict[Step, Number]
    min_volume: dict[Label, Number]
    max_volume: dict[Label, Number]


def in_usual_order(constraints: Constraints) -> Constraints:
    """With the keys as `Constraints` lists them, which is how files list them too."""
    given = dict(constraints)
    return cast("Constraints", {key: given[key] for key in Constraints.__annotations__ if key in given})


def by_job(routing: Routing, values: object, what: str) -> list[object]:
    """An entry per job, from a list or from a mapping that may leave some out."""
    result: list[object] = [None] * routing.n_jobs
    if values is None:
        return result
    if not hasattr(values, "items"):
        return as_list(values, f"{what}, with an entry per job,", routing.n_jobs)
    index = index_by_text(routing.job_labels)
    for job, value in values.items():
        if str(job) not in index:
            raise InputError(f"{what} names job {brief(job)}, which the instance does not have")
        result[index[str(job)]] = value
    return result


def by_machine(routing: Routing, values: object, what: str) -> dict[int, object]:
    """From a mapping that may leave some out."""
    if values is None:
        return {}
    if not isinstance(values, Mapping):
        raise InputError(f"{what} must be a mapping from machines, not {brief(values)}")
    index = index_by_text(routing.machine_labels)
    return {find(index, name, "machine", what): value for name, value in values.items() if value is not None}


def rows_of(field: Field, table: object) -> list[list[object]]:
    """From lists in the order of the field's columns, from mappings with their names, or from a data frame."""
    columns, what = list(field.columns), field.keyword
    least = len(columns) - field.optional
    shape = f"a row of {what} ({', '.join(columns[:least])})"
    table = _frame_rows(field, grid) if (grid := grid_of(table)) else table
    rows = [] if table is None else as_list(table, what)
    lists = [_in_order(field, row) if isinstance(row, Mapping) else as_list(row, shape) for row in rows]
    return [row if least <= len(row) <= len(columns) else as_list(row, shape, least) for row in lists]


def _needed(field: Field) -> set[str]:
    """Without a machine, a row is for all, or for any."""
    return set(list(field.columns)[: len(field.columns) - field.optional]) - {"machine"}


def _in_order(field: Field, row: Mapping[str, object]) -> list[object]:
    if not _needed(field) <= row.keys() <= field.columns.keys():
        raise InputError(f"a row of {field.keyword} has the fields {', '.join(field.columns)}, and is {brief(row)}")
    return list(map(row.get, field.columns))


def _frame_rows(field: Field, grid: FrameGrid) -> list[list[object]]:
    """By the columns' titles, or by their order if they are only numbered."""
    if list(grid.header) == list(range(len(grid.header))):
        return plain_rows(grid)
    titles = [str(title).strip().lower() for title in grid.header]
    if not _needed(field) <= set(titles) <= field.columns.keys() or len(set(titles)) < len(titles):
        usual = ", ".join(list(field.columns)[: len(field.columns) - field.optional])
        raise InputError(
            f"a frame of {field.keyword} must have the columns {usual}, and has {listing(grid.header, 6)}; "
            "rename them, or give it to fj.read, which knows other titles and layouts"
        )
    return [_in_order(field, dict(zip(titles, row, strict=True))) for row in plain_rows(grid)]
