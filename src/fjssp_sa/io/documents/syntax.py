"""JSON text in and out, and checks of its shape that say where a fault is."""

from __future__ import annotations

import io
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from fjssp_sa.checks import as_list, whole
from fjssp_sa.errors import InputError, brief

Document = dict[str, object]
Pairs = list[tuple[str, object]]

_MOST_SHARED = 200_000


def looks_like_json(text: str) -> bool:
    start = "".join(text[:1000].split())
    return start.startswith(("{", "[{", "[[", "[]"))


def parse_json(text: str) -> object:
    try:
        return json.loads(text, object_pairs_hook=partial(_shared_object, {}))
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or has a number with thousands of digits") from None


def as_parsed(document: object) -> object:
    """A caller's document as `parse_json` would have given it. Dates and NumPy's types become those of JSON."""

    def plain(value: object) -> object:
        if isinstance(value, date):
            return value.isoformat()
        if isinstance(value, Decimal | np.ndarray | np.generic):
            return float(value) if isinstance(value, Decimal) else value.tolist()
        raise TypeError(f"it holds {brief(value)}")

    try:
        text = json.dumps(document, default=plain)
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"this is not what JSON can hold: {error}") from None
    return parse_json(text)


class Members(NamedTuple):
    """An object whose keys and values are made while it is written."""

    pairs: Iterable[tuple[str, object]]


def dump_json(document: Document) -> str:
    """JSON with a line for each entry of a list of objects, which is short and easy to compare.

    Such a list may be given as an iterator, so that its objects need not be in memory together.
    """
    encode, data = json.JSONEncoder(default=datetime.isoformat).encode, io.BytesIO()

    def lines(entries: Iterable[str], brackets: str) -> Iterator[str]:
        yield brackets[0]
        yield from (f"{',' if number else ''}\n    {entry}" for number, entry in enumerate(entries))
        yield f"\n  {brackets[1]}"

    def render(value: object) -> Iterable[str]:
        if isinstance(value, Members):
            return lines((f"{encode(key)}: {encode(member)}" for key, member in value.pairs), "{}")
        if isinstance(value, Iterator) or (isinstance(value, list) and value and isinstance(value[0], dict)):
            return lines(map(encode, value), "[]")
        return [encode(value)]

    for number, (key, value) in enumerate(document.items()):
        data.writelines(map(str.encode, chain([",\n" if number else "{\n", f'  "{key}": '], render(value))))
    data.write(b"\n}\n")
    return data.getvalue().decode()


def _shared_object(known: dict[tuple[tuple[str, object], ...], Document], pairs: Pairs) -> Document:
    """A large instance repeats the same options many times over. One object for all halves the memory of reading it."""
    for _, value in pairs:
        if type(value) is not str and type(value) is not int:  # 1.0 and true would be taken for 1
            return _object(pairs)
    key = tuple(pairs)
    return known.get(key) or (known.setdefault(key, _object(pairs)) if len(known) < _MOST_SHARED else _object(pairs))


def _object(pairs: Pairs) -> Document:
    result = dict(pairs)
    if len(result) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {brief(key)} occurs twice in the object {brief(result)}; keep one")
    return result


def fields_of(value: object, place: str, required: Sequence[str], optional: Sequence[str] | None = None) -> Document:
    """An object with the required fields. If the optional ones are named, any other is taken for a misspelling."""
    if not isinstance(value, dict) or not all(key in value for key in required):
        raise InputError(f"{place} must be an object with {', '.join(required)}, and is {brief(value)}")
    if optional is not None and (unknown := [key for key in value if key not in required and key not in optional]):
        raise InputError(f"{place} has the unknown field {brief(unknown[0])}; use {', '.join((*required, *optional))}")
    return value


def entries(value: object, place: str) -> Iterator[tuple[str, object]]:
    """A list's entries, each with its place for messages."""
    return ((f"{place}[{index}]", entry) for index, entry in enumerate(as_list(value, place)))


def objects(
    value: object, place: str, required: Sequence[str], optional: Sequence[str] | None = None
) -> Iterator[tuple[str, Document]]:
    return ((where, fields_of(entry, where, required, optional)) for where, entry in entries(value, place))


def check_version(document: Document, latest: int) -> None:
    if whole("version", document.get("version", 1), 1) > latest:
        raise InputError(f"the file has format version {document['version']}; upgrade fjssp-sa to read it")
