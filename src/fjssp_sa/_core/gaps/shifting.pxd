# Shifting one operation, with nothing else moved and no rank worse: earlier to close a gap, or later to be on time.

from libc.stdint cimport INT64_MAX

from fjssp_sa._core.common.cost cimport Cost, is_cheaper
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.gaps.filler cimport Filler, Slot
from fjssp_sa._core.gaps.placing cimport cost_of, place, remove, undo
from fjssp_sa._core.gaps.slots cimport earliest_slot, time_allowed
from fjssp_sa._core.gaps.couplings cimport keeps_couplings

cdef enum:
    MOST_TRIES = 32  # gaps for one option, where each would cost a further setup


cdef inline bint shift_left(Filler filler, index_t op) noexcept nogil:
    """Whether it has moved."""
    cdef Cost cost = cost_of(filler)
    cdef index_t cramped = filler.n_cramped, option
    cdef Py_ssize_t mark = filler.mark
    cdef Slot best
    best.option, best.span = NONE, Span(filler.claims[op].start, filler.end[op])
    if not remove(filler, op):
        return False
    for option in range(filler.shop.first_option[op], filler.shop.first_option[op + 1]):
        try_sooner(filler, op, option, cost, cramped, &best)
    if best.option == NONE:
        undo(filler, mark)
        return False
    place(filler, op, &best)
    return True


cdef inline void try_sooner(
    Filler filler, index_t op, index_t option, Cost cost, index_t cramped, Slot* best
) noexcept nogil:
    """Take the option's first slot that ends before the best, or with it and starts sooner, at no higher cost."""
    cdef Span allowed = time_allowed(filler, op, option)
    cdef Slot slot
    cdef Cost moved
    cdef bint is_free, is_bad_gap
    cdef int _
    allowed.end = min(allowed.end, best.span.end)
    for _ in range(MOST_TRIES):
        if not earliest_slot(filler, op, option, allowed, True, &slot):
            return
        if slot.span.end == best.span.end and slot.span.start >= best.span.start:
            return
        place(filler, op, &slot)
        moved = cost_of(filler)
        is_bad_gap = filler.n_cramped > cramped or moved.setups > cost.setups
        is_free = filler.n_cramped <= cramped and not is_cheaper(filler.evaluator, cost, moved)
        is_free = is_free and keeps_couplings(filler, op)
        undo(filler, filler.mark - 1)
        if is_free:
            best[0] = slot
        if is_free or not is_bad_gap:  # what a price, earliness or a coupling forbids, another gap seldom allows
            return
        allowed.start = filler.claims[filler.claims[slot.before[0]].after].start
        if allowed.start == INT64_MAX:
            return


cdef inline bint shift_right(Filler filler, index_t op, tick_t latest) noexcept nogil:
    """To its option's last slot that ends by a time and in time for its successors. Whether it has moved."""
    cdef Cost cost = cost_of(filler)
    cdef index_t cramped = filler.n_cramped, option = filler.option[op]
    cdef Py_ssize_t mark = filler.mark
    cdef tick_t start = filler.claims[op].start
    cdef Slot slot, best
    if not remove(filler, op):
        return False
    cdef Span allowed = time_allowed(filler, op, option)
    allowed.end, best.option = min(allowed.end, latest), NONE
    cdef tick_t low = max(start + 1, allowed.start), high = allowed.end - filler.shop.duration[option]
    cdef tick_t probe = high
    while low <= high:  # bisection, since a later floor never gives an earlier slot
        if earliest_slot(filler, op, option, Span(probe, allowed.end), True, &slot):
            best, low = slot, slot.span.start + 1
        else:
            high = probe - 1
        probe = low + (high - low) // 2
    if best.option != NONE:
        place(filler, op, &best)
        if filler.n_cramped <= cramped and keeps_couplings(filler, op):
            if not is_cheaper(filler.evaluator, cost, cost_of(filler)):
                return True
    undo(filler, mark)
    return False
