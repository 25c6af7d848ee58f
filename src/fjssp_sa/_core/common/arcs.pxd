# The rule for precedence, waits and transport: how long after an operation's end its successors can start.

from libc.stdint cimport int64_t

from fjssp_sa._core.common.shop cimport FlatArcs, FlatShop
from fjssp_sa._core.common.types cimport index_t, tick_t


cdef inline tick_t lag_after(FlatArcs arcs, index_t op, index_t origin, index_t goal) noexcept nogil:
    """From the operation's end on one machine to a successor's start on another."""
    if not arcs.has_lags:
        return 0
    if arcs.dense_transport.shape[0]:
        return arcs.wait[op] + arcs.dense_transport[<int64_t>origin * arcs.n_machines + goal]
    return arcs.wait[op] + (arcs.listed_transport(origin, goal) if arcs.has_transport else 0)


cdef inline tick_t transport(FlatShop shop, index_t origin, index_t goal) noexcept nogil:
    return lag_after(shop.arcs, 0, origin, goal) - shop.arcs.wait[0]


cdef inline bint overlaps(FlatShop shop, index_t op) noexcept nogil:
    """Whether it sends a share of its lot ahead. overlap.pxd has that rule."""
    return shop.extended and shop.handover.transfer[op, 0] < shop.handover.transfer[op, 1]


cdef inline tick_t job_arrival(
    FlatShop shop, index_t op, index_t option, const tick_t* end, const index_t* machine
) noexcept nogil:
    """When all that the operation follows is at the option's machine, given the ends and machines of the others."""
    cdef tick_t ready = shop.earliest[option]
    cdef index_t arc, before
    for arc in range(shop.arcs.first_in[op], shop.arcs.first_in[op + 1]):
        before = shop.arcs.source[arc]
        ready = max(ready, end[before] + lag_after(shop.arcs, before, machine[before], shop.machine[option]))
    return ready


cdef inline tick_t arrival(
    FlatShop shop, index_t op, index_t option, const tick_t* end, const index_t* machine
) noexcept nogil:
    """The same in any kind of shop. One that is not linked has no arcs to look through."""
    if shop.linked:
        return job_arrival(shop, op, option, end, machine)
    cdef index_t before = shop.job_predecessor[op]
    return max(end[before] if before < shop.n_operations else 0, shop.release[shop.job[op]])


cdef inline tick_t completion_of(FlatShop shop, index_t job, const tick_t* end) noexcept nogil:
    if not shop.linked:
        return end[shop.first_operation[job + 1] - 1]
    cdef index_t node = shop.n_operations + job, arc
    cdef tick_t latest = 0
    for arc in range(shop.arcs.first_in[node], shop.arcs.first_in[node + 1]):
        latest = max(latest, end[shop.arcs.source[arc]])
    return latest
