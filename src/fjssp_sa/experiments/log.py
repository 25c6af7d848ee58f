"""A campaign's log: a CSV file with a row per run, which only grows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from fjssp_sa.api.result import Result
from fjssp_sa.checks import as_list
from fjssp_sa.errors import InputError, located
from fjssp_sa.io.encodings import as_text
from fjssp_sa.io.files import append_bytes, check_writable, read_bytes, write_bytes
from fjssp_sa.io.tables.cells.delimited import csv_line, csv_sheets
from fjssp_sa.io.tables.cells.sheet import Cell
from fjssp_sa.io.tables.values.numbers import Notation
from fjssp_sa.model.values.ticks import Number, plain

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
        if not as_text(data).beginning().startswith(",".join(_HEADER)) or b"\0" in data:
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
    """A spreadsheet program may have saved it with another delimiter."""
    for sheet in csv_sheets(as_text(data)):
        if next(rows := sheet.rows(), (0, []))[1] == list(_HEADER):
            notation, records = Notation(sheet.delimiter, ()), []
            for number, row in rows:
                with located(sheet.place(number)):
                    records.append(_record(row, notation))
            return records
    raise InputError(f"this is no log of runs, whose columns are {', '.join(_HEADER)}; name another file")


def _record(row: Sequence[Cell], notation: Notation) -> RunRecord:
    cells = dict(zip(_HEADER, as_list(row, "a row", len(_HEADER)), strict=True))
    if notation.number(cells.pop("version"), "the version") != VERSION:
        raise InputError("a later release wrote this row; upgrade fjssp-sa")
    return RunRecord._make(
        cell if name in _TEXT else plain(notation.number(cell, name)) for name, cell in cells.items()
    )
