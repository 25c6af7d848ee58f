# The rule for overlap. A share of the lot is sent ahead, so a successor starts once that share of the work is done. It
# must not run dry either: it has the same share of its own work left when the rest of the lot arrives.

from libc.stdint cimport int64_t

from fjssp_sa._core.common.calendar cimport after_work, before_work
from fjssp_sa._core.common.shop cimport FlatShop
from fjssp_sa._core.common.types cimport Span, index_t, tick_t


# So much work at a station.
cdef struct Work:
    index_t station
    tick_t amount


cdef inline tick_t share_of(FlatShop shop, index_t op, tick_t work) noexcept nogil:
    """Rounded up."""
    cdef int64_t numerator = shop.handover.transfer[op, 0], denominator = shop.handover.transfer[op, 1]
    return work // denominator * numerator + (work % denominator * numerator + denominator - 1) // denominator


cdef inline tick_t overlapped_start(
    FlatShop shop, index_t before, Span run, Work sending, tick_t lag, Work receiving
) noexcept nogil:
    """When an operation that has this run lets a successor start."""
    cdef tick_t sent = after_work(shop.calendar, sending.station, run.start, share_of(shop, before, sending.amount))
    cdef Span arriving = Span(sent + lag, run.end + lag)
    cdef tick_t ahead = receiving.amount - share_of(shop, before, receiving.amount)
    if receiving.amount == 0:  # or it could end at a closing before the arrival, and its job would seem complete
        return arriving.end
    if shop.handover.transfer[before, 0] == 0:  # it may end with the arrival, but not at the closing before it
        ahead -= after_work(shop.calendar, receiving.station, max(arriving.end - 1, 0), 1) > arriving.end
        if ahead < 0:
            return arriving.end
    return before_work(shop.calendar, receiving.station, arriving, ahead)
