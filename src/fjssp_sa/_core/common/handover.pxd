# The rules that couple an operation to its successors: blocking, tanks and longest waits.

from fjssp_sa._core.common.arcs cimport transport
from fjssp_sa._core.common.calendar cimport Hours, run_reaching
from fjssp_sa._core.common.shop cimport Blocked, FlatShop
from fjssp_sa._core.common.types cimport Span, index_t, tick_t


cdef inline tick_t leaves_at(FlatShop shop, Blocked blocked, Span run, index_t machine) noexcept nogil:
    """When a blocking lot is off its machine, if its successor has this run on that machine."""
    if blocked.is_tank:
        return run.end
    return run.start - (transport(shop, blocked.machine, machine) if shop.arcs.has_transport else 0)


cdef inline tick_t earliest_end(FlatShop shop, index_t op, tick_t next_start) noexcept nogil:
    """An operation that ends before this waits too long for a successor that starts then."""
    return next_start - shop.handover.max_wait[op]


cdef inline tick_t start_within_wait(
    FlatShop shop, index_t op, index_t option, tick_t not_before, tick_t next_start
) noexcept nogil:
    """The first start at which the option ends late enough for that."""
    cdef Hours hours = Hours(shop.station[option], shop.calendar.resumable[shop.station[option]])
    cdef Span span = Span(not_before, earliest_end(shop, op, next_start))
    return run_reaching(shop.calendar, hours, span, shop.duration[option])
