# Resources that take loads. The members of a load stand together in the oven's order, and are timed as one.
#
# The first is the load's leader. Outside of ovens, each operation is a load of its own.

from libc.stdint cimport int64_t

from fjssp_sa._core.common.calendar cimport Hours, fit_run, open_from
from fjssp_sa._core.common.types cimport NONE, Span, index_t, tick_t
from fjssp_sa._core.engine.engine cimport Engine


cdef inline index_t leader_of(Engine engine, index_t op) noexcept nogil:
    while engine.nodes[op].joins:
        op = engine.links[engine.links[engine.first_link[op]].before].op
    return op


cdef inline index_t next_member(Engine engine, index_t op) noexcept nogil:
    """Or NONE after the last."""
    if not engine.shop.extended:
        return NONE
    cdef index_t after = engine.links[engine.links[engine.first_link[op]].after].op
    return after if after != NONE and engine.nodes[after].joins else NONE


cdef inline index_t last_member(Engine engine, index_t op) noexcept nogil:
    while next_member(engine, op) != NONE:
        op = next_member(engine, op)
    return op


cdef inline index_t longest_option(Engine engine, index_t leader) noexcept nogil:
    """Among those of a load's members. It says for how long the load works."""
    cdef index_t longest = engine.nodes[leader].option, op = next_member(engine, leader)
    while op != NONE:
        if engine.duration[engine.nodes[op].option] > engine.duration[longest]:
            longest = engine.nodes[op].option
        op = next_member(engine, op)
    return longest


cdef inline Hours hours_of(Engine engine, index_t option) noexcept nogil:
    return Hours(engine.shop.station[option], engine.may_pause[option])


cdef inline bint can_join(Engine engine, index_t op, index_t member) noexcept nogil:
    """Whether the load of another operation, which may be NONE, is of this one's family and has room for it."""
    if member == NONE or not engine.shop.extended:
        return False
    member = leader_of(engine, member)
    cdef index_t option = engine.nodes[member].option
    cdef int64_t room = engine.shop.capacity[engine.shop.machine[option]] - engine.shop.size[op]
    if room < 0 or engine.shop.family[member] != engine.shop.family[op] or engine.shop.duration[option] == 0:
        return False
    while member != NONE:
        room -= engine.shop.size[member]
        member = next_member(engine, member)
    return room >= 0 and engine.shop.capacity[engine.shop.machine[option]] > 0


cdef inline tick_t next_chance(Engine engine, index_t leader, index_t longest, Span run) noexcept nogil:
    """The run's start if the hours of every member allow just this run. Otherwise the next time that is worth a try."""
    cdef index_t op = leader, option
    cdef tick_t work = engine.duration[longest], unused
    cdef Span own, opening
    while op != NONE and work:
        option, op = engine.nodes[op].option, next_member(engine, op)
        if engine.shop.station[option] == engine.shop.station[longest]:
            continue
        opening = open_from(engine.shop.calendar, engine.shop.station[option], run.start)
        own = Span(opening.start, opening.start + work if opening.start + work <= opening.end else NONE)
        if engine.may_pause[option]:
            own = fit_run(engine.shop.calendar, hours_of(engine, option), run.start, work, &unused)
        if own.start > run.start:
            return own.start
        if own.end != run.end:
            return min(opening.end, open_from(engine.shop.calendar, engine.shop.station[longest], run.start).end)
    return run.start
