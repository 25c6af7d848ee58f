"""From bytes to text. Unicode is recognized, and a legacy code page is guessed from the words that it would give."""

from __future__ import annotations

import codecs
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, pairwise
from typing import NamedTuple

from fjssp_sa.checks import of_type
from fjssp_sa.errors import InputError, brief

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_BLOCK = 1 << 20
_NOT_TEXT = "this is neither text nor a workbook; save it as UTF-8 text, CSV or xlsx"

# The letters beyond ASCII that each language uses. General detectors need far more text than a sheet's labels are.
_WESTERN = ("äöüßé", "àâçéèêëîïôùûüœ", "áéíóúüñ¿¡", "áàâãçéêíóôõú", "àèéìòù", "åäöæøé", "áðéíóúýþæö")
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäĺľôŕ", "áéíóöőúüű", "čćđšž", "ăâîşţ")
_LATIN = {"cp1252": _WESTERN, "mac_roman": _WESTERN, "cp1250": _CENTRAL, "cp850": _WESTERN, "cp1254": ("çğıİöşü",)}
_SIGNS = "°ºªØøµ€£§²³¼½¾×±®©™·•…–—“”„«»’\xa0"  # noqa: RUF001
# The double bytes of the characters in everyday use.
_EAST_ASIAN = {
    "cp932": re.compile(rb"[\x81-\x83\x88-\x98].", re.DOTALL),
    "gb18030": re.compile(rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]"),
    "cp949": re.compile(rb"[\xb0-\xc8][\xa1-\xfe]"),
    "cp950": re.compile(rb"[\xa1\xa4-\xc6].", re.DOTALL),
}
_CYRILLIC_WORD = re.compile("[\u0400-\u042f]?[\u0430-\u045f]+|[\u0400-\u042f]+")
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")


class Text(NamedTuple):
    """Bytes that are known to decode."""

    data: bytes
    encoding: str
    guessed: bool = False

    def lines(self) -> Iterator[str]:
        stream = io.TextIOWrapper(io.BytesIO(self.data), self.encoding, newline="")
        return chain([stream.readline().lstrip("\ufeff")], stream)

    def head(self) -> str:
        return codecs.getincrementaldecoder(self.encoding)().decode(self.data[:_BLOCK]).lstrip("\ufeff")

    def whole(self) -> str:
        return self.data.decode(self.encoding).lstrip("\ufeff").rstrip("\x1a")


def as_text(data: bytes, encoding: str | None = None) -> Text:
    """By its byte-order mark, or else in the encoding named, as UTF-16 by its zero bytes, as UTF-8, or by a guess."""
    encoding = next((marked for mark, marked in _MARKS if data.startswith(mark)), encoding)
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if encoding is None and max(even, odd) > len(data[:400]) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    if encoding is None and b"\0" in data:
        raise InputError(_NOT_TEXT)
    if data.endswith(b"\x1a") and b"\0" not in data:
        data = data.rstrip(b"\x1a")
    text = Text(data, encoding or "utf-8")
    if line := _bad_line(text):
        if encoding:
            raise InputError(
                f"line {line}: the text is not valid {encoding}; name another --encoding, or save it again"
            )
        text = Text(data, _guess(data, line), guessed=True)
    if not text.head().strip() and not text.whole().strip():
        raise InputError("the file is empty")
    return text


def check_encoding(name: object) -> str:
    try:
        io.TextIOWrapper(io.BytesIO(), of_type("encoding", name, str))
    except (LookupError, ValueError):
        raise InputError(f"the encoding {brief(name)} is not known; try utf-8, cp1252, cp1250 or shift_jis") from None
    return str(name)


def _bad_line(text: Text) -> int:
    """The first line that does not decode, or 0."""
    decoder, line = codecs.getincrementaldecoder(text.encoding)(), 1
    for start in range(0, len(text.data), _BLOCK):
        block = text.data[start : start + _BLOCK]
        try:
            decoded = decoder.decode(block, start + _BLOCK >= len(text.data))
        except UnicodeError as error:
            return line + block.count(b"\n", 0, getattr(error, "start", 0))
        if "\0" in decoded:
            raise InputError(_NOT_TEXT)
        line += decoded.count("\n")
    return 0


def _guess(data: bytes, line: int) -> str:
    """The code page that gives the most plausible words, and of equals the most common."""
    start = len(data) - len(data.lstrip(bytes(range(128))))
    sample = data[max(start - 100, 0) : start + 50_000]
    scores = {name: _plausibility(sample, name) for name in (*_LATIN, "cp1251", *_EAST_ASIAN)}
    scores["cp1252"] = max(scores["cp1252"], 0.3)  # which is so common that a few odd signs do not rule it out
    has_utf8 = not sample.decode("utf-8", "ignore").isascii()  # which double bytes can be by chance
    for name in sorted(scores, key=scores.__getitem__, reverse=True):
        if has_utf8 and (name not in _EAST_ASIAN or scores[name] < 0.9):
            break
        if scores[name] >= 0.3 and not _bad_line(Text(data, name)):
            return name
    raise InputError(f"line {line}: the text is damaged UTF-8, or in an unknown code page; name it with --encoding")


def _plausibility(sample: bytes, encoding: str) -> float:
    """The share of the characters beyond ASCII that would make sense in one language."""
    words = Counter(word for word in _WORD.findall(sample.decode(encoding, "replace")) if not word.isascii())
    letters = [letter for word in words for letter in word if not letter.isascii()]
    if encoding in _EAST_ASIAN:
        common = sum(bool(_EAST_ASIAN[encoding].fullmatch(letter.encode(encoding, "replace"))) for letter in letters)
        is_korean = encoding == "cp949" and common == len(letters) > 4  # as Chinese, so many would not all be Hangul
        return common / max(len(letters), 1) + is_korean / 100
    if encoding in _LATIN:
        good = max(sum(_fitting(word, alphabet) for word in words) for alphabet in _LATIN[encoding])
    else:
        good = sum(len(word) for word in words if _CYRILLIC_WORD.fullmatch(word))
    return good / max(len(letters), 1)


def _fitting(word: str, alphabet: str) -> int:
    """How many of a word's characters beyond ASCII are letters of the alphabet, or signs at its ends."""
    if len(word) > 2 and not any(letter.isascii() for letter in word):
        return 0
    core = word.strip(_SIGNS)
    inside = sum(
        letter in "’\xa0" or (letter in alphabet + alphabet.upper() and not (letter.isupper() and before.islower()))  # noqa: RUF001
        for before, letter in pairwise(f" {core}")
        if not letter.isascii()
    )
    return len(word) - len(core) + inside
