"""Adding an answer to a settings file. All else in the file stays as the user has typed it."""

from __future__ import annotations

import re
from collections.abc import Mapping, MutableMapping
from pathlib import Path
from typing import Any

from fjssp_sa.errors import InputError, located
from fjssp_sa.extras import require
from fjssp_sa.io.encodings import as_text
from fjssp_sa.io.files import read_bytes, write_bytes
from fjssp_sa.io.settings.files import parse_settings
from fjssp_sa.io.settings.keys import VERSION
from fjssp_sa.model.questions import Answer, is_given


def add_answer(path: Path, answer: Answer, export: str) -> None:
    """A file that does not exist is made, for this export."""
    with located(path):
        new = f"version = {VERSION}\n{Answer(('input',), export).line}\n"
        old = as_text(read_bytes(path)).whole() if path.exists() else new
        answer = _with_names_confirmed(answer, parse_settings(old))
        texts = [f"{old.rstrip()}\n{answer.line}\n", _with_value_set(old, answer)]
        texts = texts[::-1] if re.search(r"^\s*\[", old, re.MULTILINE) else texts  # a last line would be in a section
        if (text := next((text for text in texts if _says(text, answer)), None)) is None:
            raise InputError(f"the answer does not go with the rest of the file; edit that to have {answer.line}")
        write_bytes(path, text.encode())


def _says(text: str, answer: Answer) -> bool:
    try:
        return is_given(answer, parse_settings(text))
    except InputError:
        return False


def _with_names_confirmed(answer: Answer, entries: Mapping[str, Any]) -> Answer:
    """A confirmation adds to the names that the file has."""
    old = entries.get("confirmed", {}).get(answer.key[-1]) if answer.key[0] == "confirmed" else None
    if isinstance(old, list) and isinstance(answer.value, list):
        return answer._replace(value=list(dict.fromkeys([*old, *answer.value])))
    return answer


def _with_value_set(text: str, answer: Answer) -> str:
    tomlkit = require("tomlkit", "board")
    table = document = tomlkit.parse(text)
    for part in answer.key[:-1]:
        table = table.setdefault(part, {}) if isinstance(table, MutableMapping) else None
    if isinstance(table, MutableMapping):
        table[answer.key[-1]] = answer.value
    return str(tomlkit.dumps(document))
