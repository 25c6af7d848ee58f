"""What the rows of the operations say about single steps: releases, pausing, costs, progress and details.

One of a step's rows is enough. If they disagree on whether it can pause, each answer is about that row's machine.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from fjssp_sa.errors import InputError, listing
from fjssp_sa.io.tables.cells.sheet import Cell, text_of
from fjssp_sa.io.tables.columns.kinds import IDENTITY, KEPT
from fjssp_sa.io.tables.rows.floor.bookings import Booking, has_progress, open_rows, read_bookings
from fjssp_sa.io.tables.rows.work.batches import count_of
from fjssp_sa.io.tables.rows.work.steps import Steps
from fjssp_sa.io.tables.values.amounts import without_currency
from fjssp_sa.io.tables.values.answers import answer_of
from fjssp_sa.io.tables.values.moments import BLANK, Moments
from fjssp_sa.io.tables.values.names import unguarded
from fjssp_sa.io.tables.values.numbers import BLANKS, Notation, Rationals, usable
from fjssp_sa.io.tables.values.table import Column, Table, agreed
from fjssp_sa.io.tables.values.timing import Timing
from fjssp_sa.model.details import NAMING, Cells, Details, as_cells
from fjssp_sa.model.questions import Topic
from fjssp_sa.model.routing import Routing, runs
from fjssp_sa.model.values.labels import Step, index_by_text
from fjssp_sa.model.values.ticks import Exact, Flags, Floats, Indices, numbers_from_ticks
from fjssp_sa.replan.progress import Status

T = TypeVar("T")


class StepRows(NamedTuple):
    table: Table  # without the rows that only head a job
    steps: Steps
    routing: Routing
    of_option: Indices  # the row that offers each

    def moments(self, by_row: Moments, given: Flags, what: str) -> tuple[Indices, Moments]:
        """The operations that have one in these rows, and theirs. One of an operation's rows is enough."""
        rows = np.flatnonzero(given & (by_row.kinds != BLANK)).astype(np.int32)
        ops, first = np.unique(self.steps.of_row[rows], return_index=True)
        codes = np.unique(
            np.column_stack((by_row.kinds, by_row.numbers.numerators, by_row.stamps))[rows], axis=0, return_inverse=True
        )[1]
        for row in rows[
            agreed(self.steps.of_row[rows], codes.ravel().astype(np.int32), self.routing.n_operations)[1][:1]
        ]:
            raise self.table.error(row, f"{self.routing.name(self.steps.of_row[row])} has two {what}s; keep one")
        return ops, by_row.take(rows[first])

    def by_step(self, by_row: Sequence[T | None], what: str) -> dict[Step, T]:
        """The values of the operations that have one. One of an operation's rows is enough."""
        values: dict[int, T] = {}
        for row, (op, value) in enumerate(zip(self.steps.of_row.tolist(), by_row, strict=True)):
            if value is not None and values.setdefault(op, value) != value:
                raise self.table.error(row, f"{self.routing.name(op)} has two {what}; keep one")
        return {self.routing.step(op): value for op, value in values.items()}

    def costs(self) -> dict[Step, list[Exact]]:
        """A row's cost is that of each option that it offers."""
        column, routing = self.table.columns["cost"], self.routing
        column = column.with_cells(list(map(without_currency, column.cells)))
        notation = self.table.with_columns(cost=column).notation("cost")
        by_code = column.read(lambda cell: 0 if cell in BLANKS else notation.number(cell, "the cost", counts=True))
        costs = [by_code[code] for code in column.codes[self.of_option].tolist()]
        return {routing.step(op): costs[run] for op, run in enumerate(runs(routing.first_option)) if any(costs[run])}

    def pausing(self) -> dict[str, object]:
        """As keywords of `Instance`. Where an operation's rows differ, the answers must go by the machine."""
        column, routing = self.table.columns["pause"], self.routing
        answers = column.read(partial(answer_of, what=column.name))
        said = np.array([-1 if answer is None else answer for answer in answers], np.int32)[column.codes][
            self.of_option
        ]
        by_op, mixed = agreed(routing.operation, said, routing.n_operations)
        by_op[routing.operation[mixed]] = -1
        open_options = by_op[routing.operation] < 0
        by_machine, conflicts = agreed(routing.machine[open_options], said[open_options], routing.n_machines)
        for option in np.flatnonzero(open_options)[conflicts[:1]]:
            name = routing.name(routing.operation[option])
            raise self.table.error(self.of_option[option], f"{name} can and cannot pause; give it one answer")
        return {
            "resumable_operations": {routing.step(op): bool(by_op[op]) for op in np.flatnonzero(by_op >= 0).tolist()},
            "resumable_machines": {
                routing.machine_labels[i]: bool(by_machine[i]) for i in np.flatnonzero(by_machine >= 0)
            },
        }

    def bookings(self, timing: Timing) -> dict[int, list[Booking]]:
        """By operation. It is on the machine that a column names, or on that of its only row with news."""
        routing, by_op = self.routing, dict[int, dict[Booking, list[int]]]()
        for row, booking in read_bookings(self.table, timing).items():
            by_op.setdefault(int(self.steps.of_row[row]), {}).setdefault(booking, []).append(row)
        machines, named = index_by_text(routing.machine_labels), self.table.columns.get("on")

        def placed(op: int, booking: Booking, rows: list[int]) -> Booking:
            options = routing.options_of(op)
            offered = np.isin(self.of_option[options], rows)
            machine, operator = (set(side[options][offered].tolist()) for side in (routing.machine, routing.operator))
            if (
                named
                and (name := unguarded(usable(named.cells[named.codes[rows[0]]], "the actual machine"))) not in BLANKS
            ):
                if name not in machines:
                    raise self.table.error(rows[0], f"the instance has no machine {name}; correct the name")
                machine = {machines[name]}
            return booking._replace(
                machine=machine.pop() if len(machine) == 1 else -1,
                operator=operator.pop() if len(operator) == 1 else -1,
            )

        bookings = {op: [placed(op, *entry) for entry in entries.items()] for op, entries in by_op.items()}
        return self._without_job_statuses(bookings, timing)

    def open_work(self) -> list[int]:
        """The operations that a row calls open."""
        return self.steps.of_row[open_rows(self.table)].tolist() if has_progress(self.table) else []

    def _without_job_statuses(self, bookings: dict[int, list[Booking]], timing: Timing) -> dict[int, list[Booking]]:
        """An export may repeat an order's "in progress" on all its steps. The last has not begun for that."""
        routing, begun = self.routing, np.zeros(self.routing.n_operations, bool)
        begun[[op for op, (first, *_) in bookings.items() if first.status in (Status.RUNNING, Status.PAUSED)]] = True
        begun &= self.table.blank("on")[self.steps.first_row]
        jobs = ~routing.latest(~begun) & (np.diff(routing.first_operation) > 1)
        if names := listing([routing.job_labels[job] for job in np.flatnonzero(jobs)]):
            text = f"every step of {names} is in progress, which was taken for the order's status"
            timing.notices.confirm(Topic.ORDER_STATUS, self.table.place(), text)
        return {
            op: [one._replace(status=None) for one in rows] if jobs[routing.job[op]] else rows
            for op, rows in bookings.items()
        }

    def parts(self) -> list[object]:
        """By job, what it makes, or None."""
        if "part" not in self.table.columns:
            return [None] * self.routing.n_jobs
        return list(_cells(self.table.columns["part"])[self.steps.first_row[self.routing.first_operation[:-1]]])

    def details(self, setup_share: Floats | None, notation: Notation) -> Details:
        columns, rows = self.table.columns, self.steps.first_row
        roles = [role for role in NAMING if role in columns and sum(role in columns for role in IDENTITY) > 1]
        known = {role: _cells(columns[role])[rows] for role in roles}
        if "operation" in columns and "sequence" in columns and not columns["sequence"].blank.all():
            known["step"] = _cells(columns["sequence"])[rows]
        if "quantity" in columns:
            known["quantity"] = _quantities(columns["quantity"], notation)[rows]
        kept = {
            role.removeprefix(KEPT): _cells(column)[rows] for role, column in columns.items() if role.startswith(KEPT)
        }
        return Details(known, kept, setup_share)


def _cells(column: Column) -> Cells:
    """By row."""

    def shown(cell: Cell) -> object:
        if isinstance(cell, float):
            return float(cell)  # without what its format shows
        return cell if isinstance(cell, int) else unguarded(text_of(cell)) or None

    is_plain = column.joined is not None and "'" not in column.joined and "" not in column.cells
    return as_cells(list(column.cells) if is_plain else list(map(shown, column.cells)))[column.codes]


def _quantities(column: Column, notation: Notation) -> Cells:
    """As numbers, unless they cannot be read. Then no duration has needed them, and they stay as they are."""
    with suppress(InputError):
        values = Rationals.of(column.read(partial(count_of, notation)))
        numbers = as_cells(list(numbers_from_ticks(values.numerators, values.denominator)))[column.codes]
        numbers[column.where(BLANKS.__contains__)] = None
        return numbers
    return _cells(column)
