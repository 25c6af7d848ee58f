# The rule for machines that run several operations at once.
#
# An unlimited machine has no claims at all. In an oven, the first operation of a load makes the claim, and others of
# its family that take no longer may join it while there is room.

from fjssp_sa._core.common.calendar cimport fit, open_from
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.gaps.filler cimport Filler, Member


cdef inline bint is_shared(Filler filler, index_t machine) noexcept nogil:
    return filler.shop.extended and (filler.shop.is_unlimited[machine] or filler.shop.capacity[machine] > 0)


cdef inline bint has_claim(Filler filler, index_t op) noexcept nogil:
    """Whether a placed operation is in its machine's timeline."""
    return filler.members[op].leader == op and not filler.shop.is_unlimited[filler.machine[op]]


cdef inline tick_t work_of(Filler filler, index_t op) noexcept nogil:
    """For how long a placed operation works, which in a load is as long as the longest."""
    return filler.shop.duration[filler.option[filler.members[op].leader]]


cdef inline tick_t most_work(Filler filler, index_t option) noexcept nogil:
    """For how long an option could work, in any load."""
    cdef index_t machine = filler.shop.machine[option]
    return filler.longest[machine] if filler.shop.capacity[machine] > 0 else filler.shop.duration[option]


cdef inline bint can_join(Filler filler, index_t op, index_t option, index_t leader) noexcept nogil:
    """As far as the oven and the option's hours go."""
    cdef tick_t work = work_of(filler, leader), unused
    cdef Span run
    if filler.claims[leader].family != filler.shop.family[op] or work < max(filler.shop.duration[option], 1):
        return False
    if filler.members[leader].size + filler.shop.size[op] > filler.shop.capacity[filler.machine[leader]]:
        return False
    if filler.shop.station[option] == filler.shop.station[filler.option[leader]]:
        return True
    if filler.shop.calendar.resumable[filler.shop.station[option]]:
        run = fit(filler.shop.calendar, filler.shop.station[option], filler.claims[leader].start, work, &unused)
        return run.start == filler.claims[leader].start and run.end == filler.end[leader]
    return is_open_throughout(filler, option, leader)


cdef inline bint is_open_throughout(Filler filler, index_t option, index_t leader) noexcept nogil:
    """A station that never has room for the whole load must not be searched for any."""
    cdef Span run = Span(filler.claims[leader].start, filler.end[leader])
    cdef Span opening = open_from(filler.shop.calendar, filler.shop.station[option], run.start)
    return opening.start == run.start and opening.end >= run.end == run.start + work_of(filler, leader)


cdef inline bint enter_load(Filler filler, index_t op, index_t machine, Span span, index_t before) noexcept nogil:
    """Join the load of the claim before, if it has this very span. Returns whether a claim of its own is needed."""
    cdef Member* members = &filler.members[0]
    members[op] = Member(op, NONE, filler.shop.size[op])
    filler.claims[op].start, filler.claims[op].before = span.start, before
    if before < filler.terminals and filler.claims[before].start == span.start < span.end == filler.end[before]:
        members[op].leader, members[op].following, members[before].following = before, members[before].following, op
        members[before].size += filler.shop.size[op]
        return False
    return not filler.shop.is_unlimited[machine]


cdef inline void leave_load(Filler filler, index_t op) noexcept nogil:
    """The leader must be the last to."""
    cdef Member* members = &filler.members[0]
    cdef index_t other = members[op].leader
    if other == op:
        assert members[op].following == NONE
        return
    members[other].size -= filler.shop.size[op]
    while members[other].following != op:
        other = members[other].following
    members[other].following = members[op].following
