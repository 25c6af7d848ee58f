"""A column of points in time, in which each row has a number, a day, a day with a time, or nothing."""

from __future__ import annotations

from datetime import date, datetime
from typing import NamedTuple

import numpy as np

from fjssp_sa.io.tables.values.dates import date_at, stamp_of
from fjssp_sa.io.tables.values.numbers import Rationals
from fjssp_sa.model.rules.orders import Scaled
from fjssp_sa.model.values.clock import DAY, UNITS, Clock, zoned_moment
from fjssp_sa.model.values.ticks import Exact, Flags, Indices, Ticks

# The last is the second time that the wall clock shows a time, in the night when it is put back.
BLANK, NUMBER, WHOLE_DAY, TIMED, TIMED_AGAIN = range(5)


class Moments(NamedTuple):
    kinds: Indices
    numbers: Rationals  # 0 for dates
    stamps: Ticks  # in seconds after the epoch; 0 for numbers

    def take(self, rows: Indices) -> Moments:
        """Row -1 is blank."""
        return Moments(self.kinds[rows] * (rows >= 0), self.numbers.take(rows), self.stamps[rows])

    def differs(self, other: Moments) -> Flags:
        """By row, whether there is one, and it is not the other's. Both must be from one column."""
        same = (self.kinds == other.kinds) & (self.numbers.numerators == other.numbers.numerators)
        return np.asarray((self.kinds != BLANK) & ~(same & (self.stamps == other.stamps)))

    def earliest_date(self) -> datetime | None:
        stamps = self.stamps[self.kinds >= WHOLE_DAY]
        return zoned_moment(date_at(int(stamps.min()), True), "a date") if len(stamps) else None

    def values(self) -> list[Exact | date | None]:
        rows = zip(self.kinds.tolist(), self.numbers.exact(), self.stamps.tolist(), strict=True)
        return [
            None if kind == BLANK else number if kind == NUMBER else _date(stamp, kind) for kind, number, stamp in rows
        ]

    def on(self, clock: Clock, *, are_due: bool) -> Scaled:
        """As `Clock.time` has them, all at once."""
        times = self.numbers._replace(numerators=self.numbers.numerators * (self.kinds == NUMBER))
        if clock.start and clock.unit:
            seconds = (
                self.stamps - stamp_of(clock.start.replace(tzinfo=None)) + DAY * (self.kinds == WHOLE_DAY) * are_due
            )
            seconds = clock.real_seconds(seconds * (self.kinds >= WHOLE_DAY))
            for row in np.flatnonzero(self.kinds == TIMED_AGAIN).tolist():
                seconds[row] = (
                    clock.time(_date(int(self.stamps[row]), TIMED_AGAIN), "a date", signed=True) * UNITS[clock.unit]
                )
            seconds = seconds if are_due else seconds.clip(0)
            times = times.plus(Rationals(seconds * (self.kinds >= WHOLE_DAY), UNITS[clock.unit]).reduced())
        return times.scaled(self.kinds != BLANK)


def _date(stamp: int, kind: int) -> date:
    day = date_at(stamp, kind >= TIMED)
    return day.replace(fold=1) if isinstance(day, datetime) and kind == TIMED_AGAIN else day
