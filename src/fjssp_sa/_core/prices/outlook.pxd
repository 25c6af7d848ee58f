# Each station's open time around a sweep's front, kept at hand so that few runs need a search of the calendar.

from libc.stdint cimport INT64_MAX

from fjssp_sa._core.common.calendar cimport fit, open_from
from fjssp_sa._core.common.types cimport Span, index_t, tick_t
from fjssp_sa._core.prices.state cimport Leeway, Outlook, Window
from fjssp_sa._core.prices.working_time cimport next_pause, worked_until


cdef inline Window window_after(Outlook outlook, index_t station, Window before) noexcept nogil:
    if before.closes == INT64_MAX:
        return before
    cdef Span span = open_from(outlook.calendar, station, before.closes)
    cdef index_t pause = next_pause(outlook.axis, span.start)
    return Window(before.closes, span.start, span.end, outlook.axis.paused[pause], outlook.axis.start[pause])


cdef inline void look_from(Outlook outlook, index_t station, tick_t time) noexcept nogil:
    cdef Window* window = &outlook.windows[station, 0]
    window[0] = Window(time, time, time, 0, 0)
    window[1] = window_after(outlook, station, window[0])
    window[2] = window_after(outlook, station, window[1])


cdef inline void look_afresh(Outlook outlook) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(outlook.stations.shape[0]):
        look_from(outlook, outlook.stations[i], outlook.beginnings[i])


cdef inline void follow(Outlook outlook, index_t op, index_t station, tick_t end, tick_t duration) noexcept nogil:
    """Move on to an operation that has been placed, and note its leeway."""
    cdef Window* window = &outlook.windows[station, 0]
    if end - duration > window[2].closes:
        look_from(outlook, station, end - duration)
    while end > window[1].closes:
        window[0], window[1] = window[1], window[2]
        window[2] = window_after(outlook, station, window[1])
    if end <= window.since:  # its own window is out of sight
        outlook.leeways[op] = Leeway(end, window.opens, window.closes)
    else:
        window += end > window.closes
        outlook.leeways[op] = Leeway(window.closes, window[1].opens, window[1].closes)


cdef inline tick_t earliest_end(
    Outlook outlook, index_t station, tick_t ready, tick_t duration, tick_t* worked
) noexcept nogil:
    """The end of the run that `fit` finds. Sets `worked` to the same moment in working time."""
    cdef Window* window = &outlook.windows[station, 0]
    cdef bint in_sight = (ready >= window.since) & (duration > 0)
    window += max(ready, window.opens) + duration > window.closes
    window += max(ready, window.opens) + duration > window.closes
    cdef tick_t end = max(ready, window.opens) + duration, clear
    cdef bint would_pause = outlook.calendar.resumable & (ready < window.since)
    if (not in_sight) | (end > window.closes) | would_pause:
        end = fit(outlook.calendar, station, ready, duration, &clear).end
    elif end <= window.steady:
        worked[0] = end - window.paused
        return end
    worked[0] = worked_until(outlook.axis, end)
    return end


cdef inline tick_t latest_start(Outlook outlook, index_t op, tick_t deadline, tick_t duration) noexcept nogil:
    """To end by the deadline, and in the next window at the latest. It overlooks any pause that the run has already."""
    cdef Leeway* leeway = &outlook.leeways[op]
    cdef tick_t room = min(deadline, leeway.closes_again) - leeway.reopens
    if room >= duration:
        return leeway.reopens + room - duration
    return min(deadline, leeway.closes) - duration + (max(room, 0) if outlook.calendar.resumable else 0)
