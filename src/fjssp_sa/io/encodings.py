"""From bytes to text."""

from __future__ import annotations

import codecs
import io
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import NamedTuple

from fjssp_sa.checks import of_type
from fjssp_sa.errors import InputError, brief

_BLOCK = 1 << 20
_WITHIN_ASCII = ("utf-7", "hz")  # which would make other text of a name such as +ADw-
_NOT_TEXT = "this is neither text nor a workbook; save it as UTF-8 text, CSV or xlsx, or name its --encoding"


class Text(NamedTuple):
    """Bytes that are known to decode."""

    data: bytes
    encoding: str
    guessed: bool = False

    def lines(self) -> Iterator[str]:
        stream = io.TextIOWrapper(io.BytesIO(self.data), self.encoding, newline="")
        return chain([stream.readline().lstrip("\ufeff")], stream)

    def beginning(self) -> str:
        return codecs.getincrementaldecoder(self.encoding)().decode(self.data[:_BLOCK]).lstrip("\ufeff")

    def whole(self) -> str:
        return self.data.decode(self.encoding).lstrip("\ufeff")


def as_text(data: bytes, encoding: str | None = None) -> Text:
    """In the encoding named, or else the one that chardet finds."""
    import chardet

    data = data.removesuffix(b"\x1a")  # with which DOS ended a file
    detect = partial(chardet.detect, max_bytes=len(data) + 1, prefer_superset=True, exclude_encodings=_WITHIN_ASCII)
    found = encoding or detect(data)["encoding"]
    name = codecs.lookup(found or "utf-8").name  # to chardet, a few control characters make short text binary
    try:
        whole = data.decode(name)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cause = f"line {line}: the text is not valid {found}; name another --encoding, or save it again"
        raise InputError(cause if found else _NOT_TEXT) from None
    if "\0" in whole:
        raise InputError(_NOT_TEXT)
    if not whole.lstrip("\ufeff") or whole.lstrip("\ufeff").isspace():
        raise InputError("the file is empty")
    return Text(data, name, guessed=not (encoding or name.startswith("utf") or whole.isascii()))


def check_encoding(name: object) -> str:
    try:
        io.TextIOWrapper(io.BytesIO(), of_type("encoding", name, str))
    except (LookupError, ValueError):
        raise InputError(f"the encoding {brief(name)} is not known; try utf-8, cp1252, cp1250 or shift_jis") from None
    return str(name)
