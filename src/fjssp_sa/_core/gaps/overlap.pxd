# When an operation's placed predecessors let it start, in a shop where some send a share of their lot ahead.

from fjssp_sa._core.common.arcs cimport lag_after, overlaps
from fjssp_sa._core.common.overlap cimport Work, overlapped_start
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.gaps.filler cimport Filler
from fjssp_sa._core.gaps.loads cimport work_of


cdef inline tick_t start_after(Filler filler, index_t before, index_t option, tick_t work) noexcept nogil:
    """When a placed operation lets a successor start on this option, and work there for so long."""
    cdef tick_t lag = lag_after(filler.shop.arcs, before, filler.machine[before], filler.shop.machine[option])
    if not overlaps(filler.shop, before):
        return filler.end[before] + lag
    cdef Span run = Span(filler.claims[before].start, filler.end[before])
    cdef Work sending = Work(filler.shop.station[filler.option[before]], work_of(filler, before))
    return overlapped_start(filler.shop, before, run, sending, lag, Work(filler.shop.station[option], work))


cdef inline tick_t first_arrival(Filler filler, index_t op, index_t option, tick_t work) noexcept nogil:
    """The earliest start that its placed predecessors allow, if it works for so long. More work may start sooner."""
    cdef tick_t ready = filler.shop.earliest[option]
    cdef index_t arc, before
    for arc in range(filler.shop.arcs.first_in[op], filler.shop.arcs.first_in[op + 1]):
        before = filler.shop.arcs.source[arc]
        if filler.option[before] != NONE:
            ready = max(ready, start_after(filler, before, option, work))
    return ready
