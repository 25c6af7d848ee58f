"""The tables that refer to an instance: setups, downtime and schedules."""

from __future__ import annotations

from collections.abc import Iterable

from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.tables.grids import Cell, Grid
from fjssp_sa.io.tables.spelling import essence
from fjssp_sa.io.tables.table import agree, require_table, text_of
from fjssp_sa.model.constraints.arguments import ROW_FIELDS
from fjssp_sa.model.instance import Instance, shop_of
from fjssp_sa.model.records import RECORD_FIELDS
from fjssp_sa.model.ticks import Exact


def read_rows(candidates: Iterable[Grid], kind: str, instance: Instance) -> list[tuple[object, ...]]:
    """The rows of a setups or a downtime table. A blank machine means all of them."""
    table = require_table(candidates, ROW_FIELDS[kind][1:], kind)
    machine, *columns = table.columns(*ROW_FIELDS[kind])
    labels, numeric = (columns[:2], columns[2:]) if kind == "setups" else ([], columns)
    known = set(map(str, instance.machine_labels))
    rows: list[tuple[object, ...]] = []
    setups: dict[tuple[object, ...], Exact] = {}
    named = [name for name in shop_of(instance).setups.family_labels if name is not None]
    families = {essence(str(name)): str(name) for name in named or instance.job_labels}
    spelled = set(map(str, named or instance.job_labels))

    def read(row: list[Cell]) -> None:
        name = text_of(row[machine]) or None
        if name is not None and name not in known:
            raise InputError(f"the instance has no machine {brief(name)}; correct the name, or delete the row")
        key = (name, *(table.label(row, column) for column in labels))
        for family in key[1:]:  # one that the instance lacks is skipped, so a slip of the pen would go unnoticed
            if family not in spelled and (meant := families.get(essence(str(family)))):
                raise InputError(
                    f"the family {brief(family)} looks like the instance's {brief(meant)}; spell them alike"
                )
        times = [table.number(row[column], f"the {table.names[column]}") for column in numeric]
        if kind == "setups":
            agree(setups, key, times[0], "this setup has two durations")
        elif times[1] < times[0]:
            raise InputError(f"the downtime ends at {times[1]}, before it starts at {times[0]}; swap the two")
        rows.append((*key, *times))

    table.each_row(numeric, read)
    return rows


def read_records(candidates: Iterable[Grid]) -> list[dict[str, object]]:
    table = require_table(candidates, RECORD_FIELDS, "schedule")
    labels, times = (
        table.columns(*RECORD_FIELDS[:3]),
        table.columns(*RECORD_FIELDS[3:], *["turn"] * ("turn" in table.names)),
    )
    records: list[dict[str, object]] = []

    def read(row: list[Cell]) -> None:
        record: dict[str, object] = {table.names[column]: table.label(row, column) for column in labels}
        for column in times:
            record[table.names[column]] = table.number(row[column], f"the {table.names[column]}", signed=True)
        records.append(record)

    table.each_row(times, read)
    return records
