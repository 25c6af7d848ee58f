"""Which existing files a command may replace: a plan replaces only a plan, a page a page, and so on."""

from __future__ import annotations

import argparse
import os
import re
import warnings
from collections.abc import Callable
from pathlib import Path

from fjssp_sa.errors import InputError, InputWarning
from fjssp_sa.io.files import read_bytes
from fjssp_sa.io.reading import read
from fjssp_sa.io.reading_plans import is_saved_plan

_DRAWN = re.compile(rb"matplotlib", re.IGNORECASE)  # which signs the pictures that it saves


def add_force(parser: argparse._ActionsContainer) -> None:
    parser.add_argument("--force", action="store_true", help="replace an existing file of another kind")


def check_replaceable(path: str | None, kind: str, *, force: bool) -> None:
    """`kind` is what is to be written there. An empty file has nothing to lose."""
    if path is None or force or not os.path.isfile(path) or not os.path.getsize(path):
        return
    kind = "a page" if kind == "a chart" and Path(path).suffix.lower() in (".html", ".htm") else kind
    try:
        if _TESTS[kind](Path(path)):
            return
    except (InputError, ImportError):
        pass
    raise InputError(f"{path}: the file exists, and is not {kind}; choose another name, or give --force to replace it")


def _is_instance(path: Path) -> bool:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        return not is_saved_plan(read_bytes(path)) and bool(read(path))


_TESTS: dict[str, Callable[[Path], bool]] = {
    "a plan": lambda path: is_saved_plan(read_bytes(path)),
    "a page": lambda path: b'<canvas id="canvas"' in (page := read_bytes(path)) and b'id="view-lists"' in page,
    "a chart": lambda path: bool(_DRAWN.search(read_bytes(path))),
    "an instance": _is_instance,
}
