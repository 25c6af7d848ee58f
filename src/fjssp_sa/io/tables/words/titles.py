"""What a column's title says: which of our columns it could be, and in which unit."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from fjssp_sa.io.tables.words import vocabulary

_BRACKETED = re.compile(r"[(\[{]([^)\]}]*)[)\]}]?")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_TOKEN = re.compile(r"[^\W\d_]+|[0-9]+|/")
_LETTERS = str.maketrans({"ł": "l", "ı": "i", "ø": "o", "º": "o", "°": "o"})
_ADDITIONS = (vocabulary.NEUTRAL, vocabulary.NEUTRAL_FOR), (vocabulary.OWNERS, vocabulary.OWNERS_FOR)
_SIDES = {"from": "from", "to": "to", "von": "from", "nach": "to"}
_DATE_WORDS = f"date, datum, {vocabulary.TIME_WORDS}"
_CLOCKS = {"hmm": "clock", "hhmm": "clock", "hmmss": "clock", "hhmmss": "clock", "mmss": "mm:ss"}


def tokens(text: str) -> list[str]:
    """Words in lower case and without accents, numbers, and slashes."""
    text = _CAMEL.sub(" ", text[:200]).casefold()
    if not text.isascii():
        text = "".join(
            c for c in unicodedata.normalize("NFKD", text.translate(_LETTERS)) if not unicodedata.combining(c)
        )
    return _TOKEN.findall(text)


def key_of(text: str | list[str]) -> str:
    """What is matched: the letters, without linking words, and with ä and ae alike."""
    parts = tokens(text) if isinstance(text, str) else text
    inner = [part for part in parts[1:-1] if part not in _LINKS]
    key = "".join([*parts[:1], *inner, *parts[1:][-1:]]).replace("/", "")
    return key.replace("ae", "a").replace("oe", "o").replace("ue", "u")


_LINKS = set(tokens(vocabulary.LINKS))


@cache
def words(listed: str) -> dict[str, int]:
    """The keys of a list in the vocabulary, each with its rank."""
    return {key: rank for rank, key in enumerate(dict.fromkeys(map(key_of, listed.split(","))))}


def meaning(text: str | list[str], entries: Mapping[str, str]) -> str | None:
    key = key_of(text)
    return next((name for name, listed in entries.items() if key in words(listed)), None)


class Measure(NamedTuple):
    """How a time is counted. For "min/100 pcs" the unit is min and `pieces` is 100."""

    unit: str | None = None  # or "clock" or "mm:ss", for times with colons
    pieces: int = 0  # that the time is for; 0 if it is for the whole lot
    is_rate: bool = False  # the number is pieces per unit

    def text(self) -> str:
        """What `measure_of` reads back."""
        unit = "" if self.unit == "clock" else self.unit or ""
        return f"pcs/{unit}" if self.is_rate else unit + (f"/{self.pieces} pcs" if self.pieces else "")


def measure_of(parts: list[str]) -> Measure | None:
    """What some words say if they are all about the unit, as "in hours", "min per piece" and "pcs/h" are."""
    parts = parts[parts[:1] in (["in"], ["en"], ["em"]) :]
    if "".join(parts) in _CLOCKS:
        return Measure(_CLOCKS["".join(parts)])
    cut = next((i for i, part in enumerate(parts) if part == "/" or part in words(vocabulary.PER)), None)
    if cut == 0 and parts[2:] and meaning(parts[-1:], vocabulary.UNIT_WORDS):  # as in "per piece min"
        parts, cut = [parts[-1], *parts[:-1]], 1
    if cut is None and parts[-1:] in (["each"], ["ea"]):
        parts, cut = [*parts[:-1], "/", "each"], len(parts) - 1
    above, below = (parts, []) if cut is None else (parts[:cut], parts[cut + 1 :])
    unit = meaning(above, vocabulary.UNIT_WORDS)
    if cut is None:
        return Measure(unit) if unit else None
    if key_of(above) in words(vocabulary.PIECES) and (per := meaning(below, vocabulary.UNIT_WORDS)):
        return Measure(per, 1, is_rate=True)
    if (above and not unit) or not below:
        return None
    count = int(below.pop(0)[:9]) if below[0].isdigit() else None
    if key_of(below) in words(vocabulary.PIECES) or (count and not below):
        return Measure(unit, count or 1)
    return Measure(unit) if key_of(below) in words(vocabulary.LOTS) else None


class Title(NamedTuple):
    text: str
    meanings: dict[str, tuple[int, int]]  # entries of the vocabulary, each with a rank: the lowest is the best match
    measure: Measure
    aside: str  # what it has in brackets, if that is no unit of time
    qualifier: str = ""
    system: str = ""  # the ERP system whose words the column has, if they are known to be one's own
    is_chosen: bool = False  # the user has given it its role

    @classmethod
    def of(cls, text: str) -> Title:
        title = cls._as_written(text if text.isascii() else unicodedata.normalize("NFKC", text[:200]))
        if not title.meanings and "/" in text:
            title = cls._of_path(text[:200].split("/")) or title
        return title._replace(text=text)

    @classmethod
    def _of_path(cls, steps: list[str]) -> Title | None:
        """As "Operations/Work Center" and "Product/Name" are, or a title in two languages."""
        titles = [cls._as_written(step) for step in steps]
        if len(titles) == 2 and titles[0].meanings.keys() & titles[1].meanings:
            return titles[0]._replace(measure=_both(titles[0].measure, titles[1].measure))
        if is_name := key_of(steps[-1]) in words(vocabulary.NAME_FIELDS):
            titles.pop()
        if key_of(steps[0]) not in words(vocabulary.STEP_LISTS):
            return titles[0] if is_name and len(titles) == 1 else None
        if len(titles) == 1 or "order" in titles[-1].meanings:  # the step itself
            return cls._as_written("id" if "id" in tokens(steps[-1]) else "operation name")
        return titles[-1]

    @classmethod
    def _as_written(cls, text: str) -> Title:
        measure, aside = Measure(), ""
        for inner in _BRACKETED.findall(text[:200]):
            found = measure_of(tokens(inner))
            measure, aside = _both(measure, found or Measure()), aside if found else inner.strip()
        parts = tokens(_BRACKETED.sub(" ", text[:200]))
        if limit := _as_limit(parts, tokens(aside)):
            return cls(text, limit[0], _both(measure, limit[1]), "")
        if (rate := measure_of(parts)) and rate.is_rate:
            return cls(text, {"piece": (1000, 0)}, rate, aside)
        if key_of(parts) in words(vocabulary.CALENDAR_WORDS):
            return cls(text, _meanings(parts)[0] or {"remark": (1000, 0)}, measure, aside)
        # The unit may also follow without brackets, as in "Run_h". All that is tried is the last few words.
        for cut in range(len(parts), max(len(parts) - 7, -1), -1):
            if (found := measure_of(parts[cut:]) if cut < len(parts) else Measure()) is not None:
                meanings, qualifier = _meanings(parts[:cut])
                if cut == 0 and found.unit and (len("".join(parts)) > 2 or not text.isascii()):  # as "Minutes" is
                    meanings = {"duration": (1000, 0)}
                elif cut == 0 and found.pieces:
                    meanings = {"piece": (1000, 0)}
                if meanings:
                    if cut == len(parts) and (alone := measure_of(parts)) and "days" in meanings:
                        meanings, found = meanings | {"duration": (1001, 0)}, alone
                    return cls(text, meanings, _both(found, measure), aside, qualifier)
        if parts[1:] and (meanings := _meanings(parts[:1])[0]).get("predecessor") and len(parts[0]) > 8:
            return cls(text, {"predecessor": (1000 + meanings["predecessor"][0], 0)}, measure, aside)  # of any kind
        rate = measure_of(["pcs", *parts[1:]]) if parts[2:] and len(parts[0]) > 1 else None
        if rate and rate.is_rate and not (key_of(parts[0]) in words(vocabulary.MONEY) or measure_of(parts[:1])):
            return cls(text, {}, rate, aside)  # as "Bottles per hour" is. It is a duration only if nothing else is
        if parts[1:] and parts[0] in _SIDES and not Title(text, {}, measure, "").has_word(_DATE_WORDS):
            return cls(text, {_SIDES[parts[0]]: (1000, 0)}, measure, aside)  # as "From product type" is
        trailing = (measure_of(parts[cut:]) for cut in range(max(len(parts) - 6, 1), len(parts)) if len(parts[-1]) > 1)
        return cls(text, {}, _both(next(filter(None, trailing), Measure()), measure), aside)

    def has_word(self, listed: str) -> bool:
        """Whether one of its words is in a list, or is a compound that ends with one."""
        keys = words(listed)
        parts = [key_of(part) for part in tokens(self.text)]
        return any(
            part in keys or any(len(key) > 3 and key.isalpha() and part.endswith(key) for key in keys) for part in parts
        )


def _as_limit(parts: list[str], aside: list[str]) -> tuple[dict[str, tuple[int, int]], Measure] | None:
    """The meanings and the unit of a title such as "Wait (max, h)"."""
    rest = [part for part in aside if part not in words(vocabulary.MOST)]
    if len(rest) == len(aside) or "max wait" not in (meanings := _meanings([*parts, "max"])[0]):
        return None
    return (meanings, measure) if (measure := measure_of(rest) if rest else Measure()) is not None else None


def _both(one: Measure, other: Measure) -> Measure:
    return Measure(other.unit or one.unit, other.pieces or one.pieces, one.is_rate or other.is_rate)


@cache
def _index() -> dict[str, dict[str, int]]:
    """From a key to its entries and its rank in each."""
    index: dict[str, dict[str, int]] = {}
    for entry, listed in vocabulary.COLUMNS.items():
        for key, rank in words(listed).items():
            index.setdefault(key, {})[entry] = rank
    return index


def _meanings(parts: list[str]) -> tuple[dict[str, tuple[int, int]], str]:
    """The entries that some words match, perhaps with one more word such as "planned", and their qualifier."""
    meanings, qualifier = _qualified(parts)
    for word, rest in () if meanings or len(parts) < 2 else ((parts[0], parts[1:]), (parts[-1], parts[:-1])):
        for additions, titles in _ADDITIONS:
            found, qualifier = _meanings(rest) if key_of(word) in words(additions) and len(rest) < 4 else ({}, "")
            if entries := [entry for entry in found if key_of(entry) in words(titles)]:
                return {entry: (500 + found[entry][0], found[entry][1]) for entry in entries}, qualifier
    return meanings, qualifier if meanings else ""


def _qualified(parts: list[str]) -> tuple[dict[str, tuple[int, int]], str]:
    """The entries that some words match as they are, or else with a qualifier, and that qualifier."""
    key, index = key_of(parts), _index()
    if key in index:
        return {entry: (rank, 0) for entry, rank in index[key].items()}, ""
    for order, (qualifier, listed) in enumerate(vocabulary.QUALIFIERS.items(), 1):
        for extra in words(listed):
            stems = [key.removeprefix(extra)] * (parts[:1] == [extra] or key_of(parts[:1]) == extra)
            if key.endswith(extra) and (len(extra) > 1 or not extra.isascii() or parts[-1] == extra):
                stem = key.removesuffix(extra)
                stems += [stem, *(stem.removesuffix(letter) for letter in "sne")]  # German joins with a letter
            for stem in stems:
                if stem in index:
                    return {entry: (rank, order) for entry, rank in index[stem].items()}, qualifier
    return {}, ""


def is_all_in(time: Title) -> bool:
    """Whether a time has the quantity, the setup and the work center's speed in it."""
    return "total" in time.meanings or time.has_word(vocabulary.EXPECTED)
