# The rule for downtime, shifts and pausing: the earliest run that a station's calendar allows.
# A station is mostly a machine. model/rules/hours/stations.py says what else it can be.

from libc.stdint cimport INT64_MAX

from fjssp_sa._core.common.shop cimport FlatCalendar, Timetable
from fjssp_sa._core.common.types cimport Span, index_t, tick_t


# When some work can run.
cdef struct Hours:
    index_t station
    bint may_pause


cdef inline Span next_listed(FlatCalendar calendar, index_t listing, tick_t time) noexcept nogil:
    """The list's first period that ends after the time, or one at the end of all time."""
    cdef index_t low = calendar.first[listing], count = calendar.first[listing + 1] - low, half
    if count == 0 or calendar.end[low + count - 1] <= time:
        return Span(INT64_MAX, INT64_MAX)
    while count > 1:  # this form of bisection compiles without branches
        half = count >> 1
        low += half if calendar.end[low + half - 1] <= time else 0
        count -= half
    return Span(calendar.start[low], calendar.end[low])


cdef inline Span next_off_shift(FlatCalendar calendar, index_t station, tick_t time) noexcept nogil:
    cdef index_t listing = calendar.weekly[station]
    if calendar.first[listing] == calendar.first[listing + 1]:
        return Span(INT64_MAX, INT64_MAX)
    cdef tick_t weeks = max(time - time % calendar.week - calendar.since, 0)
    cdef Span closed = next_listed(calendar, listing, time - weeks)
    if closed.start == INT64_MAX:
        weeks += calendar.week
        closed = next_listed(calendar, listing, calendar.since)
        if closed.start == INT64_MAX:
            return closed
        closed.start = max(closed.start, calendar.since)
    return Span(weeks + closed.start, weeks + closed.end)


cdef inline Span earlier(Span a, Span b) noexcept nogil:
    return a if a.start <= b.start else b


cdef inline Span open_from(FlatCalendar calendar, index_t station, tick_t time) noexcept nogil:
    """The station's first stretch of open time, from this time on."""
    cdef Timetable* table = &calendar.timetables[station]
    if not table.since <= time < table.until:
        return search_open(calendar, station, time)
    cdef index_t found = calendar.buckets[table.first_bucket + ((time - table.since) >> table.shift)]
    found += calendar.openings[found].end <= time  # nearly always enough, and without a branch
    while calendar.openings[found].end <= time:
        found += 1
    return Span(max(time, calendar.openings[found].start), calendar.openings[found].end)


cdef inline Span search_open(FlatCalendar calendar, index_t station, tick_t time) noexcept nogil:
    """The same from the lists of closed periods, for any time."""
    cdef Span closed
    while True:
        closed = earlier(next_listed(calendar, station, time), next_listed(calendar, calendar.shared, time))
        closed = earlier(closed, next_off_shift(calendar, station, time))
        if closed.start > time:
            return Span(time, closed.start)
        time = closed.end


cdef inline tick_t clear_until(FlatCalendar calendar, index_t station, tick_t time) noexcept nogil:
    """A run that begins at this time or later needs no closer look if it ends by the time returned."""
    cdef Span opening = open_from(calendar, station, time)
    return opening.end if opening.start == time else time - 1


cdef inline Span fit(
    FlatCalendar calendar, index_t station, tick_t ready, tick_t duration, tick_t* clear
) noexcept nogil:
    """The earliest run from `ready` on. Sets `clear` to the end of the open time in which it ends.

    The model has removed the options that no shift can hold, so the search ends.
    """
    return fit_run(calendar, Hours(station, calendar.resumable[station]), ready, duration, clear)


cdef inline Span fit_run(
    FlatCalendar calendar, Hours hours, tick_t ready, tick_t duration, tick_t* clear
) noexcept nogil:
    """The same for work that may pause otherwise than its station's does."""
    cdef index_t station = hours.station
    cdef Span opening, span
    if duration == 0 and (ready == 0 or open_from(calendar, station, ready - 1).start < ready):
        clear[0] = ready  # no time is needed, and the moment of closing will do
        return Span(ready, ready)
    opening = open_from(calendar, station, ready)
    span.start = opening.start
    while duration > opening.end - opening.start:
        duration -= opening.end - opening.start if hours.may_pause else 0
        opening = open_from(calendar, station, opening.end)
        span.start = span.start if hours.may_pause else opening.start
    span.end, clear[0] = opening.start + duration, opening.end
    return span


cdef inline tick_t after_work(FlatCalendar calendar, index_t station, tick_t time, tick_t work) noexcept nogil:
    """When the station has been open for so long since a time."""
    cdef Span opening
    while work and calendar.closes:
        opening = open_from(calendar, station, time)
        time = opening.start + min(work, opening.end - opening.start)
        work -= time - opening.start
    return time + work


cdef inline tick_t before_work(FlatCalendar calendar, index_t station, Span span, tick_t work) noexcept nogil:
    """The first time in a span after which the station is open for no more than so long until the span's end."""
    if not calendar.closes or span.end - span.start <= work:
        return max(span.start, span.end - work)
    cdef tick_t excess = -work
    cdef Span opening = open_from(calendar, station, span.start)
    while opening.start < span.end:
        excess += min(opening.end, span.end) - opening.start
        if opening.end >= span.end:
            break
        opening = open_from(calendar, station, opening.end)
    return after_work(calendar, station, span.start, max(excess, 0))


cdef inline tick_t run_reaching(FlatCalendar calendar, Hours hours, Span span, tick_t work) noexcept nogil:
    """The first time from the span's start on at which a run of so much work would not end before the span does."""
    if work and calendar.closes and hours.may_pause:
        return before_work(calendar, hours.station, Span(span.start, span.end - 1), work - 1)
    return max(span.start, span.end - work)
