"""Joining orders to routings by their part, or to operations by their job."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.tables.cells.sheet import text_of
from fjssp_sa.io.tables.columns.kinds import IDENTITY, JOB_PREDECESSOR, POSSIBLE_BATCH
from fjssp_sa.io.tables.values.names import as_labels, essence
from fjssp_sa.io.tables.values.numbers import usable
from fjssp_sa.io.tables.values.table import Column, Table, grouped, occurrence, repeated
from fjssp_sa.model.notices import Gravity, Notices
from fjssp_sa.model.routing import offsets
from fjssp_sa.model.values.labels import Spellings
from fjssp_sa.model.values.ticks import Indices

Keys = dict[str, str]  # from roles of the orders to roles of the steps


def joined(orders: Table, steps: Table, notices: Notices) -> Table:
    """The rows of each order's steps, with the order's columns."""
    if not len(orders):
        raise InputError(f"{orders.place()}: there are no orders below the header; add some")
    roles = {JOB_PREDECESSOR if role == "predecessor" else role: column for role, column in orders.columns.items()}
    orders, keys = replace(orders, columns=roles), _keys(orders, steps)
    steps = steps.with_columns(
        **{role: as_labels(steps.columns[role], f"the {role}", literal=True) for role in keys.values()}
    )
    is_routing = sum(role in steps.columns for role in IDENTITY) == 1 and "part" in (*keys, *keys.values())
    order_key, step_key = matched(orders, steps, keys)
    column = orders.columns[next(iter(keys))]
    notices.note(f"orders were joined to {'routings' if is_routing else 'operations'} by {column.name}")
    if (lost := order_key < 0).any():
        name = brief(text_of(column.cells[column.codes[lost.argmax()]]))
        if is_routing:
            raise orders.error(lost.argmax(), f"the part {name} has no routing; add one, or delete the row")
        notices.doubt(f"left out: {orders.place(lost)}, such as {name}, for want of operations")
    orders, order_key = orders.take(~lost), order_key[~lost]

    (order_row, step_row), idle = rows_by_key(order_key, step_key), ~np.isin(step_key, order_key)
    if is_routing:
        if idle.any():
            notices.note(f"left out: {steps.place(idle)}, routings that no order needs")
        added = _told_apart(orders, notices)
        steps = replace(steps, columns={role: column for role, column in steps.columns.items() if role not in IDENTITY})
    else:  # the operations keep their order, and those without an order stay
        if idle.any():
            notices.doubt(f"{steps.place(idle)}: no order names this job, which was planned all the same")
        step_row, order_row = np.append(step_row, np.flatnonzero(idle)), np.append(order_row, np.full(idle.sum(), -1))
        order_row, step_row = order_row[np.argsort(step_row, kind="stable")], np.sort(step_row)
        added = {role: column for role, column in orders.columns.items() if role not in keys}
    if "quantity" in added and (size := steps.columns.get("quantity")) and "batch" in size.title.meanings:
        others = {role: column for role, column in steps.columns.items() if column is not size}
        steps = replace(steps, columns={POSSIBLE_BATCH: size} | others)
    for role in sorted(set(added) & set(steps.columns)):
        notices.doubt(f"left out: the column {steps.columns[role].name} of the steps, since the orders have it too")
    return steps.take(step_row).with_columns(**{role: spread(column, order_row) for role, column in added.items()})


def _keys(orders: Table, steps: Table) -> Keys:
    """All the roles that both tables have, or else the two that share the most names."""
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
    text = f"{orders.place(repeat > 0)}: the same order and part again, planned as a job of its own"
    notices.add(text, Gravity.DOUBT if len(named) > 1 else Gravity.NOTE)
    return orders.columns | {"repeat": orders.counting(repeat, first="")}
