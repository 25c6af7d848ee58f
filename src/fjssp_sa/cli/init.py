"""The init command."""

from __future__ import annotations

import argparse
import os
import shlex
import sys
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import cast

from fjssp_sa.cli.common.inputs import InputOptions, add_reading
from fjssp_sa.errors import InputError, counted, located
from fjssp_sa.io.files import as_path, read_bytes, write_bytes
from fjssp_sa.io.reading import read_draft
from fjssp_sa.io.settings.draft import draft
from fjssp_sa.io.settings.files import files_in, is_settings_file, read_settings_file
from fjssp_sa.io.settings.keys import PLAN_FILES, SIDE_FILES, Entries, checked, merged
from fjssp_sa.io.writing import suffix_of
from fjssp_sa.report.terminal import printable


class Options(InputOptions):
    files: list[str]
    output: str
    force: bool


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="the export. Several are like the sheets of a workbook"
    )
    parser.add_argument("--output", "-o", default="plant.toml", metavar="FILE", help="(default: plant.toml)")
    parser.add_argument("--force", action="store_true", help="replace an existing file")
    add_reading(parser)


def run(options: Options) -> None:
    """Draft a settings file, with what was understood of an export and with the questions about it."""
    path = as_path(options.output)
    with located(path):
        suffix_of(path, (".toml",))
        if os.path.exists(path) and not options.force:
            raise InputError("the file exists, and may hold your answers; choose another name, or give --force")
    is_again = len(options.files) == 1 and is_settings_file(options.files[0])
    flags = {key.replace("_", "-"): value for key, value in options.keywords().items() if value is not None}
    entries = merged(read_settings_file(options.files[0]) if is_again else {"input": options.files}, checked(flags))
    for name in files_in(entries):
        with located(name):
            read_bytes(as_path(name))
    understood, questions = read_draft(entries)
    with located(path):
        write_bytes(path, draft(_relative(entries, path.parent), understood, questions).encode(errors="replace"))
    count = counted(len(questions), "question")
    advice = f"It has {count} to answer. Then try" if questions else "Nothing is open. Try"
    print(f"Wrote {printable(path)}. {advice}: fjssp-sa solve {printable(shlex.quote(str(path)))}", file=sys.stderr)


def _relative(entries: Entries, folder: Path) -> Entries:
    def relative(name: object) -> str:
        with suppress(ValueError):  # it is on another drive
            return Path(os.path.relpath(str(name), folder.resolve())).as_posix()
        return os.path.abspath(str(name))

    inputs = list(map(relative, cast("list[str]", entries["input"])))
    others = {key: relative(entries[key]) for key in (*SIDE_FILES, *PLAN_FILES) if key in entries}
    moments = {key: str(value) for key, value in entries.items() if isinstance(value, date)}
    return entries | others | moments | {"input": inputs if inputs[1:] else inputs[0]}
