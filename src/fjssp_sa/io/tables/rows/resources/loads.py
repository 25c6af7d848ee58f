"""Ovens and vessels: what each holds, and how much of that each operation takes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from fjssp_sa.errors import InputError, listing
from fjssp_sa.io.tables.rows.resources.owners import Resolver, lenient
from fjssp_sa.io.tables.rows.work.step_facts import StepRows
from fjssp_sa.io.tables.values.sizes import measured
from fjssp_sa.io.tables.values.table import Column, Table
from fjssp_sa.io.tables.words.titles import Title, key_of
from fjssp_sa.model.notices import Notices
from fjssp_sa.model.questions import Topic, confirmation, role_answer
from fjssp_sa.model.values.ticks import Exact


def read_loads(
    rows: StepRows, sheets: Iterable[Table], machines: Resolver, unread: Sequence[Title], notices: Notices
) -> dict[str, object]:
    """As keywords of `Instance`. The capacities stand on the machines' sheets, or on the operations.

    `unread` are the titles of the operations' columns that have no role.
    """
    units = dict[str, Column]()
    capacities = _by_machine((*sheets, rows.table), "load capacity", machines, units)
    if not (column := rows.table.columns.get("load size")):
        if capacities and (units or "quantity" in rows.table.columns):
            _ask_for_sizes(rows.table, units, unread, notices)
        return {"batches": capacities}
    if not capacities:
        if not column.blank.all():
            text = f"{column.name} has load sizes, and no machine has a load capacity; add those to the machines' sheet"
            notices.ask(rows.table.place(), text, role_answer(column.title.text, "ignore"))
        return {}
    sizes = rows.by_step(sizes_in(rows.table, "load size", units), "load sizes")
    _check_one_unit(units)
    return {"batches": capacities, "size": sizes}


def read_volumes(rows: StepRows, sheets: Sequence[Table], machines: Resolver, notices: Notices) -> dict[str, object]:
    """As keywords of `Instance`."""
    units, column = dict[str, Column](), rows.table.columns.get("volume")
    least, most = (_by_machine(sheets, role, machines, units) for role in ("min volume", "max volume"))
    if not (least or most):
        if column and any(map(column.cell, range(len(rows.table)))):
            notices.note(f"left out: {column.name}, since no machine has a least or a greatest volume")
        return {}
    if column is None:
        titles = [
            table.columns[role].title.text for table in sheets for role in table.columns if role.endswith(" volume")
        ]
        text = "machines have volumes, and lots have none; give those in a column Volume"
        notices.ask(rows.table.place(), text, role_answer(titles[0], "ignore"))
        return {}
    volumes = rows.by_step(sizes_in(rows.table, "volume", units), "volumes")
    _check_one_unit(units)
    return {"volume": volumes, "min_volume": least, "max_volume": most}


def _by_machine(tables: Iterable[Table], role: str, machines: Resolver, units: dict[str, Column]) -> dict[str, Exact]:
    sizes: dict[str, Exact] = {}
    for table in (table for table in tables if role in table.columns):
        columns = [table.columns[name] for name in ("machine", "center") if name in table.columns]
        for row, size in enumerate(sizes_in(table, role, units)):
            name = next(filter(None, (column.cell(row) for column in columns)), "")
            for machine in filter(None, lenient(machines)(name) if name and size else ()):
                if size and sizes.setdefault(machine, size) != size:
                    raise table.error(row, f"{machine} has two values of {table.columns[role].name}; keep one")
    return sizes


def _check_one_unit(units: dict[str, Column]) -> None:
    if len(units) > 1:
        (one, first), (other, second), *_ = units.items()
        raise InputError(f"{first.name} is in {one}, and {second.name} in {other}; give both in one unit")


def _ask_for_sizes(table: Table, units: dict[str, Column], unread: Sequence[Title], notices: Notices) -> None:
    alike = [role_answer(title.text, "load size") for title in unread if key_of(title.aside) in units]
    text = "each job was taken to need 1 of an oven's capacity" + (
        f", which is in {listing(list(units))}" if units else ""
    )
    answers = *alike, confirmation(Topic.ONE_SIZE)
    remedy = "if lots differ in size, they need a column Load size"
    notices.ask(table.place(), f"{text}; {remedy}", *answers, proposal=alike[0] if len(alike) == 1 else None)


def sizes_in(table: Table, role: str, units: dict[str, Column]) -> list[Exact | None]:
    """By row. The units that the title and the cells name are added to those known."""
    sizes = measured(table, role)
    units |= {unit: table.columns[role] for size, unit in sizes if unit and size is not None}
    return [size for size, _ in sizes]
