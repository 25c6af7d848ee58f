"""A campaign's log: a CSV file with a row per run, which only grows."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from fjssp_sa.errors import InputError, located
from fjssp_sa.io.files import append_bytes, check_writable, decode, read_bytes, write_bytes
from fjssp_sa.io.tables.grids import Cell, csv_line
from fjssp_sa.io.tables.table import grids, require_table
from fjssp_sa.model.ticks import Number
from fjssp_sa.search.result import Result

VERSION = 1
RunKey = tuple[str, str, str, int]  # instance, digest, settings, seed


class RunRecord(NamedTuple):
    """One run of a campaign, and one row of its CSV file. `digest` identifies the instance's content."""

    instance: str
    digest: str
    settings: str
    seed: int
    value: Number
    makespan: Number
    lower_bound: Number
    seconds: float
    seconds_to_best: float
    iterations: int
    stop_reason: str

    @classmethod
    def of(cls, key: RunKey, result: Result) -> RunRecord:
        times = round(result.seconds, 4), round(result.history[-1].seconds, 4)
        return cls(
            *key, result.value, result.makespan, result.lower_bound, *times, result.iterations, result.stop_reason
        )

    @property
    def key(self) -> RunKey:
        return self[:4]


_HEADER = (*RunRecord._fields, "version")
_ROW_END = re.compile(rb",[0-9]+,[a-z_]+,[0-9]+\s*$")  # iterations, stop reason and version
_TEXT = ("instance", "digest", "settings", "stop_reason")


def read_log(path: Path) -> list[RunRecord]:
    """The runs that a log has. A last row that a kill cut short is left out, and the file is not touched."""
    with located(path):
        return _parse(_whole_rows(read_bytes(path)))


def resume_log(path: Path) -> list[RunRecord]:
    """Make the log ready to be appended to, by creating it or by dropping a row that was cut short, and read it."""
    with located(path):
        check_writable(path)
        data = _whole_rows(read_bytes(path) if path.exists() else b"")
        records = _parse(data)
        if not decode(data).startswith(",".join(_HEADER)) or b"\0" in data:
            raise InputError("its columns or its encoding have been changed; name another output file")
        write_bytes(path, data.rstrip(b"\r\n") + b"\r\n")
    return records


def append_to_log(path: Path, record: RunRecord) -> None:
    with located(path):
        append_bytes(path, csv_line((*record, VERSION)).encode())


def _whole_rows(data: bytes) -> bytes:
    header = csv_line(_HEADER).encode()
    if header.startswith(data):
        return header
    return data if _ROW_END.search(data[-40:]) else data[: data.rfind(b"\n") + 1] or data


def _parse(data: bytes) -> list[RunRecord]:
    table = require_table(grids(data), [name.replace("_", "") for name in _HEADER], "runs")
    columns = table.columns(*(name.replace("_", "") for name in _HEADER))
    records = []

    def read(row: list[Cell]) -> None:
        cells = dict(zip(_HEADER, (row[column] for column in columns), strict=True))
        if table.number(cells.pop("version"), "the version") != VERSION:
            raise InputError("a later release wrote this row; upgrade fjssp-sa")
        values = (cell if name in _TEXT else table.number(cell, name) for name, cell in cells.items())
        records.append(RunRecord._make(value if isinstance(value, str | int) else float(value) for value in values))

    table.each_row([], read)
    return records
