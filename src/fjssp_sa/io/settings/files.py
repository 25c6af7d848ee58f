"""Reading a settings file. It is data, and nothing in it is run."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import cast

from fjssp_sa.errors import InputError, located
from fjssp_sa.io.encodings import as_text
from fjssp_sa.io.files import as_path, read_bytes
from fjssp_sa.io.settings.keys import PLAN_FILES, SIDE_FILES, Entries, checked

_LARGEST = 1 << 20  # bytes


def is_settings_file(source: object) -> bool:
    """Only a path can be one. An upload must not be able to name files of the machine that reads it."""
    return isinstance(source, str | os.PathLike) and str(source).lower().endswith(".toml")


def read_settings_file(path: str | os.PathLike[str]) -> Entries:
    """Its paths are relative to it, and come back relative to the working directory."""
    with located(path := as_path(path)):
        if len(data := read_bytes(path)) > _LARGEST:
            raise InputError("a settings file may have at most 1 MB")
        entries = parse_settings(as_text(data).whole())
    entries["input"] = [_beside(path, name) for name in cast("list[str]", entries["input"])]
    return entries | {key: _beside(path, str(entries[key])) for key in (*SIDE_FILES, *PLAN_FILES) if key in entries}


def parse_settings(text: str) -> Entries:
    if sys.version_info >= (3, 11):
        import tomllib
    else:
        import tomli as tomllib

    try:
        entries = checked(tomllib.loads(text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"this is not valid TOML: {error}. Texts need straight quotation marks, a path with backslashes "
            "needs single ones, and a key may stand only once"
        ) from None
    if "input" not in entries:
        raise InputError('it names no input; add a line such as input = "export.xlsx"')
    return entries


def board_folder(file: str) -> Path:
    """Where the board keeps its own files for a settings file or an export."""
    path = as_path(file)
    return path.parent if path.parent.suffix == ".board" else path.parent / f"{path.name}.board"


def decisions_file(file: str) -> Path:
    return board_folder(file) / "decisions.json"


def files_in(entries: Entries) -> list[str]:
    """Those that are read for the instance."""
    return [*cast("list[str]", entries["input"]), *(str(entries[key]) for key in SIDE_FILES if key in entries)]


def _beside(settings: Path, name: str) -> str:
    return str(settings.parent / name)
