"""Best known values, and how far a result lies above one."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Collection
from pathlib import Path

from fjssp_sa.checks import as_list
from fjssp_sa.errors import InputError, located
from fjssp_sa.io.documents.syntax import parse_json
from fjssp_sa.io.encodings import as_text
from fjssp_sa.io.files import read_bytes
from fjssp_sa.model.values.ticks import exact


def read_best_known(path: Path) -> dict[str, float]:
    """Each instance's upper bound."""
    bounds = {}
    with located(path):
        for number, entry in enumerate(as_list(parse_json(as_text(read_bytes(path)).whole()), "the file"), 1):
            if not isinstance(entry, dict) or "instance" not in entry or "upper_bound" not in entry:
                raise InputError(f"entry {number} must have an instance and an upper_bound, as in FJSPLib's bks.json")
            if entry["upper_bound"]:
                bounds[str(entry["instance"])] = float(exact(entry["upper_bound"], f"upper bound {number}"))
    return bounds


def gap_above(value: float, reference: float) -> float:
    """The share by which a value exceeds its reference. Doing better counts as zero, and missing zero as infinite."""
    if value <= reference:
        return 0.0
    return value / reference - 1 if reference else math.inf


def listed_name(path: Path, name: str, known: Collection[str]) -> str | None:
    """An instance's name among the best known values. FJSPLib's text files have part of it in their folder's."""
    by_key = {_key(listed): listed for listed in known}
    folder = Path(os.path.abspath(path)).parent.name
    if re.fullmatch(r"[sevr]data", folder, re.IGNORECASE) and "_" not in name:
        # Never the job shop that it stems from.
        names = [f"{spelling}_{folder}" for spelling in (name, re.sub("^mt", "ft", name))]
    else:
        names = [name, f"dpp{name}", f"{name}js"]
    if name == names[0] and name in known:
        return name
    return next((by_key[key] for key in map(_key, names) if key in by_key), None)


def _key(name: str) -> str:
    """Collections differ in case and in leading zeros."""
    return re.sub(r"(?<![0-9])0+(?=[0-9])", "", name.lower())
