"""The flags that say what of an old plan stays, and which part of a new one is to be listed."""

from __future__ import annotations

import argparse
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction

from fjssp_sa.api.instance import Instance
from fjssp_sa.cli.common.saving import say
from fjssp_sa.cli.common.searching import number
from fjssp_sa.errors import InputError, InputWarning, ScheduleError
from fjssp_sa.io.tables.values.timing import moment_of, unit_of
from fjssp_sa.model.values.clock import UNITS, Period


class PastOptions(argparse.Namespace):
    freeze_before: Decimal | datetime | None
    firm_until: Decimal | datetime | timedelta | None

    def firm_end(self, instance: Instance) -> Decimal | datetime | Fraction | None:
        """A length counts from time zero."""
        if not isinstance(self.firm_until, timedelta):
            return self.firm_until
        if not instance.unit:
            raise InputError("a firm period with a unit needs the durations' unit; give it with --unit")
        return Fraction(round(self.firm_until.total_seconds()), UNITS[instance.unit])


def moment(text: str) -> Decimal | datetime:
    try:
        return number(text)
    except ValueError:
        return moment_of(text, "a time")


def moment_or_length(text: str) -> Decimal | datetime | timedelta:
    if length := re.fullmatch(r"([0-9]{1,6}(?:\.[0-9]+)?) ?([a-z]+)", text):
        return timedelta(seconds=float(length[1]) * UNITS[unit_of(length[2])])
    return moment(text)


def period(text: str) -> Period:
    """A day, or FROM/TO. The end may be a time of day alone, as for a shift, and a day as the end counts in full."""
    first, _, last = text.partition("/")
    start = moment(first)
    with suppress(ValueError):
        if isinstance(start, datetime) and ":" in last:
            end = datetime.combine(start.date(), time.fromisoformat(last), start.tzinfo)
            return start, end + timedelta(end <= start)
    last = last or first
    is_day = isinstance(start, datetime) and ":" not in last
    return start, date.fromisoformat(last) if is_day else moment(last)


def add_past(group: argparse._ArgumentGroup) -> None:
    group.add_argument("--freeze-before", type=moment, metavar="T", help="keep what started before this time or date")
    group.add_argument(
        "--firm-until",
        type=moment_or_length,
        metavar="T",
        help="keep machine and turn of what starts before this, or within, say, 8h",
    )


def add_period(group: argparse._ActionsContainer) -> None:
    text = "limit the dispatch lists to a day, or to a span such as 2027-01-12T06:00/14:00"
    group.add_argument("--period", type=period, metavar="DAY", help=text)


@contextmanager
def using_plan(path: str | None) -> Iterator[None]:
    """Name the plan's file in a refusal of it, and afterward say what was warned of."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        warnings.simplefilter("always", InputWarning)
        try:
            yield
        except ScheduleError as error:
            raise InputError(f"{path}: {error}") from None
    for warning in caught:
        say(f"warning: {warning.message}")
