# Building a plan one operation after the other: choosing each one's option, and going back to an earlier state.

from fjssp_sa._core.common.setups cimport setup_between
from fjssp_sa._core.common.types cimport Span, index_t, tick_t
from fjssp_sa._core.gaps.filler cimport Filler, Slot
from fjssp_sa._core.gaps.placing cimport put_in, take_out
from fjssp_sa._core.gaps.slots cimport earliest_slot, time_allowed


# How an operation's option is chosen: by its end, its handicap, and so many times its setup.
cdef struct Policy:
    const double* handicap  # by option; infinite to bar it. Each operation needs a finite one
    double thrift
    bint fill_gaps


# The filler's k-th operation is noted at place k of an array of these, from which it can be put in again.
cdef struct Placing:
    index_t op
    Slot slot


cdef inline void weigh_option(
    Filler filler, Policy* policy, index_t op, index_t option, tick_t floor, Slot* best, double* least
) noexcept nogil:
    """Its earliest slot from a time on becomes the best, if it scores less than the least so far."""
    cdef Slot slot
    cdef double score = policy.handicap[option]
    cdef index_t family
    if score >= 1e300:
        return
    cdef Span allowed = time_allowed(filler, op, option)
    allowed.start = max(allowed.start, floor)
    allowed.end = min(allowed.end, <tick_t>min(max((least[0] - score) * (1 + 1e-12) + 1, -1), 9e18))
    if not earliest_slot(filler, op, option, allowed, policy.fill_gaps, &slot):
        return
    score += slot.span.end
    if policy.thrift:
        family = filler.claims[slot.before[0]].family
        score += policy.thrift * setup_between(filler.shop, filler.shop.machine[option], family, filler.shop.family[op])
    if score < least[0] or score == least[0] and option < best.option:
        best[0], least[0] = slot, score


cdef inline void go_to(Filler filler, Placing* placings, index_t count) noexcept nogil:
    """Take operations out or put them in again, until the filler has the first so many of the placings."""
    cdef Placing* placing
    while filler.n_placed > count:
        take_out(filler, placings[filler.n_placed - 1].op)
    while filler.n_placed < count:
        placing = &placings[filler.n_placed]
        put_in(filler, placing.op, placing.slot.option, placing.slot.span, placing.slot.before)
