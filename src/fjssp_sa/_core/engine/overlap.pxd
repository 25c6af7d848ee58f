# The rule for overlap. A share of the lot is sent ahead, so a successor starts once that share of the work is done. It
# must not run dry either: it has the same share of its own work left when the rest of the lot arrives.

from libc.stdint cimport int64_t

from fjssp_sa._core.common.arcs cimport lag_after, overlaps
from fjssp_sa._core.common.calendar cimport after_work, before_work
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.engine.engine cimport Engine
from fjssp_sa._core.engine.loads cimport work_of


cdef inline tick_t share_of(FlatShop shop, index_t op, tick_t work) noexcept nogil:
    """Rounded up."""
    cdef int64_t numerator = shop.handover.transfer[op, 0], denominator = shop.handover.transfer[op, 1]
    return work // denominator * numerator + (work % denominator * numerator + denominator - 1) // denominator


cdef inline tick_t start_after(Engine engine, index_t before, index_t option, tick_t work) noexcept nogil:
    """When a placed operation lets a successor start on this option, and work there for so long."""
    cdef tick_t lag = lag_after(engine.shop.arcs, before, engine.machine[before], engine.shop.machine[option])
    if not overlaps(engine.shop, before):
        return engine.end[before] + lag
    cdef tick_t share = share_of(engine.shop, before, work_of(engine, before))
    cdef index_t station = engine.shop.station[engine.option[before]]
    cdef tick_t sent = after_work(engine.shop.calendar, station, engine.claims[before].start, share)
    cdef Span arriving = Span(sent + lag, engine.end[before] + lag)
    work -= share_of(engine.shop, before, work)
    station = engine.shop.station[option]
    if engine.shop.handover.transfer[before, 0] == 0:  # it may end with the arrival, but not at the closing before it
        work -= after_work(engine.shop.calendar, station, max(arriving.end - 1, 0), 1) > arriving.end
        if work < 0:
            return arriving.end
    return before_work(engine.shop.calendar, station, arriving, work)


cdef inline tick_t first_arrival(Engine engine, index_t op, index_t option, tick_t work) noexcept nogil:
    """The earliest start that its placed predecessors allow, if it works for so long. More work may start sooner."""
    cdef tick_t ready = engine.shop.earliest[option]
    cdef index_t arc, before
    for arc in range(engine.shop.arcs.first_in[op], engine.shop.arcs.first_in[op + 1]):
        before = engine.shop.arcs.source[arc]
        if engine.option[before] != NONE:
            ready = max(ready, start_after(engine, before, option, work))
    return ready
