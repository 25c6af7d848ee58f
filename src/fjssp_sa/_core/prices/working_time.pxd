# The time axis with the pauses cut out that most of the shop shares, such as nights and weekends.

from fjssp_sa._core.common.types cimport index_t, tick_t
from fjssp_sa._core.prices.state cimport WorkingTime


cdef inline index_t next_pause(WorkingTime axis, tick_t time) noexcept nogil:
    """The first that ends after the time."""
    cdef index_t low = 0, count = <index_t>axis.end.shape[0], half
    while count > 1:
        half = count >> 1
        low += half if axis.end[low + half - 1] <= time else 0
        count -= half
    return low


cdef inline tick_t worked_until(WorkingTime axis, tick_t time) noexcept nogil:
    cdef index_t pause = next_pause(axis, time)
    return min(time, axis.start[pause]) - axis.paused[pause]
