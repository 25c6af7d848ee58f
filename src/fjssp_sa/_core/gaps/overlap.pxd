# The rule for overlap. A share of the lot is sent ahead, so a successor starts once that share of the work is done. It
# must not run dry either: it has the same share of its own work left when the rest of the lot arrives.

from libc.stdint cimport int64_t

from fjssp_sa._core.common.arcs cimport lag_after, overlaps
from fjssp_sa._core.common.calendar cimport after_work, before_work
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.gaps.filler cimport Filler
from fjssp_sa._core.gaps.loads cimport work_of


cdef inline tick_t share_of(FlatShop shop, index_t op, tick_t work) noexcept nogil:
    """Rounded up."""
    cdef int64_t numerator = shop.handover.transfer[op, 0], denominator = shop.handover.transfer[op, 1]
    return work // denominator * numerator + (work % denominator * numerator + denominator - 1) // denominator


cdef inline tick_t start_after(Filler filler, index_t before, index_t option, tick_t work) noexcept nogil:
    """When a placed operation lets a successor start on this option, and work there for so long."""
    cdef tick_t lag = lag_after(filler.shop.arcs, before, filler.machine[before], filler.shop.machine[option])
    if not overlaps(filler.shop, before):
        return filler.end[before] + lag
    cdef tick_t share = share_of(filler.shop, before, work_of(filler, before))
    cdef index_t station = filler.shop.station[filler.option[before]]
    cdef tick_t sent = after_work(filler.shop.calendar, station, filler.claims[before].start, share)
    cdef Span arriving = Span(sent + lag, filler.end[before] + lag)
    work -= share_of(filler.shop, before, work)
    station = filler.shop.station[option]
    if filler.shop.handover.transfer[before, 0] == 0:  # it may end with the arrival, but not at the closing before it
        work -= after_work(filler.shop.calendar, station, max(arriving.end - 1, 0), 1) > arriving.end
        if work < 0:
            return arriving.end
    return before_work(filler.shop.calendar, station, arriving, work)


cdef inline tick_t first_arrival(Filler filler, index_t op, index_t option, tick_t work) noexcept nogil:
    """The earliest start that its placed predecessors allow, if it works for so long. More work may start sooner."""
    cdef tick_t ready = filler.shop.earliest[option]
    cdef index_t arc, before
    for arc in range(filler.shop.arcs.first_in[op], filler.shop.arcs.first_in[op + 1]):
        before = filler.shop.arcs.source[arc]
        if filler.option[before] != NONE:
            ready = max(ready, start_after(filler, before, option, work))
    return ready
