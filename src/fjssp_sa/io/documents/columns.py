"""A plan as JSON with a list for each field. The board saves one after every move, which records are too slow for."""

from __future__ import annotations

import numpy as np

from fjssp_sa.api.schedule import Schedule, objective_of, placement_of
from fjssp_sa.checks import as_list, one_of
from fjssp_sa.io.documents.syntax import Document, check_version, fields_of
from fjssp_sa.io.saved import restored_records
from fjssp_sa.model.plan.entries import RECORD_FIELDS, Entries
from fjssp_sa.model.plan.records import SavedRecords
from fjssp_sa.model.values.clock import Clock
from fjssp_sa.model.values.ticks import numbers_from_ticks
from fjssp_sa.model.values.zones import in_zone, zone_named

FORMAT, VERSION = "fjssp-sa board plan", 1


def columns_document(schedule: Schedule) -> Document:
    placement = placement_of(schedule)
    entries, clock = Entries.of(placement, placement.shop), placement.shop.clock
    columns: Document = {"job": entries.job, "operation": entries.operation, "machine": entries.machine}
    columns |= {"operator": entries.operator} if any(entries.operator) else {}
    columns |= {side: numbers_from_ticks(getattr(entries, side), entries.scale) for side in ("start", "end")}
    columns |= {"turn": entries.turn.tolist()} if np.any(entries.start == entries.end) else {}
    facts = {"format": FORMAT, "version": VERSION, **clock.fields(), "objective": objective_of(schedule)}
    return facts | {"columns": columns | dict(entries.facts)}


def read_columns_document(given: object) -> SavedRecords:
    document = fields_of(given, "the board's plan", ("format", "columns"))
    one_of("the format", document["format"], [FORMAT])
    check_version(document, VERSION)
    columns = fields_of(document["columns"], "columns", RECORD_FIELDS)
    size = len(as_list(columns["job"], "job"))
    rows = zip(*(as_list(cells, name, size) for name, cells in columns.items()), strict=True)
    records = restored_records([dict(zip(columns, row, strict=True)) for row in rows], document)
    clock = Clock.parse(document.get("unit"), document.get("start"))
    if clock.start and "timezone" in document:
        clock = Clock(clock.unit, in_zone(clock.start, zone_named(document["timezone"])))
    for record in records if clock.start else ():
        record["start_date"], record["end_date"] = clock.date(record["start"]), clock.date(record["end"])
    return records
