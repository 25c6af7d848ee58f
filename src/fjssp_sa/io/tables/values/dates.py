"""Dates, times of day and days of the week, as people write them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import cache
from typing import NamedTuple

from fjssp_sa.errors import InputError, brief
from fjssp_sa.io.tables.cells.sheet import Cell, text_of
from fjssp_sa.io.tables.columns import vocabulary
from fjssp_sa.io.tables.columns.table import Column
from fjssp_sa.io.tables.columns.titles import meaning, tokens
from fjssp_sa.io.tables.values.numbers import usable
from fjssp_sa.model.clock import DAY
from fjssp_sa.model.constraints.shifts import DAYS

ORDERS_OF_DATES = ("dmy", "mdy")
_TIME = (
    r"([0-9]{1,2})(?:[:h]([0-5][0-9])(?::([0-5][0-9])(?:[.,][0-9]+)?)?|\.([0-5][0-9])(?= ?uhr)|h)? ?"
    r"(?:([ap])\.? ?m\.?|uhr|h|hrs)?"
)
_TIME_OF_DAY = re.compile(_TIME)
_TRAILING_TIME = re.compile(
    rf"(.{{6,}}?)(?:t|,? +(?:um |à |at |- )?)(?=[0-9]{{1,2}}(?:[:h]|(?:\.[0-9]{{2}})? ?"
    rf"(?:[ap]|uhr))){_TIME} ?(z|utc|[+-][0-9]{{2}}:?(?:[0-9]{{2}})?)?"
)
_NUMERIC = re.compile(r"(?:[^\W\d]+\.?,? +)?([0-9]{1,4}) ?([-/.年]) ?([0-9]{1,2}) ?[-/.月] ?([0-9]{1,4})[.日]?")
_ISO = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[ T][01][0-9]:[0-9]{2}(?::[0-9]{2})?)?")


class Written(NamedTuple):
    """A date whose day and month may have changed places, as those with slashes may."""

    year: int
    first: int  # the day, unless it is open to doubt
    second: int
    seconds: int | None = None  # after midnight
    doubtful: bool = False
    zoned: bool = False

    def resolved(self, order: str) -> date:
        day, month = (self.second, self.first) if self.doubtful and order == "mdy" else (self.first, self.second)
        try:
            moment = datetime(self.year, month, day) + timedelta(seconds=self.seconds or 0)
        except (ValueError, OverflowError):
            raise InputError(f"there is no day {day} in month {month} of {self.year}; correct the date") from None
        return moment.date() if self.seconds is None else moment


def as_date(cell: Cell) -> date | Written | None:
    if not isinstance(cell, str) or not 6 <= len(cell) <= 60:
        return cell if isinstance(cell, date) else None
    if _ISO.fullmatch(cell):
        with suppress(ValueError):
            return datetime.fromisoformat(cell) if len(cell) > 10 else date.fromisoformat(cell)
    text, seconds, zoned = " ".join(cell.lower().split()), None, False
    if timed := _TRAILING_TIME.fullmatch(text):
        text, seconds, zoned = timed[1], _seconds(timed.groups()[1:6]), bool(timed[7])
        if seconds is None:
            return None
    if numeric := _NUMERIC.fullmatch(text):
        first, mark, second, third = numeric.groups()
        if len(first) == 4:
            return Written(int(first), int(third), int(second), seconds, zoned=zoned)
        if len(third) in (2, 4):
            return Written(
                _year(third), int(first), int(second), seconds, mark != "." and int(first) != int(second), zoned
            )
        return None
    parts = tokens(text)
    numbers = [part for part in parts if part.isdigit()]
    months = [month for part in parts if len(part) > 2 and (month := _position(part, vocabulary.MONTHS)) is not None]
    if len(numbers) != 2 or not months:  # "mar" may be a Tuesday, and then the month follows
        return None
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return Written(_year(year), int(day), months[-1] + 1, seconds, zoned=zoned) if len(year) in (2, 4) else None


def _year(digits: str) -> int:
    return int(digits) + 2000 * (len(digits) == 2)


def order_shown(dates: Iterable[date | Written | None]) -> set[str]:
    """The orders of day and month that some dates prove."""
    doubtful = [one for one in dates if isinstance(one, Written) and one.doubtful]
    return {"dmy" for one in doubtful if one.first > 12} | {"mdy" for one in doubtful if one.second > 12}


def time_of_day(cell: Cell, what: str) -> int:
    """Seconds after midnight, up to 24:00."""
    text = usable(cell, what).lower()
    if isinstance(cell, timedelta):
        seconds: int | None = round(cell.total_seconds())
    elif re.fullmatch(r"[0-9]{3,4}", text):
        seconds = _seconds((text[:-2], text[-2:], None, None, None)) if text[-2] < "6" else None
    else:
        match = _TIME_OF_DAY.fullmatch(re.sub(r"[.,]00?$", "", " ".join(text.split())))
        seconds = _seconds(match.groups()) if match else None
    if seconds is None or not 0 <= seconds <= DAY:
        raise InputError(f"{what}, {brief(text)}, is not a time of day; write it like 08:30")
    return seconds


def _seconds(groups: Sequence[str | None]) -> int | None:
    hours, minutes, seconds, dotted = (int(group or 0) for group in groups[:4])
    if half := groups[4]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (half == "p")
    total = 3600 * hours + 60 * (minutes + dotted) + seconds
    return total if total <= DAY else None


@cache
def _languages(listed: str) -> list[list[str]]:
    return [tokens(line) for line in listed.splitlines()]


def _position(beginning: str, listed: str) -> int | None:
    """Which name a word begins, if all languages agree."""
    found = {index for names in _languages(listed) for index, name in enumerate(names) if name.startswith(beginning)}
    return found.pop() if len(found) == 1 else None


def weekdays(column: Column) -> list[str]:
    """By distinct cell, in the model's English. The column as a whole shows the language: "Do" is in two."""
    through, also = set(tokens(vocabulary.THROUGH)), {*tokens(vocabulary.AND), "/", "de", "du", "von", "from"}

    def parts(cell: Cell) -> list[str]:
        text = re.sub(r"[-–—]|\.\.", " to ", usable(cell, "the days"))
        return [] if meaning(text, vocabulary.DAY_RANGES) else [part for part in tokens(text) if part not in also]

    def day(word: str, names: list[str]) -> str | None:
        found = [index for index, name in enumerate(names) if name.startswith(word) or word == str(index + 1)]
        return DAYS[found[0]] if len(found) == 1 else None

    named = {part for own in column.read(parts) for part in own} - through
    names = max(_languages(vocabulary.WEEKDAYS), key=lambda names: sum(bool(day(word, names)) for word in named))

    def translate(cell: Cell) -> str:
        own = ["-" if part in through else day(part, names) for part in parts(cell)]
        text = meaning(text_of(cell), vocabulary.DAY_RANGES) or ",".join(part or "?" for part in own).replace(
            ",-,", "-"
        )
        if not re.fullmatch(r"\w+(-\w+)?(,\w+(-\w+)?)*", text):
            raise InputError(
                f"the days, {brief(text_of(cell))}, are not understood; write them like Mon-Fri or Sat,Sun"
            )
        return text

    return column.read(translate)
