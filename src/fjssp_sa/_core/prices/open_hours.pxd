# Each station's open time around a sweep's front, kept at hand so that few runs need a search of the calendar.

from libc.stdint cimport INT64_MAX

from fjssp_sa._core.common.calendar cimport fit, open_from
from fjssp_sa._core.common.types cimport Span, index_t, tick_t
from fjssp_sa._core.prices.state cimport Leeway, OpenHours, Opening
from fjssp_sa._core.prices.working_time cimport next_pause, worked_until


cdef inline Opening opening_after(OpenHours hours, index_t station, Opening before) noexcept nogil:
    if before.closes == INT64_MAX:
        return before
    cdef Span span = open_from(hours.calendar, station, before.closes)
    cdef index_t pause = next_pause(hours.axis, span.start)
    return Opening(before.closes, span.start, span.end, hours.axis.paused[pause], hours.axis.start[pause])


cdef inline void read_openings(OpenHours hours, index_t station, tick_t time) noexcept nogil:
    cdef Opening* opening = &hours.openings[station, 0]
    opening[0] = Opening(time, time, time, 0, 0)
    opening[1] = opening_after(hours, station, opening[0])
    opening[2] = opening_after(hours, station, opening[1])


cdef inline void rewind_hours(OpenHours hours) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(hours.stations.shape[0]):
        read_openings(hours, hours.stations[i], hours.beginnings[i])


cdef inline void follow(OpenHours hours, index_t op, index_t station, tick_t end, tick_t duration) noexcept nogil:
    """Move on to an operation that has been placed, and note its leeway."""
    cdef Opening* opening = &hours.openings[station, 0]
    if end - duration > opening[2].closes:
        read_openings(hours, station, end - duration)
    while end > opening[1].closes:
        opening[0], opening[1] = opening[1], opening[2]
        opening[2] = opening_after(hours, station, opening[1])
    if end <= opening.since:  # its own opening is out of sight
        hours.leeways[op] = Leeway(end, opening.opens, opening.closes)
    else:
        opening += end > opening.closes
        hours.leeways[op] = Leeway(opening.closes, opening[1].opens, opening[1].closes)


cdef inline tick_t earliest_end(
    OpenHours hours, index_t station, tick_t ready, tick_t duration, tick_t* worked
) noexcept nogil:
    """The end of the run that `fit` finds. Sets `worked` to the same moment in working time."""
    cdef Opening* opening = &hours.openings[station, 0]
    cdef bint in_sight = (ready >= opening.since) & (duration > 0)
    opening += max(ready, opening.opens) + duration > opening.closes
    opening += max(ready, opening.opens) + duration > opening.closes
    cdef tick_t end = max(ready, opening.opens) + duration, clear
    cdef bint would_pause = hours.calendar.resumable[station] & (ready < opening.since)
    if (not in_sight) | (end > opening.closes) | would_pause:
        end = fit(hours.calendar, station, ready, duration, &clear).end
    elif end <= opening.steady:
        worked[0] = end - opening.paused
        return end
    worked[0] = worked_until(hours.axis, end)
    return end


cdef inline tick_t latest_start(
    OpenHours hours, index_t op, index_t station, tick_t deadline, tick_t duration
) noexcept nogil:
    """To end by the deadline, and in the next opening at the latest. It overlooks the run's own pauses."""
    cdef Leeway* leeway = &hours.leeways[op]
    cdef tick_t room = min(deadline, leeway.closes_again) - leeway.reopens
    if room >= duration:
        return leeway.reopens + room - duration
    return min(deadline, leeway.closes) - duration + (max(room, 0) if hours.calendar.resumable[station] else 0)
