"""A campaign's files: the CSV log of its runs, and FJSPLib's bks.json."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from fjssp_sa.errors import InputError, as_list, located
from fjssp_sa.io.documents.syntax import parse_json
from fjssp_sa.io.files import append_bytes, check_writable, decode, read_bytes, write_bytes
from fjssp_sa.io.tables.cells import Cell, csv_line
from fjssp_sa.io.tables.table import grids, require_table
from fjssp_sa.model.ticks import Number, exact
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


class RunLog:
    """A CSV file that only grows. A last row that a kill cut short is dropped, and its run is repeated."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with located(path):
            check_writable(path)
            data = read_bytes(path) if path.exists() else b""
            header = csv_line(_HEADER).encode()
            if header.startswith(data):
                data = header
            whole = data if _ROW_END.search(data[-40:]) else data[: data.rfind(b"\n") + 1]
            self.records = _parse(whole or data)
            if not decode(whole).startswith(",".join(_HEADER)) or b"\0" in whole:
                raise InputError("its columns or its encoding have been changed; name another output file")
            write_bytes(path, whole.rstrip(b"\r\n") + b"\r\n")

    def append(self, record: RunRecord) -> None:
        with located(self.path):
            append_bytes(self.path, csv_line((*record, VERSION)).encode())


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


def read_best_known(path: Path) -> dict[str, float]:
    """Each instance's upper bound."""
    bounds = {}
    with located(path):
        for number, entry in enumerate(as_list(parse_json(decode(read_bytes(path))), "the file"), 1):
            if not isinstance(entry, dict) or "instance" not in entry or "upper_bound" not in entry:
                raise InputError(f"entry {number} must have an instance and an upper_bound, as in FJSPLib's bks.json")
            if entry["upper_bound"]:
                bounds[str(entry["instance"])] = float(exact(entry["upper_bound"], f"upper bound {number}"))
    return bounds
