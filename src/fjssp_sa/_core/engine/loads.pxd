# The rule for machines that run several operations at once.
#
# An unlimited machine has no claims at all. In an oven, the first operation of a load makes the claim, and others of
# its family that take no longer may join it while there is room.

from fjssp_sa._core.common.calendar cimport fit, open_from
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.engine.engine cimport Engine, Member


cdef inline bint is_shared(Engine engine, index_t machine) noexcept nogil:
    return engine.shop.extended and (engine.shop.is_unlimited[machine] or engine.shop.capacity[machine] > 0)


cdef inline bint has_claim(Engine engine, index_t op) noexcept nogil:
    """Whether a placed operation is in its machine's timeline."""
    return engine.members[op].leader == op and not engine.shop.is_unlimited[engine.machine[op]]


cdef inline tick_t work_of(Engine engine, index_t op) noexcept nogil:
    """For how long a placed operation works, which in a load is as long as the longest."""
    return engine.shop.duration[engine.option[engine.members[op].leader]]


cdef inline tick_t most_work(Engine engine, index_t option) noexcept nogil:
    """For how long an option could work, in any load."""
    cdef index_t machine = engine.shop.machine[option]
    return engine.longest[machine] if engine.shop.capacity[machine] > 0 else engine.shop.duration[option]


cdef inline bint can_join(Engine engine, index_t op, index_t option, index_t leader) noexcept nogil:
    """As far as the oven and the option's hours go."""
    cdef tick_t work = work_of(engine, leader), unused
    cdef Span run
    if engine.claims[leader].family != engine.shop.family[op] or work < max(engine.shop.duration[option], 1):
        return False
    if engine.members[leader].size + engine.shop.size[op] > engine.shop.capacity[engine.machine[leader]]:
        return False
    if engine.shop.station[option] == engine.shop.station[engine.option[leader]]:
        return True
    if engine.shop.calendar.resumable[engine.shop.station[option]]:
        run = fit(engine.shop.calendar, engine.shop.station[option], engine.claims[leader].start, work, &unused)
        return run.start == engine.claims[leader].start and run.end == engine.end[leader]
    return is_open_throughout(engine, option, leader)


cdef inline bint is_open_throughout(Engine engine, index_t option, index_t leader) noexcept nogil:
    """A station that never has room for the whole load must not be searched for any."""
    cdef Span run = Span(engine.claims[leader].start, engine.end[leader])
    cdef Span opening = open_from(engine.shop.calendar, engine.shop.station[option], run.start)
    return opening.start == run.start and opening.end >= run.end == run.start + work_of(engine, leader)


cdef inline bint enter_load(Engine engine, index_t op, index_t machine, Span span, index_t before) noexcept nogil:
    """Join the load of the claim before, if it has this very span. Returns whether a claim of its own is needed."""
    cdef Member* members = &engine.members[0]
    members[op] = Member(op, NONE, engine.shop.size[op])
    engine.claims[op].start, engine.claims[op].before = span.start, before
    if before < engine.terminals and engine.claims[before].start == span.start < span.end == engine.end[before]:
        members[op].leader, members[op].following, members[before].following = before, members[before].following, op
        members[before].size += engine.shop.size[op]
        return False
    return not engine.shop.is_unlimited[machine]


cdef inline void leave_load(Engine engine, index_t op) noexcept nogil:
    """The leader must be the last to."""
    cdef Member* members = &engine.members[0]
    cdef index_t other = members[op].leader
    if other == op:
        assert members[op].following == NONE
        return
    members[other].size -= engine.shop.size[op]
    while members[other].following != op:
        other = members[other].following
    members[other].following = members[op].following
