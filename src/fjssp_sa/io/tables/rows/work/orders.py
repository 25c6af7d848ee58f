"""Joining orders to routings by their part, or to operations by their job."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.errors import InputError, brief, listing
from fjssp_sa.io.tables.cells.sheet import text_of
from fjssp_sa.io.tables.columns.kinds import FORCED_ROUTING, IDENTITY, JOB_PREDECESSOR, JOIN, POSSIBLE_BATCH
from fjssp_sa.io.tables.rows.floor.bookings import closed_rows
from fjssp_sa.io.tables.values.names import as_labels, essence
from fjssp_sa.io.tables.values.numbers import usable
from fjssp_sa.io.tables.values.table import Column, Table, by_job, grouped, occurrence, repeated
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Answer, Topic, role_answer
from fjssp_sa.model.routing import offsets
from fjssp_sa.model.values.labels import Spellings
from fjssp_sa.model.values.ticks import Indices

Keys = dict[str, str]  # from roles of the orders to roles of the steps


def joined(orders: Table, steps: Table, notices: Notices, *, plans_all: bool) -> Table:
    """The rows of each order's steps, with the order's columns. `plans_all` keeps the jobs that no order names."""
    if not len(orders):
        raise InputError(f"{orders.place()}: there are no orders below the header; add some")
    renamed = {"predecessor": JOB_PREDECESSOR, "routing": FORCED_ROUTING}
    roles = {renamed.get(role, role): column for role, column in orders.columns.items()}
    orders, keys = replace(orders, columns=roles), _keys(orders, steps)
    labels = {role: as_labels(steps.columns[role], f"the {role}", literal=True) for role in keys.values()}
    steps = steps.with_columns(**{role: by_job(steps, column, IDENTITY) for role, column in labels.items()})
    is_routing = sum(role in steps.columns for role in IDENTITY) == 1 and (
        "part" in (*keys, *keys.values()) or ("part" in steps.columns and f"{JOIN}0" in keys)
    )
    order_key, step_key = matched(orders, steps, keys)
    column = orders.columns[next(iter(keys))]
    names = listing([orders.columns[role].name for role in keys])
    notices.note(f"orders were joined to {'routings' if is_routing else 'operations'} by {names}")
    if (lost := order_key < 0).any():
        name = brief(" ".join(text_of(orders.columns[role].cell(lost.argmax())) for role in keys))
        if is_routing:
            raise orders.error(lost.argmax(), f"the part {name} has no routing; add one, or delete the row")
        if (unplanned := lost & ~closed_rows(orders)).any():
            text = f"orders such as {name} were left out, for want of operations"
            subjects = column.with_codes(column.codes[unplanned]).cells
            notices.confirm(Topic.NO_OPERATIONS, orders.place(unplanned), text, subjects=map(text_of, subjects))
    orders, order_key = orders.take(~lost), order_key[~lost]

    (order_row, step_row), idle = rows_by_key(order_key, step_key), ~np.isin(step_key, order_key)
    if is_routing:
        if idle.any():
            notices.note(f"left out: {steps.place(idle)}, routings that no order needs")
        added = _told_apart(orders, notices)
        steps = replace(steps, columns={role: column for role, column in steps.columns.items() if role not in IDENTITY})
    else:  # the operations keep their order, and those without an order stay
        if orders.excluded is not None and len(orders.excluded):  # the user has left their orders out
            idle &= ~np.isin(step_key, matched(orders.excluded, steps, keys)[0])
        if idle.any():
            answers = (Answer(("jobs-without-order",), choice) for choice in ("plan", "leave out"))
            notices.ask(steps.place(idle), "no order names this job", *answers)
            idle &= plans_all
        step_row, order_row = np.append(step_row, np.flatnonzero(idle)), np.append(order_row, np.full(idle.sum(), -1))
        order_row, step_row = order_row[np.argsort(step_row, kind="stable")], np.sort(step_row)
        added = {role: column for role, column in orders.columns.items() if role not in keys}
    if "quantity" in added and (size := steps.columns.get("quantity")) and "batch" in size.title.meanings:
        others = {role: column for role, column in steps.columns.items() if column is not size}
        steps = replace(steps, columns={POSSIBLE_BATCH: size} | others)
    for role in sorted(set(added) & set(steps.columns) - {*keys}):
        compare_twins(added[role], order_row, steps.columns[role], step_row, notices)
    return steps.take(step_row).with_columns(**{role: spread(column, order_row) for role, column in added.items()})


def compare_twins(
    used: Column, rows: NDArray[np.integer], other: Column, other_rows: NDArray[np.integer], notices: Notices
) -> None:
    """Two joined tables have a column of the same role. That needs no question where these rows of theirs agree."""
    one, another = spread(used, rows), spread(other, other_rows)
    first = grouped(one.codes, another.codes)[1]
    if all(
        another.cell(row) in ("", one.cell(row)) or text_of(one.cell(row)) == text_of(another.cell(row))
        for row in first
    ):
        notices.note(f"left out: the second column {other.name}, which says the same")
        return
    names = [column.sheet.name or ("orders" if column.sheet.file else "operations") for column in (used, other)]
    text = f"{used.name} of the {names[0]} and {other.name} of the {names[1]} differ; which counts?"
    notices.ask(
        other.sheet.place(),
        text,
        role_answer(other.title.text, "ignore", f"that of the {names[0]}", names[1]),
        role_answer(used.title.text, "ignore", f"that of the {names[1]}", names[0]),
    )


def _keys(orders: Table, steps: Table) -> Keys:
    """The user's, or all the roles that both tables have, or else the two that share the most names."""
    if named := {role: role for role in orders.columns if role.startswith(JOIN)}:
        return named
    if shared := {role: role for role in IDENTITY if role in orders.columns and role in steps.columns}:
        return shared

    def overlap(pair: tuple[str, str]) -> int:
        return len(set(map(text_of, orders.columns[pair[0]].cells)) & set(map(text_of, steps.columns[pair[1]].cells)))

    pairs = [
        (role, other) for role in IDENTITY if role in orders.columns for other in IDENTITY if other in steps.columns
    ]
    if not overlap(best := max(pairs, key=overlap)):
        raise InputError(
            f"{orders.place()}: no column joins these orders to the operations; name it with --columns part=TITLE"
        )
    return dict([best])


def matched(orders: Table, steps: Table, keys: Keys) -> tuple[Indices, Indices]:
    """A number for each key of the steps, by order and by step. An order whose key they lack has -1."""
    step_key, first = grouped(*(steps.columns[role].codes for role in keys.values()))
    known = zip(*(steps.columns[role].codes[first].tolist() for role in keys.values()), strict=True)
    numbers = {key: number for number, key in enumerate(known)}
    wanted = zip(*(_codes_in(orders.columns[role], steps.columns[other]) for role, other in keys.items()), strict=True)
    return np.array([numbers.get(key, -1) for key in wanted], np.int32), step_key


def rows_by_key(wanted: Indices, keys: Indices) -> tuple[Indices, NDArray[np.intp]]:
    """Each row of one table with each row of another that has the key which it wants."""
    counts = np.bincount(keys)
    row, nth = repeated(counts[wanted])
    return row, np.argsort(keys, kind="stable")[offsets(counts)[wanted[row]] + nth]


def _codes_in(column: Column, other: Column) -> list[int]:
    """By row, the other column's code for the same name, or else for one that differs only by a slip."""
    names = other.read(partial(usable, what=f"the {other.name}"))
    known, near = Spellings(names), {essence(name): code for code, name in enumerate(names)}
    cell_names = column.read(partial(usable, what=f"the {column.name}"))
    codes = zip(cell_names, map(known.index, cell_names), strict=True)
    return column.by_row([near.get(essence(name), -1) if code is None else code for name, code in codes])


def spread(column: Column, rows: NDArray[np.integer]) -> Column:
    """For other rows, where row -1 is blank."""
    padded = replace(column, cells=[*column.cells, ""], origins=np.resize(column.origins, len(column.cells) + 1))
    padded = padded.with_codes(np.append(column.codes, len(column.cells))[rows])
    return padded.merged(padded.cells)


def _told_apart(orders: Table, notices: Notices) -> dict[str, Column]:
    """The columns. Rows that name the same order and part are lots of their own, and get a number."""
    named = [orders.columns[role] for role in IDENTITY if role in orders.columns]
    repeat = occurrence(grouped(*(column.codes for column in named))[0])
    if not repeat.any():
        return orders.columns
    place, text = orders.place(repeat > 0), "the same order and part again, planned as a job of its own"
    if len(named) > 1:
        notices.confirm(Topic.LOTS, place, text)
    else:
        notices.note(f"{place}: {text}")
    return orders.columns | {"repeat": orders.counting(repeat, first="")}
