"""The last stage of reading: from the shop as its tables have it to the one that is left to plan at time zero."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, datetime

from fjssp_sa.errors import InputError
from fjssp_sa.io.tables.rows.floor.bookings import Booking, BookingReader
from fjssp_sa.io.tables.rows.floor.daily import RouteFinder, Stray, read_open_work, read_pins, read_progress
from fjssp_sa.io.tables.rows.resources.owners import Owners
from fjssp_sa.io.tables.rows.sides.settings import LAST_BOOKING
from fjssp_sa.io.tables.values.table import Table
from fjssp_sa.io.tables.values.timing import Timing
from fjssp_sa.model.edits.conversion import on_clock
from fjssp_sa.model.questions import Answer
from fjssp_sa.model.rules.setups import UNKNOWN
from fjssp_sa.model.shop import Shop
from fjssp_sa.model.values.clock import Clock, zoned_moment
from fjssp_sa.model.values.zones import in_zone
from fjssp_sa.replan.advance import past_hours
from fjssp_sa.replan.progress import CLOSED, with_progress


class Today:
    """Gathers the pins and the bookings. Neither the shop that it gets nor the one that it gives is checked."""

    def __init__(self, bookings: Mapping[int, list[Booking]], open_work: Iterable[int], timing: Timing) -> None:
        self.open_work = list(open_work)  # the operations that are reported not to have begun
        self.bookings, self.strays, self.timing = dict(bookings), list[Stray](), timing
        self.pins: list[tuple[object, ...]] = []

    def read(self, sides: Mapping[str, list[Table]], finder: RouteFinder, owners: Owners) -> None:
        """A table of progress overrules the operations' own columns, unless they say that the work is closed."""
        if not (sides["pins"] or sides["progress"]):
            return
        self.pins += [
            row for table in filter(len, sides["pins"]) for row in read_pins(table, finder, owners, self.timing)
        ]
        closed = {op for op, rows in self.bookings.items() if rows[-1].status in CLOSED}
        for table in filter(len, sides["progress"]):
            bookings, strays = read_progress(table, finder, owners, self.timing)
            for op in bookings.keys() & closed:
                bookings[op] = [booking._replace(status=self.bookings[op][-1].status) for booking in bookings[op]]
            self.bookings |= bookings
            self.strays += strays
            self.open_work += read_open_work(table, finder)

    def last_booking(self) -> datetime:
        """The latest actual start or end. A day without a time counts with its beginning."""
        bookings = [*(one for rows in self.bookings.values() for one in rows), *(one for one, _ in self.strays)]
        times = [
            zoned_moment(time, "a booking")
            for one in bookings
            for time in (one.start, one.end)
            if isinstance(time, date)
        ]
        if not times:
            raise InputError("time zero is to be the last booking, and none has a date; give --start now, or a date")
        return max(in_zone(time, self.timing.zone) for time in times)

    def applied(self, shop: Shop, given: Mapping[str, object], clock: Clock) -> Shop:
        """On this clock. The shop was made from these keyword arguments, whose dates may be before time zero."""
        if self.pins:
            shop = shop.reassembled(shop.listed, {"pins": [*shop.arguments().get("pins", ()), *self.pins]})
        if not (self.bookings or self.strays):
            return on_clock(shop, clock)
        routing, notices, quantities = shop.listed, self.timing.notices, shop.details.known.get("quantity")
        now = shop.clock.time(clock.start, "the start", signed=True) if clock.start else 0
        reporter, has_start = BookingReader(shop.clock, now), not clock.start or self.timing.start is not None
        reports = {
            op: reporter.report("{} {}".format(*routing.step(op)), rows, None if quantities is None else quantities[op])
            for op, rows in self.bookings.items()
        }
        reporter.tell(notices, has_start=has_start)
        if not has_start:
            text = "there is progress, and time zero is only the earliest release; give --start now"
            notices.ask("", text, Answer(("start",), "now"), Answer(("start",), LAST_BOOKING))
        others = [
            (
                BookingReader(shop.clock, now).report("", [booking._replace(pieces=None, pieces_left=None)], None),
                family or UNKNOWN,
            )
            for booking, family in self.strays
        ]
        open_time = past_hours(routing, shop.clock, given, now, reports.values())
        shop = on_clock(shop, replace(clock, unit=shop.clock.unit))
        return on_clock(with_progress(shop, reports, open_time, notices, others, self.open_work), clock)
