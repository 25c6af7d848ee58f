"""Reading instances and schedules, in whichever format a file's content shows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from fjssp_sa.errors import InputError, located, one_of
from fjssp_sa.io.documents.instances import read_instance_document
from fjssp_sa.io.documents.schedules import read_schedule_document
from fjssp_sa.io.documents.syntax import looks_like_json, parse_json
from fjssp_sa.io.files import PathLike, as_path, decode, read_bytes
from fjssp_sa.io.tables import planner, side_tables
from fjssp_sa.io.tables.grids import is_workbook
from fjssp_sa.io.tables.table import find_table, grids, require_table
from fjssp_sa.io.text import formats as text
from fjssp_sa.io.text.numbers import Numbers
from fjssp_sa.model.instance import Instance, instance_of, shop_of
from fjssp_sa.model.records import OperationRecord, parse_records
from fjssp_sa.model.schedule import Schedule

FORMATS = (*text.READERS, "json", "table", "wide")
_ALIASES = {"csv": None, "xlsx": None}  # a table in either layout


def read(
    path: PathLike,
    *,
    format: str | None = None,
    setups: PathLike | None = None,
    downtime: PathLike | None = None,
    resumable: bool | None = None,
) -> Instance:
    """Read an instance.

    Parameters
    ----------
    format
        "fjs", "jobshop", "precedence", "json", "table" or "wide". By default the content decides.
    setups, downtime
        Tables with the columns ``machine,from,to,duration`` and ``machine,start,end``. They add to the file's own.
    resumable
        Whether operations may pause for downtime. By default, what the file says.
    """
    source = as_path(path)
    if format is not None:
        one_of("format", format, (*FORMATS, *_ALIASES))
    with located(source):
        instance = parse_instance(read_bytes(source), format, named_fjs=source.suffix.lower() == ".fjs")
    instance = instance_of(replace(shop_of(instance), name=instance.name or source.stem))
    for kind, extra in (("setups", setups), ("downtime", downtime)):
        if extra is not None:
            with located(as_path(extra)):
                rows = side_tables.read_rows(grids(read_bytes(as_path(extra))), kind, instance)
                own = (
                    instance.constraints.get("setups", ())
                    if kind == "setups"
                    else instance.constraints.get("downtime", ())
                )
                instance = instance_of(shop_of(instance).changed({kind: [*own, *rows]}))
    return instance if resumable is None else instance.replace(resumable=resumable)


def parse_instance(data: bytes, format: str | None = None, *, named_fjs: bool = False) -> Instance:
    if format in ("table", "wide", *_ALIASES) or (format is None and is_workbook(data)):
        sheets = grids(data)
        named = {grid.sheet.lower(): grid for grid in sheets if grid.sheet.lower() in ("setups", "downtime")}
        table = require_table([grid for grid in sheets if grid.sheet.lower() not in named], planner.KEYS, "operations")
        instance = planner.read_operations(table, None if format in _ALIASES else format)
        extras = {kind: side_tables.read_rows([grid], kind, instance) for kind, grid in named.items()}
        return instance_of(shop_of(instance).changed(extras)) if extras else instance
    content = decode(data)
    if format == "json" or (format is None and looks_like_json(content)):
        return instance_of(read_instance_document(parse_json(content)))
    if format is not None:
        return text.READERS[format](Numbers(content))
    found = find_table(grids(data), planner.KEYS, "operations")
    return planner.read_operations(found, None) if found else text.read_any(Numbers(content), named_fjs)


def read_schedule(path: PathLike, instance: Instance) -> Schedule:
    """Read a schedule from JSON, CSV or xlsx, and check it against its instance."""
    records = read_records(path)
    with located(path):
        return Schedule(instance, records)


def read_records(path: PathLike) -> list[OperationRecord]:
    """Read a schedule's records without an instance: for `check`, or to replan once the instance has changed."""
    return read_saved(path)[0]


def read_saved(path: PathLike) -> tuple[list[OperationRecord], object]:
    """The records, and the makespan that the file claims, if any."""
    with located(as_path(path)):
        return parse_saved(read_bytes(as_path(path)))


def parse_saved(data: bytes) -> tuple[list[OperationRecord], object]:
    records: Sequence[object]
    if is_workbook(data) or not looks_like_json(content := decode(data)):
        records, makespan = side_tables.read_records(grids(data)), None
    else:
        records, makespan = read_schedule_document(parse_json(content))
    if not parse_records(records):
        raise InputError("the schedule has no operations")
    return cast("list[OperationRecord]", records), makespan
